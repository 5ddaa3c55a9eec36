// This module converts between the schedule editor's timing fields and the cron expression that the API requires.

export const REPEAT_LABELS = {
  hourly: "Every hour",
  daily: "Every day",
  weekdays: "Monday to Friday",
  weekly: "On certain days of the week",
  someWeeks: "Every few weeks",
  monthly: "Every month",
  custom: "Custom (cron)",
};

export interface Timing {
  repeat: keyof typeof REPEAT_LABELS;
  /** The time of day has the form "08:00". */
  time: string;
  /** An hourly schedule runs this many minutes past the hour. */
  minute: string;
  /** Weekdays are numbered as in cron, where "0" is Sunday. */
  weekdays: string[];
  /** The day of the month is "1" to "28", or "L" for the last day. */
  monthDay: string;
  cron: string;
  /** It runs only in one week of so many. The first of them begins on `weeksFrom`, such as "2027-01-04". */
  everyWeeks: string;
  weeksFrom: string;
}

export interface Weeks {
  everyWeeks: number;
  weeksFrom: string | null;
}

const EVERY_WEEK: Weeks = { everyWeeks: 1, weeksFrom: null };

export const DEFAULT_TIMING: Timing = {
  repeat: "weekdays",
  time: "08:00",
  minute: "0",
  weekdays: ["1"],
  monthDay: "1",
  cron: "",
  everyWeeks: "1",
  weeksFrom: "",
};

export function hasWeekdays(repeat: Timing["repeat"]): boolean {
  return repeat === "weekly" || repeat === "someWeeks";
}

export function countsWeeks(repeat: Timing["repeat"]): boolean {
  return repeat === "someWeeks" || repeat === "custom";
}

/** Switches to another way of repeating. A custom timing starts out as the one before it. */
export function withRepeat(timing: Timing, repeat: Timing["repeat"]): Timing {
  const everyWeeks = Math.max(timingToWeeks(timing)?.everyWeeks ?? 1, repeat === "someWeeks" ? 2 : 1);
  return { ...timing, repeat, cron: timingToCron(timing), everyWeeks: String(everyWeeks) };
}

/** Returns null while the timing is incomplete. */
export function timingToWeeks({ repeat, everyWeeks, weeksFrom }: Timing): Weeks | null {
  if (!countsWeeks(repeat) || everyWeeks === "1") return EVERY_WEEK;
  const isComplete = /^\d{1,3}$/.test(everyWeeks) && /^\d{4}-/.test(weeksFrom);
  return isComplete ? { everyWeeks: Number(everyWeeks), weeksFrom } : null;
}

/** Returns an empty string while the timing is incomplete. */
export function timingToCron({ repeat, time, minute, weekdays, monthDay, cron }: Timing): string {
  if (repeat === "custom") return cron.trim();
  if (repeat === "hourly") return minute && `${minute} * * * *`;
  if (!time || (hasWeekdays(repeat) && weekdays.length === 0)) return "";
  const [hours, minutes] = time.split(":").map(Number);
  const days = {
    daily: "* * *",
    weekdays: "* * 1-5",
    weekly: `* * ${weekdays.toSorted()}`,
    someWeeks: `* * ${weekdays.toSorted()}`,
    monthly: `${monthDay} * *`,
  };
  return `${minutes} ${hours} ${days[repeat]}`;
}

/** Returns the timing that produces exactly this expression, or else a custom timing that holds the expression. */
export function cronToTiming(cron: string, { everyWeeks, weeksFrom } = EVERY_WEEK): Timing {
  const [minute = "", hour = "", monthDay = "", , weekdays = ""] = cron.split(" ");
  const custom: Timing = {
    ...DEFAULT_TIMING,
    repeat: "custom",
    cron,
    everyWeeks: String(everyWeeks),
    weeksFrom: weeksFrom ?? "",
  };
  if (!/^\d+$/.test(minute)) return custom;
  const guess: Timing = {
    ...custom,
    minute,
    ...(/^\d+$/.test(hour) && { time: `${hour.padStart(2, "0")}:${minute.padStart(2, "0")}` }),
    ...(/^([1-9]|1\d|2[0-8]|L)$/.test(monthDay) && { monthDay }),
    ...(/^[0-6](,[0-6])*$/.test(weekdays) && { weekdays: weekdays.split(",") }),
  };
  const repeat = (Object.keys(REPEAT_LABELS) as Timing["repeat"][]).find(
    (repeat) => (everyWeeks === 1 || countsWeeks(repeat)) && timingToCron({ ...guess, repeat }) === cron,
  );
  return { ...guess, repeat: repeat ?? "custom" };
}
