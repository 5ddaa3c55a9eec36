import { expect } from "@playwright/test";
import type { Api } from "./api";
import type { Visitor } from "./visitor";

/** Uses the template designer. Its preview repeats the questions' words, so inputs are looked for in the list. */
export class Designer {
  constructor(private readonly visitor: Visitor) {}

  get list() {
    return this.visitor.page.getByRole("list", { name: "Questions" });
  }

  get preview() {
    return this.visitor.page.getByRole("region", { name: "Preview" });
  }

  /** The names of the questions and headings, in order. */
  get names() {
    return this.list.locator(".item-name");
  }

  item(name: string) {
    const page = this.visitor.page;
    return this.list.locator("> li").filter({ has: page.locator(".item-name").getByText(name, { exact: true }) });
  }

  field(label: string) {
    return this.visitor.field(label).and(this.list.locator("*"));
  }

  open(name: string) {
    return this.item(name).locator(".item-summary").click();
  }

  async add(type: string, question: string) {
    await this.visitor.press("Add question");
    await this.visitor.page.getByRole("menuitem", { name: type, exact: true }).click();
    await expect(this.field("Question")).toBeFocused();
    await this.field("Question").fill(question);
  }

  async addHeading(heading: string) {
    await this.visitor.press("Add heading");
    await this.field("Heading").fill(heading);
  }

  async save() {
    await this.visitor.press("Save");
    await expect(this.visitor.page.getByText(/^Saved\b/)).toBeVisible();
    await expect(this.visitor.page.locator("button[data-loading]")).toHaveCount(0);
  }

  async publish(version: number) {
    await this.visitor.press("Publish");
    await this.visitor.confirm("Publish");
    await expect(this.visitor.page.getByText(`Version ${version} is published`)).toBeVisible();
  }
}

export function updateTemplate(api: Api, id: string, input: object) {
  return api.create(
    "mutation ($id: ID!, $input: UpdateTemplateInput!) { updateTemplate(id: $id, input: $input) { id } }",
    { id, input },
  );
}

/** Reads what the server holds of the template with this name. */
export async function readTemplate(api: Api, name: string) {
  const { templates } = await api.send<{ templates: { nodes: { name: string; draftFields: { key: string }[] }[] } }>(
    `{ templates(archived: null) { nodes {
      name path publishedVersion requiresApproval formGroup { name } fillerUsers { name } fillerGroups { name }
      draftFields {
        key label type appearance required help minimum maximum dataSourceId section { title help } options { value label }
      }
    } } }`,
  );
  return templates.nodes.find((template) => template.name === name);
}
