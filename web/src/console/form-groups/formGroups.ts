import { graphql, type ResultOf } from "../../api/graphql";
import { request } from "../data/queries";
import type { Option, OptionSource } from "../pickers/Picker";
import { matcher } from "../ui/matcher";

export const FormGroupTree = graphql(`query FormGroupTree { formGroups { id name subgroups { id name } } }`);

export interface FormGroup extends Option {
  parent: Option | null;
  subgroupCount: number;
}

/** Lists each form group followed by its subgroups. */
export function flattenFormGroups({ formGroups }: ResultOf<typeof FormGroupTree>): FormGroup[] {
  return (formGroups ?? []).flatMap(({ subgroups, ...parent }) => [
    { ...parent, parent: null, subgroupCount: subgroups.length },
    ...subgroups.map((subgroup) => ({ ...subgroup, parent, subgroupCount: 0 })),
  ]);
}

function pathOf({ name, parent }: FormGroup): string {
  return parent ? `${parent.name} > ${name}` : name;
}

export function matchesSearch(group: FormGroup, search: string | null): boolean {
  return matcher(search)(pathOf(group));
}

/** Offers the form groups that `isOffered` accepts. `key` must tell that test from any other. */
export function formGroupsWhere(key: string, isOffered: (group: FormGroup) => boolean): OptionSource {
  return {
    key: `form groups ${key}`,
    search: async (search) =>
      flattenFormGroups(await request(FormGroupTree, {}))
        .filter((group) => isOffered(group) && matchesSearch(group, search))
        .slice(0, 30)
        .map((group) => ({ id: group.id, name: group.name, detail: group.parent && pathOf(group) })),
  };
}

export const allFormGroups: OptionSource = {
  ...formGroupsWhere("all", () => true),
  whyEmpty: "There are no form groups yet. A Template and Form Group Administrator can add them.",
};
