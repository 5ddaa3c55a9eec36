import { Badge, Button, NativeSelect, Paper, SimpleGrid, Stack, TextInput } from "@mantine/core";
import { FilterIcon } from "@primer/octicons-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { allFormGroups } from "../form-groups/formGroups";
import { type Option, type OptionSource, Picker } from "../pickers/Picker";
import { allUsers, grantedTemplates, items, units } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { humanize } from "../ui/format";
import { FILTER_NAMES, STATUSES } from "./filters";

const FilterNames = graphql(`query FilterNames($template: ID!, $category: ID!, $group: ID!, $unit: ID!, $author: ID!) {
  template(id: $template) { id name } category(id: $category) { id name } formGroup(id: $group) { id name }
  businessUnit(id: $unit) { id name } user(id: $author) { id name }
}`);

/** Shows the filters, which live in the URL. On a phone they fold away behind a button. `children` come last. */
export function FormFilters({ isOwn, children }: { isOwn: boolean; children: ReactNode }) {
  const { get, set } = useUrlParams();
  const [isOpen, setIsOpen] = useState(false);
  const inUse = FILTER_NAMES.filter((name) => get(name)).length;
  const picker = usePickerProps();
  const statuses = STATUSES.filter((status) => isOwn || status !== "DRAFT");
  return (
    <Stack gap="xs">
      <Button
        hiddenFrom="sm"
        variant="default"
        leftSection={<FilterIcon />}
        rightSection={inUse > 0 && <Badge>{inUse}</Badge>}
        aria-expanded={isOpen}
        onClick={() => setIsOpen(!isOpen)}
      >
        Filters
      </Button>
      <Paper p="md" role="search" aria-label="Filters" visibleFrom={isOpen ? undefined : "sm"}>
        <Stack>
          <SimpleGrid cols={{ base: 1, xs: 2, sm: 4 }} spacing="sm">
            <Picker
              label="Template"
              {...picker("template", isOwn ? items("TEMPLATES", "TEMPLATE") : grantedTemplates("FORM_VIEW"))}
            />
            <Picker label="Category" {...picker("category", items("TEMPLATES", "CATEGORY"))} />
            <Picker label="Form group" {...picker("group", allFormGroups)} />
            <Picker label="Business unit" {...picker("unit", units)} />
            {!isOwn && <Picker label="Author" {...picker("author", allUsers)} />}
            <NativeSelect
              label="Status"
              data={[
                { value: "", label: "Any but voided" },
                ...statuses.map((value) => ({ value, label: humanize(value) })),
              ]}
              value={get("status")}
              onChange={({ target }) => set({ status: target.value })}
            />
            <DayFilter name="from" label="Submitted from" />
            <DayFilter name="to" label="Submitted to" />
          </SimpleGrid>
          {children}
        </Stack>
      </Paper>
    </Stack>
  );
}

export function ClearFiltersButton() {
  const { get, set } = useUrlParams();
  if (!FILTER_NAMES.some((name) => get(name))) return null;
  return (
    <Button
      variant="subtle"
      size="compact-sm"
      ml="auto"
      onClick={() => set(Object.fromEntries(FILTER_NAMES.map((name) => [name, null])))}
    >
      Clear filters
    </Button>
  );
}

function DayFilter({ name, label }: { name: string; label: string }) {
  const { get, set } = useUrlParams();
  const { timeZone } = useViewer().tenant;
  const day = get(name);
  const input = useRef<HTMLInputElement>(null);
  // The input follows the URL, except while it is typed in, when the URL lags behind it.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = day;
  }, [day]);
  return (
    <TextInput
      ref={input}
      type="date"
      label={label}
      title={`A day in ${timeZone}`}
      max="9999-12-31"
      onChange={({ target }) => set({ [name]: target.value })}
    />
  );
}

/** Returns a function that binds a picker to a parameter of the URL, which holds only the chosen option's id. */
function usePickerProps() {
  const { get, set } = useUrlParams();
  const [picked, setPicked] = useState<Option[]>([]);
  const { data } = useApiQuery(
    FilterNames,
    {
      template: get("template"),
      category: get("category"),
      group: get("group"),
      unit: get("unit"),
      author: get("author"),
    },
    { keepPrevious: true },
  );
  const known = [...picked, ...Object.values(data ?? {})];
  return (name: string, source: OptionSource) => {
    const id = get(name);
    const unknown = id && data ? { id, name: "Not found" } : null;
    return {
      source,
      placeholder: "Any",
      value: known.find((option) => option?.id === id) ?? unknown,
      onChange(option: Option | null) {
        if (option) setPicked([...picked, option]);
        // Conditions name the fields of one template, so they go when it does.
        set({ [name]: option?.id, ...(name === "template" && { answers: null }) });
      },
    };
  };
}
