import { graphql } from "../../api/graphql";
import { useData } from "../data/queries";
import { PrivilegeSources, permissionTabs } from "../permissions/permissionTabs";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { Loaded } from "../ui/states";

const MyPermissions = graphql(`query MyPermissions { me { id permissions { ...PrivilegeSources } } }`, [
  PrivilegeSources,
]);

export function MyPermissionsPage() {
  const query = useData(MyPermissions, {});
  return (
    <Page title="My permissions" about="What your groups add up to. A Tenant Administrator can change it.">
      <Loaded query={query}>
        {({ me }) =>
          me && (
            <PageTabs
              base="/permissions"
              tabs={permissionTabs(me.id, { sources: me.permissions?.privilegeSources ?? [] })}
            />
          )
        }
      </Loaded>
    </Page>
  );
}
