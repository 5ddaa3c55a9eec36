import { Button, Group, Paper, Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { useData } from "../data/queries";
import { useIdInAddress } from "../data/useAddress";
import { useDraft } from "../permissions/draft";
import { permissionTabs } from "../permissions/permissionTabs";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog, useDialogIsOpen } from "../ui/dialogs";
import { count } from "../ui/format";
import { LeaveGuard } from "../ui/LeaveGuard";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { Loaded, NotFound } from "../ui/states";
import { CopyGroupDialog, DeleteGroupDialog, EditGroupDialog } from "./groupDialogs";
import { Members } from "./Members";
import { ReviewDialog } from "./ReviewDialog";
import { useGroupWriter } from "./useGroupWriter";

const OneGroup = graphql(`query OneGroup($id: ID!) {
  group(id: $id) { id name description version memberCount permissions { privileges } }
}`);

export function GroupPage() {
  const query = useData(OneGroup, { id: useIdInAddress() });
  return (
    <Loaded query={query}>{({ group }) => (group ? <GroupEditor group={group} /> : <NotFound what="group" />)}</Loaded>
  );
}

function GroupEditor({ group }: { group: NonNullable<ResultOf<typeof OneGroup>["group"]> }) {
  const show = useDialog();
  const navigate = useNavigate();
  const draft = useDraft();
  const unsaved = draft.pending.length;
  const write = useGroupWriter(group, useDialogIsOpen() || unsaved > 0);
  const base = `/groups/${group.id}`;

  return (
    <Page
      title={group.name}
      about={group.description}
      back={{ to: "/groups", label: "User groups" }}
      actions={
        <>
          <Button variant="default" onClick={() => show(<EditGroupDialog group={group} write={write} />)}>
            Edit
          </Button>
          <ActionMenu
            of={group.name}
            actions={[
              { label: "Copy", run: () => show(<CopyGroupDialog group={group} />) },
              { label: "History", run: () => navigate(`/audit?subject=${group.id}`) },
              { label: "Delete", destructive: true, run: () => show(<DeleteGroupDialog group={group} />) },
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
            content: <Members groupId={group.id} write={write} />,
          },
          ...permissionTabs(group.id, { privileges: group.permissions?.privileges ?? [], draft }),
        ]}
      />
      {unsaved > 0 && (
        <Paper className="save-bar" shadow="md" px="md" py="sm">
          <LeaveGuard within={base} />
          <Group gap="xs">
            <Text fw={600} flex={1} role="status">
              {count(unsaved, "unsaved change")}
            </Text>
            <Button variant="default" onClick={draft.discard}>
              Discard
            </Button>
            <Button onClick={() => show(<ReviewDialog group={group} draft={draft} write={write} />)}>
              Review and save
            </Button>
          </Group>
        </Paper>
      )}
    </Page>
  );
}
