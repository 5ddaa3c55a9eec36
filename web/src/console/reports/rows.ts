// This module loads the rows of a report or of a preview.
import { useQuery } from "@tanstack/react-query";
import { graphql, type ResultOf } from "../../api/graphql";
import { usePageLoader } from "../data/queries";
import { ResultColumn } from "./cells";

export const ResultPage = graphql(
  `fragment ResultPage on ReportResult {
  columns { ...ResultColumn } rows rowKeys formIds totals totalCount pageInfo { hasNextPage endCursor }
}`,
  [ResultColumn],
);
type ResultPage = ResultOf<typeof ResultPage>;

export interface Row {
  cells: unknown[];
  /** A grouped row has a key, and any other has the id of its form. */
  key?: string;
  formId?: string;
  /** These two are about the whole result. */
  columns: ResultColumn[];
  totals: unknown[] | null;
}

export interface RowSource {
  /** This holds everything that `load` depends on. */
  key: unknown[];
  load(first: number, after: string | null): Promise<ResultPage | null | undefined>;
  isPreview?: boolean;
}

const LARGEST_PAGE = 1000;

export function useRows({ key, load, isPreview }: RowSource, pageSize: number, enabled = true) {
  async function loadRows(after: string | null) {
    const page = await load(pageSize, after);
    if (!page) return null;
    const { rows, rowKeys, formIds, columns, totals, totalCount, pageInfo } = page;
    const nodes = rows.map(
      (cells, index): Row => ({ cells, key: rowKeys?.[index], formId: formIds?.[index], columns, totals }),
    );
    return { nodes, totalCount, pageInfo };
  }
  return usePageLoader(key, loadRows, { isPreview, enabled });
}

/** Loads every row, together with the columns that the rows belong to. */
export function useAllRows({ key, load, isPreview }: RowSource, enabled: boolean) {
  async function loadAll() {
    let page = await load(LARGEST_PAGE, null);
    const all = { columns: page?.columns ?? [], rows: [...(page?.rows ?? [])] };
    while (page?.pageInfo.hasNextPage) {
      page = await load(LARGEST_PAGE, page.pageInfo.endCursor);
      all.rows.push(...(page?.rows ?? []));
    }
    return all;
  }
  return useQuery({ queryKey: ["all rows", ...key], queryFn: loadAll, enabled, meta: { isPreview } });
}
