import { expect, test } from "../support/browser";
import { Site } from "../support/site";

test("an alert is made, fires, and is edited, copied and deleted", async ({ company, visitor, page }) => {
  const site = await Site.of(company);
  const [log, talk] = [await site.template("Daily log"), await site.template("Toolbox talk")];
  const timesheet = await company.template("Timesheet");
  await company.group("Safety", {
    members: [await company.user("Meg")],
    grants: [
      { table: "FORM_VIEW", itemId: "ALL", scope: "ORGANIZATION" },
      ...[log, talk, timesheet].map((itemId) => ({ table: "ALERT_CREATE" as const, itemId })),
    ],
  });

  await visitor.arriveAs("Meg", "/alerts");
  await expect(page.getByRole("tab", { selected: true })).toHaveText("My Notifications");
  await visitor.openTab("Alerts");
  await expect(page.getByText("No alerts yet.")).toBeVisible();
  await visitor.follow("New alert");
  await visitor.fill({ Name: "Wet day" });
  await visitor.pick("Template", "Daily log");
  await visitor.select("When", "A form is approved");
  await expect(page.getByText("This template needs no approval")).toBeVisible();
  await visitor.select("When", "A form is submitted");
  await visitor.press("Add condition");
  await visitor.select("Field of condition 1", "Weather");
  await visitor.select("Value of condition 1", "Heavy rain");
  await expect(page.getByText("this alert notifies nobody")).toBeVisible();
  await visitor.pick("Notify groups", "Safety");
  await visitor.pick("Notify people", "Sam");
  await visitor.inspect("alert-editor");
  await visitor.press("Save alert");
  await expect(visitor.row("Wet day")).toContainText(/Daily log.*submitted.*1 condition.*Safety, Sam/);

  await site.submit({ templateId: log, answers: { weather: "sun" } });
  await site.submit({ templateId: log, answers: { weather: "rain" } });
  await visitor.openTab("My Notifications");
  await expect(page.getByRole("tabpanel").getByRole("link")).toHaveText(["Wet day: Bob's Daily log was submitted"]);
  await visitor.press("Mark all as read");
  await expect(page.getByRole("tab", { selected: true })).toHaveText("My Notifications");

  await visitor.openTab("Alerts");
  await visitor.act("Wet day", "Copy");
  await visitor.fill({ Name: "Wet talk" });
  await visitor.pick("Template", "Timesheet");
  await visitor.press("Copy");
  await expect(visitor.dialog.getByRole("alert")).toContainText("weather");
  await visitor.pick("Template", "Toolbox talk");
  await visitor.confirm("Copy");
  await expect(visitor.row("Wet talk")).toContainText("Toolbox talk");
  await visitor.inspect("alerts");

  await visitor.follow("Wet talk");
  await expect(visitor.field("Value of condition 1")).toHaveValue("rain");
  await visitor.press("Remove condition 1");
  await visitor.fill({ Name: "Any talk" });
  await visitor.follow("Alerts");
  await visitor.confirm("Keep editing");
  await visitor.press("Save alert");
  await expect(visitor.row("Any talk")).toContainText("A form is submittedSafety, Sam");
  await visitor.act("Wet day", "Delete");
  await visitor.confirm("Delete");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["Any talk"]);

  // Sam was a recipient, but cannot see the form, and holds no Alert Create.
  await visitor.signOut();
  await visitor.arriveAs("Sam", "/alerts?tab=alerts");
  await expect(page.getByText("No notifications yet.")).toBeVisible();
  await expect(page.getByRole("tab")).toHaveText(["My Notifications"]);
  await expect(page.getByRole("link", { name: "New alert" })).toHaveCount(0);
  await page.goto("/alerts/new");
  await expect(visitor.heading).toHaveText("No access");
});
