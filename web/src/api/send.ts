import { setOnline } from "./connection";
import { type Operation, operationText } from "./graphql";

export interface Problem {
  field: string;
  message: string;
}

interface ResponseError {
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

/** Returns whether the same request may succeed later. */
export function isTemporary(error: unknown): boolean {
  return ["UNAVAILABLE", "RATE_LIMITED", "INTERNAL"].some((code) => hasCode(error, code));
}

/** Calls `fetch`, and throws an `ApiError` if the server cannot be reached or responds with an error status. */
export async function fetchOrThrow(path: string, token: string | undefined, init: RequestInit = {}): Promise<Response> {
  const headers = { ...init.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...init, headers }).catch(throwUnreachable);
  if (response.ok) return response;
  const error: ResponseError | undefined = (await response.json().catch(() => ({}))).errors?.[0];
  if (error) throw new ApiError(error);
  // A proxy in front of the server may have a size limit of its own, and trying again would not help.
  if (response.status === 413) {
    throw new ApiError({ message: "This is larger than the server accepts.", extensions: { code: "LIMIT_EXCEEDED" } });
  }
  throw unavailableError(`The server answered with status ${response.status}.`);
}

interface SendOptions {
  /** A FORBIDDEN error on one of these fields makes the field null and is not thrown. */
  mayBeForbidden?: string[];
  /** After this long without a response, the server counts as unreachable. */
  timeoutSeconds?: number;
}

/** Sends one operation and throws on any error. */
export async function send<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  token?: string,
  { mayBeForbidden = [], timeoutSeconds }: SendOptions = {},
): Promise<Result> {
  const response = await fetchOrThrow("/graphql", token, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query: operationText(operation), variables }),
    signal: timeoutSeconds ? AbortSignal.timeout(timeoutSeconds * 1000) : undefined,
  });
  const { data, errors } = await readJson(response);
  setOnline(true);
  const isExpected = ({ extensions, path }: ResponseError) =>
    extensions?.code === "FORBIDDEN" && mayBeForbidden.includes(String(path?.at(-1)));
  const error = (errors as ResponseError[] | undefined)?.find((error) => !isExpected(error));
  if (error) throw new ApiError(error);
  return data;
}

/** The connection may break in the middle of a body, and a Wi-Fi network's own sign-in page is not JSON. */
export function readJson(response: Response) {
  return response
    .text()
    .then((text) => JSON.parse(text, preserveLongNumbers))
    .catch(throwUnreachable);
}

/** The API's numbers are exact, so a number with more digits than JavaScript can hold is kept as a string. */
function preserveLongNumbers(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? "";
  return typeof value === "number" && source.length > 15 && source !== String(value) ? source : value;
}

function throwUnreachable(): never {
  setOnline(false);
  throw unavailableError("The server cannot be reached. Check your connection and try again.");
}

function unavailableError(message: string): ApiError {
  return new ApiError({ message, extensions: { code: "UNAVAILABLE" } });
}
