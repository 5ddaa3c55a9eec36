import { Badge } from "@mantine/core";
import { humanize } from "./format";

const COLORS: Record<string, string> = {
  ACTIVE: "green",
  APPROVED: "green",
  COMPLETED: "green",
  DELIVERED: "green",
  FINISHED: "green",
  FAILED: "red",
  REJECTED: "red",
  MISSED: "yellow",
  PAUSED: "yellow",
  SKIPPED: "yellow",
  PENDING: "harbor",
  QUEUED: "harbor",
  RUNNING: "harbor",
};

export function StatusBadge({ status }: { status: string }) {
  // A voided form no longer counts, which the outline tells apart from a draft's plain grey.
  return (
    <Badge color={COLORS[status] ?? "gray"} variant={status === "VOIDED" ? "outline" : "light"}>
      {humanize(status)}
    </Badge>
  );
}
