import { type Operation, textOf } from "./graphql";

export interface Problem {
  message: string;
  path?: (string | number)[];
  extensions?: { code?: string; field?: string };
}

/** A refusal by the server, or a failure to reach it. `code` and `field` are the API's own. */
export class ApiError extends Error {
  readonly code: string;
  readonly field?: string;

  constructor({ message, extensions }: Problem) {
    super(message);
    this.code = extensions?.code ?? "INTERNAL";
    this.field = extensions?.field;
  }
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof ApiError && error.code === code;
}

/** `fetch`, failing with an `ApiError` when the server cannot be reached or refuses. */
export async function reach(path: string, token: string | undefined, init: RequestInit = {}): Promise<Response> {
  const headers = { ...init.headers, ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { ...init, headers }).catch(() => {
    throw unavailable("The server cannot be reached. Check your connection and try again.");
  });
  if (response.ok) return response;
  const problem: Problem | undefined = (await response.json().catch(() => ({}))).errors?.[0];
  throw problem ? new ApiError(problem) : unavailable(`The server answered with status ${response.status}.`);
}

/** Sends one operation. Any error fails it, except the refusal of a field in `mayBeRefused`, which is then null. */
export async function send<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  token?: string,
  mayBeRefused: string[] = [],
): Promise<Result> {
  const response = await reach("/graphql", token, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query: textOf(operation), variables }),
  });
  const { data, errors } = JSON.parse(await response.text(), keepDigits);
  const isExpected = ({ extensions, path }: Problem) =>
    extensions?.code === "FORBIDDEN" && mayBeRefused.includes(String(path?.at(-1)));
  const problem = (errors as Problem[] | undefined)?.find((problem) => !isExpected(problem));
  if (problem) throw new ApiError(problem);
  return data;
}

/** The API's numbers are exact. One with more digits than a JavaScript number holds is kept as text. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? "";
  return typeof value === "number" && source.length > 16 && source !== String(value) ? source : value;
}

function unavailable(message: string): ApiError {
  return new ApiError({ message, extensions: { code: "UNAVAILABLE" } });
}
