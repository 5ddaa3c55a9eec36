import { Tabs } from "@mantine/core";
import type { ReactNode } from "react";
import { useNavigate, useParams } from "react-router";

export interface Tab {
  path: string;
  label: string;
  content: ReactNode;
}

/** Gives each tab its own URL below `base`. The page's route must end in `:tab?`. */
export function PageTabs({ base, tabs }: { base: string; tabs: Tab[] }) {
  const navigate = useNavigate();
  const { tab } = useParams();
  const current = tabs.find(({ path }) => path === tab) ?? tabs[0];
  return (
    <Tabs value={current?.path} onChange={(path) => navigate(`${base}/${path}`, { preventScrollReset: true })}>
      <Tabs.List>
        {tabs.map(({ path, label }) => (
          <Tabs.Tab key={path} value={path} fw={500}>
            {label}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {tabs.map(({ path, content }) => (
        <Tabs.Panel key={path} value={path} pt="lg">
          {path === current?.path && content}
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}
