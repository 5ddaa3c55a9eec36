import { expect, test } from "../support/browser";
import { Designer, readTemplate, updateTemplate } from "../support/designer";

test("a template with every type of question is designed, previewed and published", async ({
  company,
  visitor,
  page,
  context,
}) => {
  const { api, tenant } = company;
  await company.group("Crew", {
    members: [tenant.adminId],
    privileges: ["FORM_CREATE", "DATA_CONNECTION_ADMINISTRATOR"],
  });
  await company.category("Field");
  const upload = await fetch(`${api.url}/files/uploads?name=jobs.csv`, {
    method: "POST",
    headers: { authorization: `Bearer ${api.token}` },
    body: "Job,Site\nJ-100,Pier 7\n",
  });
  const dataSourceId = await api.create(
    `mutation ($id: ID!) { createDataSource(name: "Jobs", file: { uploadId: $id }) { id } }`,
    { id: (await upload.json()).id },
  );
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const designer = new Designer(visitor);
  await visitor.arriveAs("Ada", "/templates");
  await visitor.follow("New template");
  await visitor.fill({ Name: "Daily log" });
  await visitor.inspect("designer-new");

  await designer.addHeading("The job");
  await designer.add("Lookup", "Job");
  await visitor.pick("Data source", "Jobs");
  await designer.preview.getByLabel("Job", { exact: true }).fill("pier");
  await page.getByRole("option", { name: "J-100" }).click();
  await designer.add("Number", "Heures travaillées");
  await visitor.fill({ Minimum: "0.5", Maximum: "24", "Help text": "Without breaks" });
  await designer.field("Required").check();
  await expect(designer.preview).toContainText("Without breaks");
  await designer.add("One choice", "Weather");
  await page.evaluate(() => navigator.clipboard.writeText("Dry\nRain\n"));
  await designer.field("Choice 1").press("ControlOrMeta+v");
  await designer.field("Choice 2").press("Enter");
  await page.keyboard.type("Snow");
  await expect(designer.preview.getByRole("radio")).toHaveCount(3);
  await visitor.inspect("designer-choices");
  await visitor.press("Duplicate");
  await visitor.select("Type", "Several choices");
  const others = [
    "Short text",
    "Long text",
    "Yes or no",
    "Date",
    "Date and time",
    "Location",
    "Photos and files",
    "Signature",
  ];
  for (const type of others) await designer.add(type, type);

  await visitor.openTab("Settings");
  await expect(page.getByText("Nobody can fill out this form")).toBeVisible();
  await visitor.inspect("designer-settings");
  await visitor.pick("Groups", "Crew");
  await visitor.pick("Category", "Field");
  await visitor.field("Requires approval").check();
  await visitor.openTab("Questions");
  await designer.publish(1);
  await expect(page.getByRole("link", { name: "Fill it out" })).toHaveAttribute("href", /^\/library\/new\//);
  await visitor.inspect("designer-published");

  const options = ["Dry", "Rain", "Snow"].map((label) => ({ value: label, label }));
  expect(await readTemplate(api, "Daily log")).toMatchObject({
    path: "All > Field > Daily log",
    publishedVersion: 1,
    requiresApproval: true,
    fillerGroups: [{ name: "Crew" }],
    draftFields: [
      { key: "job", type: "LOOKUP", dataSourceId, section: { title: "The job" } },
      { key: "heures_travaillees", type: "NUMBER", minimum: "0.5", maximum: "24", required: true, section: null },
      { key: "weather", type: "CHOICE", options },
      { key: "weather_2", type: "MULTIPLE_CHOICE", options },
      { key: "short_text", type: "TEXT", appearance: null },
      { key: "long_text", type: "TEXT", appearance: "MULTILINE" },
      ...["BOOLEAN", "DATE", "DATE_TIME", "LOCATION"].map((type) => ({ type })),
      { key: "photos_and_files", type: "FILE", appearance: null },
      { key: "signature", type: "FILE", appearance: "SIGNATURE" },
    ],
  });
});

test("rewording keeps published keys and values, and an earlier version can be restored", async ({
  company,
  visitor,
  page,
}) => {
  const id = await company.template("Daily log");
  await updateTemplate(company.api, id, {
    fields: [{ key: "weather", label: "Weather", type: "CHOICE", choices: ["Rian"] }],
  });
  const designer = new Designer(visitor);
  await visitor.arriveAs("Ada", `/templates/${id}`);
  await designer.open("Weather");
  await designer.publish(2);

  await visitor.fill({ Question: "Weather today", "Choice 1": "Rain" });
  await expect(designer.list).toContainText("Forms store this choice as “Rian”");
  await designer.add("Date", "Hours");
  await expect(designer.field("Key")).toHaveValue("hours_2");
  await designer.field("Key").fill("hours");
  await expect(designer.list).toContainText("Version 1 used this key for “Hours”");
  await visitor.inspect("designer-key");
  await designer.field("Key").fill("day");
  await designer.publish(3);
  expect((await readTemplate(company.api, "Daily log"))?.draftFields).toMatchObject([
    { key: "weather", label: "Weather today", options: [{ value: "Rian", label: "Rain" }] },
    { key: "day" },
  ]);

  await visitor.openTab("Versions");
  await visitor.inspect("designer-versions");
  await visitor.follow("Version 1");
  await expect(designer.names).toHaveText(["Job", "Hours"]);
  await visitor.press("Restore into the draft");
  await visitor.confirm("Restore");
  await designer.save();
  await expect(page.getByText("Unpublished changes")).toBeVisible();
  expect((await readTemplate(company.api, "Daily log"))?.draftFields).toMatchObject([{ key: "job" }, { key: "hours" }]);
});

test("problems show beside their fields, and edits are not lost", async ({ company, visitor, page }) => {
  await company.template("Time card");
  const designer = new Designer(visitor);
  await visitor.arriveAs("Ada", `/templates/${await company.template("Daily log")}`);
  await designer.open("Hours");
  await visitor.fill({ Minimum: "ten", Maximum: "5" });
  await designer.addHeading("");
  await designer.add("One choice", "Weather");
  await designer.addHeading("Sign-off");
  await expect(designer.item("Sign-off")).toContainText("No question is under this heading");
  await visitor.press("Save");
  await expect(designer.field("Minimum")).toBeFocused();
  await designer.field("Minimum").fill("10");
  await designer.open("Sign-off");
  await visitor.press("Remove");
  await visitor.press("Undo removing Sign-off");
  await expect(designer.field("Heading")).toHaveValue("Sign-off");
  await visitor.press("Remove");

  await visitor.openTab("Settings");
  await visitor.fill({ Name: "Time card" });
  await visitor.press("Save");
  await expect(designer.field("Maximum")).toBeFocused();
  await expect(designer.field("Maximum")).toHaveAccessibleDescription(/below the minimum/);
  await expect(designer.item("Untitled heading")).toContainText("Write the heading.");
  await expect(designer.item("Weather")).toContainText("Write at least one choice.");
  await visitor.inspect("designer-problems");
  await designer.field("Maximum").fill("50");
  await designer.open("Untitled heading");
  await designer.field("Heading").fill("Site");
  await designer.open("Weather");
  await designer.field("Choice 1").fill("Dry");
  await visitor.press("Save");
  await expect(visitor.field("Name")).toBeFocused();
  await expect(visitor.field("Name")).toHaveAttribute("aria-invalid", "true");

  await visitor.follow("Templates");
  await visitor.confirm("Keep editing");
  await visitor.fill({ Name: "Site log" });
  await designer.save();
  await expect(visitor.heading).toHaveText("Site log");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("someone else's save is neither overwritten nor published unseen", async ({ company, visitor, page }) => {
  const id = await company.template("Daily log");
  const designer = new Designer(visitor);
  await visitor.arriveAs("Ada", `/templates/${id}`);
  await designer.add("Date", "Day");
  await updateTemplate(company.api, id, {
    fields: [{ key: "crew", label: "Crew", type: "TEXT" }],
    requiresApproval: true,
  });
  await visitor.press("Save");
  await expect(page.getByRole("alert")).toContainText("They changed the questions and the approval setting");
  await visitor.inspect("designer-conflict");
  await visitor.press("See their questions");
  await expect(visitor.field("Crew")).toBeVisible();
  await visitor.confirm("Close");
  await visitor.press("Keep my changes");
  await designer.save();
  expect(await readTemplate(company.api, "Daily log")).toMatchObject({
    requiresApproval: true,
    draftFields: [{ key: "job" }, { key: "hours" }, { key: "day" }],
  });

  await visitor.press("Publish");
  await updateTemplate(company.api, id, { fields: [{ key: "crew", label: "Crew", type: "TEXT" }] });
  await visitor.confirm("Publish");
  await expect(page.getByRole("alert")).toContainText("Not published");
  await expect(designer.names).toHaveText(["Crew"]);
  await designer.publish(2);
});
