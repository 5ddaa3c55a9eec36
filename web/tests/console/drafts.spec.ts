import {
  ANN,
  addPhoto,
  DAILY_LOG,
  expect,
  expectSaved,
  expectSent,
  test,
  unsentForms,
  upload,
} from "../support/filling";
import { Visitor } from "../support/visitor";

const SUBMIT = "mutation ($input: FormInput!) { submitForm(input: $input) { id } }";
const SAVE = "mutation ($input: FormInput!) { saveDraft(input: $input) { id } }";

test("two tabs on one draft keep each other's answers", async ({ crew, tenant, visitor, page, context }) => {
  await visitor.arriveAs(ANN, `/library/new/${await crew.template()}`);
  await visitor.fill({ Notes: "Begun" });
  await expectSaved(page);
  const other = new Visitor(await context.newPage(), tenant.slug);
  await other.page.goto(page.url());
  await Promise.all([other.fill({ Hours: "8" }), visitor.fill({ Notes: "Finished" })]);
  await addPhoto(other);
  await expect(other.field("Notes")).toHaveValue("Finished");
  await expect(page.getByRole("img", { name: "site.jpg" })).toBeVisible();

  await visitor.press("Send");
  await expect(other.page.getByText("This form is no longer on this device")).toBeVisible();
  await expect(other.field("Notes")).toBeDisabled();
  expect(await crew.formsOf()).toMatchObject([{ answers: { notes: "Finished", hours: 8, photos: [{}] } }]);
});

test("a full device says that it cannot save, and still sends the form", async ({
  crew,
  server,
  visitor,
  page,
  context,
}) => {
  await crew.template();
  // Chromium remembers how much space is free, so the quota is set before the first visit.
  const devTools = await context.newCDPSession(page);
  await devTools.send("Storage.overrideQuotaForOrigin", { origin: server.url, quotaSize: 100_000 });
  await visitor.arriveAs(ANN, "/library");
  await visitor.follow("Daily log");
  await addPhoto(visitor, { width: 4000, height: 3000 });
  await visitor.fill({ Notes: "No room" });
  await expect(page.getByRole("alert")).toContainText("Not saved. This device has no storage space left.");
  await visitor.inspect("device-full");
  await visitor.follow("Fill out a form");
  await visitor.confirm("Keep editing");
  await visitor.press("Send");
  await expectSent(page);
  await expect(visitor.heading).toHaveText("Fill out a form");
  expect(await crew.formsOf()).toMatchObject([{ answers: { notes: "No room", photos: [{}] } }]);
});

test("a rejected form shows the comment, and is corrected with its files", async ({ crew, company, visitor, page }) => {
  const approver = await company.user("Sam Super");
  await company.group("Approvers", { members: [approver], privileges: ["FORM_APPROVE"] });
  const templateId = await crew.template("Daily log", DAILY_LOG, { requiresApproval: true });
  const ann = await crew.apiOf(ANN);
  const photo = await upload(ann, "plan.txt", "A plan");
  const answers = { notes: "Long day", hours: 80, photos: [photo] };
  const id = await ann.create(SUBMIT, { input: { templateId, answers, approverIds: [approver] } });
  const reject = 'mutation ($id: ID!) { rejectForm(id: $id, comment: "Surely 8 hours?") { id } }';
  await (await crew.apiOf("Sam Super")).send(reject, { id });

  await visitor.arriveAs(ANN, "/library");
  await unsentForms(page).filter({ hasText: "Rejected" }).getByRole("link").click();
  await expect(page.getByRole("alert")).toHaveText(/Rejected by Sam Super.*Surely 8 hours\?/);
  await visitor.inspect("form-rejected");
  await visitor.fill({ Hours: "8" });
  await expectSaved(page);
  await page.goto(`/library/forms/${id}`);
  await expect(visitor.field("Hours")).toHaveValue("8");
  await visitor.press("Send");
  await expectSent(page);
  expect(await crew.formsOf()).toMatchObject([
    { id, status: "PENDING", answers: { hours: 8, photos: [{ id: photo }] } },
  ]);
});

test("a draft that another device has changed is not overwritten unasked", async ({ crew, visitor, page }) => {
  const templateId = await crew.template();
  const ann = await crew.apiOf(ANN);
  const id = await ann.create(SAVE, { input: { templateId, answers: { notes: "First" } } });
  await visitor.arriveAs(ANN, `/library/forms/${id}`);
  await visitor.fill({ Notes: "From the phone" });
  await ann.send(SAVE, { input: { id, templateId, answers: { notes: "From the tablet" } } });
  await visitor.press("Send");
  await expect(page.getByRole("alert")).toContainText(/This form was refused.*changed somewhere else/);
  expect(await crew.formsOf()).toMatchObject([{ status: "DRAFT", answers: { notes: "From the tablet" } }]);

  await visitor.press("Use my answers instead");
  await visitor.press("Send");
  await expectSent(page);
  expect(await crew.formsOf()).toMatchObject([{ id, status: "COMPLETED", answers: { notes: "From the phone" } }]);
});

test("an approver who has left and an archived template are explained plainly", async ({
  crew,
  company,
  visitor,
  page,
}) => {
  const approver = await company.user("Sam Super");
  await company.group("Approvers", { members: [approver], privileges: ["FORM_APPROVE"] });
  const templateId = await crew.template("Daily log", DAILY_LOG, { requiresApproval: true });
  await visitor.arriveAs(ANN, `/library/new/${templateId}`);
  await visitor.fill({ Notes: "Long day" });
  await visitor.pick("Approvers", "Sam Super");
  await company.api.send("mutation ($id: ID!) { updateUser(id: $id, input: { active: false }) { id } }", {
    id: approver,
  });
  await visitor.press("Send");
  await expect(visitor.field("Approvers")).toHaveAccessibleDescription(/Sam Super can no longer approve forms/);

  await company.api.send("mutation ($id: ID!) { archiveTemplate(id: $id) { id } }", { id: templateId });
  await visitor.press("Send");
  await expect(page.getByRole("alert")).toContainText("This form is no longer in use.");
});

test("deleting a draft also deletes the changes to it on this device", async ({ crew, visitor, page }) => {
  const templateId = await crew.template();
  const id = await (await crew.apiOf(ANN)).create(SAVE, { input: { templateId, answers: { notes: "First" } } });
  await visitor.arriveAs(ANN, `/library/forms/${id}`);
  await visitor.fill({ Notes: "From the phone" });
  await expectSaved(page);
  await page.goto(`/forms/${id}`);
  await expect(page.getByText("This device has changes that are not sent yet")).toBeVisible();
  await visitor.inspect("form-with-unsent-changes");
  await visitor.act("this form", "Delete draft");
  await expect(visitor.dialog).toContainText("So are your unsent changes on this device.");
  await visitor.confirm("Delete");
  await visitor.goTo("Fill out a form");
  await expect(page.getByText("Ready to work offline")).toBeVisible();
  await expect(unsentForms(page)).toHaveCount(0);
});

test("a copy has the old form's files, and the answers that fit the newest version", async ({
  crew,
  visitor,
  page,
}) => {
  const templateId = await crew.template();
  const ann = await crew.apiOf(ANN);
  const answers = { notes: "Wrong day", hours: 8, photos: [await upload(ann, "plan.txt", "A plan")] };
  const id = await ann.create(SUBMIT, { input: { templateId, answers } });
  await crew.republish(templateId, { fields: DAILY_LOG.filter(({ key }) => key !== "hours") });

  await visitor.arriveAs(ANN, `/library/copy/${id}`);
  await expect(page.getByRole("alert")).toContainText("They do not fit the form as it is now: Hours.");
  await visitor.press("Send");
  await expectSent(page);
  const [copy, original] = await crew.formsOf();
  expect(copy?.answers).toEqual({
    notes: "Wrong day",
    photos: [expect.objectContaining({ name: "plan.txt", size: 6 })],
  });
  expect(original).toMatchObject({ id, answers: { photos: [{ id: answers.photos[0] }] } });
});
