import { type Operation, operationText } from "./graphql";

export interface Problem {
  field: string;
  message: string;
}

export interface ResponseError {
  message: string;
  path?: (string | number)[];
  extensions?: { code?: string; field?: string; problems?: Problem[] };
}

/** The server returned an error or could not be reached. `code` and `field` come from the error's `extensions`. */
export class ApiError extends Error {
  readonly code: string;
  readonly field?: string;
  /** This lists every invalid field. An error about a single field lists that one. */
  readonly problems: Problem[];

  constructor({ message, extensions }: ResponseError) {
    super(message);
    this.code = extensions?.code ?? "INTERNAL";
    this.field = extensions?.field;
    this.problems = extensions?.problems ?? (this.field ? [{ field: this.field, message }] : []);
  }
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof ApiError && error.code === code;
}

/** Calls `fetch`, and throws an `ApiError` if the server cannot be reached or responds with an error status. */
export async function fetchOrThrow(path: string, token: string | undefined, init: RequestInit = {}): Promise<Response> {
  const headers = { ...init.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...init, headers }).catch(() => {
    throw unavailableError("The server cannot be reached. Check your connection and try again.");
  });
  if (response.ok) return response;
  const error: ResponseError | undefined = (await response.json().catch(() => ({}))).errors?.[0];
  throw error ? new ApiError(error) : unavailableError(`The server answered with status ${response.status}.`);
}

/**
 * Sends one operation and throws on any error, except a FORBIDDEN error on a field in `mayBeForbidden`. Such a field is
 * null in the result.
 */
export async function send<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  token?: string,
  mayBeForbidden: string[] = [],
): Promise<Result> {
  const response = await fetchOrThrow("/graphql", token, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query: operationText(operation), variables }),
  });
  const { data, errors } = JSON.parse(await response.text(), preserveLongNumbers);
  const isExpected = ({ extensions, path }: ResponseError) =>
    extensions?.code === "FORBIDDEN" && mayBeForbidden.includes(String(path?.at(-1)));
  const error = (errors as ResponseError[] | undefined)?.find((error) => !isExpected(error));
  if (error) throw new ApiError(error);
  return data;
}

/** The API's numbers are exact, so a number with more digits than JavaScript can hold is kept as a string. */
function preserveLongNumbers(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? "";
  return typeof value === "number" && source.length > 16 && source !== String(value) ? source : value;
}

function unavailableError(message: string): ApiError {
  return new ApiError({ message, extensions: { code: "UNAVAILABLE" } });
}
