import { expect, test } from "../support/browser";

test("Home shows each person what waits for them", async ({ company, visitor, page }) => {
  const [ann, bob] = [await company.user("Ann"), await company.user("Bob")];
  await company.group("Approvers", { members: [ann, company.tenant.adminId], privileges: ["FORM_APPROVE"] });
  const crew = await company.group("Crew", { members: [bob, company.tenant.adminId], privileges: ["FORM_CREATE"] });
  const templateId = await company.template("Time card", undefined, { fillerGroupIds: [crew], requiresApproval: true });
  const part = (name: string) => page.getByRole("region", { name });

  await visitor.arriveAs("Ann");
  await expect(page.getByText("Nothing is waiting for you")).toBeVisible();
  await expect(page.getByRole("main").getByRole("link")).toHaveCount(0);
  await visitor.inspect("home-empty");

  const form = { templateId, answers: { job: "Pier 7" }, approverIds: [ann] };
  const [oldest] = await company.submit("Bob", ...Array.from({ length: 6 }, () => form));
  await expect(part("Waiting for your review").getByRole("link", { name: "See all 6" })).toHaveAttribute(
    "href",
    "/forms?tab=review",
  );
  await expect(part("Unread notifications")).toBeVisible();
  await expect(page.getByText("Nothing is waiting for you")).toBeHidden();
  await visitor.inspect("home-reviewer");
  await part("Waiting for your review").getByRole("link", { name: "Time card" }).first().click();
  await expect(page).toHaveURL(`/forms/${oldest}`);
  await visitor.signOut();

  const [id] = await company.submit("Bob", { ...form, approverIds: [company.tenant.adminId] });
  await company.api.send('mutation ($id: ID!) { rejectForm(id: $id, comment: "Which day?") { id } }', { id });
  await visitor.arriveAs("Bob");
  await expect(part("Sent back to you")).toContainText("Ada Admin: Which day?");
  await expect(part("Waiting for your review")).toBeHidden();
  await expect(page.getByRole("main").getByRole("link", { name: "Fill out a form" })).toHaveAttribute(
    "href",
    "/library",
  );
  await visitor.inspect("home-crew");
  await visitor.signOut();

  const draft = await company.api.create("mutation ($input: FormInput!) { saveDraft(input: $input) { id } }", {
    input: form,
  });
  await visitor.arriveAs("Ada");
  await expect(part("Your drafts").getByRole("link")).toHaveAttribute("href", `/library/forms/${draft}`);
});

test("the checklist grants only what it says, and can be hidden", async ({ tenant, visitor, page }) => {
  const checklist = page.getByRole("region", { name: "Set up Acme Construction" });
  await visitor.arriveAs("Ada");
  await expect(checklist).toContainText("0 of 11 steps done");
  await expect(checklist.getByRole("link", { name: "Publish a template" })).toBeHidden();
  await visitor.inspect("checklist");

  await visitor.press("Grant privileges…");
  await expect(visitor.dialog).toContainText("Your group Administrators, which has 1 member");
  await expect(visitor.dialog.getByRole("listitem")).toHaveCount(6);
  await visitor.inspect("checklist-privileges");
  await visitor.field("Also let its members see every form and report").uncheck();
  await visitor.confirm("Grant to Administrators");
  await expect(checklist).toContainText("1 of 11 steps done");
  await expect(checklist.getByRole("link", { name: "Publish a template" })).toBeVisible();
  const { me } = await tenant.admin.send<{ me: { permissions: { privileges: string[]; tables: string[] } } }>(
    "{ me { permissions { privileges tables } } }",
  );
  expect(me.permissions.privileges).toHaveLength(7);
  expect(me.permissions.tables).toEqual([]);

  await visitor.press("Hide checklist");
  await page.reload();
  await expect(page.getByText("Nothing is waiting for you")).toBeVisible();
  await visitor.press("Show the setup checklist");
  await expect(checklist).toBeVisible();
});

test("the checklist follows the tenant's data, past a deleted template", async ({ company, visitor, page }) => {
  const step = (title: string) => page.getByRole("listitem").filter({ hasText: title });
  await company.api.send("mutation ($id: ID!) { deleteTemplate(id: $id) }", { id: await company.template("Mistake") });
  await visitor.arriveAs("Ada");
  await expect(step("Create user groups")).toContainText("(done)");
  await expect(step("Publish a template")).not.toContainText("(done)");

  const crew = await company.group("Crew", { members: [await company.user("Ann")] });
  await company.template("Time card", undefined, { fillerGroupIds: [crew] });
  await page.reload();
  await expect(step("Publish a template")).toContainText("(done)");
  await expect(step("Let someone fill it out")).toContainText("in “Time card”, and give that group Form Create");

  await company.changePermissions(crew, { grant: ["FORM_CREATE"] });
  await page.reload();
  await expect(step("Let someone fill it out")).toContainText("(done)");
  await expect(step("Let someone view its forms")).not.toContainText("(done)");
});
