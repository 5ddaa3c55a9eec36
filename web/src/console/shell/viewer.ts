import { createContext, use } from "react";
import { graphql, type ResultOf, type Schema } from "../../api/graphql";

export const ViewerQuery = graphql(`query Viewer {
  me { id name email businessUnit { path } groups { id name } permissions { privileges } }
  tenant { name timeZone }
  reports(first: 1) { totalCount }
  unreadNotificationCount
  sendsMail
}`);

type ViewerResponse = ResultOf<typeof ViewerQuery>;

/** The signed-in person. The console offers pages by it; what they may do there is the server's to decide. */
export type Viewer = NonNullable<ReturnType<typeof toViewer>>;

export function toViewer({ me, tenant, reports, unreadNotificationCount, sendsMail }: ViewerResponse) {
  if (!me || !tenant) return null;
  return {
    ...me,
    tenant,
    hasReports: Boolean(reports?.totalCount),
    unreadCount: unreadNotificationCount ?? 0,
    sendsMail: sendsMail ?? false,
    hasPrivilege: (privilege: Schema<"Privilege">) => me.permissions?.privileges.includes(privilege) ?? false,
  };
}

export const ViewerContext = createContext<Viewer | null>(null);

export function useViewer(): Viewer {
  const viewer = use(ViewerContext);
  if (!viewer) throw new Error("useViewer needs the signed-in shell around it");
  return viewer;
}
