import { expect, test } from "../support/fixtures";

const asBrowser = { headers: { accept: "text/html,*/*;q=0.8" } };

test("a page comes under a strict policy, with a nonce of its own", async ({ server }) => {
  const nonces = [];
  for (const address of ["/", "/groups/1/form"]) {
    const response = await fetch(server.url + address, asBrowser);
    const policy = response.headers.get("content-security-policy") ?? "";
    expect(policy).toContain("default-src 'none'; script-src 'self';");
    expect(policy).toContain("frame-ancestors 'none'");
    expect(policy).not.toContain("unsafe");
    const nonce = /'nonce-(\w+)'/.exec(policy)?.[1];
    expect(await response.text()).toContain(`nonce="${nonce}"`);
    nonces.push(nonce);
  }
  expect(nonces[0]).not.toBe(nonces[1]);
});

test("a script is cached for good, and compressed for those who accept that", async ({ server }) => {
  const script = /src="(\/assets\/[^"]+\.js)"/.exec(await (await fetch(server.url)).text())?.[1];
  const get = (encoding: string) => fetch(server.url + script, { headers: { "accept-encoding": encoding } });
  const [compressed, plain] = [await get("br, gzip"), await get("gzip;q=0")];

  expect(compressed.headers.get("content-encoding")).toBe("gzip");
  expect(compressed.headers.get("cache-control")).toContain("immutable");
  expect(plain.headers.get("content-encoding")).toBeNull();
  expect(await plain.text()).toBe(await compressed.text());
});

test("what is no page is not found", async ({ server }) => {
  const status = async (address: string, init?: RequestInit) => (await fetch(server.url + address, init)).status;
  expect(await status("/assets/gone.js", asBrowser)).toBe(404);
  expect(await status("/files/unknown/kind/of/file", asBrowser)).toBe(404);
  expect(await status("/graphq")).toBe(404);
  expect(await status("/groups", { ...asBrowser, method: "POST" })).toBe(404);
});
