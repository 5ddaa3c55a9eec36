import { Company } from "./company";
import { test as base, expect } from "./fixtures";
import { Visitor } from "./visitor";

export { expect };

/** A test in the browser. It fails on any console error, policy violation or request to another host. */
export const test = base.extend<{ company: Company; visitor: Visitor }>({
  context: async ({ context, server }, use) => {
    const faults: string[] = [];
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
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
