import { Button, Group, Stack, Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { PrivilegeSources, permissionTabs } from "../permissions/permissionTabs";
import { ResourceType } from "../resources/resourceType";
import { ApiKeys } from "../settings/ApiKeys";
import { useViewer } from "../shell/viewer";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { UserLink } from "../ui/links";
import { DescriptionList, Page, Panel } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { StatusBadge } from "../ui/StatusBadge";
import { NotFound, QueryResult } from "../ui/states";
import { InviteDialog } from "./InviteDialog";
import { Memberships, UserMemberships } from "./Memberships";
import { awaitsInvitation, type Invitee, inviteLabel, SignInBadge } from "./signInState";
import { ActivationDialog, AnonymizeDialog, EditUserDialog, Profile, ResetSubjectDialog } from "./userDialogs";

const OneUser = graphql(
  `query OneUser($id: ID!) {
    user(id: $id) {
      ...Profile ...UserMemberships signInState providerSubject permissions { ...PrivilegeSources resourceTypes { id } }
    }
    resourceTypes { ...ResourceTypeFields }
  }`,
  [Profile, UserMemberships, PrivilegeSources, ResourceType],
);

export function UserPage() {
  const query = useApiQuery(OneUser, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ user, resourceTypes }) =>
        user ? (
          <Page
            title={user.name}
            badge={
              user.active ? (
                <SignInBadge user={user} />
              ) : (
                <StatusBadge status={user.anonymized ? "ANONYMIZED" : "INACTIVE"} />
              )
            }
            description="The tables are read-only: they show what this person’s groups add up to."
            back={{ to: "/users", label: "Users" }}
            actions={<Actions user={user} />}
          >
            <PageTabs
              base={`/users/${user.id}`}
              tabs={[
                { path: "profile", label: "Profile", content: <ProfileFacts user={user} /> },
                ...permissionTabs(
                  user.id,
                  { sources: user.permissions?.privilegeSources ?? [] },
                  { all: resourceTypes ?? [], granted: user.permissions?.resourceTypes ?? [] },
                ),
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
  const { passwordsAllowed } = useViewer().tenant;
  return (
    <>
      {user.active && passwordsAllowed && (
        <Button
          variant={awaitsInvitation(user) ? "filled" : "default"}
          onClick={() => showDialog(<InviteDialog user={user} />)}
        >
          {inviteLabel(user)}
        </Button>
      )}
      {!user.anonymized && (
        <Button variant="default" onClick={() => showDialog(<EditUserDialog user={user} />)}>
          Edit
        </Button>
      )}
      <ActionMenu
        targetName={user.name}
        actions={[
          { label: "Check access", run: () => navigate(`/check?user=${user.id}`) },
          { label: "History", run: () => navigate(`/audit?subject=${user.id}`) },
          !user.anonymized && {
            label: user.active ? "Deactivate" : "Reactivate",
            destructive: user.active,
            run: () => showDialog(<ActivationDialog user={user} />),
          },
          !user.active &&
            !user.anonymized && {
              label: "Anonymize",
              destructive: true,
              run: () => showDialog(<AnonymizeDialog user={user} />),
            },
        ]}
      />
    </>
  );
}

function ProfileFacts({ user }: { user: NonNullable<ResultOf<typeof OneUser>["user"]> }) {
  const showDialog = useDialog();
  return (
    <Stack gap="lg">
      <Panel>
        <DescriptionList
          items={{
            Email: !user.anonymized && user.email,
            "External ID": user.externalId,
            "Business unit": user.businessUnit.path,
            Supervisor: user.supervisor ? <UserLink user={user.supervisor} /> : "None",
            Groups: <Memberships user={user} />,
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
      {!user.anonymized && <ApiKeys userId={user.id} />}
    </Stack>
  );
}
