import { graphql, type Schema } from "../../api/graphql";
import { request } from "../data/queries";
import { TABLES } from "../permissions/labels";
import { matcher } from "../ui/matcher";
import type { Option, OptionSource } from "./Picker";

const PersonOption = graphql(`fragment PersonOption on User { id name businessUnit { name } }`);
const People = graphql(
  `query PeopleOptions($search: String, $includeInactive: Boolean!) {
    users(search: $search, includeInactive: $includeInactive, first: 30) { nodes { ...PersonOption } }
  }`,
  [PersonOption],
);
const Supervisors = graphql(
  `query SupervisorOptions($search: String) { supervisors(search: $search, first: 30) { nodes { ...PersonOption } } }`,
  [PersonOption],
);
const Groups = graphql(
  `query GroupOptions($search: String) { groups(search: $search, first: 30) { nodes { id name } } }`,
);
const Units = graphql(
  `query UnitOptions($search: String) { businessUnits(search: $search, first: 30) { nodes { id name path } } }`,
);
const Items = graphql(`query ItemOptions($tree: ItemTree!, $kinds: [ItemKind!], $search: String) {
  treeEntries(tree: $tree, kinds: $kinds, search: $search, first: 30) {
    nodes { id: itemId name path }
  }
}`);
const GrantedTemplates = graphql(`query GrantedTemplateOptions($granted: PermissionTable!, $search: String) {
  treeEntries(tree: TEMPLATES, kinds: [TEMPLATE], granted: $granted, search: $search, first: 30) {
    nodes { id: itemId name path }
  }
}`);

const Resources = graphql(`query ResourceOptions($type: String!, $search: String) {
  resources(type: $type, search: $search, first: 30) { nodes { id: key name path } }
}`);

export const ALL: Option = { id: "ALL", name: "All" };

function toUserOption({ id, name, businessUnit }: Option & { businessUnit: { name: string } }): Option {
  return { id, name, detail: businessUnit.name };
}

function toPathOption({ id, name, path }: Option & { path: string }): Option {
  return { id, name, detail: path === name ? null : path };
}

function users(includeInactive: boolean): OptionSource {
  return {
    key: `users ${includeInactive}`,
    search: async (search) => (await request(People, { search, includeInactive })).users?.nodes.map(toUserOption) ?? [],
  };
}

export const activeUsers = users(false);
export const allUsers = users(true);

export const supervisors: OptionSource = {
  key: "supervisors",
  search: async (search) => (await request(Supervisors, { search })).supervisors?.nodes.map(toUserOption) ?? [],
  whyEmpty: "Nobody can be a supervisor yet. A Tenant Administrator can give a group the Supervisor permission.",
};

export const groups: OptionSource = {
  key: "groups",
  search: async (search) => (await request(Groups, { search })).groups?.nodes ?? [],
};

export const units: OptionSource = {
  key: "units",
  search: async (search) => (await request(Units, { search })).businessUnits?.nodes.map(toPathOption) ?? [],
};

const WHY_NO_ITEMS: Partial<Record<Schema<"ItemKind">, string>> = {
  TEMPLATE: "No template shows to you. Either none is published yet, or you need Template View, or Form View on one.",
  CATEGORY: "No category shows to you. Either there is none yet, or you need Template View, or Form View on one.",
  REPORT: "No report shows to you. Either there is none yet, or you need Report Administrator, or Report View on one.",
  FOLDER: "There are no folders yet. A Report Administrator can add them under Report folders.",
};

/** Offers the items of the given kinds in one tree. The kind ALL adds the "All" row. */
export function items(tree: Schema<"ItemTree">, ...requestedKinds: Schema<"ItemKind">[]): OptionSource {
  const kinds = requestedKinds.filter((kind) => kind !== "ALL");
  return {
    key: `items ${requestedKinds}`,
    root: ALL,
    whyEmpty: WHY_NO_ITEMS[kinds.find((kind) => kind === "TEMPLATE" || kind === "REPORT") ?? kinds[0] ?? "ALL"],
    async search(search) {
      const found = (await request(Items, { tree, kinds, search })).treeEntries?.nodes.map(toPathOption) ?? [];
      return requestedKinds.includes("ALL") && matcher(search)(ALL.name) ? [ALL, ...found] : found;
    },
  };
}

/** Offers the stored resources of the type with this key. An option's id is the resource's key. */
export function resources(type: string): OptionSource {
  return {
    key: `resources ${type}`,
    search: async (search) => (await request(Resources, { type, search })).resources?.nodes.map(toPathOption) ?? [],
    whyEmpty: "No resource of this type shows to you. Either none is stored, or you may do nothing with any.",
  };
}

/** Offers the places that a resource or a record can be in. */
export function resourceParents(type: string): OptionSource {
  return {
    key: `parents ${type}`,
    search: async (search) => [...(matcher(search)(ALL.name) ? [ALL] : []), ...(await resources(type).search(search))],
  };
}

/** Offers the templates on which the viewer holds a table's permission. */
export function grantedTemplates(granted: "FORM_VIEW" | "ALERT_CREATE"): OptionSource {
  return {
    key: `templates with ${granted}`,
    search: async (search) =>
      (await request(GrantedTemplates, { granted, search })).treeEntries?.nodes.map(toPathOption) ?? [],
    whyEmpty: `Your ${TABLES[granted].name} permission covers no template yet.`,
  };
}
