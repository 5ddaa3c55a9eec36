import { expect, test } from "../support/browser";

test("going back after using the skip link still asks", async ({ company, visitor, page }) => {
  await company.group("Foremen");
  await visitor.arriveAs("Ada", "/groups");
  await visitor.follow("Foremen");
  await expect(visitor.heading).toHaveText("Foremen");
  await page.getByText("Skip to content").press("Enter");
  await visitor.openTab("Administrative");
  await visitor.field("Supervisor").check();

  await page.evaluate(() => history.go(-2));
  await visitor.confirm("Keep editing");
  await expect(page.getByText("1 unsaved change")).toBeVisible();
});

test("leaving in the very moment of the first edit asks", async ({ company, visitor, page }) => {
  const group = await company.group("Foremen");
  await visitor.arriveAs("Ada", `/groups/${group}/administrative`);
  const link = await page.getByRole("link", { name: "Users", exact: true }).elementHandle();

  // Both clicks fall in one task, so nothing that the page puts off until later can come between them.
  await visitor.field("Supervisor").evaluate(async (checkbox: HTMLElement, link) => {
    checkbox.click();
    await Promise.resolve();
    (link as HTMLElement).click();
  }, link);
  await visitor.confirm("Keep editing");
  await expect(page.getByText("1 unsaved change")).toBeVisible();
});

test("leaving edited settings asks, and leaving saved ones does not", async ({ visitor, page }) => {
  await visitor.arriveAs("Ada", "/settings");
  await visitor.fill({ Name: "Acme Paving " });
  await page.getByRole("link", { name: "Users", exact: true }).click();
  await visitor.confirm("Keep editing");
  await visitor.press("Save settings");
  await expect(page.getByText("Settings saved")).toBeVisible();
  await visitor.goTo("Users");
});

test("the prompt goes when a save that was under way ends", async ({ visitor, page }) => {
  await visitor.arriveAs("Ada", "/settings");
  await visitor.fill({ Name: "Acme Paving" });
  let letThrough = () => {};
  const held = new Promise<void>((resolve) => {
    letThrough = resolve;
  });
  await page.route("/graphql", (route) => held.then(() => route.continue()));
  await visitor.press("Save settings");
  await page.getByRole("link", { name: "Users", exact: true }).click();
  await expect(visitor.dialog).toContainText("Leave without saving?");

  letThrough();
  await expect(visitor.dialog).toBeHidden();
  await visitor.goTo("Users");
});

test("going back from a dialog with something typed in it asks", async ({ visitor, page }) => {
  await visitor.arriveAs("Ada", "/users");
  await visitor.goTo("User groups");
  await visitor.press("New group");
  await visitor.fill({ Name: "Foremen" });
  const prompt = page.getByRole("dialog", { name: "Leave without saving?" });

  await page.evaluate(() => history.back());
  await expect(prompt.getByRole("button", { name: "Keep editing" })).toBeFocused();
  await page.keyboard.press("Escape");
  await expect(prompt).toBeHidden();
  await visitor.confirm("Create");
  await expect(visitor.heading).toHaveText("Foremen");
});

test("going back to a page that followed a save asks too", async ({ company, visitor, page }) => {
  const report = await company.report("Hours", await company.template("Time card"));
  await visitor.arriveAs("Ada", `/reports/${report}/edit`);
  await visitor.press("Save report");
  await visitor.follow("Edit");
  await visitor.fill({ Name: "Overtime" });

  await page.evaluate(() => history.back());
  await visitor.confirm("Leave");
  await expect(visitor.heading).toHaveText("Hours");
});

test("signing out with unsaved edits asks", async ({ visitor, page }) => {
  await visitor.arriveAs("Ada", "/settings");
  await visitor.fill({ Name: "Acme Paving" });
  await page.getByRole("button", { name: "Ada Admin" }).click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await expect(visitor.dialog).toContainText("Your changes on this page will be lost.");
  await visitor.confirm("Sign out");
  await expect(visitor.heading).toHaveText("Sign in");
});
