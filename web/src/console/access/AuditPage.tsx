import { Badge, Button, Group, Text, TextInput } from "@mantine/core";
import { XIcon } from "@primer/octicons-react";
import { graphql } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { Picker } from "../pickers/Picker";
import { allUsers } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { useDialog } from "../ui/dialogs";
import { humanize } from "../ui/format";
import { Page, TextLink } from "../ui/Page";
import { RowButton } from "../ui/RowButton";
import { PagedTable } from "../ui/tables";
import { endOfDay, startOfDay } from "../ui/timeZones";
import { useTimeFormat } from "../ui/useTimeFormat";
import { AuditEventDialog, AuditEventFields } from "./AuditEventDialog";

const AuditLog = graphql(
  `query AuditLog($actorId: ID, $subjectId: ID, $since: DateTime, $until: DateTime, $after: String) {
    auditLog(actorId: $actorId, subjectId: $subjectId, since: $since, until: $until, after: $after) {
      nodes { ...AuditEventFields } totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [AuditEventFields],
);
const Actor = graphql(`query Actor($id: ID!) { user(id: $id) { id name } }`);

export function AuditPage() {
  const formatTime = useTimeFormat();
  const { timeZone } = useViewer().tenant;
  const showDialog = useDialog();
  const { get, set } = useUrlParams();
  const actor = useApiQuery(Actor, { id: get("actor") }, { keepPrevious: true }).data?.user ?? null;
  const filter = {
    actorId: get("actor") || null,
    subjectId: get("subject") || null,
    since: startOfDay(get("from"), timeZone),
    until: endOfDay(get("to"), timeZone),
  };
  const pages = usePages(AuditLog, filter, (data) => data.auditLog);
  return (
    <Page
      title="Audit log"
      description={`Changes to settings, people, permissions, items, resources, alerts and schedules, newest first. Days and times are in ${timeZone}.`}
    >
      <Group align="flex-end" className="filters">
        <Picker
          label="Changed by"
          placeholder="Anyone"
          source={allUsers}
          value={actor}
          onChange={(user) => set({ actor: user?.id })}
        />
        <TextInput
          type="date"
          label="From"
          defaultValue={get("from")}
          onChange={({ target }) => set({ from: target.value })}
        />
        <TextInput
          type="date"
          label="To"
          defaultValue={get("to")}
          onChange={({ target }) => set({ to: target.value })}
        />
        {filter.subjectId && (
          <Button
            variant="light"
            fw={500}
            rightSection={<XIcon aria-label="Remove this filter" />}
            onClick={() => set({ subject: null })}
          >
            Only {pages.nodes[0]?.subjectName ?? "one subject"}
          </Button>
        )}
      </Group>
      <PagedTable
        label="Audit log"
        pages={pages}
        empty="No change matches."
        columns={[
          { title: "When", width: 230, cell: (event) => <Text c="dimmed">{formatTime(event.at)}</Text> },
          { title: "Who", cell: (event) => event.actor?.name ?? <Text c="dimmed">Operator or server</Text> },
          {
            title: "What",
            cell: (event) => (
              <Group gap="xs">
                {humanize(event.action)}
                {event.widenedOwnAccess && <Badge color="yellow">Widened their own access</Badge>}
              </Group>
            ),
          },
          {
            title: "Subject",
            cell: ({ subjectId, subjectName }) =>
              subjectName && <TextLink to={`/audit?subject=${subjectId}`}>{subjectName}</TextLink>,
          },
          {
            title: "Details",
            hideTitle: true,
            alignRight: true,
            cell: (event) => (
              <RowButton
                label="Details"
                rowName={`of ${humanize(event.action)}`}
                onClick={() => showDialog(<AuditEventDialog event={event} />)}
              />
            ),
          },
        ]}
      />
    </Page>
  );
}
