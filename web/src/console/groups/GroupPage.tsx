import { Button, Group, Paper, Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { useDraft } from "../permissions/draft";
import { permissionTabs } from "../permissions/permissionTabs";
import { ResourceType } from "../resources/resourceType";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog, useDialogIsOpen } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { LeaveGuard } from "../ui/LeaveGuard";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { NotFound, QueryResult } from "../ui/states";
import { CopyGroupDialog, DeleteGroupDialog, EditGroupDialog } from "./groupDialogs";
import { Members } from "./Members";
import { ReviewDialog } from "./ReviewDialog";
import { useGroupWriter } from "./useGroupWriter";

const OneGroup = graphql(
  `query OneGroup($id: ID!) {
    group(id: $id) { id name description version memberCount permissions { privileges resourceTypes { id } } }
    resourceTypes { ...ResourceTypeFields }
  }`,
  [ResourceType],
);

export function GroupPage() {
  const query = useApiQuery(OneGroup, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ group, resourceTypes }) =>
        group ? <GroupEditor group={group} types={resourceTypes ?? []} /> : <NotFound noun="group" />
      }
    </QueryResult>
  );
}

interface Props {
  group: NonNullable<ResultOf<typeof OneGroup>["group"]>;
  types: ResourceType[];
}

function GroupEditor({ group, types }: Props) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const draft = useDraft();
  const unsavedCount = draft.pending.length;
  const writeGroup = useGroupWriter(group, useDialogIsOpen() || unsavedCount > 0);
  const base = `/groups/${group.id}`;

  return (
    <Page
      title={group.name}
      description={group.description}
      back={{ to: "/groups", label: "User groups" }}
      actions={
        <>
          <Button
            variant="default"
            onClick={() => showDialog(<EditGroupDialog group={group} writeGroup={writeGroup} />)}
          >
            Edit
          </Button>
          <ActionMenu
            targetName={group.name}
            actions={[
              { label: "Copy", run: () => showDialog(<CopyGroupDialog group={group} />) },
              { label: "History", run: () => navigate(`/audit?subject=${group.id}`) },
              { label: "Delete", destructive: true, run: () => showDialog(<DeleteGroupDialog group={group} />) },
            ]}
          />
        </>
      }
    >
      <PageTabs
        base={base}
        tabs={[
          {
            path: "members",
            label: `Members (${group.memberCount?.toLocaleString()})`,
            content: <Members groupId={group.id} writeGroup={writeGroup} />,
          },
          ...permissionTabs(
            group.id,
            { privileges: group.permissions?.privileges ?? [], draft },
            { all: types, granted: group.permissions?.resourceTypes ?? [] },
          ),
        ]}
      />
      {unsavedCount > 0 && (
        <Paper className="save-bar" shadow="md" px="md" py="sm">
          <LeaveGuard within={base} />
          <Group gap="xs">
            <Text fw={600} flex="1 0 8rem" role="status">
              {formatCount(unsavedCount, "unsaved change")}
            </Text>
            <Group gap="xs">
              <Button variant="default" onClick={draft.discard}>
                Discard
              </Button>
              <Button onClick={() => showDialog(<ReviewDialog group={group} draft={draft} writeGroup={writeGroup} />)}>
                Review and save
              </Button>
            </Group>
          </Group>
        </Paper>
      )}
    </Page>
  );
}
