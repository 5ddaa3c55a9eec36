import { expect, test } from "@playwright/test";
import type { ResultColumn } from "../../src/console/reports/cells";
import { findMeasures, plot } from "../../src/console/reports/chart/plot";
import { isDay, isPartOf, quickPeriods } from "../../src/console/reports/days";

function column(type: ResultColumn["type"], aggregate: ResultColumn["aggregate"] = null): ResultColumn {
  return { source: "field", label: "Field", type, aggregate, bucket: null, canSort: true, sort: null };
}
const [NAME, DAY, SUM] = [column("TEXT"), column("DATE"), column("NUMBER", "SUM")];

test("quick periods cross months and years, and weeks start on the tenant's day", () => {
  const sunday = "2027-01-03";
  expect(Object.fromEntries(quickPeriods(sunday, "MONDAY"))).toMatchObject({
    yesterday: { from: "2027-01-02", to: "2027-01-02" },
    this_week: { from: "2026-12-28", to: sunday },
    last_week: { from: "2026-12-21", to: "2026-12-27" },
    last_30_days: { from: "2026-12-05", to: sunday },
    last_month: { from: "2026-12-01", to: "2026-12-31" },
    last_year: { from: "2026-01-01", to: "2026-12-31" },
  });
  expect(quickPeriods(sunday, "SUNDAY").get("last_week")).toEqual({ from: "2026-12-27", to: "2027-01-02" });
  expect(quickPeriods(sunday, "SATURDAY").get("this_week")).toEqual({ from: "2027-01-02", to: "2027-01-08" });
  expect(quickPeriods("2028-03-31", "MONDAY").get("last_month")).toEqual({ from: "2028-02-01", to: "2028-02-29" });
});

test("only real days are days, and a period is no part of itself", () => {
  expect(["2028-02-29", "2027-02-29", "2027-13-01", "2027-1-1", "0002-01-01", ""].filter(isDay)).toEqual([
    "2028-02-29",
  ]);
  const march = { from: "2027-03-01", to: "2027-03-31" };
  const parts = [march, { ...march, to: "2027-03-07" }, { from: "2027-03-29", to: "2027-04-04" }];
  expect(parts.map((days) => isPartOf(days, march))).toEqual([false, true, false]);
});

test("a chart needs a group and a numeric aggregate", () => {
  expect(findMeasures([NAME, column("DATE", "MAX"), SUM])).toEqual([2]);
  expect(findMeasures([SUM, SUM])).toEqual([]);
  expect(findMeasures([NAME, column("NUMBER")])).toEqual([]);
});

test("a line is in order of time, and says what it leaves out", () => {
  const rows = [
    ["Ann", "2027-03-09", 1],
    ["Ann", "2027-03-01", 2],
    ["Ann", "2027-03-02", null],
    ["Ann", null, 50],
    [null, "2027-03-01", -4],
    ["Sam", "2027-03-01", 5],
    ["Sam", "2027-03-01", 6],
  ];
  const day = (day: number) => Date.UTC(2027, 2, day);
  const point = (size: number) => ({ size, text: String(size) });
  const plotted = plot({ columns: [NAME, DAY, SUM], rows }, 2, rows.length, "UTC");
  if (plotted?.kind !== "lines") throw new Error("A date makes a line.");

  expect(plotted.moments.map(({ time }) => time)).toEqual([day(1), day(2), day(9)]);
  expect(plotted.lines.map(({ name, values }) => [name, Object.fromEntries(values)])).toEqual([
    ["(empty)", { [day(1)]: point(-4) }],
    ["Ann", { [day(1)]: point(2), [day(9)]: point(1) }],
  ]);
  expect(plotted.notes).toEqual([
    "Not drawn: 1 row without a date.",
    "Not drawn: 1 name that several share, such as “Sam”.",
  ]);
});

test("times a microsecond apart are two points of a line", () => {
  const rows = ["2027-03-01T08:00:00.000001Z", "2027-03-01T08:00:00.000002Z"].map((time) => [time, 1]);
  const plotted = plot({ columns: [column("DATE_TIME"), SUM], rows }, 1, rows.length, "UTC");
  expect(plotted?.kind === "lines" && plotted.lines.map(({ values }) => values.size)).toEqual([2]);
});
