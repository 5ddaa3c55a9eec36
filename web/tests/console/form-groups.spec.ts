import { expect, test } from "../support/browser";
import { readTemplate, updateTemplate } from "../support/designer";

test("form groups are added, renamed, moved and deleted, and their templates go where they are sent", async ({
  company,
  visitor,
  page,
}) => {
  await company.group("Librarians", {
    members: [company.tenant.adminId],
    privileges: ["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR"],
  });
  const formGroupId = await company.api.create(`mutation { createFormGroup(name: "Cranes") { id } }`);
  await updateTemplate(company.api, await company.template("Crane check"), { formGroupId });
  await visitor.arriveAs("Ada", "/form-groups");

  await visitor.press("New form group");
  await visitor.fill({ Name: "cranes" });
  await visitor.press("Add");
  await expect(visitor.dialog).toContainText("has that name");
  await visitor.fill({ Name: "Safety" });
  await visitor.confirm("Add");
  await visitor.act("Safety", "Add a subgroup");
  await visitor.fill({ Name: "Inspectons" });
  await visitor.confirm("Add");
  await visitor.act("Inspectons", "Rename");
  await visitor.fill({ Name: "Inspections" });
  await visitor.confirm("Rename");
  await visitor.act("Cranes", "Move");
  await visitor.pick("Move into", "Safety");
  await visitor.confirm("Move");
  await expect(page.getByRole("row")).toContainText([
    "Name",
    "Safety",
    /Cranes\s*in Safety/,
    /Inspections\s*in Safety/,
  ]);
  await visitor.inspect("form-groups");

  await visitor.act("Safety", "Delete");
  await expect(visitor.dialog).toContainText("It has 2 subgroups");
  await visitor.confirm("Close");
  await visitor.act("Inspections", "Move");
  await visitor.confirm("Move to the top level");
  await visitor.act("Cranes", "Delete");
  await visitor.pick("Move its templates to", "Inspections");
  await visitor.confirm("Delete");
  await expect(page.getByRole("row")).toHaveText([/Name/, "Inspections", "Safety"]);
  expect(await readTemplate(company.api, "Crane check")).toMatchObject({ formGroup: { name: "Inspections" } });
});
