import { useLocation } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { count } from "../ui/format";
import { UserLink } from "../ui/links";
import { Page, Section, TextLink } from "../ui/Page";
import { Empty } from "../ui/states";
import { PagedTable } from "../ui/tables";
import { QuestionFields } from "./QuestionFields";
import { ACTIONS, type Action, useQuestion } from "./question";

const WhoCan = graphql(`query WhoCan($action: Action!, $itemId: ID!, $businessUnitId: ID, $after: String) {
  whoCan(action: $action, itemId: $itemId, businessUnitId: $businessUnitId, after: $after) {
    nodes { id name businessUnit { path } } totalCount pageInfo { hasNextPage endCursor }
  }
}`);

export function WhoCanPage() {
  const isTenantAdministrator = useViewer().holds("TENANT_ADMINISTRATOR");
  const { search } = useLocation();
  const question = useQuestion(isTenantAdministrator ? (Object.keys(ACTIONS) as Action[]) : ["VIEW_REPORT"]);
  const complete = question.asked.itemId !== "";
  const pages = usePages(WhoCan, question.asked, (data) => data.whoCan, { enabled: complete, keepPrevious: false });
  return (
    <Page title="Who can?" about="Every active user who can do something, as of now.">
      <QuestionFields question={question} />
      {complete ? (
        <Section title={pages.query.data ? count(pages.totalCount, "person", "people") : "People"}>
          <PagedTable
            label="People who can"
            pages={pages}
            empty="Nobody can."
            columns={[
              { title: "Name", cell: (user) => <UserLink user={user} /> },
              { title: "Business unit", cell: (user) => user.businessUnit.path },
              {
                title: "Why",
                unlabelled: true,
                alignRight: true,
                cell: (user) =>
                  isTenantAdministrator && <TextLink to={`/check${search}&user=${user.id}`}>Why?</TextLink>,
              },
            ]}
          />
        </Section>
      ) : (
        <Empty>Choose an action and what it applies to.</Empty>
      )}
    </Page>
  );
}
