import { readFileSync } from "node:fs";
import {
  buildClientSchema,
  buildSchema,
  type GraphQLSchema,
  getIntrospectionQuery,
  type IntrospectionOptions,
  type IntrospectionQuery,
  introspectionFromSchema,
  isSpecifiedScalarType,
  lexicographicSortSchema,
} from "graphql";
import { Api } from "../support/api";
import { expect, test } from "../support/fixtures";

/** The type makes this fail to compile when graphql-js gets another option. */
const EVERYTHING: Required<IntrospectionOptions> = {
  descriptions: true,
  specifiedByUrl: true,
  directiveIsRepeatable: true,
  schemaDescription: true,
  inputValueDeprecation: true,
  experimentalDirectiveDeprecation: true,
  oneOf: true,
  typeDepth: 9,
};

/** All that introspection can say, apart from the types that graphql-js replaces with its own. */
function described(schema: GraphQLSchema) {
  const { __schema } = introspectionFromSchema(lexicographicSortSchema(schema), EVERYTHING);
  const isOwn = (name: string) => {
    const type = schema.getType(name);
    return type && !name.startsWith("__") && !isSpecifiedScalarType(type);
  };
  return { ...__schema, types: __schema.types.filter(({ name }) => isOwn(name)) };
}

test("schema.graphql says all that introspection says, and nothing else", async ({ server }) => {
  const file = buildSchema(readFileSync(new URL("../../../schema.graphql", import.meta.url), "utf8"));

  const served = buildClientSchema(
    await new Api(server.url).send<IntrospectionQuery>(getIntrospectionQuery(EVERYTHING)),
  );

  expect(described(served)).toEqual(described(file));
  expect(served.getDirectives().map(({ name }) => name)).toEqual([
    "deprecated",
    "include",
    "oneOf",
    "skip",
    "specifiedBy",
  ]);
});
