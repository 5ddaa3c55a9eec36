import { Button, Stack, Title } from "@mantine/core";
import { useState } from "react";
import type { Library, LibraryEntry } from "../offline/copies";
import { matcher } from "../ui/matcher";
import { Section } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { EmptyState } from "../ui/states";
import { LinkList, LinkRow } from "./LinkList";

const PAGE_SIZE = 100;

/** Lists the templates under their form groups. Those in no group come last. */
export function TemplateList({ library: { templates, topFormGroups } }: { library: Library }) {
  const matches = matcher(useSearch() ?? "");
  const [shownCount, setShownCount] = useState(PAGE_SIZE);
  if (templates.length === 0) {
    return (
      <EmptyState>
        There is no form for you to fill out yet. A form appears here once it is published for you.
      </EmptyState>
    );
  }

  function groupOf({ formGroup }: LibraryEntry): string {
    const parent = topFormGroups.find(({ id }) => id === formGroup?.parentId);
    return [parent?.name, formGroup?.name].filter(Boolean).join(" › ");
  }
  const found = templates
    .map((template) => ({ ...template, group: groupOf(template) }))
    .filter(({ name, group }) => matches(`${name} ${group}`))
    .sort((left, right) => Number(!left.group) - Number(!right.group) || left.group.localeCompare(right.group));
  const shown = found.slice(0, shownCount);
  const groups = [...new Set(shown.map(({ group }) => group))];

  return (
    <Section title="Start a form" actions={<SearchBox label="Search forms" />}>
      {found.length === 0 && <EmptyState>No form matches your search.</EmptyState>}
      {groups.map((title) => (
        <Stack key={title} gap={6}>
          {(title || groups.length > 1) && (
            <Title order={3} c="dimmed" mt={4}>
              {title || "Other forms"}
            </Title>
          )}
          <LinkList>
            {shown
              .filter(({ group }) => group === title)
              .map(({ id, name, requiresApproval }) => (
                <LinkRow key={id} to={`/library/new/${id}`} name={name} detail={requiresApproval && "Needs approval"} />
              ))}
          </LinkList>
        </Stack>
      ))}
      {found.length > shownCount && (
        <Button variant="default" h={44} onClick={() => setShownCount(shownCount + PAGE_SIZE)}>
          Show more forms
        </Button>
      )}
    </Section>
  );
}
