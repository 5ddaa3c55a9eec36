export function formatTime(instant: string, timeZone?: string): string {
  return new Date(instant).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short", timeZone });
}

/** A time on a zone's clocks, such as "2027-01-12T08:00:00". The browser's rules may be stale, and have no say in it. */
export function formatLocalTime(time: string, dateStyle: "medium" | "full" = "medium"): string {
  return new Date(`${time}Z`).toLocaleString(undefined, { dateStyle, timeStyle: "short", timeZone: "UTC" });
}

/** A calendar day such as "2026-12-21", which is the same day in every zone. */
export function formatDay(day: string): string {
  return new Date(day).toLocaleDateString(undefined, { dateStyle: "medium", timeZone: "UTC" });
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${(bytes / 1024 ** power).toLocaleString(undefined, { maximumFractionDigits: 1 })} ${units[power]}`;
}

/** "1 row", "1,200 rows". */
export function formatCount(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount.toLocaleString()} ${amount === 1 ? singular : plural}`;
}

/** An API name as words: "LAST_7_DAYS", "group.created" and "timeZone" give "Last 7 days", "Group created", "Time zone". */
export function humanize(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[._]/g, " ")
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function joinNames(items: { name: string }[] | null | undefined): string {
  return (items ?? []).map((item) => item.name).join(", ");
}

/** The `data` of a drop-down, from a table of labels. */
export function selectOptions(labels: Record<string, string>) {
  return Object.entries(labels).map(([value, label]) => ({ value, label }));
}
