import { expect, test } from "../support/browser";
import { Visitor } from "../support/visitor";

const IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Mobile/15E148 Safari/604.1";

test("a person ends the session of a lost phone", async ({ company, visitor, browser, server, tenant, page }) => {
  await company.user("Ann");
  const phoneContext = await browser.newContext({ baseURL: server.url, userAgent: IPHONE });
  const phone = new Visitor(await phoneContext.newPage(), tenant.slug);
  await phone.arriveAs("Ann");

  await visitor.arriveAs("Ann", "/account");
  const rows = page.getByRole("table", { name: "Sessions" }).locator("tbody tr");
  await expect(rows).toContainText(["This browser", "Safari on iPhone"]);
  await visitor.inspect("sessions");
  await visitor.row("Safari on iPhone").getByRole("button").click();
  await visitor.confirm("End session");
  await expect(rows).toHaveCount(1);

  await phone.page.reload();
  await expect(phone.heading).toHaveText("Sign in");
  await phoneContext.close();
});
