import { ActionIcon, Menu } from "@mantine/core";
import { KebabHorizontalIcon } from "@primer/octicons-react";

interface MenuAction {
  label: string;
  destructive?: boolean;
  run(): void;
}

interface Props {
  /** Screen readers announce this as the name of the object that the actions apply to. */
  targetName: string;
  actions: (MenuAction | false)[];
  inRow?: boolean;
}

export function ActionMenu({ targetName, actions, inRow }: Props) {
  const visibleActions = actions.filter((action) => action !== false);
  if (visibleActions.length === 0) return null;
  return (
    <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <ActionIcon
          variant={inRow ? "subtle" : "default"}
          color="gray"
          size={inRow ? "md" : "input-sm"}
          aria-label={`Actions for ${targetName}`}
        >
          <KebabHorizontalIcon />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown miw={170}>
        {visibleActions.map(({ label, destructive, run }) => (
          <Menu.Item key={label} c={destructive ? "red" : undefined} onClick={run}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
