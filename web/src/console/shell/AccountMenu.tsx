import { Avatar, Button, Group, Menu, Text } from "@mantine/core";
import { ChevronDownIcon, PersonIcon, SignOutIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { signOut } from "../../api/session";
import { listDrafts } from "../offline/draftStore";
import { FormDialog, useDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { hasUnsavedEdits } from "../ui/LeaveGuard";
import { useViewer } from "./viewer";

export function AccountMenu() {
  const { id, name, email } = useViewer();
  const showDialog = useDialog();
  const leave = () => signOut().catch(() => undefined);

  async function warnOrLeave() {
    const unsent = await listDrafts(id).catch(() => []);
    if (unsent.length === 0) return leave();
    showDialog(
      <FormDialog title="Sign out with unsent forms?" submitLabel="Sign out" submit={leave}>
        <Text>
          This device has {formatCount(unsent.length, "unsent form")} of yours. Unsent forms stay here, hidden from
          other users, and cannot be sent until you sign in on this device again.
        </Text>
      </FormDialog>,
    );
  }

  const unsavedEditsDialog = (
    <FormDialog
      title="Sign out without saving?"
      submitLabel="Sign out"
      destructive
      submit={async () => {}}
      onSuccess={warnOrLeave}
    >
      <Text>Your changes on this page will be lost.</Text>
    </FormDialog>
  );

  return (
    <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button variant="subtle" color="gray" c="var(--mantine-color-text)" h={44} px={8} flex="none" aria-label={name}>
          <Avatar name={name} color="harbor" size={28} aria-hidden />
          <Group gap={8} ml={8} wrap="nowrap" visibleFrom="sm">
            <Text span fw={500} maw={200} truncate>
              {name}
            </Text>
            <ChevronDownIcon />
          </Group>
        </Button>
      </Menu.Target>
      <Menu.Dropdown miw={200} maw="calc(100vw - 16px)">
        <Menu.Label>
          <Text fw={600} c="var(--mantine-color-text)" hiddenFrom="sm">
            {name}
          </Text>
          <Text size="xs">{email}</Text>
        </Menu.Label>
        <Menu.Item component={Link} to="/account" leftSection={<PersonIcon />} mih={{ base: 44, sm: 0 }}>
          Your account
        </Menu.Item>
        <Menu.Item
          leftSection={<SignOutIcon />}
          mih={{ base: 44, sm: 0 }}
          onClick={() => (hasUnsavedEdits() ? showDialog(unsavedEditsDialog) : warnOrLeave())}
        >
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
