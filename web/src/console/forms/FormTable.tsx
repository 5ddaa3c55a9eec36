import { Anchor, Group, Stack, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { Link, useLocation } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import type { Pages } from "../data/queries";
import type { ReportSource } from "../reports/definition";
import { formatAnswer } from "../reports/values";
import { useViewer } from "../shell/viewer";
import { formatCount } from "../ui/format";
import { StatusBadge } from "../ui/StatusBadge";
import { type Column, PagedTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";

export const FormRows = graphql(`fragment FormRows on FormConnection {
  nodes {
    id status submittedAt template { id name } author { name } businessUnit { name } currentApprover { name }
    answers @include(if: $withAnswers)
  }
  totalCount pageInfo { hasNextPage endCursor }
}`);
type Row = ResultOf<typeof FormRows>["nodes"][number];

const ANSWER_COLUMNS = 3;

interface Props {
  label: string;
  pages: Pages<Row>;
  empty: ReactNode;
  actions?: ReactNode;
  /** A form links back to the page that listed it, by this name. */
  pageName?: string;
  /** Leaves out the column that would be the same in every row. */
  without?: "Author" | "Status";
  /** The first few of these that fit a column each get one for their answers. */
  questions?: ReportSource[];
}

export function FormTable({ actions, pageName = "Forms", without, questions = [], ...table }: Props) {
  const { pathname, search } = useLocation();
  const back = { to: pathname + search, label: pageName };
  const { timeZone } = useViewer().tenant;
  const formatTime = useTimeFormat();
  const facts: Column<Row>[] = [
    {
      title: "Form",
      cell: ({ id, template }) => (
        <Anchor component={Link} to={`/forms/${id}`} state={{ back }} fw={500}>
          {template.name}
        </Anchor>
      ),
    },
    {
      title: "Submitted",
      cell: ({ submittedAt }) => <Text c="dimmed">{submittedAt ? formatTime(submittedAt) : "Not yet"}</Text>,
    },
    { title: "Author", cell: ({ author, businessUnit }) => <Noted note={businessUnit?.name}>{author.name}</Noted> },
    {
      title: "Status",
      cell: ({ status, currentApprover }) => (
        <Noted note={currentApprover && `With ${currentApprover.name}`}>
          <StatusBadge status={status} />
        </Noted>
      ),
    },
  ];
  const fitting = questions.filter(({ type }) => type !== "FILE" && type !== "LOCATION");
  const answers = fitting.slice(0, ANSWER_COLUMNS).map(
    (question): Column<Row> => ({
      title: question.label,
      alignRight: question.type === "NUMBER",
      cell: (row) => {
        const value = new Map(Object.entries(row.answers ?? {})).get(question.source);
        return <Text lineClamp={2}>{formatAnswer(value, question, timeZone)}</Text>;
      },
    }),
  );
  const { totalCount, query } = table.pages;
  return (
    <Stack gap="xs" className="form-list">
      <Group mih={26}>
        {totalCount > 0 && !query.error && (
          <Text c="dimmed" size="xs" role="status">
            {formatCount(totalCount, "form")}
          </Text>
        )}
        {actions}
      </Group>
      <PagedTable {...table} columns={[...facts.filter(({ title }) => title !== without), ...answers]} />
    </Stack>
  );
}

function Noted({ note, children }: { note?: string | null; children: ReactNode }) {
  return (
    <>
      {children}
      {note && (
        <Text size="xs" c="dimmed">
          {note}
        </Text>
      )}
    </>
  );
}
