import { Api } from "./api";
import { type Company, emailOf } from "./company";
import { PASSWORD } from "./fixtures";

/** A PNG picture of two by two pixels. */
export const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAIAAAACCAIAAAD91JpzAAAAFklEQVR4nGPo2fds1aUPDBUpblFNbgA3rgbhrlT3ogAAAABJRU5ErkJggg==",
  "base64",
);

const WEATHER = [
  { value: "sun", label: "Sunny" },
  { value: "rain", label: "Heavy rain" },
];
const FIELDS = [
  { key: "job", label: "Job", type: "TEXT", section: { title: "The work", help: "What was done today." } },
  { key: "hours", label: "Hours", type: "NUMBER" },
  { key: "weather", label: "Weather", type: "CHOICE", options: WEATHER },
  { key: "notes", label: "Notes", type: "TEXT", appearance: "MULTILINE" },
  { key: "photos", label: "Photos", type: "FILE", section: { title: "Evidence" } },
  { key: "place", label: "Place", type: "LOCATION" },
  { key: "signed", label: "Signed by", type: "FILE", appearance: "SIGNATURE" },
];

/** Arranges people who fill out and approve forms: Bob is the crew, and Sue and Sam are approvers. */
export class Site {
  private readonly apis = new Map<string, Api>();

  private constructor(
    private readonly company: Company,
    readonly ids: Record<"bob" | "sue" | "sam" | "north" | "crew" | "approvers", string>,
  ) {}

  static async of(company: Company): Promise<Site> {
    const north = await company.unit("North");
    const [bob, sue, sam] = await Promise.all([company.user("Bob", north), company.user("Sue"), company.user("Sam")]);
    const crew = await company.group("Crew", { members: [bob], privileges: ["FORM_CREATE"] });
    const approvers = await company.group("Approvers", { members: [sue, sam], privileges: ["FORM_APPROVE"] });
    return new Site(company, { bob, sue, sam, north, crew, approvers });
  }

  /** Publishes a template that the crew can fill out, with two sections, a choice and files. */
  async template(
    name: string,
    settings: { requiresApproval?: boolean; categoryId?: string; formGroupId?: string } = {},
  ) {
    const { api } = this.company;
    const input = { name, fields: FIELDS, fillerGroupIds: [this.ids.crew], ...settings };
    const id = await api.create("mutation ($input: CreateTemplateInput!) { createTemplate(input: $input) { id } }", {
      input,
    });
    return api.create("mutation ($id: ID!) { publishTemplate(id: $id) { id } }", { id });
  }

  async as(name: string): Promise<Api> {
    const known = this.apis.get(name);
    if (known) return known;
    const { url } = this.company.api;
    const { signIn } = await new Api(url).send<{ signIn: { token: string } }>(
      "mutation ($slug: String!, $email: String!, $password: String!) { signIn(tenant: $slug, email: $email, password: $password) { token } }",
      { slug: this.company.tenant.slug, email: emailOf(name), password: PASSWORD },
    );
    const api = new Api(url, signIn.token);
    this.apis.set(name, api);
    return api;
  }

  /** Submits a form as Bob. */
  async submit(input: { id?: string; templateId?: string; answers: object; approverIds?: string[] }) {
    const bob = await this.as("Bob");
    return bob.create("mutation ($input: FormInput!) { submitForm(input: $input) { id } }", { input });
  }

  /** Uploads a file as Bob. */
  async upload(name: string, contentType: string, content: Buffer | string): Promise<string> {
    const { url, token } = await this.as("Bob");
    const response = await fetch(`${url}/files/uploads?name=${name}`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}`, "content-type": contentType },
      body: new Uint8Array(Buffer.from(content)),
    });
    return (await response.json()).id;
  }
}
