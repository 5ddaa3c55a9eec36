import { useSearchParams } from "react-router";
import { type NamedTab, TabSet } from "./TabSet";

/** Keeps the open tab in `?tab=`, for a page whose path continues with an id. Changing tabs drops the old filters. */
export function QueryTabs({ tabs }: { tabs: NamedTab[] }) {
  const [params, setParams] = useSearchParams();
  return (
    <TabSet tabs={tabs} open={params.get("tab")} onOpen={(tab) => setParams({ tab }, { preventScrollReset: true })} />
  );
}
