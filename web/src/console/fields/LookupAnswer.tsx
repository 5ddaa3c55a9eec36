import { Text } from "@mantine/core";
import { useId, useState } from "react";
import { type Option, Picker } from "../pickers/Picker";
import { asText, type InputProps, labelProps } from "./answers";
import type { Field } from "./field";

export interface LookupRow {
  value: string;
  cells: string[];
  columns: string[];
}

export type SearchLookup = (field: Field, text: string) => Promise<LookupRow[]>;

function toOption({ value, cells }: LookupRow): Option {
  return { id: value, name: value, detail: cells.filter((cell) => cell && cell !== value).join(" · ") };
}

export function LookupAnswer({ searchLookup, ...props }: InputProps & { searchLookup?: SearchLookup }) {
  const { field, onChange } = props;
  const value = asText(props.answer);
  const [chosen, setChosen] = useState<Option | null>(null);
  const source = {
    key: `lookup ${useId()} ${field.dataSourceId}`,
    search: async (text: string | null) => (await searchLookup?.(field, text ?? ""))?.map(toOption) ?? [],
  };
  return (
    <>
      <Picker
        {...labelProps(props)}
        description={field.help ?? undefined}
        source={source}
        value={value ? { id: value, name: value } : null}
        onChange={(option) => {
          setChosen(option);
          onChange(option?.id);
        }}
      />
      {chosen?.id === value && chosen.detail && (
        <Text c="dimmed" mt={4}>
          {chosen.detail}
        </Text>
      )}
    </>
  );
}
