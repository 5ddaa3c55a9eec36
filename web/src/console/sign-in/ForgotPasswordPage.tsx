import { Button, TextInput } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { send } from "../../api/send";
import { defaultTenant } from "../../api/session";
import { useAction } from "../data/useAction";
import { useFormFields } from "../data/useFormFields";
import { Form } from "../ui/Form";
import { TextLink } from "../ui/Page";
import { ErrorAlert } from "../ui/states";
import { PublicPageLayout } from "./PublicPageLayout";

const RequestReset = graphql(`mutation RequestReset($tenant: String!, $email: String!) {
  requestPasswordReset(tenant: $tenant, email: $email)
}`);

export function ForgotPasswordPage() {
  const { values, textProps } = useFormFields({ tenant: defaultTenant(), email: "" });
  const action = useAction(() => send(RequestReset, { ...values, tenant: values.tenant.trim() }), {
    inlineError: true,
  });
  const outcome = action.data?.requestPasswordReset
    ? "If that address has an account, a link to choose a new password is on its way."
    : "This server does not send mail. Ask your administrator for a link to choose a new password.";
  return (
    <PublicPageLayout
      title="Reset your password"
      description={action.isSuccess ? outcome : "We will mail you a link that works once."}
    >
      {!action.isSuccess && (
        <Form action={action}>
          <TextInput label="Tenant" required withAsterisk={false} autoCapitalize="none" {...textProps("tenant")} />
          <TextInput
            label="Email"
            inputMode="email"
            autoComplete="username"
            required
            withAsterisk={false}
            {...textProps("email")}
          />
          <ErrorAlert error={action.error} />
          <Button type="submit" loading={action.isPending}>
            Send link
          </Button>
        </Form>
      )}
      <TextLink to="/">Back to sign-in</TextLink>
    </PublicPageLayout>
  );
}
