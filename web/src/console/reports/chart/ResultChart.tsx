import { Group, NativeSelect, Paper, Stack, Text, Title } from "@mantine/core";
import { lazy, Suspense, useMemo, useState } from "react";
import type { Pages } from "../../data/queries";
import { useViewer } from "../../shell/viewer";
import { ErrorAlert, Loading } from "../../ui/states";
import { type Row, type RowSource, useAllRows } from "../rows";
import { findMeasures, findTimeColumn, MAX_LINE_ROWS, plot } from "./plot";

// The chart library is large, so it loads only when there is a chart to draw.
const Drawing = lazy(async () => ({ default: (await import("./Drawing")).Drawing }));

/** Charts one measure of a grouped result. `source` gives a line the rows that the table has not loaded. */
export function ResultChart({ pages, source }: { pages: Pages<Row>; source: RowSource }) {
  const { timeZone } = useViewer().tenant;
  const [chosen, setChosen] = useState<number>();
  const { nodes, totalCount, query } = pages;
  const columns = nodes[0]?.columns ?? [];
  const measures = findMeasures(columns);
  const measure = measures.find((index) => index === chosen) ?? measures[0];

  const lacksRows = measure !== undefined && findTimeColumn(columns) !== undefined && nodes.length < totalCount;
  const hasTooManyRows = lacksRows && totalCount > MAX_LINE_ROWS;
  const all = useAllRows(source, lacksRows && !hasTooManyRows && !query.isPlaceholderData);
  const plotted = useMemo(() => {
    const loaded = query.data?.pages.flatMap((page) => page?.nodes ?? []) ?? [];
    const table = lacksRows ? all.data : { columns: loaded[0]?.columns ?? [], rows: loaded.map((row) => row.cells) };
    return table && measure !== undefined ? plot(table, measure, totalCount, timeZone) : null;
  }, [query.data, all.data, lacksRows, measure, totalCount, timeZone]);
  if (measure === undefined) return null;

  const measureName = columns[measure]?.label ?? "";
  const groups = columns.filter((column) => !column.aggregate).map((column) => column.label);
  const title = `${measureName} by ${new Intl.ListFormat("en").format(groups)}`;
  return (
    <Paper component="figure" m={0} p={{ base: "md", sm: "lg" }} aria-label={title} aria-busy={query.isPlaceholderData}>
      <Stack gap="sm">
        <Group justify="space-between">
          <Title order={2}>{title}</Title>
          {measures.length > 1 && (
            <NativeSelect
              aria-label="Measure to chart"
              data={measures.map((index) => ({ value: String(index), label: columns[index]?.label ?? "" }))}
              value={measure}
              onChange={({ target }) => setChosen(Number(target.value))}
            />
          )}
        </Group>
        {hasTooManyRows ? (
          <Text c="dimmed">
            A line needs every row, and takes at most {MAX_LINE_ROWS.toLocaleString()}. Choose a shorter period or a
            smaller unit to see it.
          </Text>
        ) : plotted ? (
          <Suspense fallback={<Loading />}>
            <Drawing plotted={plotted} measureName={measureName} />
            {plotted.notes.length > 0 && (
              <Text c="dimmed" size="xs">
                {plotted.notes.join(" ")}
              </Text>
            )}
          </Suspense>
        ) : all.error ? (
          <ErrorAlert error={all.error} retry={all.refetch} />
        ) : (
          <Loading />
        )}
      </Stack>
    </Paper>
  );
}
