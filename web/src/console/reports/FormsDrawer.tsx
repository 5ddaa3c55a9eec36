import { Anchor, Drawer } from "@mantine/core";
import { useFocusReturn } from "@mantine/hooks";
import type { ReactNode } from "react";
import { Link, useLocation, useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { FormRows, FormTable } from "../forms/FormTable";
import { useViewer } from "../shell/viewer";
import { nameRow, type ResultColumn } from "./cells";
import { ReportSource } from "./definition";
import type { Row } from "./rows";
import { useView } from "./useView";

const FormsBehind = graphql(
  `query FormsBehind($id: ID!, $rowKey: String, $view: ReportView, $withAnswers: Boolean! = true, $after: String) {
    report(id: $id) { forms(rowKey: $rowKey, view: $view, after: $after) { ...FormRows } }
  }`,
  [FormRows],
);
const Questions = graphql(
  `query QuestionsBehind($templateIds: [ID!]!) { formFilterSources(templateIds: $templateIds) { ...ReportSource } }`,
  [ReportSource],
);

interface Report {
  id: string;
  name: string;
}

/** Opens the forms behind a row, or without `rowKey` those behind the whole result. */
export function FormsLink({ rowKey, label, children }: { rowKey?: string; label?: string; children: ReactNode }) {
  const params = new URLSearchParams(useLocation().search);
  params.set("forms", rowKey === undefined ? "all" : "row");
  params.delete("row");
  if (rowKey) params.set("row", rowKey);
  return (
    <Anchor
      component={Link}
      to={`?${params}`}
      state={{ isOverResult: true }}
      preventScrollReset
      fw={500}
      aria-label={label}
    >
      {children}
    </Anchor>
  );
}

/** Lists the forms that the URL asks for, over the result, which keeps its place and the rows that it has loaded. */
export function FormsDrawer({ report, rows }: { report: Report; rows: Row[] }) {
  const { get, set } = useUrlParams();
  const { timeZone } = useViewer().tenant;
  const navigate = useNavigate();
  const isOverResult = useLocation().state?.isOverResult;
  const opened = get("forms") !== "";
  useFocusReturn({ opened });
  if (!opened) return null;

  const rowKey = get("forms") === "row" ? get("row") : null;
  const row = rows.find(({ key }) => key === rowKey);
  const rowName = row ? nameRow(row.cells, row.columns, timeZone) : rowKey && "one row";
  // Closing undoes the step that opened it, so that the browser's Back button does not open it again.
  const close = () => (isOverResult ? navigate(-1) : set({ forms: null, row: null }));
  return (
    <Drawer.Root opened onClose={close} position="right" size={920} padding="md" returnFocus={false}>
      <Drawer.Overlay backgroundOpacity={0.35} />
      <Drawer.Content>
        <Drawer.Header role="presentation">
          <Drawer.Title fw={600} fz="lg" lh={1.3}>
            Forms behind {rowName || report.name}
          </Drawer.Title>
          <Drawer.CloseButton aria-label="Close" />
        </Drawer.Header>
        <Drawer.Body>
          <Forms report={report} rowKey={rowKey} columns={rows[0]?.columns ?? []} />
        </Drawer.Body>
      </Drawer.Content>
    </Drawer.Root>
  );
}

function Forms({ report, rowKey, columns }: { report: Report; rowKey: string | null; columns: ResultColumn[] }) {
  const variables = { id: report.id, rowKey, view: useView().filters };
  const pages = usePages(FormsBehind, variables, (data) => data.report?.forms, { keepPrevious: false });
  const templateIds = [...new Set(pages.nodes.map(({ template }) => template.id))].sort();
  const sources = useApiQuery(Questions, { templateIds }, { enabled: templateIds.length > 0, keepPrevious: true });
  // The answers that were added up come first. One that is the same in all of a row's forms would say nothing.
  const telling = [
    ...columns.filter(({ aggregate }) => aggregate),
    ...columns.filter(({ aggregate, bucket }) => !aggregate && (bucket || rowKey === null)),
  ];
  const questions = [...new Set(telling.map(({ source }) => source))].flatMap(
    (key) => sources.data?.formFilterSources?.find(({ source }) => source === key && !key.startsWith("$")) ?? [],
  );
  return (
    <FormTable
      label="Forms"
      pages={pages}
      pageName={report.name}
      questions={questions}
      empty="No form that you can see is behind it now."
    />
  );
}
