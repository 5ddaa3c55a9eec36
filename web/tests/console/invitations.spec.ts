import { expect, test } from "../support/browser";

test("Users shows who has yet to be invited, and invites them from the list", async ({ company, visitor, page }) => {
  for (const name of ["Ann", "Bob"]) {
    const input = { name, email: `${name.toLowerCase()}@acme.test`, businessUnitId: company.rootUnit };
    await company.api.create("mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }", { input });
  }
  await visitor.arriveAs("Ada", "/users");
  await expect(visitor.row("Ada Admin")).toContainText("Can sign in");
  await expect(visitor.row("Ann")).toContainText("Not invited");

  await visitor.field("Yet to be invited").click();
  await expect(page).toHaveURL("/users?uninvited=1");
  await expect(visitor.row("Ada Admin")).toBeHidden();
  await visitor.press("Invite Ann");
  await visitor.press("Create link");
  await expect(visitor.field("Link")).toHaveValue(/set-password/);
  await visitor.confirm("Close");
  await expect(visitor.row("Ann")).toBeHidden();
  await expect(visitor.row("Bob")).toBeVisible();

  await visitor.field("Yet to be invited").click();
  await expect(visitor.row("Ann")).toContainText("Invited");
  await visitor.inspect("users-invitations");
  await visitor.follow("Ann");
  await expect(page.getByRole("button", { name: "Invite again" })).toBeVisible();
});
