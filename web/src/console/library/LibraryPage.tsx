import "./library.css";
import { CheckCircleIcon } from "@primer/octicons-react";
import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { useIsOnline } from "../../api/connection";
import { type Library, MAX_LOOKUP_ROWS } from "../offline/copies";
import { canInstall, useIsInstalled } from "../offline/installation";
import { fetchLibrary, isTooLarge } from "../offline/refreshCopies";
import { requestRefresh } from "../offline/useBackgroundWork";
import { useDrafts, useLibraryCopy } from "../offline/useStored";
import { canFillOut } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { EmptyState, ErrorAlert, Loading } from "../ui/states";
import { TemplateList } from "./TemplateList";
import { UnsentForms } from "./UnsentForms";

export function LibraryPage() {
  const viewer = useViewer();
  const canFill = canFillOut(viewer);
  const isOnline = useIsOnline();
  const drafts = useDrafts();
  const copy = useLibraryCopy();
  const live = useQuery({
    queryKey: ["library"],
    queryFn: () => fetchLibrary(viewer.id),
    enabled: canFill && isOnline,
  });
  const library = live.data ?? copy;
  const isCopyCurrent =
    Boolean(copy?.isComplete) && JSON.stringify(copy?.templates) === JSON.stringify(library?.templates);
  useEffect(() => {
    if (live.data && !isCopyCurrent) requestRefresh();
  }, [live.data, isCopyCurrent]);

  function templates() {
    if (!canFill) {
      return (
        <EmptyState>
          Filling out forms needs the Form Create permission. An administrator can add you to a group that holds it.
        </EmptyState>
      );
    }
    if (library) return <TemplateList library={library} />;
    if (!isOnline && copy === null)
      return <EmptyState>Your forms are not on this device yet. Connect once to get them.</EmptyState>;
    return live.error ? <ErrorAlert error={live.error} retry={live.refetch} /> : <Loading />;
  }

  const hasTemplates = canFill && library && library.templates.length > 0;
  return (
    <div className="library-page">
      <Page
        title="Fill out a form"
        description={hasTemplates && <Readiness library={library} isCopied={isCopyCurrent} />}
      >
        {drafts ? (
          <>
            <UnsentForms drafts={drafts} />
            {templates()}
          </>
        ) : (
          <Loading />
        )}
      </Page>
    </div>
  );
}

function Readiness({ library, isCopied }: { library: Library; isCopied: boolean }) {
  const isInstalled = useIsInstalled();
  const isOnline = useIsOnline();
  if (!canInstall) return "This page cannot open offline here. That needs HTTPS, and a browser that allows it.";
  if (!isInstalled || !isCopied) {
    return isOnline ? "Preparing for offline use…" : "Some forms or lists are not on this device yet.";
  }
  const hasLongList = library.templates.some(({ lookupSources }) => lookupSources?.some(isTooLarge));
  return (
    <>
      <CheckCircleIcon /> Ready to work offline
      {hasLongList && `, except for searching lists of over ${MAX_LOOKUP_ROWS.toLocaleString()} rows`}
    </>
  );
}
