import { Button } from "@mantine/core";
import { PersonAddIcon } from "@primer/octicons-react";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { ImpactPreview } from "../access/ImpactPreview";
import { request, usePages } from "../data/queries";
import { ids, MultiPicker, type Option } from "../pickers/Picker";
import { activeUsers } from "../pickers/sources";
import { FormDialog, useDialog } from "../ui/dialogs";
import { Section } from "../ui/Page";
import { RowButton } from "../ui/RowButton";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { PersonRow, personColumns } from "../users/personColumns";
import type { GroupWriter } from "./useGroupWriter";

const MemberList = graphql(
  `query MemberList($groupId: ID!, $search: String, $after: String) {
    group(id: $groupId) {
      members(search: $search, after: $after) { nodes { ...PersonRow } totalCount pageInfo { hasNextPage endCursor } }
    }
  }`,
  [PersonRow],
);
const ChangeMembers = graphql(`mutation ChangeMembers($groupId: ID!, $add: [ID!], $remove: [ID!], $version: Int) {
  changeMembers(groupId: $groupId, add: $add, remove: $remove, expectedVersion: $version) { version }
}`);

interface Props {
  groupId: string;
  writeGroup: GroupWriter;
}

export function Members(props: Props) {
  const showDialog = useDialog();
  const search = useSearch();
  const pages = usePages(MemberList, { groupId: props.groupId, search }, (data) => data.group?.members);
  return (
    <Section
      title="Members"
      description="Each member has all that the five tables grant."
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
          {
            title: "Remove",
            hideTitle: true,
            alignRight: true,
            cell: (user) => (
              <RowButton
                label="Remove"
                rowName={user.name}
                onClick={() => showDialog(<RemoveDialog {...props} user={user} />)}
              />
            ),
          },
        ]}
      />
    </Section>
  );
}

function save(writeGroup: GroupWriter, members: { groupId: string; add?: string[]; remove?: string[] }) {
  return writeGroup(async (version) => (await request(ChangeMembers, { ...members, version })).changeMembers);
}

function AddDialog({ groupId, writeGroup }: Props) {
  const [people, setPeople] = useState<Option[]>([]);
  const members = { groupId, add: ids(people) };
  return (
    <FormDialog
      wide
      title="Add members"
      submitLabel="Add"
      successMessage="Members added"
      disabled={people.length === 0}
      submit={() => save(writeGroup, members)}
    >
      <MultiPicker label="People" source={activeUsers} value={people} onChange={setPeople} data-autofocus />
      {people.length > 0 && <ImpactPreview change={{ members }} />}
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
