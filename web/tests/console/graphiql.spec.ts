import { expect, test } from "../support/browser";
import { PASSWORD } from "../support/fixtures";

test("GraphiQL signs in, and runs the example that it opens on", async ({ page, tenant }) => {
  await page.goto(`/graphiql?tenant=${tenant.slug}`);
  await page.getByLabel("Email").fill(tenant.adminEmail);
  await page.getByLabel("Password").fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in" }).click();
  await expect(page.getByText("Signed in as Ada Admin")).toBeVisible();

  await expect(page.getByText("Sign in above")).toBeVisible();
  await page.getByRole("button", { name: /^Run/ }).first().click();
  await expect(page.getByText("Administrators")).toBeVisible();
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/graphiql.png` });
});
