import "./forms.css";
import { Button } from "@mantine/core";
import { PencilIcon } from "@primer/octicons-react";
import { Link, Navigate, useLocation } from "react-router";
import { graphql } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { canFillOut } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { QueryTabs } from "../ui/QueryTabs";
import { Loading } from "../ui/states";
import { FilteredForms } from "./FilteredForms";
import { FormRows, FormTable } from "./FormTable";
import { ReviewQueue } from "./ReviewBar";

const FormsToReview = graphql(
  `query FormsToReviewList($withAnswers: Boolean! = false, $after: String) {
    formsToReview(first: 50, after: $after) { ...FormRows }
  }`,
  [FormRows],
);

export function FormsPage() {
  const viewer = useViewer();
  const askedTab = useUrlParams().get("tab");
  const queue = useApiQuery(ReviewQueue, {});
  const isKnown = askedTab !== "" || !queue.isPending;
  return (
    <Page
      title="Forms"
      actions={
        canFillOut(viewer) && (
          <Button component={Link} to="/library" leftSection={<PencilIcon />}>
            Fill out a form
          </Button>
        )
      }
    >
      {isKnown ? <FormTabs askedTab={askedTab} waiting={queue.data?.formsToReview?.totalCount ?? 0} /> : <Loading />}
    </Page>
  );
}

function FormTabs({ askedTab, waiting }: { askedTab: string; waiting: number }) {
  const viewer = useViewer();
  const { search } = useLocation();
  const isAuthor = canFillOut(viewer) || viewer.hasOwnForms;
  const isApprover = viewer.hasPrivilege("FORM_APPROVE");
  const isReader = viewer.hasGrants("FORM_VIEW");
  const tabs = [
    { name: "mine", label: "My forms", content: <FilteredForms isOwn />, isOffered: isAuthor },
    { name: "review", label: "To review", count: waiting, content: <ToReview />, isOffered: isApprover },
    { name: "all", label: "All forms", content: <FilteredForms />, isOffered: isReader },
  ];
  if (tabs.some(({ name }) => name === askedTab))
    return <QueryTabs tabs={tabs.filter(({ name, isOffered }) => isOffered || name === askedTab)} />;

  // The choice goes into the URL, so that a form arriving for review does not switch the tab under the reader.
  const params = new URLSearchParams(search);
  const onlyApproves = isApprover && !isAuthor && !isReader;
  if (waiting > 0 || onlyApproves) params.set("tab", "review");
  else params.set("tab", isReader ? "all" : "mine");
  return <Navigate to={`?${params}`} replace />;
}

function ToReview() {
  const pages = usePages(FormsToReview, {}, (data) => data.formsToReview);
  return <FormTable label="To review" pages={pages} empty="No form waits for your review." without="Status" />;
}
