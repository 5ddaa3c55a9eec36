import {
  ANN,
  BEN,
  DAILY_LOG,
  expect,
  expectSent,
  getReady,
  queueLog,
  routeSubmissions,
  startLog,
  test,
  unsentForms,
} from "../support/filling";

test.use({ losesNetwork: true });

test("a form whose response is lost cannot be edited, and arrives once", async ({ crew, visitor, page, context }) => {
  await crew.template();
  await getReady(visitor);
  const bodies: unknown[] = [];
  let losesResponses = true;
  await routeSubmissions(page, async (route) => {
    bodies.push(route.request().postData());
    if (!losesResponses) return route.fallback();
    await route.fetch();
    await route.abort();
  });
  await queueLog(visitor, "Only once", { withPhoto: true });
  await expect.poll(() => crew.formsOf()).toHaveLength(1);
  await unsentForms(page).getByRole("link").click();
  await page.reload();
  await expect(page.getByText("It may have arrived already")).toBeVisible();
  await expect(page.getByRole("button", { name: "Edit" })).toBeHidden();
  await expect(visitor.field("Notes")).toBeDisabled();

  losesResponses = false;
  await (await context.newPage()).goto("/");
  await expect(page.getByText("This form is no longer on this device")).toBeVisible();
  expect(await crew.formsOf()).toMatchObject([{ answers: { notes: "Only once", photos: [{}] } }]);
  expect(bodies.length).toBeGreaterThan(1);
  expect(new Set(bodies).size).toBe(1);
});

test("two tabs send a form once between them", async ({ crew, visitor, page, context }) => {
  await crew.template();
  await getReady(visitor);
  await context.setOffline(true);
  await queueLog(visitor, "Two tabs", { withPhoto: true });
  const other = await context.newPage();
  await other.goto("/library");
  await expect(unsentForms(other)).toHaveCount(1);
  let sends = 0;
  context.on("request", (request) => {
    if (request.url().includes("/files/uploads") || request.postData()?.includes("submitForm")) sends++;
  });
  await context.setOffline(false);
  for (const tab of [page, other]) await expect(unsentForms(tab)).toHaveCount(0);
  expect(await crew.formsOf()).toHaveLength(1);
  expect(sends).toBe(2);
});

test("a proxy's error is retried, and a photo that the server has since deleted is uploaded again", async ({
  crew,
  visitor,
  page,
}) => {
  await crew.template();
  await getReady(visitor);
  const ann = await crew.apiOf(ANN);
  const uploadIds: string[] = [];
  let proxyIsDown = true;
  await routeSubmissions(page, async (route) => {
    const [id] = route.request().postDataJSON().variables.input.answers.photos;
    const isFirstAttempt = uploadIds.push(id) === 1;
    if (!proxyIsDown && !isFirstAttempt) return route.fallback();
    if (isFirstAttempt) await ann.send("mutation ($id: ID!) { deleteUpload(id: $id) }", { id });
    await route.fulfill({ status: 502, body: "Bad Gateway" });
  });
  await queueLog(visitor, "A day late", { withPhoto: true });
  proxyIsDown = false;
  await expectSent(page);
  const [first, ...retries] = uploadIds;
  const last = retries.pop();
  expect(new Set(retries)).toEqual(new Set([first]));
  expect(last).not.toBe(first);
  expect(await crew.formsOf()).toMatchObject([{ answers: { photos: [{ id: last }] } }]);
});

test("a send that is under way does not go on under the next user's token", async ({
  crew,
  visitor,
  page,
  context,
}) => {
  await crew.template();
  await getReady(visitor);
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  await context.route("**/files/uploads*", (route) => released.then(() => route.fallback()));
  await context.setOffline(true);
  await queueLog(visitor, "Ann's notes", { withPhoto: true });
  await Promise.all([page.waitForRequest("**/files/uploads*"), context.setOffline(false)]);
  await page.evaluate(() => {
    localStorage.removeItem("bailiwick.session");
    dispatchEvent(new Event("storage"));
  });
  await visitor.signIn(BEN);
  await expect(page.getByText("Ready to work offline")).toBeVisible();
  const submissions: string[] = [];
  page.on("request", (request) => request.postData()?.includes("submitForm") && submissions.push(request.url()));
  release();
  await expect.poll(() => page.evaluate(async () => (await navigator.locks.query()).held)).toEqual([]);
  expect(submissions).toEqual([]);

  await visitor.signOut();
  await visitor.signIn(ANN);
  await expectSent(page);
  expect(await crew.formsOf(ANN)).toHaveLength(1);
});

test("a refused form stays with its reason, and is corrected on the newest version", async ({
  crew,
  visitor,
  page,
  context,
}) => {
  const dataSourceId = await crew.dataSource("Job\nJ-1\n");
  const job = { key: "job", label: "Job", type: "LOOKUP", dataSourceId };
  const templateId = await crew.template("Daily log", [job, ...DAILY_LOG]);
  await getReady(visitor);
  await context.setOffline(true);
  await queueLog(visitor, "On the old version");
  await startLog(page);
  await visitor.pick("Job", "J-1");
  await visitor.fill({ Notes: "Closed job", Hours: "8" });
  await visitor.press("Send");
  await expect(unsentForms(page)).toHaveCount(2);
  await page.goto("/");

  await crew.dataSource("Job\nJ-2\n", dataSourceId);
  await crew.republish(templateId, { fields: [job, ...DAILY_LOG.filter(({ key }) => key !== "hours")] });
  await context.setOffline(false);
  await expect(page.getByText("1 form was refused.")).toBeVisible();
  await visitor.follow("Show unsent forms");
  await unsentForms(page).filter({ hasText: "Refused" }).getByRole("link").click();
  await expect(visitor.field("Job")).toHaveAccessibleDescription("This is not on the list now. Choose another.");
  await visitor.inspect("form-refused");
  await visitor.press("Move to the newest version");
  await expect(visitor.dialog).toContainText("will be removed: Hours.");
  await visitor.confirm("Move");
  await visitor.press("Send");
  await expect(visitor.field("Job")).toBeFocused();
  await visitor.pick("Job", "J-2");
  await visitor.press("Send");
  await expect(visitor.heading).toHaveText("Fill out a form");
  await expect
    .poll(() => crew.formsOf())
    .toMatchObject([
      { templateVersion: 2, answers: { job: "J-2", notes: "Closed job" } },
      { templateVersion: 1, answers: { notes: "On the old version" } },
    ]);
});

test("a form can still be read by someone who has lost Form Create", async ({
  crew,
  company,
  visitor,
  page,
  context,
}) => {
  await crew.template();
  await getReady(visitor);
  await context.setOffline(true);
  await queueLog(visitor, "Last day", { withPhoto: true });
  await company.api.send(
    "mutation ($id: ID!) { changePermissions(groupId: $id, changes: { revoke: [FORM_CREATE] }) { id } }",
    { id: crew.groupId },
  );
  await context.setOffline(false);
  await expect(unsentForms(page)).toHaveText([/Form Create.*Refused/]);
  await unsentForms(page).getByRole("link").click();
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("You may no longer fill out this form.");
  await expect(visitor.field("Notes")).toHaveValue("Last day");
  await expect(page.getByRole("img", { name: "site.jpg" })).toBeVisible();
});
