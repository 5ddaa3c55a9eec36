import {
  ANN,
  addPhoto,
  BEN,
  DAILY_LOG,
  expect,
  expectSaved,
  expectSent,
  getReady,
  queueLog,
  startLog,
  storedCopies,
  test,
  unsentForms,
} from "../support/filling";

test.use({ losesNetwork: true });

test("a form with a photo is filled out offline, survives reloads, and is sent from any page", async ({
  crew,
  company,
  visitor,
  page,
  context,
}) => {
  const dataSourceId = await crew.dataSource("Job,Site\nJ-1,Pier 7\nJ-2,North depot\n");
  await company.group("Approvers", { members: [await company.user("Sam Super")], privileges: ["FORM_APPROVE"] });
  const job = { key: "job", label: "Job", type: "LOOKUP", dataSourceId };
  await crew.template("Daily log", [job, ...DAILY_LOG], { requiresApproval: true });
  await getReady(visitor);

  await context.setOffline(true);
  await page.reload();
  await expect(page.getByText("You are offline.")).toBeVisible();
  await visitor.follow("Daily log");
  await visitor.field("Job").fill("depot north");
  await page.getByRole("option", { name: "J-2" }).click();
  await visitor.field("Notes").pressSequentially("Poured the footing");
  const photo = await addPhoto(visitor);
  await visitor.pick("Approvers", "Sam Super");
  await expectSaved(page);

  await page.reload();
  await expect(visitor.field("Notes")).toHaveValue("Poured the footing");
  await expect(page.getByRole("img", { name: "site.jpg" })).toBeVisible();
  await visitor.inspect("draft-offline");
  await visitor.press("Send");
  await expect(unsentForms(page)).toContainText("Waiting");
  await visitor.inspect("library-offline");
  await unsentForms(page).getByRole("link").click();
  await expect(visitor.field("Notes")).toBeDisabled();
  await visitor.inspect("draft-waiting");
  await visitor.press("Edit");
  await visitor.fill({ Hours: "7.5" });
  await visitor.press("Send");
  await expect(unsentForms(page)).toContainText("Waiting");

  await page.goto("/deliveries");
  await expect(visitor.heading).toHaveText("No connection");
  await expect(page.getByText("1 form is waiting to be sent.")).toBeVisible();
  await visitor.inspect("page-offline");
  expect(await crew.formsOf()).toEqual([]);

  await context.setOffline(false);
  await expectSent(page);
  await expect(visitor.heading).toHaveText("Deliveries");
  expect(await crew.formsOf()).toMatchObject([
    {
      status: "PENDING",
      approvals: [{ approver: { name: "Sam Super" } }],
      answers: {
        job: "J-2",
        notes: "Poured the footing",
        hours: 7.5,
        photos: [{ name: "site.jpg", size: photo.length }],
      },
    },
  ]);
});

test("the next user of a device sees and sends nothing of the last one's", async ({ crew, visitor, page, context }) => {
  await crew.template();
  await getReady(visitor);
  expect(await storedCopies(page)).toMatch(/Daily log.*Ann Crew/);
  await context.setOffline(true);
  await queueLog(visitor, "Ann's notes", { withPhoto: true });
  const address = await unsentForms(page).getByRole("link").getAttribute("href");

  await page.getByRole("button", { name: ANN }).click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();
  await expect(visitor.dialog).toContainText("1 unsent form");
  await visitor.inspect("sign-out-warning");
  await visitor.press("Sign out");
  await expect(visitor.heading).toHaveText("Sign in");
  await expect.poll(() => storedCopies(page)).not.toMatch(/Daily log|Ann/);

  await context.setOffline(false);
  await getReady(visitor, BEN);
  await expect(unsentForms(page)).toHaveCount(0);
  await page.goto(address ?? "");
  await expect(visitor.heading).toHaveText("This form cannot be opened");
  await visitor.follow("Fill out a form");
  await visitor.follow("Daily log");
  await visitor.fill({ Notes: "Ben's notes" });
  await visitor.press("Send");
  await expectSent(page);
  await visitor.signOut();
  await expect(page.getByText("was sent")).toBeHidden();
  expect(await crew.formsOf(BEN)).toMatchObject([{ answers: { notes: "Ben's notes" } }]);
  expect(await crew.formsOf(ANN)).toEqual([]);

  await visitor.signIn(ANN);
  await expectSent(page);
  expect(await crew.formsOf(ANN)).toMatchObject([{ answers: { notes: "Ann's notes" } }]);
});

test("a session that ends loses neither a draft nor a waiting form", async ({ crew, visitor, page, context }) => {
  await crew.template();
  await getReady(visitor);
  await context.setOffline(true);
  await queueLog(visitor, "Finished");
  await startLog(page);
  await visitor.fill({ Notes: "Half done" });
  await expectSaved(page);

  await (await crew.apiOf(ANN)).send("mutation { signOut(everywhere: true) }");
  await context.setOffline(false);
  await expect(visitor.heading).toHaveText("Sign in");
  await visitor.signIn(ANN);
  await expect(visitor.field("Notes")).toHaveValue("Half done");
  await expectSent(page);
  expect(await crew.formsOf()).toMatchObject([{ answers: { notes: "Finished" } }]);
});

test("a lookup is copied again only when it changes, and not at all past the limit", async ({
  crew,
  visitor,
  page,
  context,
}) => {
  const dataSourceId = await crew.dataSource("Job,Site\nJ-1,Pier 7\n");
  await crew.template("Daily log", [{ key: "job", label: "Job", type: "LOOKUP", dataSourceId }]);
  let downloads = 0;
  page.on("request", (request) => {
    if (request.postData()?.includes("LookupPageToKeep")) downloads++;
  });
  await getReady(visitor);
  await crew.template("Inspection");
  await page.reload();
  await expect.poll(() => storedCopies(page)).toMatch(/Inspection.*"isComplete":true/);
  expect(downloads).toBe(1);

  await crew.dataSource("Job,Site\nJ-9,Harbour wall\n", dataSourceId);
  await page.reload();
  await expect.poll(() => storedCopies(page)).toContain("Harbour wall");

  await crew.dataSource(
    `Job,Site\n${Array.from({ length: 20_001 }, (_, row) => `J-${row},Yard\n`).join("")}`,
    dataSourceId,
  );
  await page.reload();
  await expect(page.getByText("Ready to work offline, except for searching lists of over 20,000 rows")).toBeVisible();
  expect(downloads).toBe(2);
  await context.setOffline(true);
  await visitor.follow("Daily log");
  await expect(visitor.field("Job")).toHaveAccessibleDescription(/cannot be searched offline/);
  await visitor.pick("Job", "J-20000");
  await visitor.press("Send");
  await context.setOffline(false);
  await expectSent(page);
  expect(await crew.formsOf()).toMatchObject([{ answers: { job: "J-20000" } }]);
});
