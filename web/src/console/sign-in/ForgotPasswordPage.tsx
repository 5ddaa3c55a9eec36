import { Button, TextInput } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { send } from "../../api/send";
import { likelyTenant } from "../../api/session";
import { useAction } from "../data/useAction";
import { useFields } from "../data/useFields";
import { Form } from "../ui/Form";
import { TextLink } from "../ui/Page";
import { Problem } from "../ui/states";
import { Doorway } from "./Doorway";

const RequestReset = graphql(`mutation RequestReset($tenant: String!, $email: String!) {
  requestPasswordReset(tenant: $tenant, email: $email)
}`);

export function ForgotPasswordPage() {
  const { values, text } = useFields({ tenant: likelyTenant(), email: "" });
  const action = useAction(() => send(RequestReset, { ...values, tenant: values.tenant.trim() }), { showsError: true });
  const outcome = action.data?.requestPasswordReset
    ? "If that address has an account, a link to choose a new password is on its way."
    : "This server does not send mail. Ask your administrator for a link to choose a new password.";
  return (
    <Doorway
      title="Reset your password"
      about={action.isSuccess ? outcome : "We will mail you a link that works once."}
    >
      {!action.isSuccess && (
        <Form action={action}>
          <TextInput label="Tenant" required withAsterisk={false} autoCapitalize="none" {...text("tenant")} />
          <TextInput
            label="Email"
            inputMode="email"
            autoComplete="username"
            required
            withAsterisk={false}
            {...text("email")}
          />
          <Problem error={action.error} />
          <Button type="submit" loading={action.isPending}>
            Send link
          </Button>
        </Form>
      )}
      <TextLink to="/">Back to sign-in</TextLink>
    </Doorway>
  );
}
