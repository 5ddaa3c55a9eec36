import { Api } from "./api";
import { PASSWORD, type Tenant } from "./fixtures";

export interface Grant {
  table: "FORM_VIEW" | "REPORT_VIEW" | "ALERT_CREATE";
  itemId: string;
  scope?: "BUSINESS_UNIT" | "BUSINESS_UNIT_AND_CHILDREN" | "ORGANIZATION";
}

const BUILDER_PRIVILEGES = [
  "TEMPLATE_CATEGORY_ADMINISTRATOR",
  "TEMPLATE_CREATE",
  "TEMPLATE_EDIT",
  "REPORT_ADMINISTRATOR",
];

/** Arranges a tenant through the API, so that a test clicks only through what it is about. Methods give the new id. */
export class Company {
  readonly api: Api;

  private constructor(
    readonly tenant: Tenant,
    readonly rootUnit: string,
  ) {
    this.api = tenant.admin;
  }

  /** The first administrator, Ada, also gets what it takes to build templates and reports. */
  static async of(tenant: Tenant): Promise<Company> {
    const company = new Company(tenant, await tenant.admin.create("{ businessUnit { id } }"));
    await company.group("Builders", { members: [tenant.adminId], privileges: BUILDER_PRIVILEGES });
    return company;
  }

  unit(name: string, parentId = this.rootUnit) {
    return this.api.create(
      "mutation ($name: String!, $parentId: ID!) { createBusinessUnit(name: $name, parentId: $parentId) { id } }",
      { name, parentId },
    );
  }

  /** Ann's address is ann@acme.test. */
  user(name: string, businessUnitId = this.rootUnit) {
    const input = { name, email: emailOf(name), password: PASSWORD, businessUnitId };
    return this.api.create("mutation ($input: CreateUserInput!) { createUser(input: $input) { id } }", { input });
  }

  async group(name: string, holds: { members?: string[]; privileges?: string[]; grants?: Grant[] } = {}) {
    const input = { name, memberIds: holds.members, privileges: holds.privileges };
    const id = await this.api.create("mutation ($input: CreateGroupInput!) { createGroup(input: $input) { id } }", {
      input,
    });
    return holds.grants ? this.changePermissions(id, { set: holds.grants }) : id;
  }

  changePermissions(id: string, changes: { grant?: string[]; revoke?: string[]; set?: Grant[]; clear?: Grant[] }) {
    return this.api.create(
      "mutation ($id: ID!, $changes: PermissionChanges!) { changePermissions(groupId: $id, changes: $changes) { id } }",
      { id, changes },
    );
  }

  category(name: string, parentId?: string) {
    return this.api.create(
      "mutation ($name: String!, $parentId: ID) { createCategory(name: $name, parentId: $parentId) { id } }",
      { name, parentId },
    );
  }

  /** Published, with a Job and an Hours field. */
  async template(
    name: string,
    categoryId?: string,
    settings: { fillerGroupIds?: string[]; requiresApproval?: boolean } = {},
  ) {
    const fields = [
      { key: "job", label: "Job", type: "TEXT" },
      { key: "hours", label: "Hours", type: "NUMBER" },
    ];
    const input = { name, categoryId, fields, ...settings };
    const id = await this.api.create(
      "mutation ($input: CreateTemplateInput!) { createTemplate(input: $input) { id } }",
      { input },
    );
    return this.api.create("mutation ($id: ID!) { publishTemplate(id: $id) { id } }", { id });
  }

  folder(name: string) {
    return this.api.create("mutation ($name: String!) { createReportFolder(name: $name) { id } }", { name });
  }

  report(name: string, templateId: string, folderId?: string) {
    const input = { name, folderId, templateIds: [templateId], columns: [{ source: "job" }, { source: "hours" }] };
    return this.api.create("mutation ($input: ReportInput!) { createReport(input: $input) { id } }", { input });
  }

  schedule(reportId: string, groupId: string, cron: string, timeZone = "UTC") {
    return this.api.create("mutation ($input: ReportScheduleInput!) { createReportSchedule(input: $input) { id } }", {
      input: { reportId, groupIds: [groupId], cron, timeZone, format: "CSV" },
    });
  }

  runSchedule(id: string) {
    return this.api.create("mutation ($id: ID!) { runReportSchedule(id: $id) { id } }", { id });
  }

  async submit(author: string, ...forms: { templateId: string; answers: object; approverIds?: string[] }[]) {
    const { signIn } = await new Api(this.api.url).send<{ signIn: { token: string } }>(
      "mutation ($slug: String!, $email: String!, $password: String!) { signIn(tenant: $slug, email: $email, password: $password) { token } }",
      { slug: this.tenant.slug, email: emailOf(author), password: PASSWORD },
    );
    const api = new Api(this.api.url, signIn.token);
    const ids = [];
    for (const input of forms)
      ids.push(await api.create("mutation ($input: FormInput!) { submitForm(input: $input) { id } }", { input }));
    return ids;
  }

  /** What the server itself says of a person's access, to set beside what the page showed. */
  async check(userId: string, action: string, itemId: string) {
    const { check } = await this.api.send<{ check: { allowed: boolean; scope: string | null } }>(
      "query ($input: CheckInput!) { check(input: $input) { allowed scope } }",
      { input: { userId, action, itemId } },
    );
    return check.scope ?? check.allowed;
  }
}

export function emailOf(name: string): string {
  return `${/\w+/.exec(name)?.[0].toLowerCase()}@acme.test`;
}
