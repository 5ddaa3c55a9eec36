import type { Page } from "@playwright/test";
import { expect, test } from "../support/browser";
import { PHONE } from "../support/inspect";
import { PNG, Site } from "../support/site";

const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

test("an approver on a phone reads, signs and works through the queue", async ({ company, visitor, page }) => {
  const site = await Site.of(company);
  const templateId = await site.template("Daily log", { requiresApproval: true });
  const photos = [
    await site.upload("trench.png", "image/png", PNG),
    await site.upload("plan.svg", "image/svg+xml", '<svg xmlns="http://www.w3.org/2000/svg"/>'),
    await site.upload("broken.png", "image/png", "not a picture"),
  ];
  const signed = [await site.upload("signature.png", "image/png", PNG)];
  const place = { latitude: 42.36, longitude: -71.06 };
  const approverIds = [site.ids.sue];
  const answers = { job: "Bridge", hours: 8.5, weather: "rain", photos, place, signed };
  const first = await site.submit({ templateId, answers, approverIds });
  const second = await site.submit({ templateId, answers: { job: "Tunnel" }, approverIds });

  await page.setViewportSize(PHONE);
  await visitor.arriveAs("Sue", "/forms");
  await expect(page.getByRole("tab")).toHaveText(["To review2"]);
  await expect(page).toHaveURL("/forms?tab=review");
  await visitor.inspect("forms-to-review");
  await visitor.follow("Daily log");
  await expect(page).toHaveURL(`/forms/${first}`);
  await expect(button(page, "Approve")).toBeInViewport({ ratio: 1 });
  await expect(button(page, "Reject")).toBeInViewport({ ratio: 1 });
  await expect(region(page, "The work").getByRole("definition")).toHaveText([
    "Bridge",
    "8.5",
    "Heavy rain",
    "Not answered",
  ]);
  await expect(region(page, "Evidence")).toContainText("42.36000, -71.06000");
  await expect(page.getByRole("img", { name: "trench.png" })).toHaveJSProperty("naturalWidth", 2);
  await expect(page.getByRole("img", { name: "Drawn signature: Signed by" })).toBeVisible();
  await expect(button(page, "plan.svg")).toBeVisible();
  await expect(button(page, "broken.png")).toBeVisible();
  await visitor.inspect("form-to-review");
  await visitor.press("Enlarge trench.png");
  expect((await visitor.download(button(page, "Download"))).name).toBe("trench.png");
  await visitor.confirm("Close");

  await visitor.press("Approve");
  await visitor.dialog.getByText("Draw", { exact: true }).click();
  await expect(visitor.dialog.getByRole("button", { name: "Approve" })).toBeDisabled();
  const pad = visitor.dialog.getByRole("img", { name: "Signature" });
  await pad.dragTo(pad, { sourcePosition: { x: 20, y: 20 }, targetPosition: { x: 200, y: 80 }, steps: 8 });
  await visitor.fill({ Comment: "Sam should see the trench." });
  await visitor.pick("Further approvers", "Sam");
  await visitor.inspect("approve");
  await visitor.confirm("Approve");
  await expect(region(page, "Approvers").getByRole("listitem")).toHaveText([/SueApproved/, /SamReviewing/]);
  await expect(page.getByRole("img", { name: "Signature of Sue" })).toBeVisible();
  await expect(region(page, "History")).toContainText("Sam should see the trench.");
  await expect(region(page, "Your review")).toContainText("You approved this form. 1 more waits for you.");
  await visitor.inspect("form-approved");

  await visitor.follow("Next form");
  await expect(page).toHaveURL(`/forms/${second}`);
  await visitor.press("Reject");
  await visitor.fill({ Comment: "The hours are missing." });
  await visitor.confirm("Reject");
  await expect(page.getByRole("alert")).toContainText(/Rejected by Sue.*The hours are missing/);
  await visitor.follow("Back to the list");
  await expect(page.getByText("No form waits for your review.")).toBeVisible();
  await visitor.goTo("Alerts");
  await expect(page.getByText("Settled", { exact: true })).toHaveCount(2);
  await visitor.inspect("notifications-settled");
});

test("a decision is refused if the form changed after its dialog opened", async ({ company, visitor, page }) => {
  const site = await Site.of(company);
  const templateId = await site.template("Daily log", { requiresApproval: true });
  const id = await site.submit({ templateId, answers: { hours: 8 }, approverIds: [site.ids.sue] });
  await visitor.arriveAs("Sue", `/#/forms/${id}`);
  await visitor.press("Approve");
  await visitor.fill({ Signature: "Sue Smith" });

  const bob = await site.as("Bob");
  await bob.send("mutation ($id: ID!) { recallForm(id: $id) { id } }", { id });
  await site.submit({ id, templateId, answers: { hours: 800 } });
  await expect(page.getByText("800", { exact: true })).toBeVisible();
  await visitor.press("Approve");
  await expect(visitor.dialog.getByRole("alert")).toContainText("This form changed after you read it");
  expect(await bob.send("query ($id: ID!) { form(id: $id) { status } }", { id })).toEqual({
    form: { status: "PENDING" },
  });

  await visitor.confirm("Cancel");
  await visitor.press("Approve");
  // A data URL of any other type than PNG or JPEG is only a name.
  await visitor.fill({ Signature: "data:image/svg+xml;base64,PHN2Zy8+" });
  await visitor.confirm("Approve");
  await expect(region(page, "History")).toContainText("Signed data:image/svg+xml;base64,PHN2Zy8+");
  await expect(region(page, "History").getByRole("img")).toHaveCount(0);
  await expect(region(page, "Your review")).toContainText("Nothing else waits for you.");

  await expect(button(page, "Correct")).toHaveCount(0);
  await visitor.act("this form", "Void");
  await visitor.fill({ Reason: "Nobody works 800 hours." });
  await visitor.confirm("Void");
  await expect(page.getByRole("alert", { name: /This form is voided/ })).toContainText(
    /Voided by Sue on .+Nobody works 800 hours/,
  );
  await expect(button(page, "Actions for this form")).toHaveCount(0);
  await visitor.inspect("form-voided");
});

test("an author recalls, deletes, prints and corrects", async ({ company, visitor, page }) => {
  const site = await Site.of(company);
  const [log, talk] = [
    await site.template("Daily log", { requiresApproval: true }),
    await site.template("Toolbox talk"),
  ];
  const pending = await site.submit({ templateId: log, answers: { hours: 8 }, approverIds: [site.ids.sue] });
  const completed = await site.submit({ templateId: talk, answers: { job: "Bridge" } });

  await visitor.arriveAs("Bob", "/forms");
  await expect(page.getByRole("tab")).toHaveText(["My forms"]);
  await expect(visitor.row("Daily log")).toContainText("With Sue");
  await visitor.inspect("my-forms");
  await visitor.follow("Daily log");
  await expect(button(page, "Recall")).toBeVisible();
  await expect(button(page, "Approve")).toHaveCount(0);
  await visitor.press("Recall");
  await visitor.confirm("Recall");
  await expect(page.getByRole("link", { name: "Continue" })).toHaveAttribute("href", `/library/forms/${pending}`);
  await visitor.act("this form", "Delete draft");
  await visitor.confirm("Delete");
  await expect(page.getByRole("table").getByRole("link")).toHaveText(["Toolbox talk"]);

  await visitor.follow("Toolbox talk");
  expect((await visitor.download(button(page, "Download PDF"))).text).toMatch(/^%PDF-/);
  await visitor.press("Correct");
  await visitor.fill({ Reason: "Wrong job." });
  await visitor.confirm("Void and correct");
  await expect(visitor.field("Job")).toHaveValue("Bridge");
  await page.goto(`/forms/${completed}`);
  await expect(page.getByRole("link", { name: "Start a draft from it" })).toHaveAttribute(
    "href",
    `/library/copy/${completed}`,
  );

  await visitor.signOut();
  await visitor.arriveAs("Sam", `/forms/${completed}`);
  await expect(visitor.heading).toHaveText("Not found");
});

test("an approver who has left is replaced, on one form or on all", async ({ company, visitor, page, tenant }) => {
  const site = await Site.of(company);
  const templateId = await site.template("Daily log", { requiresApproval: true });
  const submit = () => site.submit({ templateId, answers: { hours: 8 }, approverIds: [site.ids.sue] });
  const [first, second] = [await submit(), await submit(), await submit()];
  await company.group("Office", {
    members: [tenant.adminId],
    grants: [{ table: "FORM_VIEW", itemId: "ALL", scope: "ORGANIZATION" }],
  });
  await company.api.send("mutation ($id: ID!) { updateUser(id: $id, input: { active: false }) { id } }", {
    id: site.ids.sue,
  });

  await visitor.arriveAs("Bob", `/forms/${first}`);
  await expect(page.getByRole("alert")).toContainText("Sue can no longer approve forms.");
  await visitor.inspect("form-stuck");
  await visitor.press("Replace Sue");
  await visitor.pick("New approver", "Sam");
  await expect(visitor.dialog.getByRole("checkbox")).toHaveCount(0);
  await visitor.confirm("Replace");
  await expect(region(page, "History")).toContainText("Bob replaced Sue with Sam");

  await visitor.signOut();
  await visitor.arriveAs("Ada", `/forms/${second}`);
  await visitor.press("Replace Sue");
  await visitor.pick("New approver", "Sam");
  await visitor.field("On all pending forms").check();
  await visitor.press("Replace");
  await expect(visitor.dialog).toContainText("Replaced on 2 forms");
});
