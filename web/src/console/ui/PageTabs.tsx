import type { ReactNode } from "react";
import { useNavigate, useParams } from "react-router";
import { TabSet } from "./TabSet";

export interface Tab {
  path: string;
  label: string;
  content: ReactNode;
}

/** Gives each tab its own URL below `base`. The page's route must end in `:tab?`. */
export function PageTabs({ base, tabs }: { base: string; tabs: Tab[] }) {
  const navigate = useNavigate();
  return (
    <TabSet
      tabs={tabs.map(({ path, ...tab }) => ({ name: path, ...tab }))}
      open={useParams().tab}
      onOpen={(path) => navigate(`${base}/${path}`, { preventScrollReset: true })}
    />
  );
}
