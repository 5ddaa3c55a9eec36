import "./reports.css";
import { Anchor, Button, Group, Stack, Text } from "@mantine/core";
import { EyeIcon } from "@primer/octicons-react";
import { Link, useLocation } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { nameRow } from "./cells";
import { ResultChart } from "./chart/ResultChart";
import type { Days } from "./days";
import { FormsDrawer, FormsLink } from "./FormsDrawer";
import { describeRows, ResultTable } from "./ResultTable";
import { ResultPage, type Row, type RowSource, useRows } from "./rows";
import { useView, type View } from "./useView";
import { ViewFilters } from "./ViewFilters";

const ReportResult = graphql(
  `query ReportResult($id: ID!, $view: ReportView, $first: Int!, $after: String) {
    report(id: $id) { result(view: $view, first: $first, after: $after) { ...ResultPage } }
  }`,
  [ResultPage],
);

const PAGE_SIZE = 100;

interface Props {
  report: { id: string; name: string; coverage: string | null; periodLabel: string | null; periodDays: Days | null };
}

export function Result({ report }: Props) {
  const { timeZone } = useViewer().tenant;
  const { pathname, search } = useLocation();
  const { view, filters, isFiltered, isChanged, sortBy, reset } = useView();
  const pages = useRows(toSource(report.id, view), PAGE_SIZE);
  const hasRows = pages.nodes.length > 0 && !pages.query.error;

  function link(text: string, row?: Row) {
    if (row?.formId) {
      const back = { to: pathname + search, label: report.name };
      return (
        <Anchor component={Link} to={`/forms/${row.formId}`} state={{ back }} fw={500}>
          {text}
        </Anchor>
      );
    }
    const name = (row && nameRow(row.cells, row.columns, timeZone)) || text;
    return (
      <FormsLink rowKey={row?.key} label={`${name}: see the forms`}>
        {text}
      </FormsLink>
    );
  }

  return (
    <Stack>
      <ViewFilters periodLabel={report.periodLabel} periodDays={report.periodDays} error={pages.query.error} />
      <Group gap="xs" justify="space-between" mih={26}>
        <Group gap="xs" c="dimmed" wrap="nowrap" align="baseline" flex="1 1 16rem">
          <EyeIcon className="coverage-icon" />
          <Text>
            {report.coverage}
            {isFiltered && " Your filters narrow that."}
          </Text>
        </Group>
        {isChanged && (
          <Button variant="subtle" size="compact-sm" onClick={reset}>
            Clear filters and sorting
          </Button>
        )}
      </Group>
      {hasRows && <ResultChart pages={pages} source={toSource(report.id, filters)} />}
      <Stack gap="xs">
        {hasRows && (
          <Group gap="xs" justify="space-between">
            <Text c="dimmed" role="status">
              {describeRows(pages, timeZone)}
            </Text>
            {pages.nodes[0]?.key !== undefined && <FormsLink>See all the forms</FormsLink>}
          </Group>
        )}
        <ResultTable
          label="Result"
          pages={pages}
          empty={`None of the forms that you can see falls under ${isFiltered ? "these filters" : "this report"}.`}
          onSort={sortBy}
          link={link}
        />
      </Stack>
      <FormsDrawer report={report} rows={pages.nodes} />
    </Stack>
  );
}

function toSource(id: string, view: View): RowSource {
  return {
    key: ["report", id, view],
    load: async (first, after) => (await request(ReportResult, { id, view, first, after })).report?.result,
  };
}
