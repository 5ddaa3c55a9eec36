import { Button, Group, Stack, Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { PrivilegeSources, permissionTabs } from "../permissions/permissionTabs";
import { ApiKeys } from "../settings/ApiKeys";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { GroupLinks, UserLink } from "../ui/links";
import { DescriptionList, Page, Panel } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { StatusBadge } from "../ui/StatusBadge";
import { NotFound, QueryResult } from "../ui/states";
import { InviteDialog } from "./InviteDialog";
import { awaitsInvitation, type Invitee, inviteLabel, SignInBadge } from "./signInState";
import { ActivationDialog, EditUserDialog, Profile, ResetSubjectDialog } from "./userDialogs";

const OneUser = graphql(
  `query OneUser($id: ID!) { user(id: $id) { ...Profile signInState providerSubject permissions { ...PrivilegeSources } } }`,
  [Profile, PrivilegeSources],
);

export function UserPage() {
  const query = useApiQuery(OneUser, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ user }) =>
        user ? (
          <Page
            title={user.name}
            badge={user.active ? <SignInBadge user={user} /> : <StatusBadge status="INACTIVE" />}
            description="The tables are read-only: they show what this person’s groups add up to."
            back={{ to: "/users", label: "Users" }}
            actions={<Actions user={user} />}
          >
            <PageTabs
              base={`/users/${user.id}`}
              tabs={[
                { path: "profile", label: "Profile", content: <ProfileFacts user={user} /> },
                ...permissionTabs(user.id, { sources: user.permissions?.privilegeSources ?? [] }),
              ]}
            />
          </Page>
        ) : (
          <NotFound noun="user" />
        )
      }
    </QueryResult>
  );
}

function Actions({ user }: { user: Profile & Invitee }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  return (
    <>
      {user.active && (
        <Button
          variant={awaitsInvitation(user) ? "filled" : "default"}
          onClick={() => showDialog(<InviteDialog user={user} />)}
        >
          {inviteLabel(user)}
        </Button>
      )}
      <Button variant="default" onClick={() => showDialog(<EditUserDialog user={user} />)}>
        Edit
      </Button>
      <ActionMenu
        targetName={user.name}
        actions={[
          { label: "Check access", run: () => navigate(`/check?user=${user.id}`) },
          { label: "History", run: () => navigate(`/audit?subject=${user.id}`) },
          {
            label: user.active ? "Deactivate" : "Reactivate",
            destructive: user.active,
            run: () => showDialog(<ActivationDialog user={user} />),
          },
        ]}
      />
    </>
  );
}

function ProfileFacts({ user }: { user: Profile & { providerSubject: string | null } }) {
  const showDialog = useDialog();
  return (
    <Stack gap="lg">
      <Panel>
        <DescriptionList
          items={{
            Email: user.email,
            "Business unit": user.businessUnit.path,
            Supervisor: user.supervisor ? <UserLink user={user.supervisor} /> : "None",
            Groups: user.groups?.length ? <GroupLinks groups={user.groups} /> : "None",
            "Single sign-on": user.providerSubject && (
              <Group gap="xs">
                <Text style={{ overflowWrap: "anywhere" }}>{user.providerSubject}</Text>
                <Button
                  variant="default"
                  size="compact-sm"
                  onClick={() => showDialog(<ResetSubjectDialog user={user} />)}
                >
                  Reset
                </Button>
              </Group>
            ),
          }}
        />
      </Panel>
      <ApiKeys userId={user.id} />
    </Stack>
  );
}
