import { graphql, type ResultOf } from "../../api/graphql";
import { useApiQuery } from "../data/queries";

export const ResourceType = graphql(
  `fragment ResourceTypeFields on ResourceType { id key name actions { key label } }`,
);
export type ResourceType = ResultOf<typeof ResourceType>;
export type ResourceAction = ResourceType["actions"][number];

/** This is what only the pages that manage types need to know. */
export const TypeDefinition = graphql(
  `fragment TypeDefinition on ResourceType {
    ...ResourceTypeFields ownerProperty businessUnitProperty parentProperty resourceCount
  }`,
  [ResourceType],
);
export type TypeDefinition = ResultOf<typeof TypeDefinition>;

const TypeDefinitions = graphql(`query TypeDefinitions { resourceTypes { ...TypeDefinition } }`, [TypeDefinition]);

export function useTypeDefinitions() {
  return useApiQuery(TypeDefinitions, {});
}

/** A key may be "new" or "..", so a type's page is found by its id. */
export function typePath({ id }: { id: string }): string {
  return `/resources/${id}`;
}

/** Names one column of a type's table, as in "Invoices: Approve". */
export function actionName(type: { name: string }, action: { label: string }): string {
  return `${type.name}: ${action.label}`;
}

export function actionOptions(type: ResourceType) {
  return type.actions.map(({ key, label }) => ({ value: key, label }));
}
