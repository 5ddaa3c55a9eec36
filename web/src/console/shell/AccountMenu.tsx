import { Avatar, Button, Menu } from "@mantine/core";
import { ChevronDownIcon, PersonIcon, SignOutIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { signOut } from "../../api/session";
import { useViewer } from "./viewer";

export function AccountMenu() {
  const { name, email } = useViewer();
  return (
    <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button
          variant="subtle"
          color="dark"
          fw={500}
          maw={260}
          leftSection={<Avatar name={name} color="harbor" size={26} aria-hidden />}
          rightSection={<ChevronDownIcon />}
        >
          {name}
        </Button>
      </Menu.Target>
      <Menu.Dropdown miw={200}>
        <Menu.Label>{email}</Menu.Label>
        <Menu.Item component={Link} to="/account" leftSection={<PersonIcon />}>
          Your account
        </Menu.Item>
        <Menu.Item leftSection={<SignOutIcon />} onClick={() => signOut().catch(() => undefined)}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
