import type { Company, Grant } from "./company";

export interface Resource {
  key: string;
  name?: string;
  parentKey?: string;
  businessUnitId?: string;
  ownerId?: string;
}

interface CellGrant {
  action: string;
  key?: string;
  scope?: Grant["scope"];
  own?: boolean;
}

/** Arranges a resource type through the API. Each action's key is its label in lower case, with hyphens for spaces. */
export async function defineType(company: Company, type: string, name: string, labels: string[]) {
  const actions = labels.map((label) => ({ key: label.toLowerCase().replaceAll(" ", "-"), label }));
  const id = await company.api.create(
    "mutation ($input: ResourceTypeInput!) { defineResourceType(input: $input) { id } }",
    { input: { key: type, name, actions } },
  );
  return {
    id,
    put: (resources: Resource[]) =>
      company.api.send(
        "mutation ($type: String!, $resources: [ResourceInput!]!) { putResources(type: $type, resources: $resources) }",
        { type, resources },
      ),
    grant: (group: string, ...cells: CellGrant[]) =>
      company.api.send(
        `mutation ($group: ID!, $set: [ResourceGrantInput!]) {
          changePermissions(groupId: $group, changes: { setResources: $set }) { id }
        }`,
        { group, set: cells.map((cell) => ({ type, ...cell })) },
      ),
    /** Returns the keys on which the server itself allows a person an action. */
    async permitted(userId: string, action: string) {
      const { permittedResources } = await company.api.send<{ permittedResources: { nodes: Resource[] } }>(
        `query ($type: String!, $action: String!, $userId: ID) {
          permittedResources(type: $type, action: $action, userId: $userId) { nodes { key } }
        }`,
        { type, action, userId },
      );
      return permittedResources.nodes.map(({ key }) => key);
    },
  };
}

/** Ann is in East and in the group Clerks, and Bob is in West. Each of two folders holds invoices of theirs. */
export async function arrangeInvoices(company: Company) {
  const [east, west] = [await company.unit("East"), await company.unit("West")];
  const [ann, bob] = [await company.user("Ann", east), await company.user("Bob", west)];
  const clerks = await company.group("Clerks", { members: [ann] });
  const invoices = await defineType(company, "invoice", "Invoices", ["View", "Approve", "Pay"]);
  await invoices.put([
    { key: "materials", name: "Materials" },
    { key: "legal", name: "Legal" },
    { key: "inv-1", name: "Concrete", parentKey: "materials", businessUnitId: east, ownerId: bob },
    { key: "inv-2", name: "Rebar", parentKey: "materials", businessUnitId: west, ownerId: ann },
    { key: "inv-3", name: "Lawsuit", parentKey: "legal", businessUnitId: east, ownerId: bob },
  ]);
  return { east, ann, bob, clerks, invoices };
}
