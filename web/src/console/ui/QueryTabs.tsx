import { Badge, Tabs } from "@mantine/core";
import type { ReactNode } from "react";
import { useSearchParams } from "react-router";

interface QueryTab {
  name: string;
  label: string;
  /** This number shows beside the label, unless it is zero. */
  count?: number;
  content: ReactNode;
}

/** Keeps the open tab in `?tab=`, for a page whose path continues with an id. Changing tabs drops the old filters. */
export function QueryTabs({ tabs }: { tabs: QueryTab[] }) {
  const [params, setParams] = useSearchParams();
  const current = tabs.find(({ name }) => name === params.get("tab")) ?? tabs[0];
  return (
    <Tabs
      value={current?.name}
      onChange={(tab) => tab && tab !== current?.name && setParams({ tab }, { preventScrollReset: true })}
    >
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
