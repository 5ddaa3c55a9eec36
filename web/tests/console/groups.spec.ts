import { expect, test } from "../support/browser";

test("a group is copied, renamed, emptied and deleted", async ({ company, visitor, page }) => {
  const ann = await company.user("Ann");
  await company.group("Foremen", { members: [ann], privileges: ["SUPERVISOR"] });
  await visitor.arriveAs("Ada", "/groups");
  await visitor.inspect("groups");

  await visitor.act("Foremen", "Copy");
  await visitor.fill({ Name: "foremen" });
  await visitor.press("Copy");
  await expect(visitor.dialog.getByRole("alert")).toHaveText(["A group has that name already."]);
  await expect(visitor.field("Name")).toHaveAccessibleDescription("A group has that name already.");
  await expect(visitor.field("Name")).toBeFocused();
  await visitor.inspect("name-refused");
  await visitor.fill({ Name: "Leads" });
  await expect(visitor.dialog.getByRole("alert")).toHaveCount(0);
  await visitor.confirm("Copy");
  await expect(visitor.heading).toHaveText("Leads");
  await visitor.openTab("Administrative");
  await expect(visitor.field("Supervisor")).toBeChecked();
  await visitor.inspect("group-administrative");

  await visitor.press("Edit");
  await visitor.fill({ Name: "Crew leads", Description: "Run a crew" });
  await visitor.confirm("Save");
  await expect(visitor.heading).toHaveText("Crew leads");
  await visitor.act("Crew leads", "Delete");
  await visitor.confirm("Delete");
  await expect(visitor.row("Foremen")).toBeVisible();
  await expect(visitor.row("Crew leads")).toBeHidden();

  await visitor.follow("Foremen");
  await visitor.inspect("group-members");
  await visitor.press("Remove Ann");
  await expect(visitor.dialog).toContainText("Loses Supervisor");
  await visitor.confirm("Remove");
  await expect(page.getByText("Nobody is in this group yet.")).toBeVisible();
});

test("a clash with another edit is shown, and loses nothing", async ({ company, visitor, page }) => {
  const ann = await company.user("Ann");
  const safety = await company.category("Safety");
  const group = await company.group("Foremen", { members: [ann] });
  await visitor.arriveAs("Ada", `/groups/${group}/alert`);
  await visitor.field("Create: Safety").check();
  await visitor.openTab("Template");
  await visitor.field("Template View").check();

  await company.changePermissions(group, { grant: ["TEMPLATE_CREATE"] });
  await visitor.press("Review and save");
  await visitor.press("Save");
  await expect(visitor.dialog.getByRole("alert")).toContainText("changed this group while you were editing");
  await visitor.inspect("clash");
  expect(await company.check(ann, "CREATE_ALERT", safety)).toBe(false);

  await visitor.confirm("Save");
  await page.reload();
  await expect(visitor.field("Template View")).toBeChecked();
  await expect(visitor.field("Template Create")).toBeChecked();
  expect(await company.check(ann, "CREATE_ALERT", safety)).toBe(true);
});

test("a change that another edit made impossible is explained, and can be undone alone", async ({
  company,
  visitor,
}) => {
  await company.folder("Ops");
  const group = await company.group("Foremen");
  await visitor.arriveAs("Ada", `/groups/${group}/report`);
  await visitor.field("View: Ops").check();
  await visitor.openTab("Administrative");
  await visitor.field("Supervisor").check();

  await company.changePermissions(group, { set: [{ table: "REPORT_VIEW", itemId: "ALL" }] });
  await visitor.openTab("Report");
  await expect(visitor.field("View: All")).toBeChecked();
  await visitor.press("Review and save");
  await expect(visitor.dialog.getByRole("alert")).toContainText("All");
  await visitor.confirm("Undo Report View on “Ops”");

  await expect(visitor.row("Ops")).toContainText("Clear “All” first");
  await expect(visitor.page.getByText("1 unsaved change")).toBeVisible();
});

test("leaving with unsaved changes asks first", async ({ company, visitor, page }) => {
  await visitor.arriveAs("Ada", `/groups/${await company.group("Foremen")}/administrative`);
  await visitor.field("Supervisor").check();

  await visitor.follow("User groups");
  await visitor.confirm("Keep editing");
  await expect(visitor.field("Supervisor")).toBeChecked();
  await visitor.field("Supervisor").uncheck();
  await expect(page.getByText("unsaved change")).toBeHidden();
  await visitor.follow("User groups");
  await expect(visitor.heading).toHaveText("User groups");
});

test("a long table loads a page at a time, and can be searched and filtered", async ({ company, visitor, page }) => {
  const jobs = await company.category("Jobs");
  const creations = Array.from(
    { length: 130 },
    (_, n) => `c${n}: createCategory(name: "Job ${100 + n}", parentId: $jobs) { id }`,
  );
  const first = await company.api.create(`mutation ($jobs: ID) { ${creations.join(" ")} }`, { jobs });
  const group = await company.group("Foremen", {
    grants: [{ table: "FORM_VIEW", itemId: first, scope: "ORGANIZATION" }],
  });
  const names = page.getByRole("table", { name: "Form Permissions" }).getByRole("rowheader");
  await visitor.arriveAs("Ada", `/groups/${group}/form`);

  await expect(names).toHaveText([/All/, /Jobs/]);
  await visitor.expand("Jobs");
  await expect(names).toHaveCount(102);
  await visitor.press("Show more");
  await expect(names).toHaveCount(132);
  await visitor.field("View: Jobs").check();
  await expect(visitor.row("Job 229"), "the second page stays open").toContainText("Inherited: Business Unit");
  await visitor.press("Discard");

  await visitor.fill({ "Search this table": "job 229" });
  await expect(names).toHaveText([/All/, /Jobs/, /Job 229/]);
  await page.reload();
  await expect(names).toHaveText([/All/, /Jobs/, /Job 229/]);

  await visitor.field("Checked rows only").click();
  await visitor.fill({ "Search this table": "" });
  await expect(names).toHaveText([/All/, /Jobs/, /Job 100/]);
});

test("a closed row says how many checked rows it holds", async ({ company, visitor, page }) => {
  const ann = await company.user("Ann");
  const safety = await company.category("Safety");
  const site = await company.category("Site", safety);
  const check = await company.template("Scaffold check", site);
  const grants = [{ table: "FORM_VIEW", itemId: check, scope: "ORGANIZATION" } as const];
  await visitor.arriveAs("Ada", `/groups/${await company.group("Foremen", { members: [ann], grants })}/form`);
  await expect(visitor.row("Safety")).toContainText("1 checked inside");

  await visitor.expand("Safety");
  await expect(visitor.row("Safety")).not.toContainText("checked inside");
  await visitor.field("View: Site").check();
  await visitor.expand("Safety");
  await expect(visitor.row("Safety"), "an unsaved edit counts").toContainText("2 checked inside");
  await visitor.press("Discard");

  await page.goto(`/users/${ann}/form`);
  await expect(visitor.row("Safety")).toContainText("1 checked inside");
});

test("every gain and loss can be read before saving", async ({ company, visitor }) => {
  const [ann, bob] = [await company.user("Ann"), await company.user("Bob")];
  const jobs = await company.category("Jobs");
  for (let n = 1; n <= 8; n++) await company.category(`Job ${n}`, jobs);
  await company.category("Safety");
  const grants = [{ table: "FORM_VIEW", itemId: jobs, scope: "ORGANIZATION" } as const];
  await visitor.arriveAs("Ada", `/groups/${await company.group("Foremen", { members: [ann, bob], grants })}/form`);
  await visitor.field("View: Jobs").uncheck();
  await visitor.field("View: Safety").check();
  await visitor.press("Review and save");

  for (const name of ["Bob", "Ann"]) {
    const person = visitor.dialog.getByRole("listitem").filter({ hasText: name });
    await person.getByRole("button", { name: "And 6 more" }).click();
    await expect(person).toContainText("“Job 8”: Organization → none");
    await expect(person).toContainText("“Safety”: none → Business Unit");
    await expect(person.getByRole("button")).toBeHidden();
  }
  await visitor.inspect("review-many");
});

test("every schedule and recipient that a change would lose can be read", async ({ company, visitor }) => {
  const members = await Promise.all(["Ann", "Bob", "Cy", "Di"].map((name) => company.user(name)));
  const reportId = await company.report("Hours", await company.template("Time card"));
  const group = await company.group("Readers", { members, grants: [{ table: "REPORT_VIEW", itemId: reportId }] });
  for (let hour = 1; hour <= 6; hour++) await company.schedule(reportId, group, `0 ${hour} 1 1 *`);
  await visitor.arriveAs("Ada", `/groups/${group}`);
  await visitor.act("Readers", "Delete");

  const schedules = visitor.dialog.getByRole("alert");
  await expect(schedules).toContainText("6 schedules would lose recipients");
  await visitor.press("Show more");
  const more = schedules.getByRole("button", { name: "And 1 more" });
  await expect(more).toHaveCount(6);
  await expect(schedules).not.toContainText("Di");
  await more.last().click();
  await expect(schedules).toContainText(/Cy\sDi$/);
});
