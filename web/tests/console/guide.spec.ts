// The examples of the User Groups guide, carried out by clicking.
import { expect, test } from "../support/browser";

test("of three groups, the most permissive decides", async ({ company, visitor }) => {
  const ann = await company.user("Ann", await company.unit("East"));
  await visitor.arriveAs("Ada");

  const scopes = ["Business Unit", "Organization", "Business Unit and Child Business Units"];
  for (const [place, scope] of scopes.entries()) {
    await visitor.goTo("User groups");
    await visitor.press("New group");
    await visitor.fill({ Name: `Group ${place + 1}` });
    await visitor.confirm("Create");
    await visitor.press("Add members");
    await visitor.pick("People", "Ann");
    await visitor.confirm("Add");

    await visitor.openTab("Form");
    await visitor.field("View: All").check();
    await visitor.select("Scope: All", scope);
    await visitor.press("Review and save");
    await expect(visitor.dialog).toContainText(place < 2 ? "1 person gains" : "Nobody’s access changes");
    await visitor.confirm("Save");
  }

  await visitor.goTo("Users");
  await visitor.follow("Ann");
  await visitor.openTab("Form");
  await expect(visitor.row("All")).toContainText("Organization");
  await expect(visitor.field("View: All")).toBeChecked();
  await expect(visitor.field("View: All")).toBeDisabled();
  await visitor.inspect("user-form-permissions");

  await visitor.press("Why? All");
  await expect(visitor.row("Group 1")).toContainText("Outranked");
  await expect(visitor.row("Group 2")).toContainText("Decides");
  await expect(visitor.row("Group 3")).toContainText("Outranked");
  await visitor.inspect("why");
  expect(await company.check(ann, "VIEW_FORMS", "ALL")).toBe("ORGANIZATION");
});

test("an inherited form permission is overridden by checking its row", async ({ company, visitor }) => {
  const ann = await company.user("Ann");
  const safety = await company.category("Safety");
  const inspections = await company.category("Inspections", safety);
  const scaffold = await company.template("Scaffold check", inspections);
  const crane = await company.template("Crane check", inspections);
  const group = await company.group("Foremen", { members: [ann] });
  await visitor.arriveAs("Ada", `/groups/${group}/form`);

  await visitor.expand("Safety", "Inspections");
  await visitor.field("View: Safety").check();
  await visitor.select("Scope: Safety", "Organization");
  await expect(visitor.row("Scaffold check")).toContainText("Inherited: Organization");
  await expect(visitor.field("View: Scaffold check")).not.toBeChecked();
  await expect(visitor.field("Scope: Scaffold check")).toBeHidden();
  await visitor.inspect("group-form-permissions");
  expect(await company.check(ann, "VIEW_FORMS", scaffold), "nothing is saved yet").toBe(false);
  await visitor.savePermissions();

  await visitor.field("View: Scaffold check").check();
  await visitor.select("Scope: Scaffold check", "Business Unit");
  await visitor.press("Review and save");
  await expect(visitor.dialog).toContainText("1 person loses");
  await expect(visitor.dialog).toContainText("Form View on “Scaffold check”: Organization → Business Unit");
  await visitor.inspect("review");
  await visitor.confirm("Save");

  expect(await company.check(ann, "VIEW_FORMS", scaffold)).toBe("BUSINESS_UNIT");
  expect(await company.check(ann, "VIEW_FORMS", crane)).toBe("ORGANIZATION");
});

test("an inherited report permission is overridden by clearing its parent first", async ({ company, visitor }) => {
  const ann = await company.user("Ann");
  const template = await company.template("Time card");
  const ops = await company.folder("Ops");
  const hours = await company.report("Hours", template, ops);
  const costs = await company.report("Costs", template, ops);
  const group = await company.group("Foremen", { members: [ann], grants: [{ table: "REPORT_VIEW", itemId: ops }] });
  await visitor.arriveAs("Ada", `/groups/${group}/report`);

  await visitor.expand("Ops");
  await expect(visitor.row("Hours")).toContainText("Inherited: View");
  await expect(visitor.row("Hours")).toContainText("Clear “Ops” first");
  await expect(visitor.field("View: Hours")).toBeDisabled();
  await visitor.inspect("group-report-permissions");

  await visitor.field("View: Ops").uncheck();
  await visitor.field("View: Hours").check();
  await visitor.savePermissions();

  expect(await company.check(ann, "VIEW_REPORT", hours)).toBe(true);
  expect(await company.check(ann, "VIEW_REPORT", costs)).toBe(false);
});

test("a moved template keeps an explicit grant, or else takes what its new place gives", async ({
  company,
  visitor,
}) => {
  const ann = await company.user("Ann");
  const [a, b] = [await company.category("Category A"), await company.category("Category B")];
  await company.category("Subcategory C", await company.category("Archive"));
  const explicit = await company.template("Explicit", a);
  const plain = await company.template("Plain", a);
  const group = await company.group("Foremen", {
    members: [ann],
    grants: [
      { table: "FORM_VIEW", itemId: explicit, scope: "BUSINESS_UNIT" },
      { table: "FORM_VIEW", itemId: b, scope: "ORGANIZATION" },
    ],
  });
  async function move(template: string, from: string, to: string, effect: string) {
    await visitor.page.goto("/categories");
    await visitor.expand(from);
    await visitor.act(template, "Move");
    await visitor.pick("Move to", to);
    await expect(visitor.dialog).toContainText(effect);
    await visitor.inspect("move");
    await visitor.confirm("Move");
    await visitor.page.goto(`/groups/${group}/form?q=${template}`);
    await expect(visitor.row(to)).toBeVisible();
  }
  await visitor.arriveAs("Ada");

  await move("Explicit", "Category A", "Category B", "Nobody’s access changes");
  await expect(visitor.field("Scope: Explicit")).toHaveValue("BUSINESS_UNIT");
  expect(await company.check(ann, "VIEW_FORMS", explicit)).toBe("BUSINESS_UNIT");

  await move("Plain", "Category A", "Category B", "1 person gains");
  await expect(visitor.row("Plain")).toContainText("Inherited: Organization");
  expect(await company.check(ann, "VIEW_FORMS", plain)).toBe("ORGANIZATION");

  await move("Plain", "Category B", "Subcategory C", "1 person loses");
  await expect(visitor.row("Plain").getByRole("cell")).toHaveText("");
  expect(await company.check(ann, "VIEW_FORMS", plain)).toBe(false);
});
