import { expect, test } from "../support/browser";
import { HOURS, workLogs } from "../support/workLogs";

test("a copy is previewed within its editor's access, and saved with totals", async ({ company, visitor, page }) => {
  const { report } = await workLogs(company);
  const id = await report({ columns: [{ source: "job" }, HOURS], folderId: await company.folder("Payroll") });
  await visitor.arriveAs("Ada", `/reports/${id}`);
  await visitor.act("Hours worked", "Copy");
  await visitor.fill({ Name: "Hours worked" });
  await visitor.press("Copy");
  await expect(visitor.field("Name")).toHaveAttribute("aria-invalid", "true");
  await visitor.fill({ Name: "Long days" });
  await visitor.confirm("Copy");

  const preview = page.getByRole("region", { name: "Preview" });
  const cells = preview.getByRole("cell");
  await expect(cells, "Ada sees West alone").toHaveText(["Quarry", "7"]);
  await visitor.field("End with a totals row").check();
  await expect(cells).toHaveText(["Quarry", "7", "Total", "7"]);

  let previews = 0;
  page.on("request", (request) => {
    if (request.postData()?.includes("previewReport")) previews += 1;
  });
  const typed = "Hours that were worked";
  await visitor.field("Heading of column 2").clear();
  await visitor.field("Heading of column 2").pressSequentially(typed);
  await expect(preview.getByRole("columnheader")).toHaveText(["Job", typed]);
  expect(previews).toBeLessThan(typed.length);

  await visitor.fill({ "Heading of column 1": "x".repeat(300) });
  await expect(visitor.field("Heading of column 1")).toHaveAttribute("aria-invalid", "true");
  await visitor.fill({ "Heading of column 1": "" });
  await visitor.press("Add condition");
  await expect(preview).toContainText("Give each condition a value");
  await visitor.press("Remove condition 1");

  await visitor.select("Period", "Last 7 days");
  await visitor.select("Date that the period goes by", "Work date");
  await expect(preview).toContainText("None of the forms");
  await visitor.press("Save report");
  await expect(page.getByText(/Payroll · Last 7 days \(Work date: /)).toBeVisible();
  await visitor.follow("Edit");
  await expect(visitor.field("Date that the period goes by")).toHaveValue("day");
  await expect(visitor.field("End with a totals row")).toBeChecked();
});

test("a line has the rows that its table lacks, in the tenant's weeks", async ({ company, visitor, page }) => {
  const { report, log } = await workLogs(company);
  const jobs = ["Airport", "Canal", "Dam", "Ferry", "Library", "Museum", "School", "Stadium"];
  const days = ["2024-03-05", "2024-03-12", "2024-04-02"];
  await company.submit(
    "Wes",
    ...days.flatMap((day, week) => jobs.map((job, index) => log(job, day, 8 + index * (week + 1)))),
    log("Quarry", "2024-04-09", 90),
  );
  const id = await report({
    columns: [{ source: "day", bucket: "WEEK" }, { source: "job" }, HOURS],
    showsTotals: true,
  });
  await visitor.arriveAs("Ada", "/settings");
  await visitor.select("First day of the week", "Sunday");
  await visitor.press("Save settings");
  await expect(page.getByText("Settings saved")).toBeVisible();

  await page.goto(`/reports/${id}/edit`);
  await expect(visitor.field("Period")).toContainText("Last week, Sunday to Saturday");
  const preview = page.getByRole("region", { name: "Preview" });
  await expect(preview.getByRole("cell").first()).toHaveText("Week of Mar 3, 2024");
  await expect(preview).toContainText("20 of 26");
  await expect(preview).toContainText("Total of all 26 rows");
  const chart = preview.getByRole("figure");
  await expect(chart.getByRole("listitem").first(), "its peak is in the last row").toHaveText("Quarry");
  await expect(chart).toContainText("The 8 largest of 9 series.");
  await chart.getByRole("application").focus();
  for (const _ of days) await page.keyboard.press("ArrowRight");
  await expect(chart.getByRole("status")).toHaveText(/^Week of Apr 7, 2024\s*Quarry 90$/);
  await visitor.inspect("report-preview");

  await visitor.select("Field of column 1", "Hours");
  await expect(chart).toContainText(/The first 20 of \d+ rows/);
});
