import { Button, Group, Text, TextInput } from "@mantine/core";
import { PersonAddIcon } from "@primer/octicons-react";
import { useState } from "react";
import { graphql, type Schema } from "../../api/graphql";
import { ImpactPreview } from "../access/ImpactPreview";
import { request, usePages } from "../data/queries";
import { ids, MultiPicker, type Option } from "../pickers/Picker";
import { activeUsers } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { ApiField } from "../ui/ApiField";
import { FormDialog, useDialog } from "../ui/dialogs";
import { Section } from "../ui/Page";
import { RowButton } from "../ui/RowButton";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { toInstant, toLocalTime } from "../ui/timeZones";
import { useTimeFormat } from "../ui/useTimeFormat";
import { PersonRow, personColumns } from "../users/personColumns";
import type { GroupWriter } from "./useGroupWriter";

const MemberList = graphql(
  `query MemberList($groupId: ID!, $search: String, $after: String) {
    group(id: $groupId) {
      memberships(search: $search, after: $after) {
        nodes { until user { ...PersonRow } } totalCount pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [PersonRow],
);
const ChangeMembers = graphql(
  `mutation ChangeMembers($groupId: ID!, $add: [ID!], $remove: [ID!], $until: DateTime, $version: Int) {
    changeMembers(groupId: $groupId, add: $add, remove: $remove, until: $until, expectedVersion: $version) { version }
  }`,
);

interface Props {
  groupId: string;
  writeGroup: GroupWriter;
}

export function Members(props: Props) {
  const showDialog = useDialog();
  const formatTime = useTimeFormat();
  const search = useSearch();
  const pages = usePages(MemberList, { groupId: props.groupId, search }, ({ group }) => {
    const page = group?.memberships;
    return page && { ...page, nodes: page.nodes.map(({ user, until }) => ({ ...user, until })) };
  });
  return (
    <Section
      title="Members"
      description="Each member has all that the group’s tables grant."
      actions={
        <Button leftSection={<PersonAddIcon />} onClick={() => showDialog(<AddDialog {...props} />)}>
          Add members
        </Button>
      }
    >
      <SearchBox label="Search members" />
      <PagedTable
        label="Members"
        pages={pages}
        empty={search ? "No member matches." : "Nobody is in this group yet."}
        columns={[
          ...personColumns,
          { title: "Until", cell: ({ until }) => (until ? formatTime(until) : <Text c="dimmed">No end</Text>) },
          {
            title: "Actions",
            hideTitle: true,
            alignRight: true,
            cell: (user) => (
              <Group gap={4} justify="flex-end" wrap="nowrap">
                <RowButton
                  label="Set end"
                  rowName={`for ${user.name}`}
                  onClick={() => showDialog(<EndDialog {...props} user={user} />)}
                />
                <RowButton
                  label="Remove"
                  rowName={user.name}
                  onClick={() => showDialog(<RemoveDialog {...props} user={user} />)}
                />
              </Group>
            ),
          },
        ]}
      />
    </Section>
  );
}

function save(writeGroup: GroupWriter, members: Schema<"MembersChange">) {
  return writeGroup(async (version) => (await request(ChangeMembers, { ...members, version })).changeMembers);
}

/** Holds the end of a membership, which is typed in the tenant's time zone, and gives the field for it. */
function useEnd(initial: string | null) {
  const { timeZone } = useViewer().tenant;
  const [typed, setTyped] = useState<string>();
  const field = (
    <ApiField name="until">
      <TextInput
        type="datetime-local"
        label="Until"
        description={`Access through this group stops at this time in ${timeZone}. Leave it empty for no end.`}
        max="9999-12-31T23:59"
        defaultValue={initial ? toLocalTime(initial, timeZone) : ""}
        onChange={({ target }) => setTyped(target.value)}
      />
    </ApiField>
  );
  return { until: typed === undefined ? initial : toInstant(typed, timeZone), field };
}

function AddDialog({ groupId, writeGroup }: Props) {
  const [people, setPeople] = useState<Option[]>([]);
  const { until, field } = useEnd(null);
  const members = { groupId, add: ids(people) };
  return (
    <FormDialog
      wide
      title="Add members"
      submitLabel="Add"
      successMessage="Members added"
      disabled={people.length === 0}
      submit={() => save(writeGroup, { ...members, until })}
    >
      <MultiPicker label="People" source={activeUsers} value={people} onChange={setPeople} data-autofocus />
      {field}
      {people.length > 0 && <ImpactPreview change={{ members }} />}
    </FormDialog>
  );
}

function EndDialog({ groupId, writeGroup, user }: Props & { user: Option & { until: string | null } }) {
  const { until, field } = useEnd(user.until);
  return (
    <FormDialog
      title={`When does ${user.name} leave this group?`}
      submitLabel="Save"
      successMessage="Membership saved"
      submit={() => save(writeGroup, { groupId, add: [user.id], until })}
    >
      {field}
    </FormDialog>
  );
}

function RemoveDialog({ groupId, writeGroup, user }: Props & { user: Option }) {
  const members = { groupId, remove: [user.id] };
  return (
    <FormDialog
      wide
      title={`Remove ${user.name} from this group?`}
      submitLabel="Remove"
      destructive
      successMessage="Member removed"
      submit={() => save(writeGroup, members)}
    >
      <ImpactPreview change={{ members }} />
    </FormDialog>
  );
}
