import { Button, Text, TextInput } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { keepSession, signOut, Tokens } from "../../api/session";
import { request } from "../data/queries";
import { useFields } from "../data/useFields";
import { useViewer } from "../shell/viewer";
import { NewPassword } from "../sign-in/NewPassword";
import { FormDialog, useDialog } from "../ui/dialogs";
import { Facts, Page, Panel } from "../ui/Page";
import { ApiKeys } from "./ApiKeys";

const ChangePassword = graphql(
  `mutation ChangePassword($current: String!, $next: String!) { changePassword(current: $current, new: $next) { ...Tokens } }`,
  [Tokens],
);

export function AccountPage() {
  const show = useDialog();
  const viewer = useViewer();
  const signOutDialog = (
    <FormDialog title="Sign out everywhere?" verb="Sign out" submit={() => signOut(true)}>
      <Text>You are signed out here, and in every other browser.</Text>
    </FormDialog>
  );
  return (
    <Page
      title="Your account"
      actions={
        <>
          <Button variant="default" onClick={() => show(signOutDialog)}>
            Sign out everywhere
          </Button>
          <Button variant="default" onClick={() => show(<PasswordDialog />)}>
            Change password
          </Button>
        </>
      }
    >
      <Panel>
        <Facts of={{ Name: viewer.name, Email: viewer.email, "Business unit": viewer.businessUnit.path }} />
      </Panel>
      <ApiKeys userId={viewer.id} />
    </Page>
  );
}

function PasswordDialog() {
  const { values, text, choice } = useFields({ current: "", next: "" });
  const change = async () => keepSession((await request(ChangePassword, values)).changePassword);
  return (
    <FormDialog
      title="Change password"
      verb="Change"
      done="Password changed. Your other browsers are signed out."
      submit={change}
    >
      <TextInput
        label="Current password"
        type="password"
        autoComplete="current-password"
        required
        withAsterisk={false}
        data-autofocus
        {...text("current")}
      />
      <NewPassword {...choice("next")} />
    </FormDialog>
  );
}
