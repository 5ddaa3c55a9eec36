import { useLocation } from "react-router";
import { graphql } from "../../api/graphql";
import { request, usePageLoader } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { formatCount } from "../ui/format";
import { UserLink } from "../ui/links";
import { Page, Section, TextLink } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { EmptyState } from "../ui/states";
import { PagedTable } from "../ui/tables";
import { AccessQuestionFields } from "./AccessQuestionFields";
import { ACTIONS, type Action, useAccessQuestion } from "./accessQuestion";
import { GrantHolders } from "./GrantHolders";

const People = graphql(`fragment PeopleWhoCan on UserConnection {
  nodes { id name businessUnit { path } } totalCount pageInfo { hasNextPage endCursor }
}`);
const WhoCan = graphql(
  `query WhoCan($action: Action!, $itemId: ID!, $businessUnitId: ID, $search: String, $after: String) {
    whoCan(action: $action, itemId: $itemId, businessUnitId: $businessUnitId, search: $search, after: $after) {
      ...PeopleWhoCan
    }
  }`,
  [People],
);
const WhoCanOnResource = graphql(
  `query WhoCanOnResource(
    $type: String!, $action: String!, $key: String!, $parentKey: String, $businessUnitId: ID, $ownerId: ID,
    $search: String, $after: String
  ) {
    whoCanOnResource(
      type: $type, action: $action, key: $key, parentKey: $parentKey, businessUnitId: $businessUnitId, ownerId: $ownerId,
      search: $search, after: $after
    ) { ...PeopleWhoCan }
  }`,
  [People],
);

export function WhoCanPage() {
  const isTenantAdministrator = useViewer().hasPrivilege("TENANT_ADMINISTRATOR");
  const queryString = useLocation().search;
  const search = useSearch();
  const question = useAccessQuestion(
    isTenantAdministrator ? (Object.keys(ACTIONS) as Action[]) : ["VIEW_REPORT"],
    isTenantAdministrator,
  );
  const { input, resource, isComplete } = question;
  const pages = usePageLoader(
    ["who can", resource?.input ?? input, search],
    async (after) =>
      resource
        ? (await request(WhoCanOnResource, { ...resource.input, search, after })).whoCanOnResource
        : (await request(WhoCan, { ...input, search, after })).whoCan,
    { enabled: isComplete, keepPrevious: false },
  );
  return (
    <Page title="Who can?" description="Every active user who can do something, as of now.">
      <AccessQuestionFields question={question} />
      {isComplete ? (
        <Section title={pages.query.data ? formatCount(pages.totalCount, "person", "people") : "People"}>
          <SearchBox label="Search these people" />
          <PagedTable
            label="People who can"
            pages={pages}
            empty={search ? "Nobody who matches can." : "Nobody can."}
            columns={[
              { title: "Name", cell: (user) => <UserLink user={user} /> },
              { title: "Business unit", cell: (user) => user.businessUnit.path },
              {
                title: "Why",
                hideTitle: true,
                alignRight: true,
                cell: (user) =>
                  isTenantAdministrator && <TextLink to={`/check${queryString}&user=${user.id}`}>Why?</TextLink>,
              },
            ]}
          />
        </Section>
      ) : (
        <EmptyState>Choose an action and what it applies to.</EmptyState>
      )}
      {isComplete && isTenantAdministrator && <GrantHolders question={question} />}
    </Page>
  );
}
