import {
  buildASTSchema,
  type DocumentNode,
  type ExecutionResult,
  execute,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  getNamedType,
  isLeafType,
  isObjectType,
  Kind,
  parse,
  validate,
  visit,
} from "graphql";

/** A request. Its variables are JSON text, because JavaScript would write 1.0 as 1. */
export interface Case {
  query: string;
  variables?: string;
  operationName?: string;
}

export interface Result {
  data?: unknown;
  errors?: readonly { message: string; path?: readonly (string | number)[] }[];
}

export type Send = (request: Case) => Promise<Result>;

interface Step {
  on: string;
  field: string;
  args: { name: string; type: string; value: unknown }[];
}

/** How to reach an object: the fields from the root, and its place in their response. */
interface Place {
  __typename?: string;
  steps: Step[];
  path: (string | number)[];
}

/**
 * Runs documents on graphql-js, which does all the parsing, coercion, field collection and null propagation. Its
 * resolvers get each value from the server, by a request with one plain field on each level and nothing but variables.
 */
export class Reference {
  readonly schema: GraphQLSchema;
  /** No field of this schema is non-null, so no error hides another. */
  private readonly nullable: GraphQLSchema;
  private readonly fetched = new Map<string, Promise<Result>>();
  private readonly places = new Map<string, Place>();

  constructor(
    sdl: string,
    private readonly send: Send,
  ) {
    const definitions = parse(sdl);
    this.schema = buildASTSchema(definitions);
    this.nullable = buildASTSchema(
      visit(definitions, {
        FieldDefinition: (field) => ({
          ...field,
          type: visit(field.type, { [Kind.NON_NULL_TYPE]: { leave: (type) => type.type } }),
        }),
      }),
    );
  }

  isValid(query: string): boolean {
    return validate(this.schema, parse(query)).length === 0;
  }

  /** Says how the server's result differs from graphql-js's, if it does. */
  async difference(request: Case): Promise<string | undefined> {
    const document = parse(request.query);
    const [invalid] = validate(this.schema, document);
    if (invalid) return `is not valid: ${invalid.message}`;
    const [actual, expected] = [await this.send(request), await this.run(this.schema, document, request)];
    const gives = (what: string, found: unknown, wanted: unknown) =>
      `gives ${what} ${JSON.stringify(found)}, not ${JSON.stringify(wanted)} (${actual.errors?.[0]?.message})`;

    // Comparing the text compares the order of the keys too.
    if (JSON.stringify(actual.data) !== JSON.stringify(expected.data)) return gives("data", actual.data, expected.data);
    if (nulled(actual).join() !== nulled(expected).join()) return gives("errors at", nulled(actual), nulled(expected));
    if (!actual.errors) return undefined;

    // Of several errors that make the same place null, a server may report any.
    const possible = paths(await this.run(this.nullable, document, request));
    const isRight = paths(actual).every((path) => possible.includes(path));
    return isRight ? undefined : gives("paths", paths(actual), possible);
  }

  private async run(schema: GraphQLSchema, document: DocumentNode, request: Case): Promise<ExecutionResult> {
    return execute({
      schema,
      document,
      operationName: request.operationName,
      variableValues: JSON.parse(request.variables ?? "{}"),
      rootValue: { steps: [], path: [] },
      fieldResolver: this.resolve,
    });
  }

  private readonly resolve: GraphQLFieldResolver<Place, unknown> = async (parent, given, _, info) => {
    const declared = info.parentType.getFields()[info.fieldName]?.args ?? [];
    const args = declared
      .filter(({ name }) => name in given)
      .map(({ name, type }) => ({ name, type: String(type), value: given[name] }));
    const steps = [...parent.steps, { on: info.parentType.name, field: info.fieldName, args }];
    const path = [...parent.path, info.fieldName];
    const type = getNamedType(info.returnType);
    const hasId = isObjectType(type) && "id" in type.getFields();

    const result = await this.fetch(steps, isLeafType(type) ? "" : `{ __typename ${hasId ? "id" : ""} }`);
    const value = valueAt(result.data, path);
    if (value === undefined || paths(result).includes(path.join("."))) throw new Error(result.errors?.[0]?.message);
    return isLeafType(type) ? value : this.toPlaces(value, steps, path);
  };

  private toPlaces(value: unknown, steps: Step[], path: Place["path"]): unknown {
    if (value === null) return null;
    if (Array.isArray(value)) return value.map((entry, index) => this.toPlaces(entry, steps, [...path, index]));
    const { __typename, id } = value as { __typename: string; id?: string };
    const place = { __typename, steps, path };
    if (!id || steps[0]?.on !== "Query") return place;
    // An object is always reached the way it first was, which saves most requests.
    const key = `${__typename} ${id}`;
    if (!this.places.has(key)) this.places.set(key, place);
    return this.places.get(key);
  }

  private fetch(steps: Step[], innermost: string): Promise<Result> {
    const [declarations, values] = [[] as string[], {} as Record<string, unknown>];
    const selection = steps.reduceRight((inner, { on, field, args }) => {
      const written = args.map(({ name, type, value }) => {
        const variable = `v${declarations.length}`;
        declarations.push(`$${variable}: ${type}`);
        values[variable] = value;
        return `${name}: $${variable}`;
      });
      return `{ ... on ${on} { ${field}${inParentheses(written)} ${inner} } }`;
    }, innermost);
    const query = `${steps[0]?.on.toLowerCase()}${inParentheses(declarations)} ${selection}`;
    const request = { query, variables: JSON.stringify(values) };
    const result = this.fetched.get(query + request.variables) ?? this.send(request);
    this.fetched.set(query + request.variables, result);
    return result;
  }
}

export function inParentheses(items: string[]): string {
  return items.length > 0 ? `(${items.join(", ")})` : "";
}

function valueAt(data: unknown, path: Place["path"]): unknown {
  return path.reduce((value, key) => (value as Record<string | number, unknown> | null | undefined)?.[key], data);
}

function paths(result: Result): string[] {
  return (result.errors ?? []).map((error) => (error.path ?? []).join("."));
}

/** The places that errors made null. */
function nulled({ data, errors = [] }: Result): string[] {
  const places = errors.map(({ path = [] }) => {
    const length = path.findIndex((_, length) => valueAt(data, path.slice(0, length)) === null);
    return `/${(length < 0 ? path : path.slice(0, length)).join("/")}`;
  });
  const outermost = places.filter(
    (place) => !places.some((other) => other !== place && `${place}/`.startsWith(other === "/" ? other : `${other}/`)),
  );
  return [...new Set(outermost)].sort();
}
