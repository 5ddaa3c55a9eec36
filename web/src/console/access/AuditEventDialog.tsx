import { Stack, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { Dialog } from "../ui/dialogs";
import { formatTime, inWords } from "../ui/format";
import { inConsoleWords } from "../ui/inConsoleWords";
import { Facts } from "../ui/Page";
import { DataTable } from "../ui/tables";

export const AuditEventFields = graphql(`fragment AuditEventFields on AuditEvent {
  id at action actor { name } subjectId subjectName widenedOwnAccess before after
}`);

const NOTHING = "—";

export function AuditEventDialog({ event }: { event: ResultOf<typeof AuditEventFields> }) {
  const [before, after] = [fieldsOf(event.before), fieldsOf(event.after)];
  const rows = Object.keys({ ...before, ...after })
    .filter((key) => describe(before[key]) !== NOTHING || describe(after[key]) !== NOTHING)
    .map((id) => ({ id }));
  const value = (held: unknown) => <Text style={{ whiteSpace: "pre-line" }}>{describe(held, "\n")}</Text>;
  return (
    <Dialog wide title={inWords(event.action)}>
      <Stack>
        <Facts of={{ Subject: event.subjectName, Who: event.actor?.name, When: formatTime(event.at) }} />
        {rows.length > 0 && (
          <DataTable
            label="Before and after"
            rows={rows}
            columns={[
              { title: "Field", cell: ({ id }) => inWords(id) },
              { title: "Before", width: "40%", cell: ({ id }) => value(before[id]) },
              { title: "After", width: "40%", cell: ({ id }) => value(after[id]) },
            ]}
          />
        )}
      </Stack>
    </Dialog>
  );
}

function fieldsOf(record: unknown): Record<string, unknown> {
  if (record === null || record === undefined) return {};
  return typeof record === "object" && !Array.isArray(record) ? { ...record } : { value: record };
}

function describe(value: unknown, separator = ", "): string {
  if (value === null || value === undefined) return NOTHING;
  if (Array.isArray(value)) return value.map((entry) => describe(entry)).join(separator) || NOTHING;
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value !== "object") return /^[A-Z_]+$/.test(String(value)) ? inConsoleWords(String(value)) : String(value);
  if ("table" in value && "item" in value) {
    const scope = "scope" in value && value.scope ? `: ${describe(value.scope)}` : "";
    return `${describe(value.table)} on “${value.item}”${scope}`;
  }
  // Where a record has names, its ids say nothing more to a reader.
  const entries = Object.entries(value).filter(([, held]) => held !== null);
  const readable = entries.filter(([key]) => !/(^id|Id)$/.test(key));
  return (readable.length > 0 ? readable : entries).map(([, held]) => describe(held)).join(" · ");
}
