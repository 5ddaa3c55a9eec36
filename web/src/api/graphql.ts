import type { initGraphQLTada, TadaDocumentNode } from "gql.tada";
import type { Introspection } from "./schema";

export type { ResultOf, VariablesOf } from "gql.tada";
export type Operation<Result, Variables> = TadaDocumentNode<Result, Variables>;

type TypedGraphQL = initGraphQLTada<{
  introspection: Introspection;
  scalars: { ID: string; Date: string; DateTime: string; JSON: unknown };
  disableMasking: true;
}>;

/**
 * Declares an operation or fragment, with types inferred from its text and the schema. gql.tada is used only for its
 * types. At run time the result is a list of source texts, so the console ships no GraphQL parser.
 */
export const graphql = ((text: string, fragments: string[][] = []) => [
  text,
  ...fragments.flat(),
]) as unknown as TypedGraphQL;

export function operationText(operation: object): string {
  return [...new Set(operation as string[])].join("\n");
}

/** Looks up an enum or input type of the schema by its name. */
export type Schema<Name extends string> = NonNullable<ReturnType<typeof graphql.scalar<Name>>>;
