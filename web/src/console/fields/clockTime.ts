const DAY = 86_400_000;

/** Returns what the clocks of a time zone show at an instant, such as "2026-12-21T07:30". */
export function toClockTime(instant: string | number, timeZone: string): string {
  const format = new Intl.DateTimeFormat("en-US", {
    timeZone,
    hourCycle: "h23",
    year: "numeric",
    month: "2-digit",
    day: "2-digit",
    hour: "2-digit",
    minute: "2-digit",
  });
  const part = Object.fromEntries(format.formatToParts(new Date(instant)).map(({ type, value }) => [type, value]));
  return `${part.year?.padStart(4, "0")}-${part.month}-${part.day}T${part.hour}:${part.minute}`;
}

/** Returns the first instant at which the zone's clocks show this time, or null if they skip it. */
export function toInstant(clockTime: string, timeZone: string): string | null {
  const asUtc = Date.parse(`${clockTime}Z`);
  if (Number.isNaN(asUtc)) return null;
  const offsetAt = (instant: number) => Date.parse(`${toClockTime(instant, timeZone)}Z`) - instant;
  const instant = [asUtc - offsetAt(asUtc - DAY), asUtc - offsetAt(asUtc + DAY)]
    .filter(Number.isFinite)
    .find((candidate) => toClockTime(candidate, timeZone) === clockTime);
  return instant === undefined ? null : new Date(instant).toISOString();
}

/** An answer that came from the server stays an instant until it is edited, so that it keeps its seconds. */
export function isInstant(answer: string): boolean {
  return answer.endsWith("Z");
}
