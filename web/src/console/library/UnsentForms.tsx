import { Badge, Button } from "@mantine/core";
import { useIsOnline } from "../../api/connection";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { asText, byKey } from "../fields/answers";
import { type Draft, stateOf } from "../offline/draft";
import { Section } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { useTimeFormat } from "../ui/useTimeFormat";
import { LinkList, LinkRow } from "./LinkList";
import { describeRefusal } from "./refusals";

const ServerDrafts = graphql(`query DraftsToContinue($after: String) {
  myForms(filter: { statuses: [DRAFT, REJECTED] }, first: 20, after: $after) {
    nodes { id status submittedAt viewerCanEdit template { name } }
    totalCount
    pageInfo { hasNextPage endCursor }
  }
}`);

const BADGES = {
  refused: <Badge color="red">Refused</Badge>,
  waiting: <Badge color="yellow">Waiting</Badge>,
  draft: <Badge color="gray">Draft</Badge>,
};

/** Lists the forms on this device, and then the drafts and rejected forms on the server. */
export function UnsentForms({ drafts }: { drafts: Draft[] }) {
  const formatTime = useTimeFormat();
  const isOnline = useIsOnline();
  const { nodes, query } = usePages(ServerDrafts, {}, (data) => data.myForms, { enabled: isOnline });
  const onServer = nodes.filter(({ id }) => !drafts.some((draft) => draft.continues?.id === id));
  if (drafts.length + onServer.length === 0) return null;

  const rows = (state: keyof typeof BADGES) =>
    drafts
      .filter((draft) => stateOf(draft) === state)
      .map((draft) => (
        <LinkRow
          key={draft.id}
          to={`/library/drafts/${draft.id}`}
          name={draft.template.name}
          badge={BADGES[state]}
          detail={
            draft.refusal
              ? describeRefusal(draft.refusal)
              : [firstWords(draft), formatTime(draft.changedAt)].filter(Boolean).join("\n")
          }
        />
      ));
  return (
    <Section title="Your unsent forms">
      <LinkList>
        {rows("refused")}
        {rows("waiting")}
        {rows("draft")}
        {onServer.map(({ id, status, submittedAt, viewerCanEdit, template }) => (
          <LinkRow
            key={id}
            to={viewerCanEdit ? `/library/forms/${id}` : `/forms/${id}`}
            name={template.name}
            badge={<StatusBadge status={status} />}
            detail={submittedAt ? `Last submitted ${formatTime(submittedAt)}` : "Saved on the server"}
          />
        ))}
      </LinkList>
      {query.hasNextPage && (
        <Button variant="default" h={44} loading={query.isFetchingNextPage} onClick={() => query.fetchNextPage()}>
          Show more unsent forms
        </Button>
      )}
    </Section>
  );
}

/** The start of the first written answer tells two drafts of one template apart. */
function firstWords({ template, answers }: Draft): string | undefined {
  const written = template.fields.filter(({ type }) => type === "TEXT" || type === "LOOKUP");
  const text = written.map(({ key }) => asText(byKey(answers, key)).replace(/\s+/g, " ").trim()).find(Boolean);
  return text && text.length > 40 ? `${[...text].slice(0, 40).join("")}…` : text;
}
