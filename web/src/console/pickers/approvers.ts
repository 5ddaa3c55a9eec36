import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import type { Option, OptionSource } from "./Picker";

export const Approvers = graphql(`query ApproversToChoose($search: String, $first: Int!, $after: String) {
  approvers(search: $search, first: $first, after: $after) {
    nodes { id name businessUnit { name } } pageInfo { hasNextPage endCursor }
  }
}`);

export function toApprover({ id, name, businessUnit }: Option & { businessUnit: { name: string } }): Option {
  return { id, name, detail: businessUnit.name };
}

export const approvers: OptionSource = {
  key: "form approvers",
  search: async (search) => (await request(Approvers, { search, first: 30 })).approvers?.nodes.map(toApprover) ?? [],
  whyEmpty: "Nobody can approve forms. A Tenant Administrator can give a group the Form Approve permission.",
};
