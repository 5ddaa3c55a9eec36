import { expect, type Page, type Route } from "@playwright/test";
import { Api } from "./api";
import { test as base } from "./browser";
import { type Company, emailOf } from "./company";
import { PASSWORD } from "./fixtures";
import { PHONE } from "./inspect";
import type { Visitor } from "./visitor";

export { expect };

export const ANN = "Ann Crew";
export const BEN = "Ben Crew";

export const DAILY_LOG = [
  { key: "notes", label: "Notes", type: "TEXT", required: true },
  { key: "hours", label: "Hours", type: "NUMBER" },
  { key: "photos", label: "Photos", type: "FILE" },
];

interface StoredForm {
  id: string;
  status: string;
  templateVersion: number;
  answers: Record<string, unknown> & { photos?: { id: string; name: string; size: number }[] };
  approvals: { approver: { name: string } }[];
}

/** A company in which Ann and Ben can fill out forms. */
export class Crew {
  private constructor(
    readonly company: Company,
    readonly groupId: string,
    readonly annId: string,
  ) {}

  static async of(company: Company): Promise<Crew> {
    const members = await Promise.all([company.user(ANN), company.user(BEN)]);
    return new Crew(company, await company.group("Crew", { members, privileges: ["FORM_CREATE"] }), members[0]);
  }

  async template(name = "Daily log", fields: object[] = DAILY_LOG, settings: object = {}) {
    const input = { name, fields, fillerGroupIds: [this.groupId], ...settings };
    const create = "mutation ($input: CreateTemplateInput!) { createTemplate(input: $input) { id } }";
    return this.publish(await this.company.api.create(create, { input }));
  }

  async republish(id: string, input: object) {
    const update =
      "mutation ($id: ID!, $input: UpdateTemplateInput!) { updateTemplate(id: $id, input: $input) { id } }";
    await this.publish(await this.company.api.create(update, { id, input }));
  }

  private publish(id: string) {
    return this.company.api.create("mutation ($id: ID!) { publishTemplate(id: $id) { id } }", { id });
  }

  /** Makes a data source of this CSV text, or replaces the rows of the one with this id. */
  async dataSource(csv: string, id?: string) {
    const { api, tenant } = this.company;
    if (!id)
      await this.company.group("Data", { members: [tenant.adminId], privileges: ["DATA_CONNECTION_ADMINISTRATOR"] });
    const file = { uploadId: await upload(api, "jobs.csv", csv) };
    return id
      ? api.create("mutation ($id: ID!, $file: SpreadsheetInput!) { replaceDataSource(id: $id, file: $file) { id } }", {
          id,
          file,
        })
      : api.create('mutation ($file: SpreadsheetInput!) { createDataSource(name: "Jobs", file: $file) { id } }', {
          file,
        });
  }

  async apiOf(name: string): Promise<Api> {
    const { api, tenant } = this.company;
    const { signIn } = await new Api(api.url).send<{ signIn: { token: string } }>(
      "mutation ($slug: String!, $email: String!, $password: String!) { signIn(tenant: $slug, email: $email, password: $password) { token } }",
      { slug: tenant.slug, email: emailOf(name), password: PASSWORD },
    );
    return new Api(api.url, signIn.token);
  }

  /** What the server has from this person, newest first. */
  async formsOf(name = ANN): Promise<StoredForm[]> {
    const { myForms } = await (await this.apiOf(name)).send<{ myForms: { nodes: StoredForm[] } }>(
      "{ myForms { nodes { id status templateVersion answers approvals { approver { name } } } } }",
    );
    return myForms.nodes;
  }
}

export async function upload(api: Api, name: string, body: string): Promise<string> {
  const headers = { authorization: `Bearer ${api.token}` };
  const response = await fetch(`${api.url}/files/uploads?name=${name}`, { method: "POST", headers, body });
  return (await response.json()).id;
}

export const test = base.extend<{ crew: Crew }>({
  viewport: PHONE,
  crew: async ({ company }, use) => use(await Crew.of(company)),
});

/** Signs in at the library, and waits until the device has all that it needs offline. */
export async function getReady(visitor: Visitor, name = ANN) {
  await visitor.arriveAs(name, "/library");
  await expect(visitor.page.getByText("Ready to work offline")).toBeVisible();
}

/** Attaches a JPEG of coloured squares, which compresses as badly as a real photo does. */
export async function addPhoto(visitor: Visitor, size = { width: 320, height: 240 }) {
  const dataUrl = await visitor.page.evaluate((size) => {
    const canvas = Object.assign(document.createElement("canvas"), size);
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    for (let x = 0; x < size.width; x += 20) {
      for (let y = 0; y < size.height; y += 20) {
        context.fillStyle = `hsl(${(x * 7 + y * y) % 360} 50% 50%)`;
        context.fillRect(x, y, 20, 20);
      }
    }
    return canvas.toDataURL("image/jpeg", 1);
  }, size);
  const buffer = Buffer.from(dataUrl.split(",")[1] ?? "", "base64");
  await visitor.field("Photos").setInputFiles({ name: "site.jpg", mimeType: "image/jpeg", buffer });
  await expect(visitor.page.getByRole("img", { name: "site.jpg" })).toBeVisible();
  return buffer;
}

export function expectSaved(page: Page) {
  return expect(page.getByText("Saved on this device")).toBeVisible();
}

export function expectSent(page: Page, name = "Daily log") {
  return expect(page.getByText(`${name} was sent.`).first()).toBeVisible();
}

export function unsentForms(page: Page) {
  return page.getByRole("region", { name: "Your unsent forms" }).getByRole("listitem");
}

export function startLog(page: Page) {
  return page.getByRole("region", { name: "Start a form" }).getByRole("link", { name: "Daily log" }).click();
}

/** Fills out a Daily log and presses Send, which without a connection leaves it waiting. */
export async function queueLog(visitor: Visitor, notes: string, { withPhoto = false } = {}) {
  await startLog(visitor.page);
  await visitor.fill({ Notes: notes });
  if (withPhoto) await addPhoto(visitor);
  await visitor.press("Send");
  await expect(unsentForms(visitor.page).filter({ hasText: notes })).toContainText("Waiting");
}

/** Hands each submission to `handle`, and lets every other request through. */
export function routeSubmissions(page: Page, handle: (route: Route) => Promise<void>) {
  return page
    .context()
    .route("**/graphql", (route) =>
      route.request().postData()?.includes("submitForm") ? handle(route) : route.fallback(),
    );
}

/** Returns all the text that the console has in the browser's storage, apart from drafts. */
export function storedCopies(page: Page): Promise<string> {
  return page.evaluate(async () => {
    const result = <Value>(request: IDBRequest<Value>) =>
      new Promise<Value>((resolve) => request.addEventListener("success", () => resolve(request.result)));
    const database = await result(indexedDB.open("bailiwick"));
    const copies = await result(database.transaction("copies").objectStore("copies").getAll());
    database.close();
    return JSON.stringify([copies, { ...localStorage }]);
  });
}
