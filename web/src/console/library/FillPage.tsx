import "./library.css";
import { useQuery } from "@tanstack/react-query";
import { useId } from "react";
import { useLocation, useParams } from "react-router";
import { byKey } from "../fields/answers";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { EmptyState, ErrorAlert, Loading } from "../ui/states";
import { BACK_TO_LIBRARY, DraftPage } from "./DraftPage";
import { DRAFT_SOURCES } from "./startDraft";

export function FillPage() {
  const { pathname, state } = useLocation();
  // A new draft takes its own address once it is stored. The page must not start again then, in the middle of a word.
  const openedAt: string = state?.openedAt ?? pathname;
  return <DraftLoader key={openedAt} openedAt={openedAt} />;
}

function DraftLoader({ openedAt }: { openedAt: string }) {
  const userId = useViewer().id;
  const { source = "", id = "" } = useParams();
  const { data, error, refetch } = useQuery({
    queryKey: ["draft", useId()],
    queryFn: async () => (await byKey(DRAFT_SOURCES, source)?.(userId, id)) ?? null,
    staleTime: ({ state }) => (state.data ? "static" : 0),
  });
  if (data) return <DraftPage {...data} openedAt={openedAt} />;
  if (data === undefined && !error) return <Loading />;
  return (
    <Page title="This form cannot be opened" back={BACK_TO_LIBRARY}>
      {error ? (
        <ErrorAlert error={error} retry={refetch} />
      ) : (
        <EmptyState>
          {source === "drafts"
            ? "You have no such draft on this device. It may have been sent or discarded."
            : "It does not exist, or you cannot fill it out."}
        </EmptyState>
      )}
    </Page>
  );
}
