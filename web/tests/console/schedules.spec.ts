import { expect, test } from "../support/browser";

test("a schedule's warnings show before saving, on its page and in the list", async ({ company, visitor, page }) => {
  const report = await company.report("Hours", await company.template("Time card"));
  const grants = [{ table: "REPORT_VIEW", itemId: report } as const];
  await company.group("Readers", { members: [await company.user("Ann")], grants });
  await visitor.arriveAs("Ada", `/reports/${report}/edit`);
  const periods = visitor.field("Period").getByRole("option");
  await expect(periods.nth(2)).toHaveText("Previous 7 days");
  await visitor.select("Period", "Last 7 days");
  await visitor.press("Save report");

  await visitor.follow("Schedule");
  const warnings = page.getByRole("list", { name: "Warnings" }).getByRole("listitem");
  const noMail = /nothing is mailed/;
  await expect(warnings).toHaveText([noMail]);
  await visitor.select("Repeat", "Custom (cron)");
  await visitor.fill({ "Cron expression": "*/90 * * * *" });
  await expect(warnings).toHaveText([/does not mean every 90 minutes/, noMail]);
  await visitor.fill({ "Cron expression": "0 8 30 2 *" });
  await expect(page.getByRole("region", { name: "Next runs" })).toContainText("never fires");
  await expect(warnings).toHaveCount(0);

  await visitor.fill({ "Cron expression": "0 8 * * MON" });
  await visitor.pick("Send to groups", "Readers");
  const all = [
    /“Last 7 days” leaves gaps.*“Since last run” or “Previous 7 days” leaves none/,
    /1 recipient has no Form View/,
    noMail,
  ];
  await expect(warnings).toHaveText(all);
  const today = page.getByRole("region", { name: "If it ran today" });
  await expect(today).toContainText("1 person would get a file in their inbox, with no mail.");
  await visitor.inspect("schedule-warnings-editor");
  await visitor.press("Use “Since last run”");
  await expect(visitor.field("Since last run")).toBeChecked();
  await expect(warnings).toHaveText(all.slice(1));
  await visitor.field("The report’s period").check();
  await visitor.press("Save schedule");

  await expect(page.getByRole("button", { name: "Run now" })).toBeVisible();
  await expect(warnings).toHaveText(all);
  await expect(page.getByText("Mailed anyway")).toBeHidden();
  await visitor.inspect("schedule-warnings");
  await visitor.goTo("Schedules");
  await visitor.row("Hours").getByText("3 warnings").click();
  await expect(visitor.row("Hours").getByRole("listitem")).toHaveText(all);
  await visitor.inspect("schedules-warnings");
});

test("run times follow the server's time zone rules, and not the browser's", async ({ company, visitor, page }) => {
  // This browser takes Vancouver to be where Tokyo is.
  await page.addInitScript(() => {
    const stale = (options?: Intl.DateTimeFormatOptions) =>
      options?.timeZone === "America/Vancouver" ? { ...options, timeZone: "Asia/Tokyo" } : options;
    const original = Date.prototype.toLocaleString;
    Date.prototype.toLocaleString = function (locales?: Intl.LocalesArgument, options?: Intl.DateTimeFormatOptions) {
      return original.call(this, locales, stale(options));
    };
    Intl.DateTimeFormat = new Proxy(Intl.DateTimeFormat, {
      construct: (Format, [locales, options]) => new Format(locales, stale(options)),
    });
  });
  const report = await company.report("Hours", await company.template("Time card"));
  const grants = [{ table: "REPORT_VIEW", itemId: report } as const];
  await company.group("Readers", { members: [company.tenant.adminId], grants });
  await visitor.arriveAs("Ada", `/schedules/new?report=${report}`);
  await visitor.pick("Time zone", "America/Vancouver");
  await visitor.pick("Send to groups", "Readers");
  const nextRuns = page.getByRole("region", { name: "Next runs" });
  const eight = /, \d{4}.* 8:00.AM/;
  await expect(nextRuns).toContainText("America/Vancouver");
  await expect(nextRuns.getByRole("listitem")).toHaveText(Array(5).fill(eight));
  await visitor.press("Save schedule");
  await expect(page.getByRole("definition").filter({ hasText: eight })).toBeVisible();
  for (const list of ["Schedules", "Deliveries"]) {
    await visitor.goTo(list);
    await expect(page.getByRole("row").filter({ hasText: "America/Vancouver" })).toContainText(eight);
  }

  await visitor.goTo("Settings");
  await expect(page.getByText(/^Version 20\d\d[a-z]/)).toBeVisible();
  await visitor.inspect("settings-server");
});

test("an open run history follows new runs", async ({ company, visitor, page }) => {
  const report = await company.report("Hours", await company.template("Time card"));
  const grants = [{ table: "REPORT_VIEW", itemId: report } as const];
  // Ada is no recipient, so no notification tells her page of the run.
  const readers = await company.group("Readers", { members: [await company.user("Ann")], grants });
  const schedule = await company.schedule(report, readers, "0 8 1 1 *", "Asia/Tokyo");
  await visitor.arriveAs("Ada", `/schedules/${schedule}`);
  const history = page.getByRole("region", { name: "Run history" });
  await expect(history).toContainText("It has not run yet.");
  await expect(history).toContainText("Asia/Tokyo");

  await company.runSchedule(schedule);
  await expect(history).toContainText("1 delivered");
});

test("a fortnightly schedule of new forms is set up, and tested by its maker", async ({ company, visitor, page }) => {
  const templateId = await company.template("Time card");
  const report = await company.report("Hours", templateId);
  const grants = [{ table: "REPORT_VIEW", itemId: report } as const];
  await company.group("Payroll", { members: [await company.user("Ann")], grants });
  await visitor.arriveAs("Ada", `/schedules/new?report=${report}`);
  await visitor.select("Repeat", "Every few weeks");
  await visitor.fill({ "First week begins on": "2100-01-04" });
  await visitor.field("Since last run").check();
  await visitor.select("CSV style", "Semicolons, decimal commas");
  await visitor.pick("Send to groups", "Payroll");
  const nextRuns = page.getByRole("region", { name: "Next runs" }).getByRole("listitem");
  await expect(nextRuns).toHaveText([/January 4,/, /January 18,/, /February 1,/, /February 15,/, /March 1,/]);
  await visitor.inspect("schedule-fortnightly-editor");
  await visitor.press("Save schedule");

  await expect(page.getByText("in every 2nd week from 4 January 2100")).toBeVisible();
  await visitor.press("Send me a test");
  await expect(page.getByText("A test holds your own rows, so it takes Report View")).toBeVisible();
  await company.group("Readers", { members: [company.tenant.adminId], grants });
  await visitor.press("Send me a test");
  const run = page.getByRole("row").filter({ hasText: "As a test" });
  await expect(run).toContainText(/Forms since.*1 delivered/);
  await visitor.inspect("schedule-tested");
  await visitor.follow("Edit");
  await expect(visitor.field("Every how many weeks")).toHaveValue("2");
  await expect(visitor.field("First week begins on")).toHaveValue("2100-01-04");
  await expect(visitor.field("Since last run")).toBeChecked();
  await visitor.follow("Cancel");
  await run.getByRole("link").click();
  await expect(visitor.heading).toContainText("Test of");
  await expect(page.getByText("Forms submitted")).toBeVisible();
  await visitor.inspect("run-test");

  await visitor.goTo("Deliveries");
  await expect(visitor.row("Hours")).toContainText("Test");
  const file = await visitor.download(page.getByRole("button", { name: "Download Hours as CSV" }));
  expect(file.text).toContain("Job;Hours");
  await visitor.inspect("deliveries-test");
});
