import { Stack, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { request } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { Dialog, FormDialog, useDialog } from "../ui/dialogs";
import { SecretField } from "../ui/SecretField";
import { useTimeFormat } from "../ui/useTimeFormat";
import { type Invitee, needsPassword } from "./signInState";

const CreatePasswordLink = graphql(`mutation CreatePasswordLink($userId: ID!) {
  createPasswordLink(userId: $userId) { purpose url expiresAt }
}`);

export function InviteDialog({ user }: { user: Invitee }) {
  const showDialog = useDialog();
  const { sendsMail } = useViewer();
  return (
    <FormDialog
      title={needsPassword(user) ? `Invite ${user.name}` : `Reset the password of ${user.name}`}
      submitLabel={sendsMail ? "Send link" : "Create link"}
      submit={() => request(CreatePasswordLink, { userId: user.id })}
      onSuccess={({ createPasswordLink: link }) => link && showDialog(<LinkDialog user={user} link={link} />)}
    >
      <Text>They get a link that works once, to choose {needsPassword(user) ? "a" : "a new"} password.</Text>
    </FormDialog>
  );
}

function LinkDialog({
  user,
  link,
}: {
  user: Invitee;
  link: NonNullable<ResultOf<typeof CreatePasswordLink>["createPasswordLink"]>;
}) {
  const formatTime = useTimeFormat();
  return (
    <Dialog title={link.purpose === "INVITATION" ? "Invitation ready" : "Reset link ready"}>
      <Stack>
        <Text>
          {link.url
            ? `This server does not send mail, so pass the link on to ${user.name} yourself.`
            : `It is on its way to ${user.email}.`}{" "}
          It expires on {formatTime(link.expiresAt)}.
        </Text>
        {link.url && <SecretField label="Link" value={link.url} />}
      </Stack>
    </Dialog>
  );
}
