import { Menu } from "@mantine/core";
import type { ReactNode } from "react";
import type { Item } from "../draft/items";
import { ALL_KINDS, KINDS } from "../draft/kinds";
import { KIND_ICONS } from "./kindIcons";

interface Props {
  withHeading?: boolean;
  onAdd(kind: Item["kind"]): void;
  /** This is the button that opens the menu. */
  children: ReactNode;
}

export function AddMenu({ withHeading, onAdd, children }: Props) {
  const kinds: Item["kind"][] = withHeading ? [...ALL_KINDS, "heading"] : ALL_KINDS;
  return (
    <Menu position="bottom-start" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>{children}</Menu.Target>
      <Menu.Dropdown className="add-menu" style={{ "--rows": Math.ceil(kinds.length / 2) }}>
        {kinds.map((kind) => {
          const Icon = KIND_ICONS[kind];
          return (
            <Menu.Item key={kind} leftSection={<Icon />} onClick={() => onAdd(kind)}>
              {kind === "heading" ? "Heading" : KINDS[kind].name}
            </Menu.Item>
          );
        })}
      </Menu.Dropdown>
    </Menu>
  );
}
