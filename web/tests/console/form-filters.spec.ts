import { expect, test } from "@playwright/test";
import { parseConditions, stringifyConditions, toFilter } from "../../src/console/forms/filters";
import { operatorLabel } from "../../src/console/reports/operators";

const filterOf = (search: string, timeZone = "UTC") =>
  toFilter((name) => new URLSearchParams(search).get(name) ?? "", timeZone);

test("both days of a filter are whole days in the tenant's zone", () => {
  expect(filterOf("from=2027-03-14&to=2027-03-14", "America/Chicago")).toMatchObject({
    since: "2027-03-14T06:00:00.000Z",
    until: "2027-03-15T05:00:00.000Z",
  });
});

test("conditions survive the URL, and apply only with a template", () => {
  const conditions = [{ source: "job", operator: "IN" as const, value: ["A & B", "50%"] }];
  const answers = stringifyConditions(conditions);
  expect(filterOf(`${new URLSearchParams({ template: "1", answers })}`).conditions).toEqual(conditions);
  expect(filterOf(`${new URLSearchParams({ answers })}`).conditions).toBeNull();
});

test("nonsense in the URL is ignored", () => {
  for (const text of ["", "[[", "null", "7", "[null]", '[["job","LIKE",1]]', '[[1,"IN",1]]'])
    expect(parseConditions(text)).toEqual([]);
  expect(Object.values(filterOf("status=LOST&from=soon&to=2027-13-45")).filter(Boolean)).toEqual([]);
});

test("a comparison is worded for its field's type", () => {
  expect(operatorLabel("LESS_THAN", "NUMBER")).toBe("is less than");
  expect(operatorLabel("LESS_THAN", "DATE_TIME")).toBe("is before");
  expect(operatorLabel("AT_LEAST", "DATE")).toBe("is on or after");
  expect(operatorLabel("EQUALS", "DATE")).toBe("is");
});
