import { Button, TextInput } from "@mantine/core";
import { defaultTenant, signIn } from "../../api/session";
import { useAction } from "../data/useAction";
import { useFormFields } from "../data/useFormFields";
import { Form } from "../ui/Form";
import { TextLink } from "../ui/Page";
import { ErrorAlert } from "../ui/states";
import { PublicPageLayout } from "./PublicPageLayout";

export function SignInPage() {
  const { values, textProps } = useFormFields({ tenant: defaultTenant(), email: "", password: "" });
  const action = useAction(() => signIn({ ...values, tenant: values.tenant.trim() }), { inlineError: true });
  return (
    <PublicPageLayout title="Sign in">
      <Form action={action}>
        <TextInput
          label="Tenant"
          description="Your organization's short name"
          required
          withAsterisk={false}
          autoCapitalize="none"
          {...textProps("tenant")}
        />
        <TextInput
          label="Email"
          inputMode="email"
          autoComplete="username"
          required
          withAsterisk={false}
          {...textProps("email")}
        />
        <TextInput
          label="Password"
          type="password"
          autoComplete="current-password"
          required
          withAsterisk={false}
          {...textProps("password")}
        />
        <ErrorAlert error={action.error} />
        <Button type="submit" loading={action.isPending}>
          Sign in
        </Button>
      </Form>
      <TextLink to="/forgot-password">Forgot your password?</TextLink>
    </PublicPageLayout>
  );
}
