import { type Operation, operationText } from "./graphql";

export interface ResponseError {
  message: string;
  path?: (string | number)[];
  extensions?: { code?: string; field?: string };
}

/** A refusal by the server, or a failure to reach it. `code` and `field` are the API's own. */
export class ApiError extends Error {
  readonly code: string;
  readonly field?: string;

  constructor({ message, extensions }: ResponseError) {
    super(message);
    this.code = extensions?.code ?? "INTERNAL";
    this.field = extensions?.field;
  }
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof ApiError && error.code === code;
}

/** `fetch`, failing with an `ApiError` when the server cannot be reached or refuses. */
export async function fetchOrThrow(path: string, token: string | undefined, init: RequestInit = {}): Promise<Response> {
  const headers = { ...init.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...init, headers }).catch(() => {
    throw unavailableError("The server cannot be reached. Check your connection and try again.");
  });
  if (response.ok) return response;
  const error: ResponseError | undefined = (await response.json().catch(() => ({}))).errors?.[0];
  throw error ? new ApiError(error) : unavailableError(`The server answered with status ${response.status}.`);
}

/** Sends one operation. Any error fails it, except the refusal of a field in `mayBeRefused`, which is then null. */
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

/** The API's numbers are exact. One with more digits than a JavaScript number holds is kept as text. */
function preserveLongNumbers(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? "";
  return typeof value === "number" && source.length > 16 && source !== String(value) ? source : value;
}

function unavailableError(message: string): ApiError {
  return new ApiError({ message, extensions: { code: "UNAVAILABLE" } });
}
