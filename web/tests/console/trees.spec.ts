import { expect, test } from "../support/browser";

test("business units are added, renamed, moved with a preview, and deleted", async ({ company, visitor }) => {
  const east = await company.unit("East");
  await company.user("Bob", await company.unit("Boston"));
  await company.template("Time card");
  await company.group("Managers", {
    members: [await company.user("Ann", east)],
    grants: [{ table: "FORM_VIEW", itemId: "ALL", scope: "BUSINESS_UNIT_AND_CHILDREN" }],
  });
  await visitor.arriveAs("Ada", "/units");

  await visitor.act("Boston", "Move");
  await visitor.pick("Move to", "East");
  await expect(visitor.dialog).toContainText("Sees the forms of more business units");
  await visitor.confirm("Move");

  await visitor.act("East", "Add a business unit");
  await visitor.fill({ Name: "Albny" });
  await visitor.confirm("Add");
  await visitor.act("Albny", "Rename");
  await visitor.fill({ Name: "Albany" });
  await visitor.confirm("Rename");
  await visitor.inspect("units");

  await visitor.act("Boston", "Delete");
  await visitor.press("Delete");
  await expect(visitor.dialog.getByRole("alert")).toBeVisible();
  await visitor.pick("Move its contents to", "Albany");
  await visitor.confirm("Delete");
  await expect(visitor.row("Boston")).toBeHidden();
  await expect(visitor.row("Albany").getByRole("cell").first()).toHaveText("1 user");
});

for (const [title, noun] of [
  ["Template categories", "category"],
  ["Report folders", "folder"],
] as const) {
  test(`a ${noun} is added, moved, found, renamed and deleted`, async ({ company: _, visitor }) => {
    await visitor.arriveAs("Ada");
    await visitor.goTo(title);
    for (const name of ["Safety", "Cranes"]) {
      await visitor.press(`New ${noun}`);
      await visitor.fill({ Name: name });
      await visitor.confirm("Add");
    }
    await visitor.act("Cranes", "Move");
    await visitor.pick("Move to", "Safety");
    await visitor.confirm("Move");
    await visitor.inspect(`${noun}-tree`);

    await visitor.fill({ [`Search ${title.toLowerCase()}`]: "crane" });
    await expect(visitor.row("Cranes")).toContainText("Safety > Cranes");
    await visitor.act("Cranes", "Rename");
    await visitor.fill({ Name: "Tower cranes" });
    await visitor.confirm("Rename");
    await visitor.act("Tower cranes", "Delete");
    await visitor.confirm("Delete");
    await expect(visitor.page.getByText("Nothing matches.")).toBeVisible();
  });
}
test("a category administrator sees whom a move affects", async ({ company, visitor, page }) => {
  const safety = await company.category("Safety");
  await company.category("Cranes");
  await company.group("Librarians", {
    members: [await company.user("Lee")],
    privileges: ["TEMPLATE_CATEGORY_ADMINISTRATOR"],
  });
  await company.group("Foremen", {
    members: [await company.user("Ann")],
    grants: [{ table: "FORM_VIEW", itemId: safety, scope: "ORGANIZATION" }],
  });
  await visitor.arriveAs("Lee", "/categories");

  await visitor.act("Cranes", "Move");
  await visitor.field("Move to").pressSequentially("safe", { delay: 100 });
  await expect(page.getByRole("option")).toHaveText([/Safety/]);
  for (const key of ["ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(visitor.dialog).toContainText("1 person gains");
  await expect(visitor.dialog.getByRole("listitem")).toContainText("Ann");
  await visitor.confirm("Move");
  await expect(visitor.row("Cranes")).toBeHidden();
});
