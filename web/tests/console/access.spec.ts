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

test("times and day filters are in the tenant's zone, which is named", async ({ company, visitor, page }) => {
  // The browser is in New York, where the date is nearly always another.
  const timeZone = "Pacific/Kiritimati";
  await company.api.send("mutation ($timeZone: String) { updateSettings(input: { timeZone: $timeZone }) { id } }", {
    timeZone,
  });
  const group = await company.group("Foremen");
  const { auditLog } = await company.api.send<{ auditLog: { nodes: [{ at: string }] } }>(
    "query ($group: ID) { auditLog(subjectId: $group) { nodes { at } } }",
    { group },
  );
  const clock = new Date(Date.parse(auditLog.nodes[0].at) + 14 * 3_600_000).toISOString();
  const [day, hour] = [clock.slice(0, 10), Number(clock.slice(11, 13)) % 12 || 12];
  await visitor.arriveAs("Ada", `/audit?subject=${group}&from=${day}&to=${day}`);
  await expect(page.getByRole("cell").first()).toContainText(
    new RegExp(` ${hour}:${clock.slice(14, 16)}.[AP]M GMT\\+14`),
  );
  await expect(page.getByText(`Days and times are in ${timeZone}.`)).toBeVisible();

  await visitor.fill({ From: "", To: new Date(Date.parse(day) - 86_400_000).toISOString().slice(0, 10) });
  await expect(page.getByText("No change matches.")).toBeVisible();
});

test("a form to check is picked, or given by its link", async ({ company, visitor, page }) => {
  const ann = await company.user("Ann");
  const crew = await company.group("Crew", { members: [ann], privileges: ["FORM_CREATE"] });
  const templateId = await company.template("Time card", undefined, { fillerGroupIds: [crew] });
  const [form] = await company.submit("Ann", { templateId, answers: { job: "Bridge" } });
  await visitor.arriveAs("Ada", `/check?action=VIEW_FORM&user=${ann}`);

  await visitor.field("Form").click();
  await expect(page.getByText("Listing other people’s forms needs Form View.")).toBeVisible();
  await visitor.fill({ Form: `${company.api.url}/forms/${form}` });
  await page.getByRole("option", { name: `Form ${form}` }).click();
  await expect(page.getByText("Allowed", { exact: true })).toBeVisible();

  const grants = [{ table: "FORM_VIEW", itemId: templateId, scope: "ORGANIZATION" } as const];
  await company.group("Office", { members: [company.tenant.adminId], grants });
  await page.goto("/who-can?action=VIEW_FORM");
  await visitor.fill({ Form: "ann" });
  await page.getByRole("option", { name: "Time card, by Ann" }).click();
  await expect(page.getByRole("heading", { name: "2 people" })).toBeVisible();
  await page.reload();
  await expect(visitor.field("Form")).toHaveValue("Time card, by Ann");
});

test("a picker that is empty for want of a permission says which", async ({ company, visitor, page }) => {
  await company.report("Hours", await company.template("Time card"));
  await company.user("Ann");
  await visitor.arriveAs("Ann", "/check");
  await visitor.fill({ "Template or category": "Time" });
  await expect(page.getByText("you need Template View, or Form View on one")).toBeVisible();
  await visitor.select("Action", "See a report");
  await visitor.fill({ "Report or folder": "Hours" });
  await expect(page.getByText("you need Report Administrator, or Report View on one")).toBeVisible();
  await visitor.signOut();

  await visitor.signIn("Ada");
  await visitor.fill({ "Report or folder": "No such report" });
  await expect(page.getByRole("listbox", { name: "Report or folder" })).toHaveText("Nothing found");
  await visitor.goTo("Users");
  await visitor.press("New user");
  await visitor.fill({ Supervisor: "Ann" });
  await expect(page.getByText("can give a group the Supervisor permission")).toBeVisible();
});
