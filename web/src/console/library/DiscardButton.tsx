import { Button, Text } from "@mantine/core";
import { TrashIcon } from "@primer/octicons-react";
import { useNavigate } from "react-router";
import type { Draft } from "../offline/draft";
import { FormDialog, useDialog } from "../ui/dialogs";
import { SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import type { OpenDraft } from "./OpenDraft";

export function DiscardButton({ open, draft }: { open: OpenDraft; draft: Draft }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const label = draft.continues ? "Discard my changes" : "Discard this form";
  async function discard() {
    await open.discard();
    await navigate("/library", { replace: true, ...SKIP_LEAVE_GUARD });
  }
  const dialog = (
    <FormDialog title={`${label}?`} submitLabel="Discard" destructive submit={discard}>
      <Text>
        {draft.continues
          ? "What you changed on this device will be lost. The form stays on the server as it was."
          : "Its answers and photos will be removed from this device. This cannot be undone."}
      </Text>
      {draft.unanswered > 0 && (
        <Text>The server may have received this form already. Look under Forms before you fill it out again.</Text>
      )}
    </FormDialog>
  );
  return (
    <Button
      variant="subtle"
      c="dimmed"
      color="gray"
      h={44}
      mx="auto"
      leftSection={<TrashIcon />}
      onClick={() => showDialog(dialog)}
    >
      {label}
    </Button>
  );
}
