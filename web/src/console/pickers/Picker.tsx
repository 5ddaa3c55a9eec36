import { type ComboboxItem, MultiSelect, Select, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useRef, useState } from "react";
import { replaceApiNames } from "../ui/replaceApiNames";

export interface Option {
  id: string;
  name: string;
  /** This text tells apart options with the same name. It is an item's path or a user's business unit, for example. */
  detail?: string | null;
}

/** Supplies a picker's options. There may be too many to list, so the server searches them. */
export interface OptionSource {
  key: string;
  search(text: string | null): Promise<Option[]>;
  /** Says why there is nothing to choose even without a search, such as the privilege that nobody holds yet. */
  whyEmpty?: string;
  /** The top of a tree is offered to everyone, so a list that has nothing else counts as empty. */
  root?: Option;
}

interface Props<Value> {
  source: OptionSource;
  label: string;
  description?: string;
  placeholder?: string;
  required?: boolean;
  error?: ReactNode;
  "data-autofocus"?: boolean;
  value: Value;
  onChange(value: Value): void;
}

export function Picker({ source, value, onChange, ...input }: Props<Option | null>) {
  const [text, setText] = useState(value?.name ?? "");
  const { find, props } = useOptions(source, text === value?.name ? "" : text, value ? [value] : []);
  // The text is also empty for a moment after a value arrives, and leaving the field then must not clear the value.
  const wasEmptiedByUser = useRef(false);
  return (
    <Select
      placeholder="Type to search"
      {...input}
      {...props}
      clearable={!input.required}
      clearButtonProps={{ "aria-label": `Clear ${input.label}` }}
      allowDeselect={false}
      value={value?.id ?? null}
      onChange={(id) => {
        wasEmptiedByUser.current = false;
        onChange(find(id) ?? null);
      }}
      onSearchChange={setText}
      // The clear button works only with a mouse, so keyboard users clear the selection by emptying the text.
      onInput={({ currentTarget }) => {
        wasEmptiedByUser.current = currentTarget.value === "";
      }}
      onBlur={() => {
        if (value && wasEmptiedByUser.current && !input.required) onChange(null);
        wasEmptiedByUser.current = false;
      }}
    />
  );
}

export function MultiPicker({ source, value, onChange, required, ...input }: Props<Option[]>) {
  const [text, setText] = useState("");
  const { find, props } = useOptions(source, text, value);
  return (
    <MultiSelect
      placeholder="Type to search"
      {...input}
      {...props}
      withAsterisk={required}
      hidePickedOptions
      value={ids(value)}
      onChange={(selected) => {
        onChange(selected.flatMap((id) => find(id) ?? []));
        // An open dropdown would cover the buttons below it.
        props.onDropdownClose();
      }}
      onSearchChange={(typed) => {
        setText(typed);
        if (typed) props.onDropdownOpen();
      }}
    />
  );
}

export function ids(options: Option[]): string[] {
  return options.map((option) => option.id);
}

function useOptions(source: OptionSource, text: string, selected: Option[]) {
  const [open, setOpen] = useState(false);
  const [search] = useDebouncedValue(text.trim(), 150);
  const query = useQuery({
    queryKey: ["options", source.key, search],
    queryFn: () => source.search(search || null),
    enabled: open,
    placeholderData: keepPreviousData,
  });
  const found = query.data ?? [];
  // A search that finds nothing may have had nothing to find, and only the whole list can tell.
  const unfiltered = useQuery({
    queryKey: ["options", source.key, ""],
    queryFn: () => source.search(null),
    enabled: open && source.whyEmpty !== undefined && query.data?.length === 0,
  });
  const whyEmpty = unfiltered.data?.every(({ id }) => id === source.root?.id) ? source.whyEmpty : undefined;
  const emptyMessage = whyEmpty ?? (query.isFetching || unfiltered.isFetching ? "Searching…" : "Nothing found");
  const options = new Map([...selected, ...found].map((option) => [option.id, option]));
  const toComboboxItem = ({ id, name }: Option) => ({ value: id, label: name });
  return {
    find: (id: string | null) => options.get(id ?? ""),
    props: {
      searchable: true,
      openOnFocus: false,
      data: [...options.values()].map(toComboboxItem),
      filter: () => found.map(toComboboxItem),
      dropdownOpened: open,
      onDropdownOpen: () => setOpen(true),
      onDropdownClose: () => setOpen(false),
      nothingFoundMessage: query.error ? replaceApiNames(query.error.message) : emptyMessage,
      renderOption: ({ option }: { option: ComboboxItem }) => (
        <div>
          <Text>{option.label}</Text>
          <Text size="xs" c="dimmed">
            {options.get(option.value)?.detail}
          </Text>
        </div>
      ),
    },
  };
}

/** A bookmark may name something that is gone. It still shows as a filter, so that it can be cleared. */
export function optionFromUrl(id: string, found: Option | null | undefined, isLoading: boolean): Option | null {
  return !id || isLoading ? null : (found ?? { id, name: "Not found" });
}
