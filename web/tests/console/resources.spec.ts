import { expect, test } from "../support/browser";
import { PHONE } from "../support/inspect";
import { arrangeInvoices, defineType } from "../support/resources";
import type { Visitor } from "../support/visitor";

function cell({ page }: Visitor, name: string) {
  return page.getByRole("cell").filter({ has: page.getByRole("checkbox", { name, exact: true }) });
}

async function choose(visitor: Visitor, name: string, value: string) {
  await cell(visitor, name).getByRole("checkbox").check();
  await cell(visitor, name).getByRole("button").click();
  await visitor.page.getByRole("menuitemradio", { name: value, exact: true }).click();
}

test("a type's table is edited, previewed, saved, explained and audited", async ({ company, visitor, page }) => {
  const { ann, clerks, invoices } = await arrangeInvoices(company);
  await invoices.grant(clerks, { action: "pay", key: "inv-2", scope: "ORGANIZATION" });
  await visitor.arriveAs("Ada", `/groups/${clerks}`);
  await visitor.openTab("Invoices");
  await expect(visitor.row("Materials")).toContainText("1 checked inside");
  await visitor.expand("Materials", "Legal");

  await choose(visitor, "View: All", "Business Unit, and own");
  await expect(cell(visitor, "View: Lawsuit")).toHaveText("Inherited: Business Unit, and own");
  await choose(visitor, "View: Legal", "Own");
  await expect(cell(visitor, "View: Lawsuit")).toHaveText("Inherited: Own");
  await visitor.field("Pay: Rebar").uncheck();
  // An edit that is taken back is no change.
  await visitor.field("Approve: All").check();
  await expect(cell(visitor, "Approve: Rebar")).toHaveText("Inherited: Business Unit");
  await visitor.inspect("resource-table");
  await visitor.field("Approve: All").uncheck();
  await visitor.openTab("Report");
  await page.getByRole("table", { name: "Report Permissions" }).getByRole("checkbox").check();
  await expect(page.getByText("4 unsaved changes")).toBeVisible();

  await visitor.press("Review and save");
  await expect(visitor.row("Invoices: Pay on “Rebar”")).toContainText("OrganizationClear");
  await visitor.dialog.getByRole("button", { name: /^And \d+ more$/ }).click();
  await expect(visitor.dialog).toContainText("Invoices: View on “Lawsuit”: none → Own");
  await expect(visitor.dialog).toContainText("Invoices: Pay on “Rebar”: Organization → none");
  await visitor.inspect("resource-review");
  expect(await invoices.permitted(ann, "view")).toEqual([]);
  await visitor.confirm("Save");
  expect(await invoices.permitted(ann, "view")).toEqual(["inv-1", "inv-2"]);
  expect(await invoices.permitted(ann, "pay")).toEqual([]);

  await visitor.act("Clerks", "History");
  await page.getByRole("button", { name: "Details of Group permissions changed" }).first().click();
  await expect(visitor.row("Resource grants")).toContainText("invoice: view on “All”: Business Unit, and own");
  await visitor.inspect("resource-audit-event");

  await page.goto(`/users/${ann}/${invoices.id}?checked=1`);
  await expect(page.getByRole("rowheader")).toHaveText([/^All/, /^Legal/]);
  await visitor.press("Why? Legal");
  await expect(visitor.row("Clerks")).toContainText("Overrides Business Unit, and own on “All”");
  await expect(visitor.dialog).toContainText("No group grants Approve or Pay here.");
  await visitor.inspect("resource-why");
  await visitor.confirm("Close");
  await visitor.signOut();

  await visitor.signIn("Ann");
  await visitor.goTo("My permissions");
  await visitor.openTab("Invoices");
  await visitor.expand("Materials");
  await expect(cell(visitor, "View: Rebar")).toHaveText("Inherited: Business Unit, and own");
  await expect(visitor.field("View: All")).toBeDisabled();
  await expect(visitor.row("Legal").getByRole("button"), "Ann may not see what Legal holds").toHaveText(["Why?"]);
  await visitor.inspect("my-resources");
});

test("Who can? and Check access ask about a stored resource or a record", async ({ company, visitor, page }) => {
  const { clerks, invoices } = await arrangeInvoices(company);
  await invoices.grant(clerks, { action: "approve", key: "materials", scope: "BUSINESS_UNIT", own: true });
  await visitor.arriveAs("Ada", "/who-can");
  await visitor.select("About", "Invoices");
  await visitor.pick("Resource", "Concrete");
  await expect(page.getByText("Nobody can.")).toBeVisible();
  await visitor.select("Action", "Approve");
  await expect(visitor.row("Clerks")).toContainText("MaterialsBusiness Unit, and own");
  await expect(page.getByRole("heading", { name: "1 person" })).toBeVisible();
  await visitor.inspect("who-can-resource");
  await visitor.row("Ann").getByRole("link", { name: "Why?" }).click();
  const answer = page.getByRole("main").getByRole("status");
  await expect(answer).toContainText("Allowed");

  await visitor.select("On", "A record that is not stored");
  await visitor.pick("Inside", "Materials");
  await visitor.pick("Business unit", "West");
  await expect(answer).toContainText("Not allowed");
  await visitor.pick("Owner", "Ann");
  await expect(answer).toContainText("Allowed");
  await page.reload();
  for (const [label, value] of Object.entries({ Inside: "Materials", "Business unit": "West", Owner: "Ann" }))
    await expect(visitor.field(label)).toHaveValue(value);
  await expect(visitor.row("Clerks")).toContainText("Decides");
  await visitor.inspect("check-record");

  await page.goto(page.url().replace("/check", "/who-can"));
  await expect(visitor.row("Ann")).toBeVisible();
  await visitor.fill({ Owner: "" });
  await visitor.field("Owner").blur();
  await expect(page.getByText("Nobody can.")).toBeVisible();
});

test("an administrator manages a type and its resources", async ({ company, visitor, page }) => {
  const { ann, clerks, invoices } = await arrangeInvoices(company);
  await invoices.grant(clerks, { action: "view", key: "legal", own: true });
  await visitor.arriveAs("Ada", "/account");
  await visitor.goTo("Resources");
  await visitor.follow("New resource type");
  await visitor.press("Add action");
  await visitor.fill({ Name: "Projects", Key: "invoice", "Key of action 1": "open", "Key of action 2": "close it" });
  await visitor.press("Save resource type");
  await expect(visitor.field("Key")).toHaveAccessibleDescription(/"Invoices" already has this key/);
  await visitor.fill({ Key: "project" });
  await visitor.press("Save resource type");
  await expect(page.getByRole("main").getByRole("alert")).toContainText('"close it" is not a key');
  await visitor.inspect("resource-type-editor");
  await visitor.fill({ "Key of action 2": "close", "Heading of action 2": "Close" });
  await visitor.press("Move action 2 up");
  await visitor.press("Save resource type");
  await expect(visitor.heading).toHaveText("Projects");
  await visitor.follow("Resources");
  await expect(visitor.row("Projects")).toContainText("Close, open");
  await visitor.inspect("resource-types");
  await visitor.act("Projects", "Delete type");
  await visitor.confirm("Delete");
  await expect(visitor.row("Projects")).toBeHidden();

  await visitor.act("Invoices", "Edit type");
  await visitor.press("Remove action 1");
  await visitor.press("Save resource type");
  await expect(page.getByRole("main").getByRole("alert")).toContainText("grant");
  await visitor.follow("Cancel");

  await visitor.act("Materials", "Add a resource");
  await visitor.fill({ Key: "inv-3", Name: "Gravel" });
  await visitor.pick("Business unit", "West");
  await visitor.pick("Owner", "Ann");
  await visitor.press("Add");
  await expect(visitor.dialog.getByRole("alert")).toHaveText('The resource "Lawsuit" already has this key.');
  await visitor.inspect("new-resource");
  await visitor.fill({ Key: "inv-4" });
  await visitor.confirm("Add");
  await expect(visitor.row("Gravel")).toContainText("inv-4WestAnn");
  await visitor.inspect("resources");

  await visitor.act("Gravel", "Move");
  await visitor.pick("Move to", "Legal");
  await expect(visitor.dialog).toContainText("Invoices: View on “Gravel”: none → Own");
  await visitor.confirm("Move");
  await visitor.fill({ "Search resources": "gravel" });
  await expect(visitor.row("Gravel")).toContainText("All > Legal > Gravel");
  await visitor.act("Gravel", "Edit");
  await visitor.fill({ Name: "Gravel dispute" });
  await visitor.confirm("Save");
  await expect(visitor.row("Gravel dispute")).toContainText("inv-4WestAnn");
  expect(await invoices.permitted(ann, "view")).toEqual(["inv-4"]);

  await visitor.fill({ "Search resources": "" });
  await visitor.act("Legal", "Delete");
  await visitor.press("Delete");
  await expect(visitor.dialog.getByRole("alert")).toBeVisible();
  await visitor.field("Also delete any resources inside it").check();
  await visitor.confirm("Delete");
  await expect(page.getByText("has 3 stored resources")).toBeVisible();

  await visitor.goTo("Audit log");
  await page.getByRole("button", { name: "Details of Resource updated" }).first().click();
  await expect(visitor.row("Name")).toContainText("GravelGravel dispute");
  await visitor.inspect("resource-updated");
});

test("many types, 32 actions, long names and many rows stay usable", async ({ company, visitor, page }) => {
  const ann = await company.user("Ann");
  const group = await company.group("Clerks", { members: [ann] });
  const labels = Array.from({ length: 32 }, (_, index) => `Step ${index + 1}`).with(1, "Countersign for the client");
  const orders = await defineType(company, "order", "Purchase orders of every subsidiary and joint venture", labels);
  const longName = "Unbroken".repeat(12);
  await orders.put([
    { key: "long", name: longName },
    ...Array.from({ length: 60 }, (_, index) => ({ key: `PO-${100 + index}` })),
  ]);
  await orders.grant(group, { action: "step-1", scope: "BUSINESS_UNIT_AND_CHILDREN", own: true });
  await visitor.arriveAs("Ada", `/groups/${group}/${orders.id}`);
  await visitor.press("Show more");
  await expect(page.getByText("50 of 61")).toBeVisible();
  await visitor.fill({ "Search this table": "unbroken" });
  await expect(page.getByRole("rowheader")).toHaveCount(2);
  await choose(visitor, `Step 32: ${longName}`, "Organization");
  await expect(page.getByRole("rowheader", { name: longName })).toBeInViewport();
  await visitor.inspect("many-actions");

  await page.setViewportSize(PHONE);
  await expect(visitor.row(longName).getByRole("checkbox")).toHaveCount(1);
  const frame = page.getByRole("group", { name: /^Purchase orders/ });
  expect(await frame.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
  await visitor.inspect("phone-resource-table");
  await visitor.select("Action", "Step 31");
  await choose(visitor, `Step 31: ${longName}`, "Organization");
  await visitor.savePermissions();
  for (const action of ["step-31", "step-32"]) expect(await orders.permitted(ann, action)).toEqual(["long"]);

  for (const letter of "ABCDEF") await defineType(company, letter, `Kind ${letter}`, ["Read"]);
  await page.goto(`/users/${ann}`);
  await visitor.openTab("Resources");
  await expect(visitor.field("Read: All")).not.toBeChecked();
  await expect(page.locator("optgroup[label='With grants'] option")).toHaveText([/^Purchase orders/]);
  await visitor.field("Resource type").selectOption("order");
  await expect(visitor.field("Step 1: All")).toBeChecked();
  await visitor.inspect("phone-many-types");
});
