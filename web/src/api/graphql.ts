import type { initGraphQLTada, TadaDocumentNode } from "gql.tada";
import type { Introspection } from "./schema";

export type { ResultOf, VariablesOf } from "gql.tada";
export type Operation<Result, Variables> = TadaDocumentNode<Result, Variables>;

type TypedGraphQL = initGraphQLTada<{
  introspection: Introspection;
  scalars: { ID: string; DateTime: string; JSON: unknown };
  disableMasking: true;
}>;

/**
 * An operation or fragment, with types inferred from its text and the schema. gql.tada is used for its types alone:
 * at run time this is the list of source texts, so the console ships no GraphQL parser.
 */
export const graphql = ((text: string, fragments: string[][] = []) => [
  text,
  ...fragments.flat(),
]) as unknown as TypedGraphQL;

export function operationText(operation: object): string {
  return [...new Set(operation as string[])].join("\n");
}

/** An enum or input type of the schema, by name. */
export type Schema<Name extends string> = NonNullable<ReturnType<typeof graphql.scalar<Name>>>;
