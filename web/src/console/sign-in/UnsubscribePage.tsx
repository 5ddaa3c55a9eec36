import { Button } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { send } from "../../api/send";
import { useAction } from "../data/useAction";
import { TextLink } from "../ui/Page";
import { ErrorAlert } from "../ui/states";
import { useLinkToken } from "./emailLinks";
import { PublicPageLayout } from "./PublicPageLayout";

const Unsubscribe = graphql(`mutation Unsubscribe($token: String!) { unsubscribe(token: $token) }`);

/** Unsubscribing requires a click, because email scanners open every link. */
export function UnsubscribePage() {
  const token = useLinkToken();
  const action = useAction(() => send(Unsubscribe, { token }), { inlineError: true });
  if (action.data) {
    return (
      <PublicPageLayout
        title="Unsubscribed"
        description={`This schedule will no longer send you “${action.data.unsubscribe}”.`}
      >
        <TextLink to="/deliveries">Manage your subscriptions</TextLink>
      </PublicPageLayout>
    );
  }
  return (
    <PublicPageLayout
      title="Stop this report?"
      description="You will get no more deliveries from this schedule. You can subscribe again later."
    >
      <ErrorAlert error={action.error} />
      <Button loading={action.isPending} onClick={() => action.mutate()}>
        Unsubscribe
      </Button>
    </PublicPageLayout>
  );
}
