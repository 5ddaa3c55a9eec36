import { expect, test } from "../support/browser";
import type { Company } from "../support/company";
import { PHONE } from "../support/inspect";
import { Site } from "../support/site";

/** Meg can see the forms of Daily log and Toolbox talk, but not those of Payroll. */
async function arrange(company: Company) {
  const site = await Site.of(company);
  const categoryId = await company.category("Safety");
  await company.group("Sorters", {
    members: [company.tenant.adminId],
    privileges: ["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR"],
  });
  const formGroupId = await company.api.create('mutation { createFormGroup(name: "Meetings") { id } }');
  const log = await site.template("Daily log");
  const talk = await site.template("Toolbox talk", { categoryId, formGroupId });
  const payroll = await site.template("Payroll");
  await company.group("Managers", {
    members: [await company.user("Meg")],
    grants: [log, talk].map((itemId) => ({ table: "FORM_VIEW", itemId, scope: "ORGANIZATION" })),
  });
  await site.submit({ templateId: log, answers: { job: "Bridge", hours: 8.5, weather: "rain" } });
  await site.submit({ templateId: log, answers: { job: "Tunnel", hours: 6, weather: "rain" } });
  await site.submit({ templateId: log, answers: { job: "Depot", hours: 1234, weather: "sun" } });
  await site.submit({ templateId: talk, answers: { job: "Ladders" } });
  await site.submit({ templateId: payroll, answers: { job: "Secret" } });
  const id = await site.submit({ templateId: log, answers: { job: "Mistake" } });
  await (await site.as("Bob")).send('mutation ($id: ID!) { voidForm(id: $id, reason: "Twice") { id } }', { id });
  return { log };
}

test("forms are found by their facts and their answers, and the URL keeps the view", async ({
  company,
  visitor,
  page,
}) => {
  await arrange(company);
  const rows = page.getByRole("table", { name: "All forms" }).locator("tbody tr");
  await visitor.arriveAs("Meg", "/forms");
  await expect(page.getByRole("tab")).toHaveText(["All forms"]);
  await expect(rows).toHaveText([/Toolbox talk.*BobNorth/, /Daily log/, /Daily log/, /Daily log/]);
  await visitor.inspect("all-forms");

  for (const [label, option] of Object.entries({ Category: "Safety", "Form group": "Meetings" })) {
    await visitor.pick(label, option);
    await expect(rows).toHaveText([/Toolbox talk/]);
    await visitor.press("Clear filters");
    await expect(rows).toHaveCount(4);
  }
  for (const [label, option] of Object.entries({ Author: "Sue", "Business unit": "Organization" })) {
    await visitor.pick(label, option);
    await expect(page.getByText("No form matches these filters.")).toBeVisible();
    await visitor.press("Clear filters");
    await expect(rows).toHaveCount(4);
  }
  await visitor.fill({ "Submitted to": "2020-01-01" });
  await expect(page.getByText("No form matches these filters.")).toBeVisible();
  await visitor.press("Clear filters");
  await expect(visitor.field("Submitted to")).toBeEmpty();
  await visitor.select("Status", "Voided");
  await expect(rows).toHaveText([/Daily log.*Voided/]);
  await visitor.select("Status", "Any but voided");

  await visitor.field("Template").click();
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText([
    /Toolbox talk|Daily log/,
    /Toolbox talk|Daily log/,
  ]);
  await visitor.pick("Template", "Daily log");
  await expect(rows).toHaveText([/Depot1,234Sunny/, /Tunnel6Heavy rain/, /Bridge8.5Heavy rain/]);
  await visitor.press("Add condition");
  await visitor.select("Field of condition 1", "Weather");
  await visitor.select("Value of condition 1", "Heavy rain");
  await visitor.press("Apply conditions");
  await expect(rows).toHaveText([/Tunnel/, /Bridge/]);
  await visitor.inspect("forms-by-answer");

  await visitor.follow("Daily log");
  await visitor.follow("Forms");
  await expect(rows).toHaveCount(2);
  await page.setViewportSize(PHONE);
  await page.reload();
  await expect(rows).toHaveText([/Tunnel/, /Bridge/]);
  await expect(visitor.field("Status")).toBeHidden();
  await page.getByRole("button", { name: "Filters 2" }).click();
  await expect(page.getByRole("combobox", { name: "Template" })).toHaveValue("Daily log");
  await visitor.inspect("forms-filters-open");
  await visitor.press("Remove condition 1");
  await expect(rows).toHaveCount(3);
});

test.describe("in a German browser", () => {
  test.use({ locale: "de-DE" });

  test("a condition takes a number as it is shown", async ({ company, visitor, page }) => {
    const { log } = await arrange(company);
    const rows = page.getByRole("table", { name: "All forms" }).locator("tbody tr");
    const value = visitor.field("Value of condition 1");
    await visitor.arriveAs("Meg", `/forms?tab=all&template=${log}`);
    await expect(rows.last()).toContainText("Bridge8,5");
    await visitor.press("Add condition");
    await visitor.select("Field of condition 1", "Hours");
    await value.fill("8,5");
    await visitor.press("Apply conditions");
    await expect(rows).toHaveText([/Bridge/]);
    await page.reload();
    await expect(value).toHaveValue("8,5");

    await value.fill("8,5,1");
    await visitor.press("Apply conditions");
    await expect(page.getByText("Give a number, written like 1234,5.")).toBeVisible();
    await expect(rows).toHaveText([/Bridge/]);
    await value.fill("1.234");
    await visitor.press("Apply conditions");
    await expect(rows).toHaveText([/Depot1\.234/]);

    await visitor.select("Comparison of condition 1", "is one of");
    for (const number of ["8,5", "6"]) {
      await value.fill(number);
      await value.press("Enter");
    }
    await visitor.press("Apply conditions");
    await expect(rows).toHaveText([/Tunnel/, /Bridge/]);
  });
});
