import "./reports.css";
import { Stack, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { Section } from "../ui/Page";
import { EmptyState } from "../ui/states";
import { ResultChart } from "./chart/ResultChart";
import { type Condition, type Definition, toInput } from "./definition";
import { describeRows, ResultTable } from "./ResultTable";
import { ResultPage, type RowSource, useRows } from "./rows";

const PreviewReport = graphql(
  `query PreviewReport($input: ReportPreviewInput!, $first: Int!, $after: String) {
    previewReport(input: $input, first: $first, after: $after) { ...ResultPage }
  }`,
  [ResultPage],
);

const PAGE_SIZE = 20;
const PAUSE_MILLISECONDS = 600;

/** Runs the definition once its editor pauses, because each run may read many forms. */
export function usePreview(definition: Definition) {
  const [settled] = useDebouncedValue(definition, PAUSE_MILLISECONDS);
  const input = toPreviewInput(settled);
  const source: RowSource = {
    key: ["report preview", input],
    load: async (first, after) => (await request(PreviewReport, { input, first, after })).previewReport,
    isPreview: true,
  };
  const isUnfinished = settled.conditions.some(lacksValue);
  const pages = useRows(source, PAGE_SIZE, input.templateIds.length > 0 && !isUnfinished);
  const isCurrent = JSON.stringify(input) === JSON.stringify(toPreviewInput(definition));
  // An error names a column or a condition by its place, which an edit may have given to another.
  return { source, pages, isUnfinished, isCurrent, error: isCurrent ? pages.query.error : null };
}

function toPreviewInput(definition: Definition) {
  const { name: _, ...input } = toInput(definition);
  return input;
}

function lacksValue({ operator, value }: Condition): boolean {
  const isEmpty = value === null || value === undefined || value === "" || (Array.isArray(value) && value.length === 0);
  return isEmpty && operator !== "IS_EMPTY" && operator !== "IS_NOT_EMPTY";
}

export function Preview({ source, pages, isUnfinished, isCurrent }: ReturnType<typeof usePreview>) {
  const { timeZone } = useViewer().tenant;
  return (
    <Section
      title="Preview"
      description="This follows your edits, and saves nothing. It has the forms that you can see, and each reader gets their own."
    >
      {isUnfinished ? (
        <EmptyState>Give each condition a value to see the preview.</EmptyState>
      ) : (
        <Stack gap="sm" aria-busy={!isCurrent || pages.query.isPlaceholderData}>
          {pages.nodes.length > 0 && !pages.query.error && (
            <>
              <ResultChart pages={pages} source={source} />
              <Text c="dimmed" role="status">
                {describeRows(pages, timeZone)}
              </Text>
            </>
          )}
          <ResultTable
            label="Preview"
            pages={pages}
            empty="None of the forms that you can see falls under this report."
          />
        </Stack>
      )}
    </Section>
  );
}
