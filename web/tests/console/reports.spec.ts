import { execFileSync } from "node:child_process";
import { expect, test } from "../support/browser";
import type { Company } from "../support/company";

/** Ann in East and Bob in West have submitted time cards. Each sees their own unit's; Ada sees all. */
async function timeCards(company: Company) {
  const ann = await company.user("Ann", await company.unit("East"));
  const bob = await company.user("Bob", await company.unit("West"));
  const crew = await company.group("Crew", {
    members: [ann, bob],
    privileges: ["FORM_CREATE"],
    grants: [{ table: "FORM_VIEW", itemId: "ALL", scope: "BUSINESS_UNIT" }],
  });
  await company.group("Office", {
    members: [company.tenant.adminId],
    grants: [
      { table: "FORM_VIEW", itemId: "ALL", scope: "ORGANIZATION" },
      { table: "REPORT_VIEW", itemId: "ALL" },
    ],
  });
  const templateId = await company.template("Time card", undefined, { fillerGroupIds: [crew] });
  const card = (job: string, hours: number) => ({ templateId, answers: { job, hours } });
  await company.submit("Ann", card("Bridge", 8), card("Bridge", 4.5), card("Depot", 1));
  await company.submit("Bob", card("Tunnel", 6));
  return { ann, templateId };
}

test("a grouped report is built, charted, edited and exported", async ({ company, visitor, page }) => {
  await timeCards(company);
  await visitor.arriveAs("Ada", "/reports");

  await visitor.follow("New report");
  await visitor.fill({ Name: "Hours by job" });
  await visitor.pick("Templates", "Time card");
  await visitor.select("Field of column 1", "Job");
  await visitor.select("Field of column 2", "Hours");
  await visitor.select("Show column 2 as", "Sum");
  await visitor.select("Sort by column 2", "Descending");
  await visitor.fill({ "Heading of column 2": "Total hours" });
  await visitor.press("Add condition");
  await visitor.select("Field of condition 1", "Hours");
  await visitor.select("Comparison of condition 1", "is greater than");
  await visitor.fill({ "Value of condition 1": "two" });
  await visitor.press("Save report");
  await expect(visitor.field("Value of condition 1")).toHaveAttribute("aria-invalid", "true");
  await visitor.fill({ "Value of condition 1": "2" });
  await visitor.inspect("report-editor");
  await visitor.press("Save report");

  const cells = page.getByRole("table", { name: "Result" }).getByRole("cell");
  await expect(cells).toHaveText(["Bridge", "12.5", "Tunnel", "6"]);
  await expect(page.getByRole("application", { name: "Bar chart of Total hours" })).toBeVisible();
  await visitor.inspect("report");

  await visitor.follow("Edit");
  await expect(visitor.field("Value of condition 1")).toHaveValue("2");
  await visitor.press("Remove condition 1");
  await visitor.press("Save report");
  await expect(cells).toHaveText(["Bridge", "12.5", "Tunnel", "6", "Depot", "1"]);

  await visitor.press("Export");
  const file = await visitor.download(page.getByRole("menuitem", { name: "CSV", exact: true }));
  expect(file.name).toMatch(/^Hours by job.*\.csv$/);
  expect(file.text.trim().split(/\r?\n/)).toEqual(["Job,Total hours", "Bridge,12.5", "Tunnel,6", "Depot,1"]);
  await visitor.goTo("Reports");
  await visitor.inspect("reports");
});

test("Poppler reads a PDF's text, also the characters that its font lacks", async ({ company }) => {
  const { templateId } = await timeCards(company);
  const jobs = ["日本語 😀", "coupe\u0301", "coupé Привет"];
  await company.submit("Ann", ...jobs.map((job) => ({ templateId, answers: { job } })));
  const address = `${company.api.url}/files/reports/${await company.report("Hours", templateId)}?format=pdf`;

  const file = await fetch(address, { headers: { authorization: `Bearer ${company.api.token}` } });
  const input = Buffer.from(await file.arrayBuffer());
  const lines = execFileSync("pdftotext", ["-raw", "-enc", "UTF-8", "-", "-"], { input, encoding: "utf8" }).split("\n");

  expect(lines.slice(2, 7)).toEqual(["Job Hours", "coupé Привет", "coupé", "日本語 😀", "Tunnel 6"]);
});

test("a report is scheduled, run, and downloaded with the recipient's own rows", async ({ company, visitor, page }) => {
  const { ann, templateId } = await timeCards(company);
  const report = await company.report("Hours", templateId);
  const grants = [{ table: "REPORT_VIEW", itemId: report } as const];
  const readers = await company.group("Readers", { members: [ann], grants });
  await visitor.arriveAs("Ada", `/reports/${report}`);

  await visitor.follow("Schedule");
  await visitor.select("Repeat", "On certain days of the week");
  await visitor.field("Thu").check();
  await visitor.fill({ At: "07:30" });
  await visitor.pick("Time zone", "Europe/Berlin");
  await visitor.pick("Send to groups", "Crew");
  const nextRuns = page.getByRole("region", { name: "Next runs" }).getByRole("listitem");
  await expect(nextRuns).toHaveText(Array(5).fill(/^(Monday|Thursday), .* 7:30.AM$/));
  const today = page.getByRole("region", { name: "If it ran today" });
  await expect(today).toContainText("1 person would get a file in their inbox, with no mail, and 1 would be skipped");
  await expect(today.getByRole("listitem")).toHaveText(/Bob.*No Report View/);
  await visitor.inspect("schedule-editor");
  await visitor.press("Save schedule");

  await visitor.press("Run now");
  const run = page.getByRole("row").filter({ hasText: "By hand" });
  await expect(run).toContainText("1 delivered, 1 skipped");
  await visitor.inspect("schedule");
  await visitor.follow("Edit");
  await expect(visitor.field("Thu")).toBeChecked();
  await expect(visitor.field("At")).toHaveValue("07:30");
  await visitor.follow("Cancel");
  await run.getByRole("link").click();
  await expect(visitor.row("Ann")).toContainText("Delivered");
  await expect(visitor.row("Bob")).toContainText("No Report View");
  await visitor.inspect("run");
  await visitor.goTo("Schedules");
  await visitor.inspect("schedules");
  await visitor.follow("Hours");
  await visitor.press("Pause");
  await expect(page.getByText("Paused")).toBeVisible();
  await visitor.press("Resume");
  await expect(page.getByText("Paused")).toBeHidden();

  await page.goto(`/groups/${readers}`);
  await visitor.press("Remove Ann");
  await expect(visitor.dialog).toContainText("1 schedule would lose recipients");
  await visitor.inspect("schedule-impact");
  await visitor.confirm("Cancel");
  await visitor.signOut();

  await visitor.arriveAs("Ann");
  await visitor.inspect("home");
  const file = await visitor.download(page.getByRole("button", { name: "Download Hours as CSV" }).first());
  expect(file.text.trim().split(/\r?\n/)).toEqual(["Job,Hours", "Depot,1", "Bridge,4.5", "Bridge,8"]);

  await visitor.goTo("Deliveries");
  await visitor.field("Subscribed to Hours").click();
  await expect(visitor.field("Subscribed to Hours")).not.toBeChecked();
  await visitor.inspect("deliveries");
  await visitor.follow("Hours");
  await expect(page.getByRole("button", { name: "Download" })).toBeVisible();
  await visitor.inspect("delivery");

  const mailedLink = `/#${new URL(page.url()).pathname}?tenant=${company.tenant.slug}`;
  await visitor.signOut();
  await company.changePermissions(readers, { clear: grants });
  await visitor.arriveAs("Ann", mailedLink);
  await expect(page.getByText("The file is not available to you")).toBeVisible();
  await expect(page.getByRole("button", { name: "Download" })).toBeHidden();
});
