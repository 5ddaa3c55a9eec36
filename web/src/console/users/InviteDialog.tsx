import { Stack, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { request } from "../data/queries";
import { Dialog, FormDialog, useDialog } from "../ui/dialogs";
import { formatTime } from "../ui/format";
import { SecretField } from "../ui/SecretField";
import type { Profile } from "./userDialogs";

const CreatePasswordLink = graphql(`mutation CreatePasswordLink($userId: ID!) {
  createPasswordLink(userId: $userId) { purpose url expiresAt }
}`);

export function InviteDialog({ user }: { user: Profile }) {
  const showDialog = useDialog();
  return (
    <FormDialog
      title={`Invite ${user.name}`}
      submitLabel="Create link"
      submit={() => request(CreatePasswordLink, { userId: user.id })}
      onSuccess={({ createPasswordLink: link }) => link && showDialog(<LinkDialog user={user} link={link} />)}
    >
      <Text>They get a link that works once, to choose a password. If they already have one, the link resets it.</Text>
    </FormDialog>
  );
}

function LinkDialog({
  user,
  link,
}: {
  user: Profile;
  link: NonNullable<ResultOf<typeof CreatePasswordLink>["createPasswordLink"]>;
}) {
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
