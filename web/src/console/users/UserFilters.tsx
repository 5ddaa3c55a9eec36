import { NativeSelect, SimpleGrid } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { PRIVILEGES, type Privilege } from "../permissions/labels";
import { optionFromUrl, Picker } from "../pickers/Picker";
import { groups, units } from "../pickers/sources";
import { FilterPanel } from "../ui/filters";

const Names = graphql(`query NamesInUserFilter($groupId: ID!, $unitId: ID!) {
  group(id: $groupId) { id name }
  businessUnit(id: $unitId) { id name }
}`);

const PRIVILEGE_NAMES = Object.keys(PRIVILEGES) as Privilege[];

export function useUserFilter() {
  const { get } = useUrlParams();
  return {
    groupId: get("group") || null,
    businessUnitId: get("unit") || null,
    privilege: PRIVILEGE_NAMES.find((privilege) => privilege === get("privilege")) ?? null,
  };
}

export function UserFilters() {
  const { set } = useUrlParams();
  const filter = useUserFilter();
  const [groupId, unitId] = [filter.groupId ?? "", filter.businessUnitId ?? ""];
  const names = useApiQuery(Names, { groupId, unitId }, { enabled: groupId !== "" || unitId !== "" });
  const privileges = PRIVILEGE_NAMES.map((value) => ({ value, label: PRIVILEGES[value].name }));
  return (
    <FilterPanel inUse={Object.values(filter).filter(Boolean).length}>
      <SimpleGrid cols={{ base: 1, sm: 3 }}>
        <Picker
          label="In group"
          placeholder="Any"
          source={groups}
          value={optionFromUrl(groupId, names.data?.group, names.isPending)}
          onChange={(option) => set({ group: option?.id })}
        />
        <Picker
          label="In or below unit"
          placeholder="Any"
          source={units}
          value={optionFromUrl(unitId, names.data?.businessUnit, names.isPending)}
          onChange={(option) => set({ unit: option?.id })}
        />
        <NativeSelect
          label="With permission"
          data={[{ value: "", label: "Any" }, ...privileges]}
          value={filter.privilege ?? ""}
          onChange={({ target }) => set({ privilege: target.value })}
        />
      </SimpleGrid>
    </FilterPanel>
  );
}
