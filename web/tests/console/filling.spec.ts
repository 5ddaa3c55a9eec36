import { ANN, addPhoto, expect, expectSaved, expectSent, test, unsentForms } from "../support/filling";

const options = (...labels: string[]) => labels.map((label) => ({ value: label.toLowerCase(), label }));

test("every type of field is answered, checked and sent", async ({ crew, company, visitor, page, context }) => {
  const dataSourceId = await crew.dataSource("Job,Site\nJ-1,Pier 7\nJ-2,North depot\n");
  const [supervisorId, other] = await Promise.all([company.user("Sam Super"), company.user("Mia Manager")]);
  await company.group("Approvers", { members: [supervisorId, other], privileges: ["FORM_APPROVE", "SUPERVISOR"] });
  await company.api.send(
    `mutation ($id: ID!, $supervisorId: ID) {
      updateUser(id: $id, input: { supervisorId: $supervisorId }) { id }
      updateSettings(input: { timeZone: "America/Chicago" }) { name }
    }`,
    { id: crew.annId, supervisorId },
  );
  const fields = [
    { key: "job", label: "Job", type: "LOOKUP", dataSourceId, section: { title: "The work", help: "One form a day." } },
    {
      key: "hours",
      label: "Hours",
      type: "NUMBER",
      required: true,
      minimum: "0",
      maximum: "24",
      help: "Without breaks.",
    },
    { key: "day", label: "Day", type: "DATE" },
    { key: "start", label: "Start", type: "DATE_TIME" },
    { key: "constructor", label: "Notes", type: "TEXT", appearance: "MULTILINE", required: true },
    {
      key: "weather",
      label: "Weather",
      type: "CHOICE",
      options: options("Dry", "Rain"),
      section: { title: "The site" },
    },
    { key: "gear", label: "Gear", type: "MULTIPLE_CHOICE", options: options("Gloves", "Harness") },
    { key: "injury", label: "Was anyone hurt?", type: "BOOLEAN", required: true },
    { key: "place", label: "Place", type: "LOCATION" },
    { key: "photos", label: "Photos", type: "FILE" },
    { key: "signature", label: "Signature", type: "FILE", appearance: "SIGNATURE", required: true },
  ];
  await crew.template("Daily log", fields, { requiresApproval: true });
  await context.grantPermissions(["geolocation"]);
  await context.setGeolocation({ latitude: 42.36, longitude: -71.06, accuracy: 12 });
  await visitor.arriveAs(ANN, "/library");
  await visitor.follow("Daily log");
  await visitor.pick("Job", "J-1");
  await visitor.fill({ Hours: "24.5" });
  await visitor.field("Day").pressSequentially("12");
  await visitor.press("Send");
  await expect(visitor.field("Hours")).toBeFocused();
  await expect(visitor.field("Hours")).toHaveAccessibleDescription(/must be from 0 to 24/);
  await expect(visitor.field("Day")).toHaveAccessibleDescription("Finish the date.");
  await expect(visitor.field("Notes")).toHaveAccessibleDescription("An answer is required.");
  await visitor.inspect("form-errors");

  await visitor.fill({ Hours: "7.5", Day: "2026-12-21", Start: "2026-12-21T07:30", Notes: "One\nTwo" });
  for (const choice of ["Rain", "Harness", "Gloves", "No"]) await visitor.field(choice).check();
  await visitor.press("Use my location");
  await expect(page.getByText("Accurate to about 12 m.")).toBeVisible();
  await visitor.inspect("form-choices");
  await addPhoto(visitor);
  await visitor.press("Remove site.jpg");
  const original = await addPhoto(visitor, { width: 4000, height: 3000 });
  await expect(page.getByRole("img", { name: "site.jpg" })).toHaveJSProperty("naturalWidth", 2560);
  const pad = page.getByRole("img", { name: "Signature" });
  await pad.dragTo(pad, { sourcePosition: { x: 30, y: 40 }, targetPosition: { x: 200, y: 90 }, steps: 10 });
  await visitor.pick("Approvers", "Mia Manager");
  const approvers = page.getByRole("list", { name: "Order of approval" }).getByRole("listitem");
  await expect(approvers).toContainText(["Sam Super", "Mia Manager"]);
  await visitor.press("Move Mia Manager up");
  await visitor.inspect("form-end");
  await visitor.press("Send");
  await expectSent(page);

  const [form] = await crew.formsOf();
  expect(form?.approvals.map(({ approver }) => approver.name)).toEqual(["Mia Manager", "Sam Super"]);
  expect(form?.answers).toEqual({
    job: "J-1",
    hours: 7.5,
    day: "2026-12-21",
    start: "2026-12-21T13:30:00Z",
    constructor: "One\nTwo",
    weather: "rain",
    gear: ["gloves", "harness"],
    injury: false,
    place: { latitude: 42.36, longitude: -71.06 },
    photos: [expect.objectContaining({ name: "site.jpg", contentType: "image/jpeg" })],
    signature: [expect.objectContaining({ contentType: "image/png" })],
  });
  expect(form?.answers.photos?.[0]?.size).toBeLessThan(original.length);
});

test.describe("in German", () => {
  test.use({ locale: "de-DE" });

  test("a number is read with a decimal comma, and sent with all its digits", async ({ crew, visitor, page }) => {
    await visitor.arriveAs(ANN, `/library/new/${await crew.template()}`);
    await visitor.fill({ Notes: "Beton", Hours: "1.234" });
    await visitor.press("Send");
    await expect(visitor.field("Hours")).toHaveAccessibleDescription(/such as 1234,5/);
    await visitor.fill({ Hours: "1.234,567890123456789012" });
    await visitor.press("Change the sign");
    const submission = page.waitForRequest((request) => Boolean(request.postData()?.includes("submitForm")));
    await visitor.press("Send");
    await expectSent(page);
    expect((await submission).postDataJSON().variables.input.answers.hours).toBe("-1234.567890123456789012");
  });
});

test("the library lists forms by group, searches them, and keeps drafts until they are discarded", async ({
  crew,
  company,
  visitor,
  page,
}) => {
  await company.group("Sorters", {
    members: [company.tenant.adminId],
    privileges: ["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR"],
  });
  const formGroupId = await company.api.create('mutation { createFormGroup(name: "Safety") { id } }');
  await crew.template("Daily log");
  await crew.template("Near miss", undefined, { formGroupId, requiresApproval: true });
  await crew.template("Toolbox talk", undefined, { formGroupId });
  await crew.template("Payroll", undefined, { fillerGroupIds: [] });
  await visitor.arriveAs(ANN, "/library");
  const templates = page.getByRole("region", { name: "Start a form" });
  await expect(templates.getByRole("link")).toHaveText(["Near miss", "Toolbox talk", "Daily log"]);
  await expect(templates.getByRole("heading", { level: 3 })).toHaveText(["Safety", "Other forms"]);

  await visitor.follow("Toolbox talk");
  await expect(visitor.heading).toHaveText("Toolbox talk");
  await page.goBack();
  await visitor.follow("Daily log");
  await visitor.fill({ Notes: "Half done" });
  await expectSaved(page);
  await page.goBack();
  await expect(unsentForms(page)).toHaveText([/Daily log.*Half done.*Draft/s]);
  await visitor.inspect("library");
  await visitor.fill({ "Search forms": "safety talk" });
  await expect(templates.getByRole("link")).toHaveText(["Toolbox talk"]);

  await unsentForms(page).getByRole("link").click();
  await visitor.press("Discard this form");
  await visitor.confirm("Discard");
  await expect(templates).toBeVisible();
  await expect(unsentForms(page)).toHaveCount(0);
});

test("a signature can be typed, is kept over a reload, and can be made again", async ({ crew, visitor, page }) => {
  const fields = [{ key: "signature", label: "Signature", type: "FILE", appearance: "SIGNATURE", required: true }];
  await visitor.arriveAs(ANN, `/library/new/${await crew.template("Waiver", fields)}`);
  await visitor.press("Type your name instead");
  await page.keyboard.type("Ann Crew");
  await expectSaved(page);
  await page.reload();
  await expect(page.getByRole("img", { name: "Signature" })).toHaveJSProperty("naturalWidth", 720);
  await visitor.press("Sign again");
  await visitor.press("Send");
  await expect(page.getByRole("group", { name: "Signature" })).toHaveAccessibleDescription("An answer is required.");
});

test("someone without Form Create is told so", async ({ crew, visitor, page }) => {
  const templateId = await crew.template();
  await visitor.arriveAs("Ada Admin", "/library");
  await expect(page.getByText("needs the Form Create permission")).toBeVisible();
  await page.goto(`/library/new/${templateId}`);
  await expect(page.getByText("you cannot fill it out")).toBeVisible();
});

test("skipping to the content moves the focus and adds nothing to the history", async ({ visitor, page }) => {
  await visitor.arriveAs("Ada Admin", "/library");
  const entries = await page.evaluate(() => history.length);
  await page.getByRole("link", { name: "Skip to content" }).press("Enter");
  await expect(page.getByRole("main")).toBeFocused();
  expect(await page.evaluate(() => [history.length, location.hash])).toEqual([entries, ""]);
});
