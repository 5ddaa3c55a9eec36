import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { PrivilegeSources, permissionTabs } from "../permissions/permissionTabs";
import { ResourceType } from "../resources/resourceType";
import { DescriptionList, Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { QueryResult } from "../ui/states";
import { Memberships, UserMemberships } from "../users/Memberships";

const MyPermissions = graphql(
  `query MyPermissions {
    me { id ...UserMemberships permissions { ...PrivilegeSources resourceTypes { id } } }
    resourceTypes { ...ResourceTypeFields }
  }`,
  [UserMemberships, PrivilegeSources, ResourceType],
);

export function MyPermissionsPage() {
  const query = useApiQuery(MyPermissions, {});
  return (
    <Page title="My permissions" description="What your groups add up to. A Tenant Administrator can change it.">
      <QueryResult query={query}>
        {({ me, resourceTypes }) =>
          me && (
            <>
              <DescriptionList items={{ "Your groups": <Memberships user={me} /> }} />
              <PageTabs
                base="/permissions"
                tabs={permissionTabs(
                  me.id,
                  { sources: me.permissions?.privilegeSources ?? [] },
                  { all: resourceTypes ?? [], granted: me.permissions?.resourceTypes ?? [] },
                )}
              />
            </>
          )
        }
      </QueryResult>
    </Page>
  );
}
