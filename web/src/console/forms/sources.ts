import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import type { OptionSource } from "../pickers/Picker";

const Approvers = graphql(`query ApproverChoices($search: String) {
  approvers(search: $search, first: 30) { nodes { id name businessUnit { name } } }
}`);

export const approvers: OptionSource = {
  key: "form approvers",
  async search(search) {
    const found = (await request(Approvers, { search })).approvers?.nodes ?? [];
    return found.map(({ id, name, businessUnit }) => ({ id, name, detail: businessUnit.name }));
  },
  whyEmpty: "Nobody can approve forms. A Tenant Administrator can give a group the Form Approve permission.",
};
