import { NativeSelect, Text } from "@mantine/core";
import type { Schema } from "../../api/graphql";
import { useUrlParams } from "../data/useUrlParams";
import { selectOptions } from "./format";
import type { Column } from "./tables";
import { useTimeFormat } from "./useTimeFormat";

const LABELS = { "": "By name", added: "Newest first", changed: "Recently changed" };
const BY_TIME = {
  added: { field: "CREATED_AT", time: "createdAt", title: "Added" },
  changed: { field: "UPDATED_AT", time: "updatedAt", title: "Changed" },
} as const;

interface Timestamps {
  createdAt: string | null;
  updatedAt: string | null;
}

/** Returns the `orderBy` that the page's `OrderSelect` asks for, and a column for the time that it sorts by, if any. */
export function useOrder(): { orderBy: Schema<"RecordOrder"> | null; orderColumns: Column<Timestamps>[] } {
  const formatTime = useTimeFormat();
  const chosen = useUrlParams().get("order");
  if (chosen !== "added" && chosen !== "changed") return { orderBy: null, orderColumns: [] };
  const { field, time, title } = BY_TIME[chosen];
  const cell = ({ [time]: at }: Timestamps) => <Text c="dimmed">{at ? formatTime(at) : "Not recorded"}</Text>;
  return { orderBy: { field, direction: "DESCENDING" }, orderColumns: [{ title, cell }] };
}

export function OrderSelect() {
  const urlParams = useUrlParams();
  return (
    <NativeSelect
      aria-label="Order"
      data={selectOptions(LABELS)}
      value={urlParams.get("order")}
      onChange={({ target }) => urlParams.set({ order: target.value })}
    />
  );
}
