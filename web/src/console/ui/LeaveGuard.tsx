import { Button, Group, Modal, Text } from "@mantine/core";
import { useBeforeUnload, useBlocker } from "react-router";

/** Pass this to `navigate` or `Link` to leave without confirmation, for example after a save or a delete. */
export const SKIP_LEAVE_GUARD = { state: { nothingToLose: true } };

/** Asks for confirmation before the user leaves the page. Paths that start with `within` count as the same page. */
export function LeaveGuard({ within = location.pathname }: { within?: string }) {
  const blocker = useBlocker(
    ({ nextLocation: next }) => !next.pathname.startsWith(within) && !next.state?.nothingToLose,
  );
  useBeforeUnload((event) => event.preventDefault());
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
    >
      <Text>Your changes on this page will be lost.</Text>
      <Group justify="flex-end" gap="xs" mt="lg">
        <Button variant="default" data-autofocus onClick={() => blocker.reset()}>
          Keep editing
        </Button>
        <Button color="red" onClick={() => blocker.proceed()}>
          Leave
        </Button>
      </Group>
    </Modal>
  );
}
