import { toInstant, toLocalTime } from "../ui/timeZones";

/** Returns the first instant at which the zone's clocks show this time, or null if they skip it. */
export function toExactInstant(clockTime: string, timeZone: string): string | null {
  const instant = toInstant(clockTime, timeZone);
  return instant && toLocalTime(instant, timeZone) === clockTime ? instant : null;
}

/** An answer that came from the server stays an instant until it is edited, so that it keeps its seconds. */
export function isInstant(answer: string): boolean {
  return answer.endsWith("Z");
}
