import { graphql, type ResultOf } from "../../api/graphql";
import { formatCount, formatLocalTime, humanize } from "../ui/format";

export const RunFields = graphql(`fragment RunFields on ReportRun {
  id localTimes { timeZone scheduledFor startedAt finishedAt missedUntil windowStart windowEnd }
  status manual test superseded reason deliveredCount skippedCount failedCount pendingCount missedCount
}`);
type Run = ResultOf<typeof RunFields>;

export function isInProgress(run: Run | null): boolean {
  return run?.status === "QUEUED" || run?.status === "RUNNING";
}

export function formatCause({ test, manual }: Run): string {
  if (test) return "As a test";
  return manual ? "By hand" : "On schedule";
}

/** Returns the times between which a run's forms were submitted, or null if it used the report's period. */
export function formatWindow({ localTimes: { windowStart, windowEnd } }: Run): string | null {
  return windowStart && windowEnd && `${formatLocalTime(windowStart)} to ${formatLocalTime(windowEnd)}`;
}

export function formatReason({ reason, superseded }: Run): string | null {
  return superseded ? `${reason} Another run has taken over its forms.` : reason;
}

/** Summarizes a run, for example as "12 delivered, 2 skipped". */
export function formatOutcome(run: Run): string {
  if (run.status === "MISSED") return `${formatCount(run.missedCount, "run")} missed`;
  const counts = {
    delivered: run.deliveredCount,
    skipped: run.skippedCount,
    failed: run.failedCount,
    waiting: run.pendingCount,
  };
  const parts = Object.entries(counts).filter(([, amount]) => amount > 0);
  if (parts.length === 0) return run.status === "FINISHED" ? "No recipients" : humanize(run.status);
  return parts.map(([outcome, amount]) => `${amount.toLocaleString()} ${outcome}`).join(", ");
}
