import { graphql, type ResultOf, type Schema } from "../../api/graphql";

export const SavedAlert = graphql(`fragment SavedAlert on Alert {
  id name event template { id name } conditions { source operator value } users { id name } groups { id name }
  viewerCanEdit viewerCanCopy viewerCanDelete
}`);
export type SavedAlert = ResultOf<typeof SavedAlert>;

export const EVENT_LABELS: Record<Schema<"FormEvent">, string> = {
  SUBMITTED: "A form is submitted",
  APPROVED: "A form is approved",
  REJECTED: "A form is rejected",
};

export const ALERT_LIST_PATH = "/alerts?tab=alerts";
