import { Stack, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { type Grant, grantLabel } from "../permissions/labels";
import { Dialog } from "../ui/dialogs";
import { humanize } from "../ui/format";
import { DescriptionList } from "../ui/Page";
import { replaceApiNames } from "../ui/replaceApiNames";
import { DataTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";

export const AuditEventFields = graphql(`fragment AuditEventFields on AuditEvent {
  id at action actor { name } subjectId subjectName widenedOwnAccess before after
}`);

const EMPTY_VALUE = "—";

export function AuditEventDialog({ event }: { event: ResultOf<typeof AuditEventFields> }) {
  const formatTime = useTimeFormat();
  const [before, after] = [toFields(event.before), toFields(event.after)];
  const rows = Object.keys({ ...before, ...after })
    .filter((key) => formatAuditValue(before[key]) !== EMPTY_VALUE || formatAuditValue(after[key]) !== EMPTY_VALUE)
    .map((id) => ({ id }));
  const renderValue = (fieldValue: unknown) => (
    <Text style={{ whiteSpace: "pre-line" }}>{formatAuditValue(fieldValue, "\n")}</Text>
  );
  return (
    <Dialog wide title={humanize(event.action)}>
      <Stack>
        <DescriptionList items={{ Subject: event.subjectName, Who: event.actor?.name, When: formatTime(event.at) }} />
        {rows.length > 0 && (
          <DataTable
            label="Before and after"
            rows={rows}
            columns={[
              { title: "Field", cell: ({ id }) => humanize(id) },
              { title: "Before", width: "40%", cell: ({ id }) => renderValue(before[id]) },
              { title: "After", width: "40%", cell: ({ id }) => renderValue(after[id]) },
            ]}
          />
        )}
      </Stack>
    </Dialog>
  );
}

function toFields(record: unknown): Record<string, unknown> {
  if (record === null || record === undefined) return {};
  return typeof record === "object" && !Array.isArray(record) ? { ...record } : { value: record };
}

function formatAuditValue(value: unknown, separator = ", "): string {
  if (value === null || value === undefined) return EMPTY_VALUE;
  if (Array.isArray(value)) return value.map((entry) => formatAuditValue(entry)).join(separator) || EMPTY_VALUE;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "object")
    return /^[A-Z_]+$/.test(String(value)) ? replaceApiNames(String(value)) : String(value);
  if ("table" in value && "item" in value) {
    const scope = "scope" in value && value.scope ? `: ${formatAuditValue(value.scope)}` : "";
    return `${formatAuditValue(value.table)} on “${value.item}”${scope}`;
  }
  if ("type" in value && "action" in value && "item" in value)
    return `${value.type}: ${value.action} on “${value.item}”: ${grantLabel(value as typeof value & Grant)}`;
  // Ids are shown only if the record has no other fields, because names tell a reader more.
  const entries = Object.entries(value).filter(([, fieldValue]) => fieldValue !== null);
  const readable = entries.filter(([key]) => !/(^id|Id)$/.test(key));
  return (readable.length > 0 ? readable : entries).map(([, fieldValue]) => formatAuditValue(fieldValue)).join(" · ");
}
