import { Button, Group, Modal, Text } from "@mantine/core";
import { useLayoutEffect } from "react";
import { useBlocker } from "react-router";

/** Pass this to `navigate` or `Link` to leave without confirmation, for example after a save or a delete. */
export const SKIP_LEAVE_GUARD = { state: { nothingToLose: true } };

/** Mantine closes every open dialog on Escape, which would include the one whose edits this protects. */
const KEEP_OTHER_DIALOGS_OPEN = { "data-mantine-stop-propagation": true };

interface Guard {
  /** Paths that start with this count as the same page. */
  within?: string;
}

const guards = new Set<Guard>();
let closePrompt: (() => void) | undefined;

/** Signing out is no navigation, so the prompt does not hear of it, and it has to ask here. */
export function hasUnsavedEdits(): boolean {
  return guards.size > 0;
}

/** While this is on the page, `LeavePrompt` asks for confirmation before the user leaves. */
export function LeaveGuard({ within }: Guard) {
  // A layout effect runs as the edit appears, so that no navigation can come between the two.
  useLayoutEffect(() => {
    const guard = { within };
    const askBeforeUnload = (event: Event) => event.preventDefault();
    guards.add(guard);
    addEventListener("beforeunload", askBeforeUnload);
    return () => {
      guards.delete(guard);
      removeEventListener("beforeunload", askBeforeUnload);
      // A save may end while the prompt is open, and nothing is left to lose then.
      if (guards.size === 0) closePrompt?.();
    };
  }, [within]);
  return null;
}

/**
 * Asks on behalf of every `LeaveGuard`. It is mounted once and stays, because the router heeds only one blocker, and a
 * new one only from its second render on.
 */
export function LeavePrompt() {
  const blocker = useBlocker(({ currentLocation: current, nextLocation: next, historyAction }) => {
    const stays = ({ within }: Guard) =>
      within ? next.pathname.startsWith(within) : next.pathname === current.pathname;
    // The history keeps an entry's state, so going back to a page that followed a save must not count as a save.
    return ![...guards].every(stays) && !(next.state?.nothingToLose && historyAction !== "POP");
  });
  useLayoutEffect(() => {
    closePrompt = blocker.reset;
    return () => {
      closePrompt = undefined;
    };
  }, [blocker]);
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
