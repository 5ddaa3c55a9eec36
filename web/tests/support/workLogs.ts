import type { Company } from "./company";

export const HOURS = { source: "hours", aggregate: "SUM", label: "Hours" };

const FIELDS = [
  { key: "job", label: "Job", type: "TEXT" },
  { key: "day", label: "Work date", type: "DATE" },
  { key: "hours", label: "Hours", type: "NUMBER" },
];

/**
 * Arranges work logs from East, from Harbor below it, and from West. Rita holds no privilege, and reads every report
 * with the forms of East and Harbor. Ada sees the forms of West, and has no Report View.
 */
export async function workLogs(company: Company) {
  const { api, tenant } = company;
  const [east, west] = [await company.unit("East"), await company.unit("West")];
  const harbor = await company.unit("Harbor", east);
  const [rita, ...crew] = await Promise.all([
    company.user("Rita", east),
    company.user("Eve", east),
    company.user("Hal", harbor),
    company.user("Wes", west),
  ]);
  await api.send("mutation ($id: ID!, $unit: ID!) { updateUser(id: $id, input: { businessUnitId: $unit }) { id } }", {
    id: tenant.adminId,
    unit: west,
  });
  const formView = { table: "FORM_VIEW", itemId: "ALL", scope: "BUSINESS_UNIT_AND_CHILDREN" } as const;
  await company.group("Readers", { members: [rita], grants: [formView, { table: "REPORT_VIEW", itemId: "ALL" }] });
  await company.group("Office", { members: [tenant.adminId], grants: [formView] });
  const fillerGroupIds = [await company.group("Crew", { members: crew, privileges: ["FORM_CREATE"] })];
  const templateId = await api.create(
    "mutation ($input: CreateTemplateInput!) { createTemplate(input: $input) { id } }",
    {
      input: { name: "Work log", fields: FIELDS, fillerGroupIds },
    },
  );
  await api.send("mutation ($templateId: ID!) { publishTemplate(id: $templateId) { id } }", { templateId });

  const log = (job: string, day: string, hours: number) => ({ templateId, answers: { job, day, hours } });
  await Promise.all([
    company.submit(
      "Hal",
      log("Bridge", "2024-03-04", 10),
      log("Bridge", "2024-03-05", 4.5),
      log("Depot", "2024-03-12", 1),
    ),
    company.submit("Eve", log("Tunnel", "2024-03-06", 8), log("Tunnel", "2024-03-27", 12)),
    company.submit("Wes", log("Quarry", "2024-03-06", 7)),
  ]);
  const report = (definition: object) =>
    api.create("mutation ($input: ReportInput!) { createReport(input: $input) { id } }", {
      input: { name: "Hours worked", templateIds: [templateId], ...definition },
    });
  return { log, report };
}
