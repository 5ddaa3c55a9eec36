import { NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import { formatCount } from "../ui/format";
import { Section } from "../ui/Page";
import { QueryResult } from "../ui/states";
import { DataTable } from "../ui/tables";
import { cellColumns, ReadingNotes } from "./tableParts";
import type { Preview } from "./usePreview";

/** Shows how a file was read. The children are the form that stores it. */
export function FilePreview({ preview, children }: { preview: Preview; children: ReactNode }) {
  return (
    <QueryResult query={preview.query}>
      {(table) =>
        table && (
          <>
            {children}
            <Section
              title="Preview"
              description={`${formatCount(table.rowCount, "row")} in ${formatCount(table.columns.length, "column")}${
                table.rows.length < table.rowCount ? `, of which these are the first ${table.rows.length}` : ""
              }. Nothing is stored yet.`}
            >
              <ReadingNotes notes={table.notes} />
              <DataTable
                label="First rows"
                keepColumns
                columns={cellColumns(table)}
                rows={table.rows.map((cells) => ({ cells }))}
                busy={preview.query.isPlaceholderData}
              />
            </Section>
          </>
        )
      }
    </QueryResult>
  );
}

export function KeyColumnSelect({ preview }: { preview: Preview }) {
  const { data: table, isPlaceholderData } = preview.query;
  const placeholder = preview.keyColumn ? [] : [{ value: "", label: "Choose a column", disabled: true }];
  return (
    <NativeSelect
      label="Key column"
      description="What a form stores. It must differ in every row."
      data={[...placeholder, ...(table?.columns ?? [])]}
      error={!isPlaceholderData && table?.problem}
      value={preview.keyColumn ?? ""}
      onChange={({ target }) => preview.chooseKey(target.value)}
    />
  );
}
