import { expect, test } from "@playwright/test";
import { cronToTiming, timingToCron, timingToWeeks } from "../../src/console/schedules/timing";

test("opening a schedule in the editor never changes its expression", () => {
  const repeats = {
    "15 * * * *": "hourly",
    "0 8 * * *": "daily",
    "30 17 * * 1-5": "weekdays",
    "0 6 * * 0,3": "weekly",
    "0 8 L * *": "monthly",
    "0 8 31 * *": "custom",
    "0 8 1 * 1": "custom",
    "0 8 1 1 *": "custom",
    "*/5 * * * *": "custom",
    "0 0 8 * * *": "custom",
  };
  for (const [cron, repeat] of Object.entries(repeats)) {
    expect(cronToTiming(cron).repeat, cron).toBe(repeat);
    expect(timingToCron(cronToTiming(cron))).toBe(cron);
  }
});

test("nor does it change its weeks", () => {
  const weeks = { everyWeeks: 2, weeksFrom: "2027-01-04" };
  for (const [cron, repeat] of Object.entries({ "0 8 * * 5": "someWeeks", "0 8 * * 1-5": "custom" })) {
    const timing = cronToTiming(cron, weeks);
    expect([timing.repeat, timingToCron(timing), timingToWeeks(timing)]).toEqual([repeat, cron, weeks]);
  }
});
