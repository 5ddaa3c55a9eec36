// docs/tutorial.md, from `tenant create` to the end by clicking alone. TUTORIAL_PICTURES=1 saves its pictures again.
import { expect, test } from "../support/browser";
import { emailOf } from "../support/company";
import { Designer } from "../support/designer";
import { PASSWORD } from "../support/fixtures";
import { PHONE } from "../support/inspect";
import { drawPhoto, savePicture } from "../support/pictures";
import { Visitor } from "../support/visitor";

const LAPTOP = { width: 1200, height: 810 };
const PEOPLE = [
  { name: "Sam Reyes", unit: "Organization", group: "Supervisors" },
  { name: "Carla Diaz", unit: "East", group: "Crew", supervisor: "Sam Reyes" },
  { name: "Will Chen", unit: "West", group: "Crew", supervisor: "Sam Reyes" },
  { name: "Erin Walsh", unit: "East", group: "Managers" },
  { name: "Wanda Okafor", unit: "West", group: "Managers" },
];

test.use({ losesNetwork: true, viewport: LAPTOP });

test("a new company gets from its first sign-in to a scheduled report", async ({ server, page, context }) => {
  test.slow();
  const visitor = new Visitor(page, "acme");
  const checklist = page.getByRole("region", { name: "Set up Acme Construction" });
  const invitations = new Map<string, string>();

  const printed = await server.command(
    ...["tenant", "create", "--slug", "acme", "--name", "Acme Construction"],
    ...["--admin-name", "Ada Lund", "--admin-email", "ada@acme.test"],
  );
  const adasPassword = /password: (.+)/.exec(printed)?.[1] ?? "";
  // The command does not know which free port this server took.
  const { pathname, search } = new URL(/Sign in at (.+)/.exec(printed)?.[1] ?? "");

  /** Goes Home, and follows a step that the checklist must show as the next one. */
  async function followChecklist(step: string) {
    await visitor.goTo("Home");
    await checklist.locator("[aria-current=step]").getByRole("link", { name: step }).click();
  }

  async function acceptInvitation(name: string) {
    await visitor.signOut();
    await page.goto(invitations.get(name) ?? "");
    await visitor.fill({ "New password": PASSWORD, "Repeat it": PASSWORD });
    await visitor.press("Save and sign in");
    await expect(page.getByText(`Signed in as ${name}`)).toBeVisible();
  }

  async function switchTo(name: string, password = PASSWORD) {
    await visitor.signOut();
    await visitor.signIn(name, password);
    await visitor.goTo("Home");
  }

  async function fillOutLog(job: string, hours: string, damage: "Yes" | "No") {
    await page.getByRole("region", { name: "Start a form" }).getByRole("link", { name: "Daily log" }).click();
    await visitor.fill({ Job: job, Hours: hours });
    await page.getByRole("radio", { name: damage }).check();
    await expect(page.getByRole("list", { name: "Order of approval" })).toContainText("Sam Reyes");
  }

  await test.step("1. Create the tenant", async () => {
    await page.goto(pathname + search);
    await expect(visitor.field("Tenant")).toHaveValue("acme");
    await visitor.signIn("Ada", adasPassword);
    await expect(checklist).toContainText("0 of 11 steps done");
    await savePicture(page, "checklist");
    await visitor.goTo("Settings");
    await visitor.pick("Time zone", "America/New York");
    await visitor.press("Save settings");
    await expect(page.getByText("Settings saved")).toBeVisible();
  });

  await test.step("2. Add two business units, and get the privileges to design", async () => {
    await followChecklist("Add business units");
    for (const Name of ["East", "West"]) {
      await visitor.act("Organization", "Add a business unit");
      await visitor.fill({ Name });
      await visitor.confirm("Add");
    }
    await visitor.goTo("Home");
    await visitor.press("Grant privileges…");
    await visitor.confirm("Grant to Administrators");
  });

  await test.step("3. Create three groups", async () => {
    async function createGroup(Name: string, boxesByTab: Record<string, string[]>) {
      await visitor.press("New group");
      await visitor.fill({ Name });
      await visitor.confirm("Create");
      for (const [tab, boxes] of Object.entries(boxesByTab)) {
        await visitor.openTab(tab);
        // Two tabs have a box of the same name.
        await expect(page.getByRole("tab", { selected: true })).toContainText(tab);
        for (const box of boxes) await visitor.field(box).check();
      }
      await visitor.savePermissions();
    }
    await followChecklist("Create user groups");
    await createGroup("Crew", { Form: ["Form Create"] });
    await visitor.goTo("User groups");
    await createGroup("Supervisors", { Administrative: ["Supervisor"], Form: ["Form Approve"] });
    await visitor.goTo("User groups");
    await createGroup("Managers", { Report: ["View: All"], Form: ["View: All"] });
    await expect(visitor.field("Scope: All")).toHaveValue("BUSINESS_UNIT");
    await savePicture(page, "group");
  });

  await test.step("4. Add and invite people", async () => {
    await followChecklist("Add people");
    for (const { name, unit, group, supervisor } of PEOPLE) {
      await visitor.press("New user");
      await visitor.fill({ Name: name, Email: emailOf(name) });
      await visitor.pick("Business unit", unit);
      if (supervisor) await visitor.pick("Supervisor", supervisor);
      await visitor.pick("Groups", group);
      await visitor.confirm("Create");
      await expect(visitor.heading).toHaveText(name);
      await visitor.goTo("Users");
    }
    await followChecklist("Invite them");
    await savePicture(page, "users");
    for (const { name } of PEOPLE) {
      await visitor.press(`Invite ${name}`);
      await visitor.press("Create link");
      invitations.set(name, await visitor.field("Link").inputValue());
      await visitor.confirm("Close");
    }
    await expect(page.getByText("Everyone has been invited.")).toBeVisible();
  });

  await test.step("5. Design the form", async () => {
    const designer = new Designer(visitor);
    await followChecklist("Publish a template");
    await visitor.follow("New template");
    await visitor.fill({ Name: "Daily log" });
    await designer.add("Short text", "Job");
    await designer.field("Required").check();
    await designer.add("Number", "Hours");
    await designer.add("Yes or no", "Any damage?");
    await designer.add("Photos and files", "Photos");
    await visitor.openTab("Settings");
    await visitor.pick("Groups", "Crew");
    await visitor.field("Requires approval").check();
    await visitor.openTab("Questions");
    await designer.publish(1);
    await savePicture(page, "designer");
  });

  await test.step("6. Add an alert", async () => {
    await visitor.goTo("Alerts");
    await page.getByRole("tab", { name: "Alerts" }).click();
    await visitor.follow("New alert");
    await visitor.fill({ Name: "Damage on site" });
    await visitor.pick("Template", "Daily log");
    await visitor.select("When", "A form is approved");
    await visitor.press("Add condition");
    await visitor.select("Field of condition 1", "Any damage?");
    await visitor.select("Value of condition 1", "Yes");
    await visitor.pick("Notify groups", "Managers");
    await visitor.heading.click();
    await savePicture(page, "alert");
    await visitor.press("Save alert");
    await expect(visitor.row("Damage on site")).toBeVisible();
  });

  await test.step("7. Fill it out on a phone, with no signal", async () => {
    await page.setViewportSize(PHONE);
    await acceptInvitation("Carla Diaz");
    await visitor.follow("Fill out a form");
    await expect(page.getByText(/^\s*Ready to work offline/)).toBeVisible();
    await context.setOffline(true);
    await fillOutLog("Pier 7", "8.5", "Yes");
    await visitor.field("Photos").setInputFiles(await drawPhoto(page));
    await expect(page.getByRole("img", { name: "fence.jpg" })).toBeVisible();
    await expect(page.getByText("Saved on this device")).toBeVisible();

    await page.reload();
    await expect(page.getByText("You are offline.")).toBeVisible();
    await expect(visitor.field("Job")).toHaveValue("Pier 7");
    await expect(page.getByRole("img", { name: "fence.jpg" })).toBeVisible();
    await savePicture(page, "phone-form");
    await visitor.press("Send");
    await expect(page.getByRole("region", { name: "Your unsent forms" })).toContainText("Waiting");
    await savePicture(page, "phone-waiting");
    await context.setOffline(false);
    await expect(page.getByText("Daily log was sent.")).toBeVisible();

    await acceptInvitation("Will Chen");
    await visitor.follow("Fill out a form");
    await fillOutLog("Mill Road", "6", "No");
    await visitor.press("Send");
    await expect(page.getByText("Daily log was sent.")).toBeVisible();
    await page.setViewportSize(LAPTOP);
  });

  await test.step("8. Approve the forms", async () => {
    async function approve() {
      await visitor.press("Approve");
      await visitor.fill({ Signature: "Sam Reyes" });
      await visitor.confirm("Approve");
    }
    await acceptInvitation("Sam Reyes");
    const queue = page.getByRole("region", { name: "Waiting for your review" });
    await expect(queue.getByRole("listitem")).toHaveText([/Carla Diaz · East/, /Will Chen · West/]);
    await queue.getByRole("link").first().click();
    await expect(page.getByRole("img", { name: "fence.jpg" })).toHaveJSProperty("naturalWidth", 800);
    await savePicture(page, "review");
    await approve();
    await visitor.follow("Next form");
    await expect(page.getByText("Mill Road")).toBeVisible();
    await approve();

    await acceptInvitation("Erin Walsh");
    await expect(page.getByRole("region", { name: "Unread notifications" })).toContainText(
      /Damage on site.*Carla Diaz/,
    );
    await acceptInvitation("Wanda Okafor");
    await expect(page.getByText("Nothing is waiting for you")).toBeVisible();
  });

  await test.step("9. Build a report, and schedule it", async () => {
    await switchTo("Ada", adasPassword);
    await followChecklist("Build a report");
    await visitor.fill({ Name: "Hours by job" });
    await visitor.pick("Templates", "Daily log");
    await visitor.select("Field of column 1", "Job");
    await visitor.select("Field of column 2", "Hours");
    await visitor.select("Show column 2 as", "Sum");
    await visitor.fill({ "Heading of column 2": "Total hours" });
    await visitor.press("Save report");
    const cells = page.getByRole("table", { name: "Result" }).getByRole("cell");
    await expect(cells).toHaveText(["Mill Road", "6", "Pier 7", "8.5"]);
    await savePicture(page, "report");

    await followChecklist("Schedule it");
    await visitor.pick("Report", "Hours by job");
    await visitor.pick("Send to groups", "Managers");
    await expect(page.getByRole("region", { name: "If it ran today" })).toContainText("2 people would get a file");
    await visitor.heading.click();
    await savePicture(page, "schedule");
    await visitor.press("Save schedule");
    await visitor.press("Run now");
    await expect(page.getByRole("row").filter({ hasText: "By hand" })).toContainText("2 delivered");
    await visitor.goTo("Home");
    await expect(page.getByText("Nothing is waiting for you")).toBeVisible();
    await expect(checklist).toBeHidden();
  });

  await test.step("10. Each manager downloads their own unit's rows", async () => {
    async function downloadAs(name: string) {
      await switchTo(name);
      const file = await visitor.download(page.getByRole("button", { name: "Download Hours by job as CSV" }).first());
      return file.text.trim().split(/\r?\n/);
    }
    expect(await downloadAs("Erin")).toEqual(["Job,Total hours", "Pier 7,8.5"]);
    await savePicture(page, "delivery");
    expect(await downloadAs("Wanda")).toEqual(["Job,Total hours", "Mill Road,6"]);
  });
});
