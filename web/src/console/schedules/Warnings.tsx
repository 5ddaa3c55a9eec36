import { Alert, Badge, Box, Button, Stack } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { AlertIcon } from "@primer/octicons-react";
import type { ReactNode } from "react";
import { graphql, type VariablesOf } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { PERIOD_GROUPS } from "../reports/periods";
import { formatCount, humanize } from "../ui/format";

const ScheduleWarnings = graphql(
  `query ScheduleWarnings($input: ReportScheduleInput!) { scheduleWarnings(input: $input) }`,
);
const PERIOD_NAMES = new RegExp(`\\b(${Object.values(PERIOD_GROUPS).flat().join("|")}|sinceLastRun)\\b`, "g");

/** Replaces the API's names for periods in a warning with the labels that the editors use. */
function humanizePeriods(warning: string): string {
  return warning.replace(PERIOD_NAMES, (period) => `“${humanize(period)}”`);
}

export function Warnings({ warnings, children }: { warnings: string[]; children?: ReactNode }) {
  if (warnings.length === 0) return null;
  return (
    <Alert color="yellow" icon={<AlertIcon />} role="status" title={formatCount(warnings.length, "warning")}>
      <WarningList warnings={warnings} />
      {children}
    </Alert>
  );
}

/** Shows only the number of warnings until it is expanded, so that it fits in a table row. */
export function CollapsedWarnings({ warnings }: { warnings: string[] }) {
  if (warnings.length === 0) return null;
  return (
    <Box component="details" fz="xs" mt={4} maw={420}>
      <summary style={{ cursor: "pointer", whiteSpace: "nowrap" }}>
        <Badge component="span" color="yellow" style={{ cursor: "inherit" }}>
          {formatCount(warnings.length, "warning")}
        </Badge>
      </summary>
      <Box miw={220} mt={4}>
        <WarningList warnings={warnings} />
      </Box>
    </Box>
  );
}

function WarningList({ warnings }: { warnings: string[] }) {
  return (
    <Stack component="ul" aria-label="Warnings" className="plain-list" gap={6}>
      {warnings.map((warning) => (
        <li key={warning}>{humanizePeriods(warning)}</li>
      ))}
    </Stack>
  );
}

type PreviewProps = VariablesOf<typeof ScheduleWarnings> & { onSinceLastRun(): void };

/** Shows the warnings for an unsaved schedule. An invalid cron expression has none, and `NextRuns` shows its error. */
export function WarningsPreview({ input, onSinceLastRun }: PreviewProps) {
  const [cron] = useDebouncedValue(input.cron, 250);
  const enabled = cron !== "" && input.reportId !== "";
  const { data } = useApiQuery(ScheduleWarnings, { input: { ...input, cron } }, { enabled, keepPrevious: true });
  const warnings = (enabled && data?.scheduleWarnings) || [];
  return (
    <Warnings warnings={warnings}>
      {!input.sinceLastRun && warnings.some((warning) => warning.includes("sinceLastRun")) && (
        <Button variant="default" size="xs" mt="sm" onClick={onSinceLastRun}>
          Use “Since last run”
        </Button>
      )}
    </Warnings>
  );
}
