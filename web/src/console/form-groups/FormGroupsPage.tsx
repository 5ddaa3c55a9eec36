import { Box, Button, Group, Text, VisuallyHidden } from "@mantine/core";
import { PlusIcon, TagIcon } from "@primer/octicons-react";
import { useApiQuery } from "../data/queries";
import { canOpenTemplates } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { Page, TextLink } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { EmptyState, QueryResult } from "../ui/states";
import { DataTable } from "../ui/tables";
import { AddDialog, DeleteDialog, MoveDialog, RenameDialog } from "./formGroupDialogs";
import { type FormGroup, FormGroupTree, flattenFormGroups, matchesSearch } from "./formGroups";

export function FormGroupsPage() {
  const showDialog = useDialog();
  const search = useSearch();
  const query = useApiQuery(FormGroupTree, {});
  return (
    <Page
      title="Form groups"
      description="Form groups sort templates and their forms in two levels, such as Safety > Inspections. They have no effect on access."
      actions={
        <Button leftSection={<PlusIcon />} onClick={() => showDialog(<AddDialog />)}>
          New form group
        </Button>
      }
    >
      <SearchBox label="Search form groups" />
      <QueryResult query={query}>
        {(data) => {
          const rows = withParents(flattenFormGroups(data), search);
          return rows.length === 0 ? (
            <EmptyState>
              {search
                ? "No form group matches."
                : "There are no form groups yet. Add one, then choose it in a template’s settings."}
            </EmptyState>
          ) : (
            <DataTable
              label="Form groups"
              rows={rows}
              columns={[
                { title: "Name", cell: (group) => <Name group={group} /> },
                { title: "Actions", hideTitle: true, width: 60, cell: (group) => <Actions group={group} /> },
              ]}
            />
          );
        }}
      </QueryResult>
    </Page>
  );
}

/** A matching subgroup keeps its parent's row, so that it does not seem to belong to the row above. */
function withParents(groups: FormGroup[], search: string | null): FormGroup[] {
  const matches = groups.filter((group) => matchesSearch(group, search));
  const shownIds = new Set(matches.flatMap(({ id, parent }) => [id, parent?.id]));
  return groups.filter(({ id }) => shownIds.has(id));
}

function Name({ group: { id, name, parent } }: { group: FormGroup }) {
  const hasLink = canOpenTemplates(useViewer());
  return (
    <Group gap="xs" wrap="nowrap" pl={parent ? 26 : 0}>
      <Box c="dimmed" display="flex">
        <TagIcon />
      </Box>
      {hasLink ? <TextLink to={`/templates?formGroup=${id}`}>{name}</TextLink> : <Text fw={500}>{name}</Text>}
      {parent && <VisuallyHidden>in {parent.name}</VisuallyHidden>}
    </Group>
  );
}

function Actions({ group }: { group: FormGroup }) {
  const showDialog = useDialog();
  return (
    <ActionMenu
      inRow
      targetName={group.name}
      actions={[
        !group.parent && { label: "Add a subgroup", run: () => showDialog(<AddDialog parent={group} />) },
        { label: "Rename", run: () => showDialog(<RenameDialog group={group} />) },
        { label: "Move", run: () => showDialog(<MoveDialog group={group} />) },
        { label: "Delete", destructive: true, run: () => showDialog(<DeleteDialog group={group} />) },
      ]}
    />
  );
}
