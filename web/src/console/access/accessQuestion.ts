// The "Check access" and "Who can?" pages keep their question in the URL, so that it can be bookmarked and shared.
import { graphql, type Schema } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import type { OptionSource } from "../pickers/Picker";
import { items } from "../pickers/sources";
import { ResourceType } from "../resources/resourceType";
import { useViewer } from "../shell/viewer";
import { FormOption, formOptions, linkedForm, toFormOption } from "./formOptions";
import { useResourceQuestion } from "./resourceQuestion";

export type Action = Schema<"Action">;

const templates = items("TEMPLATES", "TEMPLATE");
const templateTree = items("TEMPLATES", "ALL", "CATEGORY", "TEMPLATE");

/** An action without a `source` applies to a single form. */
export const ACTIONS: Record<Action, { label: string; itemLabel: string; source?: OptionSource }> = {
  VIEW_FORMS: { label: "See submitted forms", itemLabel: "Template or category", source: templateTree },
  VIEW_REPORT: {
    label: "See a report",
    itemLabel: "Report or folder",
    source: items("REPORTS", "ALL", "FOLDER", "REPORT"),
  },
  FILL_FORM: { label: "Fill out a form", itemLabel: "Template", source: templates },
  VIEW_TEMPLATE: { label: "Read a template", itemLabel: "Template", source: templates },
  EDIT_TEMPLATE: { label: "Edit a template", itemLabel: "Template", source: templates },
  CREATE_ALERT: { label: "Create an alert", itemLabel: "Template or category", source: templateTree },
  VIEW_FORM: { label: "See one form", itemLabel: "Form" },
  REVIEW_FORM: { label: "Approve or reject one form", itemLabel: "Form" },
};

const Names = graphql(
  `query NamesInQuestion($userId: ID!, $unitId: ID!, $itemId: ID!, $table: PermissionTable!) {
  user(id: $userId) { id name }
  businessUnit(id: $unitId) { id name }
  me { permissions { node(table: $table, itemId: $itemId) { id: itemId name } } }
  form(id: $itemId) { ...FormOption }
}`,
  [FormOption],
);
const Types = graphql(`query TypesToAskAbout { resourceTypes { ...ResourceTypeFields } }`, [ResourceType]);

export type AccessQuestion = ReturnType<typeof useAccessQuestion>;

export function useAccessQuestion(availableActions: Action[], offersResources = true) {
  const { get, set } = useUrlParams();
  const typeQuery = useApiQuery(Types, {}, { enabled: offersResources });
  const types = (offersResources && typeQuery.data?.resourceTypes) || [];
  const resource = useResourceQuestion(types.find(({ key }) => key === get("type")));
  const action = availableActions.find((action) => action === get("action")) ?? availableActions[0] ?? "VIEW_FORMS";
  const [userId, unitId, itemId] = [
    get("user"),
    resource || action === "VIEW_FORMS" ? get("unit") : "",
    get("type") ? "" : get("item"),
  ];
  const table = action === "VIEW_REPORT" ? "REPORT_VIEW" : "FORM_VIEW";
  const names = useApiQuery(Names, { userId, unitId, itemId, table }, { keepPrevious: true }).data;
  const { timeZone } = useViewer().tenant;
  const { source } = ACTIONS[action];
  const form = names?.form?.id === itemId ? toFormOption(names.form, timeZone) : linkedForm(itemId);
  return {
    source: source ?? formOptions(timeZone),
    availableActions,
    types,
    typeQuery,
    /** This is null unless the question is about a resource type, and `input` then has no item. */
    resource,
    isComplete: (resource?.key ?? itemId) !== "",
    set,
    userId,
    input: { action, itemId, businessUnitId: unitId || null },
    user: names?.user ?? null,
    unit: names?.businessUnit ?? null,
    item: source ? (names?.me?.permissions?.node ?? null) : itemId ? form : null,
  };
}
