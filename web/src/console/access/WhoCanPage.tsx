import { useLocation } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { formatCount } from "../ui/format";
import { UserLink } from "../ui/links";
import { Page, Section, TextLink } from "../ui/Page";
import { EmptyState } from "../ui/states";
import { PagedTable } from "../ui/tables";
import { AccessQuestionFields } from "./AccessQuestionFields";
import { ACTIONS, type Action, useAccessQuestion } from "./accessQuestion";

const WhoCan = graphql(`query WhoCan($action: Action!, $itemId: ID!, $businessUnitId: ID, $after: String) {
  whoCan(action: $action, itemId: $itemId, businessUnitId: $businessUnitId, after: $after) {
    nodes { id name businessUnit { path } } totalCount pageInfo { hasNextPage endCursor }
  }
}`);

export function WhoCanPage() {
  const isTenantAdministrator = useViewer().hasPrivilege("TENANT_ADMINISTRATOR");
  const { search } = useLocation();
  const question = useAccessQuestion(isTenantAdministrator ? (Object.keys(ACTIONS) as Action[]) : ["VIEW_REPORT"]);
  const isComplete = question.input.itemId !== "";
  const pages = usePages(WhoCan, question.input, (data) => data.whoCan, { enabled: isComplete, keepPrevious: false });
  return (
    <Page title="Who can?" description="Every active user who can do something, as of now.">
      <AccessQuestionFields question={question} />
      {isComplete ? (
        <Section title={pages.query.data ? formatCount(pages.totalCount, "person", "people") : "People"}>
          <PagedTable
            label="People who can"
            pages={pages}
            empty="Nobody can."
            columns={[
              { title: "Name", cell: (user) => <UserLink user={user} /> },
              { title: "Business unit", cell: (user) => user.businessUnit.path },
              {
                title: "Why",
                hideTitle: true,
                alignRight: true,
                cell: (user) =>
                  isTenantAdministrator && <TextLink to={`/check${search}&user=${user.id}`}>Why?</TextLink>,
              },
            ]}
          />
        </Section>
      ) : (
        <EmptyState>Choose an action and what it applies to.</EmptyState>
      )}
    </Page>
  );
}
