// What the tests of both clients share: a watch on warnings, and a record of the HTTP traffic.
import { format } from "node:util";
import { Company } from "../support/company";
import { test as base, expect } from "../support/fixtures";

export { expect };

/** One HTTP request to the server, with its response. */
export interface Exchange<Sent = Operation, Received = Result> {
  method: string;
  sent: Sent;
  status: number;
  received: Received;
}

export interface Operation {
  operationName?: string;
  query?: string;
  variables?: Record<string, unknown>;
  extensions?: { persistedQuery?: { sha256Hash: string } };
}

export interface Result {
  data?: unknown;
  errors?: { extensions: { code: string } }[];
}

interface Fixtures {
  company: Company;
  /** Any that are left at the end fail the test, so a test that expects one takes it out. */
  warnings: string[];
  /** Gives the requests since the last call. */
  traffic: <Sent = Operation, Received = Result>() => Exchange<Sent, Received>[];
}

export const test = base.extend<Fixtures>({
  company: async ({ tenant }, use) => use(await Company.of(tenant)),

  warnings: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const warnings: string[] = [];
      const { warn, error } = console;
      console.warn = console.error = (...parts) => warnings.push(format(...parts));
      await use(warnings);
      Object.assign(console, { warn, error });
      expect(warnings, "the client's warnings").toEqual([]);
    },
    { auto: true },
  ],

  // It waits for `company`, so that the requests that arrange the company are left out.
  traffic: async ({ company: _company }, use) => {
    const exchanges: Exchange<never, never>[] = [];
    const realFetch = fetch;
    globalThis.fetch = async (url, options) => {
      const request = new Request(url, options);
      const sent = request.method === "GET" ? parametersOf(request.url) : await request.clone().json();
      const response = await realFetch(request);
      const received = await response.clone().json();
      exchanges.push({ method: request.method, sent, status: response.status, received } as Exchange<never, never>);
      return response;
    };
    await use(() => exchanges.splice(0));
    globalThis.fetch = realFetch;
  },
});

function parametersOf(url: string): Operation {
  const isJson = (name: string) => name === "variables" || name === "extensions";
  const parameters = [...new URL(url).searchParams];
  return Object.fromEntries(parameters.map(([name, value]) => [name, isJson(name) ? JSON.parse(value) : value]));
}
