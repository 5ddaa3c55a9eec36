import { expect, test } from "@playwright/test";
import { formatTime } from "../../src/console/ui/format";
import { endOfDay, startOfDay, toInstant, toLocalTime } from "../../src/console/ui/timeZones";

test("a time on a zone's clock becomes an instant, and back", () => {
  expect(toInstant("2027-01-12T08:00", "Asia/Kathmandu")).toBe("2027-01-12T02:15:00.000Z");
  expect(toLocalTime("2027-01-12T02:15:00Z", "Asia/Kathmandu")).toBe("2027-01-12T08:00");
  expect(toLocalTime("2026-12-22T06:00:59Z", "America/Chicago")).toBe("2026-12-22T00:00");
  expect(toInstant("2027-01-12T08:00", "UTC")).toBe("2027-01-12T08:00:00.000Z");
  expect(toInstant("2027-11-07T01:30", "America/Chicago"), "comes twice").toBe("2027-11-07T06:30:00.000Z");
  expect(toInstant("2027-03-14T02:30", "America/Chicago"), "is skipped").toBe("2027-03-14T08:30:00.000Z");
});

test("a day runs from midnight to midnight, however long that is", () => {
  expect(startOfDay("2027-03-14", "America/Chicago")).toBe("2027-03-14T06:00:00.000Z");
  expect(endOfDay("2027-03-14", "America/Chicago")).toBe("2027-03-15T05:00:00.000Z");
  for (const day of ["", "2027-13-01", "soon"])
    expect([startOfDay(day, "UTC"), endOfDay(day, "UTC")]).toEqual([null, null]);
});

test("a zone that the browser does not know gives way to UTC, by name", () => {
  expect(formatTime("2027-01-12T08:00:00Z", "Mars/Olympus")).toBe(formatTime("2027-01-12T08:00:00Z", "UTC"));
  expect(formatTime("2027-01-12T08:00:00Z", "UTC")).toContain("UTC");
});
