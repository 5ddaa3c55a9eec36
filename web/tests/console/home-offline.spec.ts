import { expect, expectSent, getReady, queueLog, test } from "../support/filling";

test.use({ losesNetwork: true });

test("Home opens offline, and counts the forms that the device has not sent", async ({
  crew,
  visitor,
  page,
  context,
}) => {
  await crew.template();
  await getReady(visitor);
  await context.setOffline(true);
  await page.goto("/");
  await expect(page.getByText("You can fill out forms with no connection.")).toBeVisible();
  await visitor.follow("Fill out a form");
  await queueLog(visitor, "Poured the footing");

  await visitor.goTo("Home");
  await expect(page.getByRole("region", { name: "On this device" })).toContainText("1 unsent form1 waiting to be sent");
  await visitor.inspect("home-offline");
  await context.setOffline(false);
  await expectSent(page);
  await expect(page.getByText("Nothing is waiting for you")).toBeVisible();
});
