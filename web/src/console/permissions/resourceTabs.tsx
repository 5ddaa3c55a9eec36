import { NativeSelect, Stack } from "@mantine/core";
import { useSearchParams } from "react-router";
import type { ResourceType } from "../resources/resourceType";
import type { Tab } from "../ui/PageTabs";
import type { Draft } from "./draft";
import { ResourceTable } from "./ResourceTable";
import type { Principal } from "./rows";

/** More tabs than this would push the table out of sight. */
const MAX_TYPE_TABS = 6;

export interface ResourceTypes {
  all: ResourceType[];
  /** These are the types in which the group or user is granted anything. */
  granted: { id: string }[];
}

interface Props {
  principal: Principal;
  types: ResourceTypes;
  draft?: Draft;
}

/** Builds a tab for each resource type, or one tab for all of them if there are many. */
export function resourceTabs({ principal, types, draft }: Props): Tab[] {
  if (types.all.length > MAX_TYPE_TABS)
    return [{ path: "resources", label: "Resources", content: <ChosenTable {...{ principal, types, draft }} /> }];
  return types.all.map((type) => ({
    path: type.id,
    label: type.name,
    content: <ResourceTable principal={principal} type={type} draft={draft} />,
  }));
}

function ChosenTable({ principal, types, draft }: Props) {
  const [params, setParams] = useSearchParams();
  const isGranted = ({ id }: ResourceType) => types.granted.some((granted) => granted.id === id);
  const type = types.all.find(({ key }) => key === params.get("type")) ?? types.all[0];
  const options = (group: string, listed: ResourceType[]) =>
    listed.length > 0 ? [{ group, items: listed.map(({ key, name }) => ({ value: key, label: name })) }] : [];
  return (
    <Stack gap="lg">
      <NativeSelect
        label="Resource type"
        maw={{ sm: 420 }}
        data={[
          ...options("With grants", types.all.filter(isGranted)),
          ...options(
            "Without grants",
            types.all.filter((type) => !isGranted(type)),
          ),
        ]}
        value={type?.key}
        onChange={({ target }) => setParams({ type: target.value }, { replace: true, preventScrollReset: true })}
      />
      {type && <ResourceTable key={type.id} principal={principal} type={type} draft={draft} />}
    </Stack>
  );
}
