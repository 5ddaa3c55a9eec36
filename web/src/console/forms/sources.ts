import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import type { OptionSource } from "../pickers/Picker";

const Approvers = graphql(`query ApproverChoices($search: String) {
  approvers(search: $search, first: 30) { nodes { id name businessUnit { name } } }
}`);
const FormGroups = graphql(`query FormGroupChoices { formGroups { id name subgroups { id name } } }`);

export const approvers: OptionSource = {
  key: "form approvers",
  async search(search) {
    const found = (await request(Approvers, { search })).approvers?.nodes ?? [];
    return found.map(({ id, name, businessUnit }) => ({ id, name, detail: businessUnit.name }));
  },
  whyEmpty: "Nobody can approve forms. A Tenant Administrator can give a group the Form Approve permission.",
};

export const formGroups: OptionSource = {
  key: "form groups to filter by",
  async search(search) {
    const all = ((await request(FormGroups, {})).formGroups ?? []).flatMap(({ id, name, subgroups }) => [
      { id, name },
      ...subgroups.map((subgroup) => ({ ...subgroup, detail: `${name} > ${subgroup.name}` })),
    ]);
    return all.filter(({ name }) => name.toLowerCase().includes(search?.toLowerCase() ?? "")).slice(0, 30);
  },
  whyEmpty: "There are no form groups.",
};
