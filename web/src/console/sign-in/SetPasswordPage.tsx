import { Button, TextInput } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { send } from "../../api/send";
import { storeSession, Tokens } from "../../api/session";
import { useAction } from "../data/useAction";
import { Form } from "../ui/Form";
import { TextLink } from "../ui/Page";
import { ErrorAlert, QueryResult } from "../ui/states";
import { useLinkToken } from "./emailLinks";
import { NewPasswordFields } from "./NewPasswordFields";
import { PublicPageLayout } from "./PublicPageLayout";

const PasswordLink = graphql(`query PasswordLink($token: String!) {
  passwordLink(token: $token) { purpose tenantSlug tenantName userName email }
}`);
const SetPassword = graphql(
  `mutation SetPassword($token: String!, $password: String!) { setPassword(token: $token, password: $password) { ...Tokens } }`,
  [Tokens],
);

export function SetPasswordPage() {
  const token = useLinkToken();
  const navigate = useNavigate();
  const [password, setPassword] = useState("");
  // The link is never refetched, because it is no longer valid once it has been used.
  const query = useQuery({
    queryKey: ["link", token],
    queryFn: () => send(PasswordLink, { token }),
    staleTime: "static",
  });
  const link = query.data?.passwordLink;
  const action = useAction(() => send(SetPassword, { token, password }), {
    inlineError: true,
    onSuccess({ setPassword: session }) {
      storeSession(session, link?.tenantSlug);
      navigate("/", { replace: true });
    },
  });

  if (link === null) {
    return (
      <PublicPageLayout title="This link no longer works" description="It has been used, or it has expired.">
        <TextLink to="/forgot-password">Ask for a new link</TextLink>
      </PublicPageLayout>
    );
  }
  return (
    <PublicPageLayout
      title={link?.purpose === "INVITATION" ? `Welcome, ${link.userName}` : "Choose a password"}
      description={
        link &&
        `Choose the password for your account at ${link.tenantName}. Its tenant name for signing in is “${link.tenantSlug}”.`
      }
    >
      <QueryResult query={query}>
        {() => (
          <Form action={action}>
            <TextInput label="Email" autoComplete="username" variant="filled" readOnly value={link?.email} />
            <NewPasswordFields value={password} onChange={setPassword} />
            <ErrorAlert error={action.error} />
            <Button type="submit" loading={action.isPending}>
              Save and sign in
            </Button>
          </Form>
        )}
      </QueryResult>
    </PublicPageLayout>
  );
}
