import { ActionIcon, Menu } from "@mantine/core";
import { KebabHorizontalIcon } from "@primer/octicons-react";

export interface MenuAction {
  label: string;
  destructive?: boolean;
  run(): void;
}

interface Props {
  /** The name of what the actions apply to. */
  of: string;
  actions: (MenuAction | false)[];
  inRow?: boolean;
}

export function ActionMenu({ of, actions, inRow }: Props) {
  const offered = actions.filter((action) => action !== false);
  if (offered.length === 0) return null;
  return (
    <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <ActionIcon
          variant={inRow ? "subtle" : "default"}
          color="gray"
          size={inRow ? "md" : 36}
          aria-label={`Actions for ${of}`}
        >
          <KebabHorizontalIcon />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown miw={170}>
        {offered.map(({ label, destructive, run }) => (
          <Menu.Item key={label} c={destructive ? "red.9" : undefined} onClick={run}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
