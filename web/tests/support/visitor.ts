import { readFile } from "node:fs/promises";
import { expect, type Locator, type Page } from "@playwright/test";
import { emailOf } from "./company";
import { PASSWORD } from "./fixtures";
import { inspect } from "./inspect";

/** Uses the console as a person does: by what things are called. While a dialog is open, only it can be used. */
export class Visitor {
  constructor(
    readonly page: Page,
    private readonly tenant: string,
  ) {}

  get dialog() {
    return this.page.getByRole("dialog");
  }

  private get front() {
    return this.page.locator("[role=dialog], main:not(body:has([role=dialog]) *)");
  }

  /** Opens an address, and signs in there. */
  async arriveAs(name: string, address = "/") {
    await this.page.goto(address);
    await this.signIn(name);
    await expect(this.page.getByRole("banner")).toContainText(name);
  }

  async signIn(name: string, password = PASSWORD) {
    await this.fill({ Tenant: this.tenant, Email: emailOf(name), Password: password });
    await this.press("Sign in");
  }

  async signOut() {
    await this.page.getByRole("banner").getByRole("button").last().click();
    await this.page.getByRole("menuitem", { name: "Sign out" }).click();
    await expect(this.heading).toHaveText("Sign in");
  }

  get heading() {
    return this.page.getByRole("heading", { level: 1 });
  }

  async goTo(name: string) {
    const navigation = this.page.getByRole("navigation", { name: "Main", includeHidden: true });
    await navigation.waitFor({ state: "attached" });
    const menu = this.page.getByRole("banner").getByRole("button", { name: "Menu", exact: true, expanded: false });
    if (await menu.isVisible()) await menu.click();
    // The name of Alerts ends in the number of unread notifications.
    await navigation
      .getByRole("link")
      .filter({ has: this.page.getByText(name, { exact: true }) })
      .click();
    await expect(this.heading).toHaveText(name);
  }

  follow(name: string) {
    return this.front.getByRole("link", { name, exact: true }).first().click();
  }

  openTab(name: string) {
    return this.page.getByRole("tab", { name }).click();
  }

  press(name: string) {
    return this.front.getByRole("button", { name, exact: true }).click();
  }

  /** Presses a dialog's button, and waits for the dialog to accept. */
  async confirm(name: string) {
    await this.press(name);
    await expect(this.dialog).toBeHidden();
  }

  field(label: string) {
    // A required field's label ends in an asterisk.
    const exactly = new RegExp(`^${label.replace(/[^\w ]/g, "\\$&")}( \\*)?$`);
    return this.front.getByLabel(exactly).and(this.page.locator("input, select, textarea"));
  }

  async fill(values: Record<string, string>) {
    for (const [label, value] of Object.entries(values)) await this.field(label).fill(value);
  }

  async select(label: string, option: string) {
    await this.field(label).selectOption({ label: option });
  }

  /** Searches a picker, and chooses the match. */
  async pick(label: string, option: string) {
    await this.field(label).fill(option);
    await this.page
      .getByRole("option")
      .filter({ has: this.page.getByText(option, { exact: true }) })
      .first()
      .click();
  }

  async act(on: string, action: string) {
    await this.press(`Actions for ${on}`);
    await this.page.getByRole("menuitem", { name: action }).click();
  }

  async expand(...names: string[]) {
    for (const name of names) await this.press(`Contents of ${name}`);
  }

  /** The table row whose first cell holds this name. */
  row(name: string) {
    const firstCell = this.page.locator(":is(th, td):first-child").getByText(name, { exact: true });
    return this.front.getByRole("row").filter({ has: firstCell });
  }

  async savePermissions() {
    await this.press("Review and save");
    await this.confirm("Save");
  }

  async download(trigger: Locator) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), trigger.click()]);
    return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
  }

  /** Fails on a serious accessibility finding, or if the page scrolls sideways. See `inspect`. */
  inspect(name: string) {
    return inspect(this.page, name);
  }
}
