import { Stack, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { usePages } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { formatCount, humanize } from "../ui/format";
import { PagedTable } from "../ui/tables";
import { BarChart } from "./BarChart";
import { formatBucket, formatValue } from "./values";

const ResultColumn = graphql(`fragment ResultColumn on ResultColumn { source label type aggregate bucket }`);
const ReportResult = graphql(
  `query ReportResult($reportId: ID!, $after: String) {
    report(id: $reportId) {
      result(after: $after) { columns { ...ResultColumn } rows totalCount pageInfo { hasNextPage endCursor } }
    }
  }`,
  [ResultColumn],
);

export function Result({ reportId }: { reportId: string }) {
  const { timeZone } = useViewer().tenant;
  const pages = usePages(ReportResult, { reportId }, ({ report }) => {
    const result = report?.result;
    return result && { ...result, nodes: result.rows.map((cells) => ({ cells, columns: result.columns })) };
  });
  const columns = (pages.nodes[0]?.columns ?? []).map((column, index) => ({
    ...column,
    value: ({ cells }: { cells: unknown[] }) => cells[index],
    text: ({ cells }: { cells: unknown[] }) => formatCell(cells[index], column, timeZone),
  }));
  const groups = columns.filter((column) => !column.aggregate);
  const measures = columns.filter((column) => column.aggregate && column.type === "NUMBER");

  return (
    <Stack>
      {groups.length > 0 && measures.length > 0 && (
        <BarChart
          labels={pages.nodes.map((row) => groups.map((column) => column.text(row) || "(blank)").join(" · "))}
          total={pages.totalCount}
          series={measures.map((column) => ({
            name: column.label,
            values: pages.nodes.map((row) => ({ size: Number(column.value(row)), text: column.text(row) })),
          }))}
        />
      )}
      {columns.length > 0 && (
        <Text c="dimmed">
          {formatCount(pages.totalCount, "row")}
          {columns.some((column) => column.type === "DATE_TIME") && `, with times in ${timeZone}`}
        </Text>
      )}
      <PagedTable
        label="Result"
        keepColumns
        pages={pages}
        empty="None of the forms that you can see falls under this report."
        columns={columns.map(({ label, type, text }) => ({ title: label, alignRight: type === "NUMBER", cell: text }))}
      />
    </Stack>
  );
}

function formatCell(value: unknown, column: ResultOf<typeof ResultColumn>, timeZone: string): string {
  if (typeof value === "string" && column.bucket) return formatBucket(value, column.bucket);
  if (typeof value === "string" && column.source === "$status") return humanize(value);
  // An average has all the digits of its division, so it is rounded for display. Exports keep every digit.
  const rounded = column.aggregate === "AVERAGE" && value !== null ? Number(Number(value).toPrecision(6)) : value;
  return formatValue(rounded, column.type, timeZone);
}
