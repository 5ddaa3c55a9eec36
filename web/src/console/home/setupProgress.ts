import { graphql } from "../../api/graphql";
import { request } from "../data/queries";

// A Tenant Administrator cannot list templates or schedules without further privileges, but can read the audit log.
const SetupCounts = graphql(`query SetupCounts {
  businessUnits(first: 1) { totalCount }
  groups(first: 1) { totalCount }
  users(first: 1) { totalCount }
  uninvited: users(awaitingInvitation: true, first: 1) { totalCount }
  publications: auditLog(action: "template.published", first: 5) { nodes { subjectId } }
  forms(first: 1) { nodes { id } }
  reports: treeEntries(tree: REPORTS, kinds: [REPORT], first: 1) { nodes { itemId } }
  schedules: auditLog(action: "schedule.created", first: 1) { nodes { id } }
}`);
const SetupTemplate = graphql(`query SetupTemplate($id: ID!) { template(id: $id) { id name archived } }`);
const SetupAudience = graphql(`query SetupAudience($id: ID!) {
  fillers: whoCan(action: FILL_FORM, itemId: $id, first: 1) { totalCount }
  readers: whoCan(action: VIEW_FORMS, itemId: $id, first: 1) { totalCount }
}`);

export type SetupProgress = Awaited<ReturnType<typeof loadSetupProgress>>;

/** Finds out how far the tenant has been set up. Requires Tenant Administrator. */
export async function loadSetupProgress() {
  const counts = await request(SetupCounts, {});
  const publishedIds = new Set(counts.publications?.nodes.flatMap(({ subjectId }) => subjectId ?? []));
  const templates = (await Promise.all([...publishedIds].map(loadTemplate))).flatMap((template) => template ?? []);
  const userCount = counts.users?.totalCount ?? 0;
  const uninvitedCount = counts.uninvited?.totalCount ?? 0;
  // A tenant starts with one unit, one group and one user.
  return {
    hasUnits: (counts.businessUnits?.totalCount ?? 0) > 1,
    hasGroups: (counts.groups?.totalCount ?? 0) > 1,
    hasPeople: userCount > 1,
    hasInvited: userCount - uninvitedCount > 1,
    uninvitedCount,
    template: templates.find(({ hasFillers, hasReaders }) => hasFillers && hasReaders) ?? templates[0],
    hasForm: Boolean(counts.forms?.nodes.length),
    hasReport: Boolean(counts.reports?.nodes.length),
    hasSchedule: Boolean(counts.schedules?.nodes.length),
  };
}

async function loadTemplate(id: string) {
  const { template } = await request(SetupTemplate, { id });
  if (!template || template.archived) return null;
  const { fillers, readers } = await request(SetupAudience, { id });
  return { ...template, hasFillers: Boolean(fillers?.totalCount), hasReaders: Boolean(readers?.totalCount) };
}
