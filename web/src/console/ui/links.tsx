import { useViewer } from "../shell/viewer";
import { TextLink } from "./Page";

interface Named {
  id: string;
  name: string;
}

/** A name, which links to its page for those who can open it. */
function SetupLink({ to, name }: { to: string; name: string }) {
  return useViewer().holds("TENANT_ADMINISTRATOR") ? <TextLink to={to}>{name}</TextLink> : name;
}

export function UserLink({ user }: { user: Named }) {
  return <SetupLink to={`/users/${user.id}`} name={user.name} />;
}

export function GroupLink({ group }: { group: Named }) {
  return <SetupLink to={`/groups/${group.id}`} name={group.name} />;
}

export function GroupLinks({ groups }: { groups: Named[] }) {
  return groups.map((group, place) => (
    <span key={group.id}>
      {place > 0 && ", "}
      <GroupLink group={group} />
    </span>
  ));
}
