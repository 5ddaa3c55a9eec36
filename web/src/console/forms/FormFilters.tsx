import { Button, NativeSelect, SimpleGrid } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { allFormGroups } from "../form-groups/formGroups";
import { type Option, type OptionSource, Picker } from "../pickers/Picker";
import { allUsers, grantedTemplates, items, units } from "../pickers/sources";
import { DayFilter, FilterPanel } from "../ui/filters";
import { humanize } from "../ui/format";
import { FILTER_NAMES, STATUSES } from "./filters";

const FilterNames = graphql(`query FilterNames($template: ID!, $category: ID!, $group: ID!, $unit: ID!, $author: ID!) {
  template(id: $template) { id name } category(id: $category) { id name } formGroup(id: $group) { id name }
  businessUnit(id: $unit) { id name } user(id: $author) { id name }
}`);

/** Shows the filters, which live in the URL. `children` come last. */
export function FormFilters({ isOwn, children }: { isOwn: boolean; children: ReactNode }) {
  const { get, set } = useUrlParams();
  const inUse = FILTER_NAMES.filter((name) => get(name)).length;
  const picker = usePickerProps();
  const statuses = STATUSES.filter((status) => isOwn || status !== "DRAFT");
  return (
    <FilterPanel inUse={inUse}>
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
        <DayFilter label="Submitted from" value={get("from")} onChange={(from) => set({ from })} />
        <DayFilter label="Submitted to" value={get("to")} onChange={(to) => set({ to })} />
      </SimpleGrid>
      {children}
    </FilterPanel>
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
