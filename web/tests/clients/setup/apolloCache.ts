// The settings of Apollo's cache, as docs/api.md shows them.
import { buildSchema, getNamedType, getNullableType, isCompositeType, isListType, isObjectType } from "graphql";

export function cacheSettings(schemaText: string) {
  const types = Object.values(buildSchema(schemaText).getTypeMap()).filter(isObjectType);
  const nodes = types.filter((type) => type.getInterfaces().some(({ name }) => name === "Node"));
  const policies = types.map((type) => {
    const lists = Object.values(type.getFields()).filter(
      (field) => isListType(getNullableType(field.type)) && isCompositeType(getNamedType(field.type)),
    );
    // A new list replaces the old one. An object without an id is a part of its parent, so its selections add up.
    // A report's result is the exception, because its rows must match its columns.
    const fields = Object.fromEntries(lists.map(({ name }) => [name, { merge: false }]));
    return [type.name, type.getFields().id ? { fields } : { fields, merge: type.name !== "ReportResult" }];
  });
  return { possibleTypes: { Node: nodes.map(({ name }) => name) }, typePolicies: Object.fromEntries(policies) };
}
