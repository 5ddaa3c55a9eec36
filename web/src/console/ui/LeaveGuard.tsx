import { Button, Group, Modal, Text } from "@mantine/core";
import { useEffect } from "react";
import { useBeforeUnload, useBlocker } from "react-router";

/** Pass this to `navigate` or `Link` to leave without confirmation, for example after a save or a delete. */
export const SKIP_LEAVE_GUARD = { state: { nothingToLose: true } };

/** Mantine closes every open dialog on Escape, which would include the one whose edits this protects. */
const KEEP_OTHER_DIALOGS_OPEN = { "data-mantine-stop-propagation": true };

let guardCount = 0;

/** Signing out is no navigation, so no guard hears of it, and it has to ask here. */
export function hasUnsavedEdits(): boolean {
  return guardCount > 0;
}

/** Asks for confirmation before the user leaves the page. Paths that start with `within` count as the same page. */
export function LeaveGuard({ within }: { within?: string }) {
  const blocker = useBlocker(({ currentLocation: current, nextLocation: next, historyAction }) => {
    const stays = within ? next.pathname.startsWith(within) : next.pathname === current.pathname;
    // The history keeps an entry's state, so going back to a page that followed a save must not count as a save.
    return !stays && !(next.state?.nothingToLose && historyAction !== "POP");
  });
  useBeforeUnload((event) => event.preventDefault());
  useEffect(() => {
    guardCount += 1;
    return () => {
      guardCount -= 1;
    };
  }, []);
  if (blocker.state !== "blocked") return null;
  return (
    <Modal
      opened
      onClose={blocker.reset}
      title={
        <Text span fw={600} fz="lg">
          Leave without saving?
        </Text>
      }
      withCloseButton={false}
      padding="lg"
      zIndex={250}
    >
      <Text>Your changes on this page will be lost.</Text>
      <Group justify="flex-end" gap="xs" mt="lg" onKeyDown={({ key }) => key === "Escape" && blocker.reset()}>
        <Button variant="default" data-autofocus {...KEEP_OTHER_DIALOGS_OPEN} onClick={() => blocker.reset()}>
          Keep editing
        </Button>
        <Button color="red" {...KEEP_OTHER_DIALOGS_OPEN} onClick={() => blocker.proceed()}>
          Leave
        </Button>
      </Group>
    </Modal>
  );
}
