import { Button, Group, Modal, Text } from "@mantine/core";
import { useBeforeUnload, useBlocker } from "react-router";

/** Navigation state for leaving after a save or a delete, when there is nothing left to lose. */
export const SKIP_LEAVE_GUARD = { state: { nothingToLose: true } };

/** While this is on the page, leaving asks first. Addresses under `within` are the same page. */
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
