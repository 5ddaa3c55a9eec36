import { useViewer } from "../shell/viewer";
import { TextLink } from "./Page";

interface Named {
  id: string;
  name: string;
}

/** Shows a name as a link to Tenant Administrators, who can open its page, and as plain text to everyone else. */
function AdministratorLink({ to, name }: { to: string; name: string }) {
  return useViewer().hasPrivilege("TENANT_ADMINISTRATOR") ? <TextLink to={to}>{name}</TextLink> : name;
}

export function UserLink({ user }: { user: Named }) {
  return <AdministratorLink to={`/users/${user.id}`} name={user.name} />;
}

export function GroupLink({ group }: { group: Named }) {
  return <AdministratorLink to={`/groups/${group.id}`} name={group.name} />;
}

export function GroupLinks({ groups }: { groups: Named[] }) {
  return groups.map((group, index) => (
    <span key={group.id}>
      {index > 0 && ", "}
      <GroupLink group={group} />
    </span>
  ));
}
