import { Company } from "./company";
import { test as base, expect } from "./fixtures";
import { Visitor } from "./visitor";

export { expect };

const FAILED_REQUEST = /^(Failed to load resource: |WebSocket connection to .* failed)/;

/** A test in the browser. It fails on any console error, policy violation or request to another host. */
export const test = base.extend<{ company: Company; visitor: Visitor; losesNetwork: boolean }>({
  /** A test that cuts the network sets this with `test.use`, because the browser logs each request that fails. */
  losesNetwork: [false, { option: true }],
  context: async ({ context, server, losesNetwork }, use) => {
    const faults: string[] = [];
    context.on("console", (message) => {
      const isExpected = losesNetwork && FAILED_REQUEST.test(message.text());
      if (message.type() === "error" && !isExpected) faults.push(message.text());
    });
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("request", (request) => {
      const url = request.url();
      if (url.startsWith("http") && !url.startsWith(server.url)) faults.push(`a request to ${url}`);
    });
    await use(context);
    expect(faults).toEqual([]);
  },
  company: async ({ tenant }, use) => use(await Company.of(tenant)),
  visitor: ({ page, tenant }, use) => use(new Visitor(page, tenant.slug)),
});
