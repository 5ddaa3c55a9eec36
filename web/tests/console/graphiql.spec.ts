import { exampleTabs } from "../../src/graphiql/examples";
import { Api } from "../support/api";
import { expect, test } from "../support/browser";
import { PASSWORD } from "../support/fixtures";
import { startServer } from "../support/server";

test("GraphiQL signs in, and Ctrl-Enter runs the example that it opens on", async ({ page, tenant }) => {
  await page.goto(`/graphiql?tenant=${tenant.slug}`);
  await expect(page.getByLabel("Email")).toHaveCSS("background-color", "rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(page.getByLabel("Email")).not.toHaveCSS("background-color", "rgb(255, 255, 255)");
  await page.getByLabel("Email").fill(tenant.adminEmail);
  await page.getByLabel("Password").fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in" }).click();
  await expect(page.getByText("Signed in as Ada Admin")).toBeVisible();

  await expect(page.getByText("Sign in above")).toBeVisible();
  await page.keyboard.press("Control+Enter");
  await expect(page.getByText("TENANT_ADMINISTRATOR")).toBeVisible();
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/graphiql.png` });
});

test("the console opens GraphiQL signed in", async ({ visitor, page, context }) => {
  await visitor.arriveAs("Ada");
  const [graphiql] = await Promise.all([
    context.waitForEvent("page"),
    page.getByRole("link", { name: "GraphiQL" }).click(),
  ]);
  await graphiql.getByRole("button", { name: "Sign out" }).click();
  await expect(visitor.heading).toHaveText("Sign in");
});

test("every example runs in the demo, and none changes anyone's access", async () => {
  test.slow();
  const demo = await startServer({}, "demo");
  try {
    const token = await demo.command("token", "--tenant", "granite", "--email", "dana@granite.example");
    const headers = { authorization: `Bearer ${token}` };
    const accessReview = async () => (await fetch(`${demo.url}/files/access-review.csv`, { headers })).text();
    const [dana, before] = [new Api(demo.url, token), await accessReview()];
    expect(before).toContain("Luis Ortega");
    expect(exampleTabs.filter(({ query }) => /^mutation /m.test(query))).toHaveLength(3);

    for (const { query } of exampleTabs) {
      expect(Object.values(await dana.send<object>(query))).not.toContain(null);
      if (query.includes("CONFLICT")) await expect(dana.send(query)).rejects.toThrow('"code":"CONFLICT"');
    }
    expect(await accessReview()).toBe(before);
  } finally {
    await demo.stop();
  }
});
