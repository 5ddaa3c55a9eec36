import { expect, test } from "../support/browser";
import { PHONE } from "../support/inspect";
import { HOURS, workLogs } from "../support/workLogs";

test("a reader with no privilege sorts, narrows, exports and opens forms", async ({ company, visitor, page }) => {
  const { report } = await workLogs(company);
  const id = await report({ columns: [{ source: "job" }, HOURS], showsTotals: true, periodSource: "day" });
  await visitor.arriveAs("Rita", `/reports/${id}`);
  const table = page.getByRole("table", { name: "Result" });
  const cells = table.getByRole("cell");
  await expect(cells).toHaveText(["Bridge", "14.5", "Depot", "1", "Tunnel", "20", "Total", "35.5"]);
  await expect(page.getByText("Includes forms from East and the units below it.")).toBeVisible();

  await visitor.press("Hours");
  await expect(cells).toHaveText(["Tunnel", "20", "Bridge", "14.5", "Depot", "1", "Total", "35.5"]);
  await expect(table.locator("[aria-sort=descending]")).toHaveText("Hours");
  const chart = page.getByRole("figure", { name: "Hours by Job" });
  await chart.getByRole("application").focus();
  await expect(chart.getByRole("status")).toHaveText(/Tunnel\s*Hours 20/);
  await visitor.press("Hours");
  await expect(table.locator("[aria-sort=ascending]")).toHaveText("Hours");

  await visitor.pick("Business unit", "Harbor");
  await expect(cells).toHaveText(["Depot", "1", "Bridge", "14.5", "Total", "15.5"]);
  await visitor.select("Work date", "Today");
  await expect(page.getByText("falls under these filters")).toBeVisible();
  await visitor.fill({ From: "2024-03-05", To: "2024-03-04" });
  await expect(visitor.field("To")).toHaveAttribute("aria-invalid", "true");
  await visitor.fill({ To: "2024-03-12" });
  const narrowed = ["Depot", "1", "Bridge", "4.5", "Total", "5.5"];
  await expect(cells).toHaveText(narrowed);
  await page.reload();
  await expect(cells).toHaveText(narrowed);
  await expect(visitor.field("Business unit")).toHaveValue("Harbor");

  await visitor.press("Export");
  const file = await visitor.download(page.getByRole("menuitem", { name: "semicolons and decimal commas" }));
  expect(file.text.trim().split(/\r?\n/)).toEqual(["Job;Hours", "Depot;1", "Bridge;4,5", "Total;5,5"]);

  await visitor.follow("Total: see the forms");
  await expect(visitor.dialog.getByRole("link")).toHaveCount(2);
  await page.keyboard.press("Escape");
  await expect(table.getByRole("link", { name: "Total" })).toBeFocused();
  await visitor.follow("Bridge: see the forms");
  await expect(visitor.dialog.getByRole("row")).toHaveText([/StatusHours$/, /^Work log.*Hal.*4\.5$/]);
  await visitor.follow("Work log");
  await expect(page.getByRole("main")).toContainText("Mar 5, 2024");
  await visitor.follow("Hours worked");
  await expect(visitor.dialog.getByRole("heading")).toHaveText("Forms behind Bridge");
  await visitor.confirm("Close");
  await expect(cells).toHaveText(narrowed);

  await visitor.press("Clear filters and sorting");
  await expect(cells).toHaveCount(8);
  await expect(visitor.field("From")).toHaveValue("");
  await expect(visitor.field("Business unit")).toHaveValue("");
});

test.describe("on a phone", () => {
  test.use({ viewport: PHONE, colorScheme: "dark" });

  test("a row opens its form, and only a chart loads the chart library", async ({ company, visitor, page }) => {
    const { report } = await workLogs(company);
    const plain = await report({ name: "Every log", columns: [{ source: "job" }, { source: "hours" }] });
    await report({ columns: [{ source: "day", bucket: "WEEK" }, { source: "job" }, HOURS], showsTotals: true });
    const loadsLibrary = () =>
      page.evaluate(() => performance.getEntriesByType("resource").some(({ name }) => name.includes("/Drawing-")));

    await visitor.arriveAs("Rita", `/reports/${plain}?sort=two&from=2024-02-30&period=soon`);
    await visitor.row("Depot").click();
    await expect(page.getByRole("main")).toContainText("Mar 12, 2024");
    await visitor.follow("Every log");
    await expect(page.getByText("5 rows")).toBeVisible();
    expect(await loadsLibrary()).toBe(false);

    await visitor.goTo("Reports");
    await visitor.follow("Hours worked");
    await expect(page.getByRole("list", { name: "Lines" }).getByRole("listitem")).toHaveText([
      "Tunnel",
      "Bridge",
      "Depot",
    ]);
    expect(await loadsLibrary()).toBe(true);
    await visitor.press("Filters");
    await visitor.inspect("report-lines");
    await visitor.row("Week of Mar 4, 2024").filter({ hasText: "Bridge" }).click();
    await expect(visitor.dialog.getByRole("link")).toHaveCount(2);
    await visitor.inspect("report-forms-phone");
    await page.goBack();
    await expect(visitor.dialog).toBeHidden();
  });
});
