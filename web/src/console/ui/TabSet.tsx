import { Badge, Tabs } from "@mantine/core";
import type { ReactNode } from "react";

export interface NamedTab {
  name: string;
  label: string;
  /** This number shows beside the label, unless it is zero. */
  count?: number;
  content: ReactNode;
}

interface Props {
  tabs: NamedTab[];
  /** The first tab is open if none has this name. */
  open: string | null | undefined;
  onOpen(name: string): void;
}

/** Renders only the open tab's content, so that the others load nothing. */
export function TabSet({ tabs, open, onOpen }: Props) {
  const current = tabs.find(({ name }) => name === open) ?? tabs[0];
  return (
    <Tabs value={current?.name} onChange={(name) => name && name !== current?.name && onOpen(name)}>
      <Tabs.List>
        {tabs.map(({ name, label, count }) => (
          <Tabs.Tab
            key={name}
            value={name}
            fw={500}
            rightSection={
              count ? (
                <Badge variant="filled" size="sm" radius="xl">
                  {count.toLocaleString()}
                </Badge>
              ) : undefined
            }
          >
            {label}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {tabs.map(({ name, content }) => (
        <Tabs.Panel key={name} value={name} pt="lg">
          {name === current?.name && content}
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}
