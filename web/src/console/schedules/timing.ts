// Between the choices that people make and the cron expression that the API takes.

export const REPEAT_LABELS = {
  hourly: "Every hour",
  daily: "Every day",
  weekdays: "Monday to Friday",
  weekly: "On certain days of the week",
  monthly: "Every month",
  custom: "Custom (cron)",
};

export interface Timing {
  repeat: keyof typeof REPEAT_LABELS;
  /** "08:00". */
  time: string;
  /** Minutes past the hour, when hourly. */
  minute: string;
  /** "0" is Sunday. */
  weekdays: string[];
  /** "1" to "28", or "L" for the last. */
  monthDay: string;
  cron: string;
}

export const DEFAULT_TIMING: Timing = {
  repeat: "weekdays",
  time: "08:00",
  minute: "0",
  weekdays: ["1"],
  monthDay: "1",
  cron: "",
};

/** Empty while the choices are incomplete. */
export function timingToCron({ repeat, time, minute, weekdays, monthDay, cron }: Timing): string {
  if (repeat === "custom") return cron.trim();
  if (repeat === "hourly") return minute && `${minute} * * * *`;
  if (!time || (repeat === "weekly" && weekdays.length === 0)) return "";
  const [hours, minutes] = time.split(":").map(Number);
  const days = {
    daily: "* * *",
    weekdays: "* * 1-5",
    weekly: `* * ${weekdays.toSorted()}`,
    monthly: `${monthDay} * *`,
  };
  return `${minutes} ${hours} ${days[repeat]}`;
}

/** The choices that give exactly this expression, or else the expression itself. */
export function cronToTiming(cron: string): Timing {
  const [minute = "", hour = "", monthDay = "", , weekdays = ""] = cron.split(" ");
  const custom: Timing = { ...DEFAULT_TIMING, repeat: "custom", cron };
  if (!/^\d+$/.test(minute)) return custom;
  const guess: Timing = {
    ...custom,
    minute,
    ...(/^\d+$/.test(hour) && { time: `${hour.padStart(2, "0")}:${minute.padStart(2, "0")}` }),
    ...(/^([1-9]|1\d|2[0-8]|L)$/.test(monthDay) && { monthDay }),
    ...(/^[0-6](,[0-6])*$/.test(weekdays) && { weekdays: weekdays.split(",") }),
  };
  const repeat = (Object.keys(REPEAT_LABELS) as Timing["repeat"][]).find(
    (repeat) => timingToCron({ ...guess, repeat }) === cron,
  );
  return { ...guess, repeat: repeat ?? "custom" };
}
