import { Button } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { send } from "../../api/send";
import { useAction } from "../data/useAction";
import { TextLink } from "../ui/Page";
import { Problem } from "../ui/states";
import { Doorway } from "./Doorway";
import { useLinkToken } from "./mailedLinks";

const Unsubscribe = graphql(`mutation Unsubscribe($token: String!) { unsubscribe(token: $token) }`);

/** Waits for a click, because mail scanners open every link. */
export function UnsubscribePage() {
  const token = useLinkToken();
  const action = useAction(() => send(Unsubscribe, { token }), { showsError: true });
  if (action.data) {
    return (
      <Doorway title="Unsubscribed" about={`This schedule will no longer send you “${action.data.unsubscribe}”.`}>
        <TextLink to="/deliveries">Manage your subscriptions</TextLink>
      </Doorway>
    );
  }
  return (
    <Doorway
      title="Stop this report?"
      about="You will get no more deliveries from this schedule. You can subscribe again later."
    >
      <Problem error={action.error} />
      <Button loading={action.isPending} onClick={() => action.mutate()}>
        Unsubscribe
      </Button>
    </Doorway>
  );
}
