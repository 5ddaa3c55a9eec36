import { expect, test } from "../support/browser";
import { Designer, updateTemplate } from "../support/designer";

test("templates are filtered, copied, moved, archived, restored and deleted", async ({ company, visitor, page }) => {
  const safety = await company.category("Safety");
  await company.group("Foremen", {
    members: [await company.user("Ann")],
    grants: [{ table: "FORM_VIEW", itemId: safety, scope: "ORGANIZATION" }],
  });
  await company.group("Librarians", {
    members: [company.tenant.adminId],
    privileges: ["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR"],
  });
  const formGroupId = await company.api.create(`mutation { createFormGroup(name: "Payroll") { id } }`);
  await updateTemplate(company.api, await company.template("Time card"), {
    formGroupId,
    fields: [{ key: "day", label: "Day", type: "DATE" }],
  });
  await company.template("Toolbox talk", safety);
  const names = page.getByRole("table").getByRole("link");
  await visitor.arriveAs("Ada", "/templates");

  await expect(visitor.row("Time card")).toContainText(/Version 1\s*Unpublished changes/);
  await visitor.inspect("templates");
  await visitor.pick("Category", "Safety");
  await page.reload();
  await expect(visitor.field("Category")).toHaveValue("Safety");
  await expect(names).toHaveText(["Toolbox talk"]);
  await visitor.goTo("Templates");
  await visitor.pick("Form group", "Payroll");
  await expect(names).toHaveText(["Time card"]);

  await visitor.follow("Time card");
  await visitor.act("Time card", "Copy");
  await visitor.fill({ Name: "Overtime" });
  await visitor.confirm("Copy");
  await expect(visitor.heading).toHaveText("Overtime");
  await visitor.openTab("Settings");
  await visitor.press("Move to another category");
  await visitor.pick("Move to", "Safety");
  await expect(visitor.dialog).toContainText("1 person gains");
  await visitor.confirm("Move");
  await expect(page.getByText("All > Safety", { exact: true })).toBeVisible();

  // Archiving raises the revision, which must not count as someone else's change.
  await visitor.fill({ Name: "Overtime card" });
  await visitor.act("Overtime", "Archive");
  await visitor.confirm("Archive");
  await new Designer(visitor).save();
  await visitor.goTo("Templates");
  await expect(names).toHaveText(["Time card", "Toolbox talk"]);
  await visitor.select("Show", "Archived");
  await expect(visitor.row("Overtime card")).toContainText(/Archived\s*Not published/);
  await visitor.follow("Overtime card");
  await visitor.act("Overtime card", "Restore");
  await expect(page.getByText("This template is archived")).toBeHidden();
  await visitor.act("Overtime card", "Delete");
  await visitor.confirm("Delete");
  await visitor.fill({ "Search templates": "card" });
  await expect(names).toHaveText(["Time card"]);
});

test("Template Create alone is told that publishing ends its editing", async ({ company, visitor, page }) => {
  await company.group("Authors", { members: [await company.user("Cal")], privileges: ["TEMPLATE_CREATE"] });
  const othersId = await company.template("Time card");
  const designer = new Designer(visitor);
  await visitor.arriveAs("Cal", `/templates/${othersId}`);
  await expect(visitor.heading).toHaveText("Not found");

  await visitor.goTo("Templates");
  await visitor.follow("New template");
  await designer.add("Short text", "What happened?");
  await visitor.press("Save");
  await expect(visitor.field("Name")).toBeFocused();
  await visitor.fill({ Name: "Near miss" });
  await designer.save();
  await visitor.press("Publish");
  await expect(visitor.dialog).toContainText("You cannot edit it afterwards");
  await expect(visitor.dialog).toContainText("Nobody can fill it out yet");
  await visitor.inspect("designer-publish");
  await visitor.confirm("Publish");
  await expect(page.getByText("ask a Tenant Administrator to grant Form View")).toBeVisible();
  await expect(page.getByRole("button", { name: "Add question" })).toBeHidden();
});

test("Template View reads a template, and can change nothing", async ({ company, visitor, page }) => {
  await company.group("Readers", { members: [await company.user("Val")], privileges: ["TEMPLATE_VIEW"] });
  const id = await company.template("Time card");
  const designer = new Designer(visitor);
  await visitor.arriveAs("Val", `/templates/${id}`);

  await designer.open("Hours");
  await expect(designer.item("Hours").getByRole("definition")).toHaveText(["hours"]);
  await expect(page.getByRole("button", { name: /^(Save|Publish|Add|Move|Actions)/ })).toHaveCount(0);
  await visitor.inspect("designer-read-only");
  await visitor.openTab("Settings");
  await expect(page.getByRole("definition")).toHaveText(["All", "None", "No", "Nobody"]);
  await visitor.openTab("Versions");
  await visitor.follow("Version 1");
  await expect(designer.names).toHaveText(["Job", "Hours"]);
  await expect(page.getByRole("button", { name: "Restore into the draft" })).toBeHidden();

  for (const path of ["/templates/new", "/form-groups"]) {
    await page.goto(path);
    await expect(visitor.heading).toHaveText("No access");
  }
});
