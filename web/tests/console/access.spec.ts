import { expect, test } from "../support/browser";

test("who can, why they can, and why someone cannot", async ({ company, visitor, page }) => {
  const east = await company.unit("East");
  await company.unit("West");
  const safety = await company.category("Safety");
  await company.template("Scaffold check", safety);
  await company.group("Foremen", {
    members: [await company.user("Ann", east)],
    grants: [{ table: "FORM_VIEW", itemId: safety, scope: "BUSINESS_UNIT" }],
  });
  await visitor.arriveAs("Ada", "/who-can");

  await visitor.pick("Template or category", "Scaffold check");
  await expect(page.getByRole("heading", { name: "1 person" })).toBeVisible();
  await visitor.inspect("who-can");
  await visitor.row("Ann").getByRole("link", { name: "Why?" }).click();
  await expect(page.getByText("Allowed", { exact: true })).toBeVisible();
  await expect(visitor.row("Foremen")).toContainText("Safety");
  await visitor.inspect("check");

  await visitor.pick("From business unit", "West");
  await expect(page.getByText("Not allowed", { exact: true })).toBeVisible();
  await page.reload();
  await expect(visitor.field("Person")).toHaveValue("Ann");
  await expect(visitor.field("Template or category")).toHaveValue("Scaffold check");
  await expect(page.getByText("Not allowed", { exact: true })).toBeVisible();
});

test("the audit log shows who changed what", async ({ company, visitor, page }) => {
  const safety = await company.category("Safety");
  const group = await company.group("Foremen", {
    grants: [{ table: "FORM_VIEW", itemId: safety, scope: "ORGANIZATION" }],
  });
  await visitor.arriveAs("Ada", "/audit");
  await visitor.inspect("audit");

  await page.goto(`/groups/${group}`);
  await visitor.act("Foremen", "History");
  const events = page.getByRole("table", { name: "Audit log" }).locator("tbody tr");
  await expect(events).toHaveText([/Ada Admin.*Group permissions changed/, /Group created/]);
  await visitor.press("Details of Group permissions changed");
  await expect(visitor.dialog).toContainText("Safety");
  await visitor.inspect("audit-event");
  await visitor.press("Close");

  await visitor.fill({ To: "2020-01-01" });
  await expect(page.getByText("No change matches.")).toBeVisible();
});
