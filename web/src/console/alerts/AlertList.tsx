import { Stack, Text } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { formatCount, joinNames } from "../ui/format";
import { TextLink } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { EVENT_LABELS, SavedAlert } from "./alert";
import { CopyAlertDialog, DeleteAlertDialog } from "./alertDialogs";

const Alerts = graphql(
  `query AlertList($search: String, $after: String) {
    alerts(search: $search, after: $after) { nodes { ...SavedAlert } totalCount pageInfo { hasNextPage endCursor } }
  }`,
  [SavedAlert],
);

const NAMED_RECIPIENTS = 3;

export function AlertList() {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const search = useSearch();
  const pages = usePages(Alerts, { search }, (data) => data.alerts);
  const actions = (alert: SavedAlert) => [
    alert.viewerCanEdit && { label: "Edit", run: () => navigate(`/alerts/${alert.id}`) },
    alert.viewerCanCopy && { label: "Copy", run: () => showDialog(<CopyAlertDialog alert={alert} />) },
    alert.viewerCanDelete && {
      label: "Delete",
      destructive: true,
      run: () => showDialog(<DeleteAlertDialog alert={alert} />),
    },
  ];
  return (
    <Stack gap="sm">
      <Text c="dimmed">An alert notifies only those of its recipients who can see the form.</Text>
      <SearchBox label="Search alerts" />
      <PagedTable
        label="Alerts"
        pages={pages}
        empty={
          search
            ? "No alert matches."
            : "No alerts yet. An alert tells people when a form is submitted, approved or rejected."
        }
        columns={[
          {
            title: "Name",
            cell: ({ id, name, viewerCanEdit }) =>
              viewerCanEdit ? <TextLink to={`/alerts/${id}`}>{name}</TextLink> : name,
          },
          { title: "Template", cell: ({ template }) => template.name },
          {
            title: "When",
            cell: ({ event, conditions }) => (
              <>
                {EVENT_LABELS[event]}
                {conditions.length > 0 && (
                  <Text size="xs" c="dimmed">
                    and meets {formatCount(conditions.length, "condition")}
                  </Text>
                )}
              </>
            ),
          },
          { title: "Notifies", cell: describeRecipients },
          {
            title: "Actions",
            hideTitle: true,
            alignRight: true,
            cell: (alert) => <ActionMenu inRow targetName={alert.name} actions={actions(alert)} />,
          },
        ]}
      />
    </Stack>
  );
}

function describeRecipients({ groups, users }: SavedAlert): string {
  const recipients = [...groups, ...users];
  const unnamed = recipients.length - NAMED_RECIPIENTS;
  const named = joinNames(recipients.slice(0, NAMED_RECIPIENTS)) || "Nobody";
  return unnamed > 0 ? `${named} and ${unnamed.toLocaleString()} more` : named;
}
