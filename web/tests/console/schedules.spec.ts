import { expect, test } from "../support/browser";

test("a schedule's warnings show before saving, on its page and in the list", async ({ company, visitor, page }) => {
  const report = await company.report("Hours", await company.template("Time card"));
  const grants = [{ table: "REPORT_VIEW", itemId: report } as const];
  await company.group("Readers", { members: [await company.user("Ann")], grants });
  await visitor.arriveAs("Ada", `/reports/${report}/edit`);
  const periods = visitor.field("Submitted").getByRole("option");
  await expect(periods.nth(2)).toHaveText("Previous 7 days");
  await visitor.select("Submitted", "Last 7 days");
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
  const all = [/“Last 7 days” leaves gaps.*“Previous 7 days” leaves none/, /1 recipient has no Form View/, noMail];
  await expect(warnings).toHaveText(all);
  const today = page.getByRole("region", { name: "If it ran today" });
  await expect(today).toContainText("1 person would get a file in their inbox, with no mail.");
  await visitor.inspect("schedule-warnings-editor");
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
