import { Alert, List } from "@mantine/core";
import { ArchiveIcon, CheckCircleIcon } from "@primer/octicons-react";
import { isTenantAdministrator } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { TextLink } from "../ui/Page";
import type { Template } from "./useTemplate";

export function Notices({ template, isJustPublished }: { template: Template; isJustPublished: boolean }) {
  return (
    <>
      {isJustPublished && !template.archived && <NextSteps template={template} />}
      {template.archived && (
        <Alert color="gray" icon={<ArchiveIcon />} role="note">
          This template is archived, so nobody can start or send a form from it. Its forms can still be read.
        </Alert>
      )}
    </>
  );
}

/** The Publish button is disabled once it has done its work, so the focus needs somewhere to go. */
function takeFocus(element: HTMLElement | null) {
  element?.focus();
}

function NextSteps({ template }: { template: Template }) {
  const canGrant = isTenantAdministrator(useViewer());
  const hasFillers = Boolean(template.fillerUsers?.length || template.fillerGroups?.length);
  return (
    <Alert
      key={template.publishedVersion}
      ref={takeFocus}
      tabIndex={-1}
      className="next-steps"
      color="green"
      icon={<CheckCircleIcon />}
      title={`Version ${template.publishedVersion} is published`}
    >
      <List size="sm" spacing={4}>
        <List.Item>
          {template.viewerCanFill ? (
            <>
              <TextLink to={`/library/new/${template.id}`}>Fill it out</TextLink> to try it.
            </>
          ) : hasFillers ? (
            "The people whom it names find it under “Fill out a form”, if they have Form Create."
          ) : (
            <>
              Nobody can fill it out until its <TextLink to={`/templates/${template.id}/settings`}>settings</TextLink>{" "}
              name someone.
            </>
          )}
        </List.Item>
        <List.Item>
          To let people see each other’s forms and report on them,{" "}
          {canGrant ? (
            <>
              <TextLink to="/groups">grant Form View</TextLink> on a user group’s Form tab.
            </>
          ) : (
            "ask a Tenant Administrator to grant Form View."
          )}
        </List.Item>
      </List>
    </Alert>
  );
}
