// docs/console.md names a page for each permission. These tests check that the permission alone opens it.
import { PRIVILEGES, type Privilege, type TableName } from "../../src/console/permissions/labels";
import { expect, test } from "../support/browser";
import type { Grant } from "../support/company";

/** Each entry is the page, and the text of something on it that only this permission offers. */
const PAGES: Record<Exclude<Privilege, "SUPERVISOR"> | TableName, [page: string, offer: string]> = {
  TENANT_ADMINISTRATOR: ["User groups", "New group"],
  DATA_CONNECTION_ADMINISTRATOR: ["Data sources", "New data source"],
  TEMPLATE_CATEGORY_ADMINISTRATOR: ["Template categories", "New category"],
  TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR: ["Form groups", "New form group"],
  REPORT_ADMINISTRATOR: ["Schedules", "New schedule"],
  TEMPLATE_VIEW: ["Templates", "Time card"],
  TEMPLATE_CREATE: ["Templates", "New template"],
  TEMPLATE_EDIT: ["Templates", "Time card"],
  FORM_CREATE: ["Fill out a form", "Time card"],
  FORM_APPROVE: ["Forms", "To review"],
  FORM_VIEW: ["Forms", "Time card"],
  REPORT_VIEW: ["Reports", "Hours"],
  ALERT_CREATE: ["Alerts", "New alert"],
};

test("each permission alone opens the page where it is put to use", async ({ company, visitor, page }) => {
  const group = await company.group("One permission", { members: [await company.user("Ann")] });
  const crew = await company.group("Crew", { members: [await company.user("Bob")], privileges: ["FORM_CREATE"] });
  const templateId = await company.template("Time card", undefined, { fillerGroupIds: [group, crew] });
  await company.submit("Bob", { templateId, answers: { job: "Bridge" } });
  await company.report("Hours", templateId);
  await visitor.arriveAs("Ann");

  for (const [permission, [name, offer]] of Object.entries(PAGES)) {
    await test.step(permission, async () => {
      const isPrivilege = permission in PRIVILEGES;
      const row = { table: permission, itemId: "ALL" } as Grant;
      const scope = permission === "FORM_VIEW" ? "ORGANIZATION" : undefined;
      await company.changePermissions(group, isPrivilege ? { grant: [permission] } : { set: [{ ...row, scope }] });
      await page.goto("/account");
      await visitor.goTo(name);
      await expect(page.getByRole("main").getByText(offer, { exact: true }).first()).toBeVisible();
      await expect(page.getByRole("main").getByRole("alert")).toHaveCount(0);
      await company.changePermissions(group, isPrivilege ? { revoke: [permission] } : { clear: [row] });
    });
  }
});

test("Supervisor alone lets a person be chosen as one", async ({ company, visitor, page }) => {
  await company.group("Supervisors", { members: [await company.user("Ann")], privileges: ["SUPERVISOR"] });
  await visitor.arriveAs("Ada", `/users/${await company.user("Bob")}`);
  await visitor.press("Edit");
  await visitor.pick("Supervisor", "Ann");
  await visitor.confirm("Save");
  await expect(page.getByRole("definition").getByRole("link", { name: "Ann" })).toBeVisible();
});
