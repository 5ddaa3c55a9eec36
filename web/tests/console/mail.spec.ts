import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";
import { test as base, expect } from "../support/browser";
import { startServer } from "../support/server";

/** The text of each mail that the server has sent. */
const mails: string[] = [];

const test = base.extend({
  server: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const smtp = new SMTPServer({
        disabledCommands: ["AUTH", "STARTTLS"],
        disableReverseLookup: true,
        async onData(stream, _session, accept) {
          mails.push((await PostalMime.parse(await buffer(stream))).text ?? "");
          accept();
        },
      });
      await once(smtp.listen(0, "127.0.0.1"), "listening");
      const server = await startServer({
        BAILIWICK_SMTP_URL: `smtp://127.0.0.1:${(smtp.server.address() as AddressInfo).port}`,
        BAILIWICK_MAIL_FROM: "bailiwick@acme.test",
      });
      await use(server);
      await server.stop();
      smtp.close();
    },
    { scope: "worker", timeout: 180_000 },
  ],
});

async function mailedLink(page: string): Promise<string> {
  const find = () => new RegExp(`http\\S+/#/${page}\\S*`).exec(mails.join("\n"))?.[0];
  await expect.poll(find).toBeDefined();
  return find() ?? "";
}

test("the links in mail reset a password, open a delivery and unsubscribe", async ({ company, visitor, page }) => {
  const reportId = await company.report("Hours", await company.template("Time card"));
  const readers = await company.group("Readers", {
    members: [await company.user("Ann")],
    grants: [{ table: "REPORT_VIEW", itemId: reportId }],
  });
  const id = await company.api.create(
    "mutation ($input: ReportScheduleInput!) { createReportSchedule(input: $input) { id } }",
    {
      input: { reportId, cron: "0 8 1 1 *", groupIds: [readers] },
    },
  );
  await company.api.create("mutation ($id: ID!) { runReportSchedule(id: $id) { id } }", { id });

  await page.goto(await mailedLink("deliveries"));
  await expect(visitor.field("Tenant")).toHaveValue(company.tenant.slug);
  await visitor.follow("Forgot your password?");
  await visitor.fill({ Tenant: company.tenant.slug, Email: "ann@acme.test" });
  await visitor.press("Send link");
  await page.goto(await mailedLink("set-password"));
  await visitor.fill({ "New password": "a long new password", "Repeat it": "a long new password" });
  await visitor.press("Save and sign in");
  await expect(visitor.heading).toHaveText("Home");

  await page.goto(await mailedLink("deliveries"));
  const file = await visitor.download(page.getByRole("button", { name: "Download", exact: true }));
  expect(file.text.trim()).toBe("Job,Hours");

  await page.goto(await mailedLink("unsubscribe"));
  await visitor.press("Unsubscribe");
  await expect(page.getByRole("status")).toContainText("Hours");
  await visitor.follow("Manage your subscriptions");
  await expect(visitor.field("Subscribed to Hours")).not.toBeChecked();
});
