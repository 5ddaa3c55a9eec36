// This module converts between instants and the clock of a time zone other than the browser's.

const DAY = 86_400_000;
const clocks = new Map<string, Intl.DateTimeFormat>();

/** Returns the zone, or UTC if the zone is newer than this browser. */
export function knownZone(timeZone: string): string {
  return clock(timeZone).resolvedOptions().timeZone;
}

/** Returns what the zone's clock shows at an instant, in the form "2027-01-12T08:00" that inputs take. */
export function toLocalTime(instant: string, timeZone: string): string {
  const time = Date.parse(instant);
  return new Date(time + offset(time, timeZone)).toISOString().slice(0, 16);
}

/**
 * Returns the instant at which the zone's clock shows a time such as "2027-01-12T08:00", or null if that is no time. A
 * time that comes twice means the first, and one that the clock skips moves forward by the length of the gap.
 */
export function toInstant(localTime: string, timeZone: string): string | null {
  const shown = Date.parse(`${localTime}Z`);
  if (!/^\d{4}-\d\d-\d\dT/.test(localTime) || Number.isNaN(shown)) return null;
  const [before, after] = [offset(shown - DAY, timeZone), offset(shown + DAY, timeZone)];
  const fitting = [before, after].find((candidate) => offset(shown - candidate, timeZone) === candidate);
  return new Date(shown - (fitting ?? before)).toISOString();
}

/** Returns the first instant of a day such as "2027-01-12", or null if the day is empty or incomplete. */
export function startOfDay(day: string, timeZone: string): string | null {
  return toInstant(`${day}T00:00`, timeZone);
}

/** Returns the first instant of the next day, or null if the day is empty or incomplete. */
export function endOfDay(day: string, timeZone: string): string | null {
  const next = Date.parse(`${day}T00:00Z`) + DAY;
  if (!startOfDay(day, timeZone)) return null;
  return startOfDay(new Date(next).toISOString().slice(0, 10), timeZone);
}

/** Returns how many milliseconds the zone's clock is ahead of UTC at a time. */
function offset(time: number, timeZone: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(clock(timeZone).format(time)) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function clock(timeZone: string): Intl.DateTimeFormat {
  const create = (timeZone: string) => new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  let found = clocks.get(timeZone);
  try {
    found ??= create(timeZone);
  } catch {
    found = create("UTC");
  }
  clocks.set(timeZone, found);
  return found;
}
