import { Button, Text } from "@mantine/core";
import { PencilIcon } from "@primer/octicons-react";
import { Link, useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { OPERATIONS } from "../trees/operations";
import { DeleteDialog } from "../trees/treeDialogs";
import { ActionMenu } from "../ui/ActionMenu";
import { FormDialog, useDialog } from "../ui/dialogs";
import { SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { NameDialog } from "../ui/NameDialog";
import type { Template } from "./useTemplate";

const Copy = graphql(`mutation CopyTemplate($id: ID!, $name: String!) { copyTemplate(id: $id, name: $name) { id } }`);
const Archive = graphql(`mutation ArchiveTemplate($id: ID!) { archiveTemplate(id: $id) { id } }`);
const Restore = graphql(`mutation RestoreTemplate($id: ID!) { restoreTemplate(id: $id) { id } }`);

export function TemplateActions({ template, isChanged }: { template: Template; isChanged: boolean }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const { id, name, archived } = template;
  const restore = useAction(() => request(Restore, { id }), { successMessage: "The template was restored" });

  const copyDialog = (
    <NameDialog
      title={`Copy “${name}”`}
      description={`The copy is unpublished, with the same questions and settings. Grants, forms and alerts are not copied${isChanged ? ", and neither are your unsaved changes" : ""}.`}
      submitLabel="Copy"
      successMessage="The template was copied"
      initial={`${name} (copy)`}
      submit={(name) => request(Copy, { id, name })}
      onSuccess={({ copyTemplate }) => navigate(`/templates/${copyTemplate?.id}`)}
    />
  );
  const archiveDialog = (
    <FormDialog
      title={`Archive “${name}”?`}
      submitLabel="Archive"
      successMessage="The template was archived"
      submit={() => request(Archive, { id })}
    >
      <Text>
        Nobody can start or send a form from it until you restore it. Its forms stay readable, and pending ones can
        still be approved or rejected.
      </Text>
    </FormDialog>
  );
  const deleteDialog = (
    <DeleteDialog
      node={template}
      operations={OPERATIONS.TEMPLATE}
      onDeleted={() => navigate("/templates", SKIP_LEAVE_GUARD)}
    />
  );

  return (
    <>
      {template.viewerCanFill && (
        <Button component={Link} to={`/library/new/${id}`} variant="default" leftSection={<PencilIcon />}>
          Fill out
        </Button>
      )}
      <ActionMenu
        targetName={name}
        actions={[
          template.viewerCanCopy && { label: "Copy", run: () => showDialog(copyDialog) },
          template.viewerCanArchive && !archived && { label: "Archive", run: () => showDialog(archiveDialog) },
          template.viewerCanArchive && archived && { label: "Restore", run: () => restore.mutate() },
          template.viewerCanEdit && { label: "Delete", destructive: true, run: () => showDialog(deleteDialog) },
        ]}
      />
    </>
  );
}
