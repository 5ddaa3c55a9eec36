import { Api } from "../support/api";
import { expect, test } from "../support/browser";

test("a membership is given an end, which shows on both sides and in the reason", async ({
  company,
  visitor,
  page,
}) => {
  await company.api.send('mutation { updateSettings(input: { timeZone: "America/Chicago" }) { id } }');
  const ann = await company.user("Ann");
  const cover = await company.group("Cover", {
    grants: [{ table: "FORM_VIEW", itemId: "ALL", scope: "ORGANIZATION" }],
  });
  const year = new Date().getFullYear() + 2;
  const shown = `Jan 15, ${year}, 5:00 PM CST`;
  await visitor.arriveAs("Ada", `/groups/${cover}/members`);

  await visitor.press("Add members");
  await visitor.pick("People", "Ann");
  await visitor.fill({ Until: "2020-01-15T17:00" });
  await visitor.press("Add");
  await expect(visitor.dialog.getByRole("alert")).toHaveText("The end of the membership is in the past.");
  await visitor.fill({ Until: `${year}-01-15T17:00` });
  await visitor.inspect("add-members-until");
  await visitor.confirm("Add");
  await expect(visitor.row("Ann")).toContainText(shown);
  await visitor.inspect("members-until");

  await visitor.follow("Ann");
  await expect(page.getByText(`Cover (until ${shown})`)).toBeVisible();
  await visitor.inspect("user-until");
  const check = 'query ($ann: ID!) { check(input: { action: VIEW_FORMS, itemId: "ALL", userId: $ann }) { reason } }';
  expect((await company.api.send(check, { ann })).check.reason).toContain(`(until ${year}-01-15 23:00:00 UTC)`);
  await visitor.signOut();
  await visitor.arriveAs("Ann", "/permissions");
  await expect(page.getByText(`Cover (until ${shown})`)).toBeVisible();
  await visitor.inspect("my-permissions-until");
  await visitor.signOut();

  await visitor.arriveAs("Ada", `/groups/${cover}/members`);
  await visitor.press("Set end for Ann");
  await expect(visitor.field("Until")).toHaveValue(`${year}-01-15T17:00`);
  await visitor.fill({ Until: "" });
  await visitor.confirm("Save");
  await expect(visitor.row("Ann")).toContainText("No end");
});

test("a user and a unit get external ids, and a leaver is anonymized", async ({ company, visitor, page }) => {
  await company.unit("East");
  const ann = await company.user("Ann");
  await visitor.arriveAs("Ada", "/units");
  await visitor.act("East", "Set external ID");
  await visitor.fill({ "External ID": "CC-100" });
  await visitor.confirm("Save");
  await expect(visitor.row("East")).toContainText("ID CC-100");
  await visitor.inspect("unit-external-id");

  await page.goto(`/users/${ann}`);
  await visitor.press("Edit");
  await visitor.fill({ "External ID": "E-007" });
  await visitor.confirm("Save");
  await expect(page.getByRole("definition").nth(1)).toHaveText("E-007");
  await visitor.act("Ann", "Deactivate");
  await visitor.confirm("Deactivate");
  await visitor.act("Ann", "Anonymize");
  await visitor.inspect("anonymize");
  await visitor.confirm("Anonymize");

  const name = `Former user ${ann.slice(0, 8)}`;
  await expect(visitor.heading).toContainText(name);
  await expect(page.getByRole("definition")).toHaveText(["Organization", "None", "None"]);
  await visitor.inspect("anonymized-user");
  await visitor.act(name, "History");
  await expect(page.getByRole("row").filter({ hasText: name })).toHaveCount(4);
});

test("a key that is made for checks answers them and nothing else", async ({ company, visitor, server }) => {
  await company.user("Ann");
  await visitor.arriveAs("Ada", "/account");
  await visitor.press("New key");
  await visitor.fill({ Name: "Invoices" });
  await visitor.select("Allowed for", "Storing resources");
  await expect(visitor.dialog).toContainText("defines resource types");
  await visitor.select("Allowed for", "Checking permissions");
  await expect(visitor.dialog).toContainText("AuthZEN");
  await visitor.inspect("new-limited-key");
  await visitor.press("Create");
  await expect(visitor.field("Key")).not.toBeEmpty();
  const key = new Api(server.url, await visitor.field("Key").inputValue());
  await visitor.confirm("Close");
  await expect(visitor.row("Invoices")).toContainText("Checking permissions");
  await visitor.inspect("limited-key");

  expect(await key.send('{ check(input: { action: VIEW_FORMS, itemId: "ALL" }) { allowed } }')).toEqual({
    check: { allowed: false },
  });
  await expect(key.send("{ auditLog { totalCount } }")).rejects.toThrow("only for CHECK");
});
