import { Button, TextInput } from "@mantine/core";
import { likelyTenant, signIn } from "../../api/session";
import { useAction } from "../data/useAction";
import { useFields } from "../data/useFields";
import { Form } from "../ui/Form";
import { TextLink } from "../ui/Page";
import { Problem } from "../ui/states";
import { Doorway } from "./Doorway";

export function SignInPage() {
  const { values, text } = useFields({ tenant: likelyTenant(), email: "", password: "" });
  const action = useAction(() => signIn({ ...values, tenant: values.tenant.trim() }), { showsError: true });
  return (
    <Doorway title="Sign in">
      <Form action={action}>
        <TextInput
          label="Tenant"
          description="Your organization's short name"
          required
          withAsterisk={false}
          autoCapitalize="none"
          {...text("tenant")}
        />
        <TextInput
          label="Email"
          inputMode="email"
          autoComplete="username"
          required
          withAsterisk={false}
          {...text("email")}
        />
        <TextInput
          label="Password"
          type="password"
          autoComplete="current-password"
          required
          withAsterisk={false}
          {...text("password")}
        />
        <Problem error={action.error} />
        <Button type="submit" loading={action.isPending}>
          Sign in
        </Button>
      </Form>
      <TextLink to="/forgot-password">Forgot your password?</TextLink>
    </Doorway>
  );
}
