import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import type { SpreadsheetInput } from "../spreadsheets/useSpreadsheet";
import type { DataSource } from "./dataSource";

const PreviewDataSource = graphql(`query PreviewDataSource($file: SpreadsheetInput!, $keyColumn: String, $id: ID) {
  previewDataSource(file: $file, keyColumn: $keyColumn, id: $id) { columns keyColumn rowCount notes rows problem }
}`);

export type Preview = ReturnType<typeof usePreview>;

/** Has the server read a file without storing it. */
export function usePreview(file: SpreadsheetInput, replacing?: DataSource) {
  const [wantedKey, chooseKey] = useState(replacing?.keyColumn);
  const variables = { file, keyColumn: wantedKey, id: replacing?.id };
  const query = useQuery({
    queryKey: ["data source preview", variables],
    queryFn: async () => (await request(PreviewDataSource, variables)).previewDataSource,
    staleTime: "static",
    placeholderData: keepPreviousData,
  });
  const canLoad = Boolean(query.data && !query.data.problem && !query.isPlaceholderData);
  const key = canLoad ? query.data?.keyColumn : (wantedKey ?? query.data?.keyColumn);
  // The file may lack the wanted column, and the user must then choose another.
  const keyColumn = query.data?.columns.find((name) => name === key);
  return { query, keyColumn, chooseKey, canLoad };
}
