import type { Page } from "@playwright/test";
import { ANN, addPhoto, test as base, expect, expectSaved, expectSent, getReady, queueLog } from "../support/filling";
import { Relay } from "../support/relay";
import { Visitor } from "../support/visitor";

/** These tests reach the server through a relay, and so in a browser context of their own. */
const test = base.extend<{
  relay: Relay;
  visit(options: { baseURL: string; proxy?: { server: string } }): Promise<Visitor>;
}>({
  async relay({ server }, use) {
    const relay = await Relay.to(server.url);
    await use(relay);
    relay.stop();
  },
  async visit({ browser, tenant }, use) {
    const pages: Page[] = [];
    const errors: Error[] = [];
    await use(async (options) => {
      const context = await browser.newContext(options);
      context.on("weberror", (error) => errors.push(error.error()));
      const page = await context.newPage();
      pages.push(page);
      return new Visitor(page, tenant.slug);
    });
    for (const page of pages) await page.context().close();
    expect(errors).toEqual([]);
  },
});

function storedFiles(page: Page): Promise<string[][]> {
  return page.evaluate(async () => {
    const list = async (name: string) =>
      (await (await caches.open(name)).keys()).map(({ url }) => new URL(url).pathname);
    return Promise.all((await caches.keys()).map(list));
  });
}

test("the console has a manifest, and stores only its own files", async ({ crew, visitor, page, context }) => {
  await crew.template();
  await getReady(visitor);
  const { errors, data } = await (await context.newCDPSession(page)).send("Page.getAppManifest");
  expect(errors).toEqual([]);
  const icons: string[] = JSON.parse(data ?? "").icons.map(({ src }: { src: string }) => src);
  const [files = []] = await storedFiles(page);
  expect(files).toEqual(expect.arrayContaining(["/", ...icons]));
  expect(files.filter((path) => /graphi?ql|editor|worker|^\/files\/|^\/assets\/.*\.(png|webp)$/.test(path))).toEqual(
    [],
  );
});

test("the console opens, takes a form and signs out on a connection that hangs", async ({ crew, relay, visit }) => {
  await crew.template();
  const visitor = await visit({ baseURL: relay.url });
  const { page } = visitor;
  await getReady(visitor);
  relay.hangs = true;
  await page.reload();
  await expect(page.getByText("You are offline.")).toBeVisible();
  await queueLog(visitor, "One bar");
  await page.getByRole("button", { name: ANN }).click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await visitor.confirm("Sign out");
  await expect(visitor.heading).toHaveText("Sign in");

  relay.hangs = false;
  await page.reload();
  await visitor.signIn(ANN);
  await expectSent(page);
});

test("a new version of the pages keeps a draft, and leaves an open tab working", async ({ crew, relay, visit }) => {
  await crew.template();
  const visitor = await visit({ baseURL: relay.url });
  const { page } = visitor;
  const context = page.context();
  await getReady(visitor);
  const oldTab = await context.newPage();
  await oldTab.goto("/library");
  await visitor.follow("Daily log");
  await visitor.fill({ Notes: "Before the upgrade" });
  await addPhoto(visitor);
  await expectSaved(page);

  relay.isUpgraded = true;
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await expect(page.getByText("A new version of Bailiwick is ready.")).toBeVisible();
  await expect.poll(async () => (await storedFiles(page))[1]).toContain("/");
  await context.setOffline(true);
  await visitor.page.reload();
  await expect(page.locator("script[src$='.next.js']")).toBeAttached();
  await expect(visitor.field("Notes")).toHaveValue("Before the upgrade");

  // Help is loaded on demand, under a name that the server no longer has.
  await context.setOffline(false);
  await oldTab.getByRole("button", { name: "Menu" }).click();
  await oldTab.getByRole("link", { name: "Help" }).click();
  await expect(oldTab.getByRole("heading", { level: 1 })).toHaveText("Help");
  await visitor.press("Send");
  await expect.poll(() => crew.formsOf()).toMatchObject([{ answers: { notes: "Before the upgrade", photos: [{}] } }]);
});

test("on plain HTTP, forms are filled out and sent while online", async ({ crew, relay, visit }) => {
  await crew.template();
  // A browser trusts its own machine's address even on HTTP, so the relay serves as a proxy for another name.
  const visitor = await visit({ baseURL: "http://bailiwick.test", proxy: { server: relay.url } });
  const { page } = visitor;
  await visitor.arriveAs(ANN, "/library");
  expect(await page.evaluate(() => isSecureContext)).toBe(false);
  await expect(page.getByText("That needs HTTPS")).toBeVisible();
  await visitor.follow("Daily log");
  await visitor.fill({ Notes: "No lock" });
  await addPhoto(visitor);
  await expectSaved(page);
  await page.reload();
  await visitor.press("Send");
  await expectSent(page);
  expect(await crew.formsOf()).toMatchObject([{ answers: { notes: "No lock", photos: [{}] } }]);
});
