import { expect, test } from "@playwright/test";
import { toExactInstant } from "../../src/console/fields/clockTime";
import { formatLocalNumber, isLessThan, parseLocalNumber } from "../../src/console/fields/numbers";

test("a number is read exactly, as its locale writes it", () => {
  const cases = [
    ["en-US", " 8.50 ", "8.50"],
    ["en-US", "1,234.5", "1234.5"],
    ["en-US", "1,234,567", "1234567"],
    ["en-US", "-.5", "-0.5"],
    ["en-US", "007", "7"],
    ["en-US", "12345678901234567890.123456789", "12345678901234567890.123456789"],
    ["en-IN", "12,34,567.8", "1234567.8"],
    ["de-DE", "1.234,5", "1234.5"],
    ["de-DE", "1,234", "1.234"],
    ["de-DE", "8.5", "8.5"],
    ["de-DE", "0.125", "0.125"],
    ["de-CH", "1’234.5", "1234.5"],
    ["fr-FR", "1\u202f234,5", "1234.5"],
    ["sv-SE", "−3,5", "-3.5"],
    ["ar-EG", "١٢٫٥", "12.5"],
    ["ja-JP", "１２．５", "12.5"],
  ] as const;
  for (const [locale, text, decimal] of cases) {
    expect(parseLocalNumber(text, locale), `${text} in ${locale}`).toBe(decimal);
    expect(parseLocalNumber(formatLocalNumber(decimal, locale), locale)).toBe(decimal);
  }
  expect(formatLocalNumber("-1.5e-7", "de-DE")).toBe("-0,00000015");
});

test("what is ambiguous, or no number, is refused", () => {
  for (const text of ["1,234", "1.234,5", "1,2,3", "1.2.3", "1 2", "1e3", "8 h", "-", ".", "", "--1", "1\n2"]) {
    expect(parseLocalNumber(text, "en-US"), text).toBeNull();
  }
  for (const text of ["1.234", "1,234.5", "1.23,4"]) expect(parseLocalNumber(text, "de-DE"), text).toBeNull();
});

test("bounds are compared beyond the precision of a float", () => {
  expect(isLessThan("24", "24.000000000000000001")).toBe(true);
  expect(isLessThan("24.0", "24")).toBe(false);
  expect(isLessThan("-0.5", "-0.25")).toBe(true);
});

test("a clock time is read in its zone, also on the days when the clocks change", () => {
  expect(toExactInstant("2026-12-21T07:30", "Asia/Kolkata")).toBe("2026-12-21T02:00:00.000Z");
  expect(toExactInstant("2027-03-14T02:30", "America/Chicago")).toBeNull();
  expect(toExactInstant("2027-03-14T03:00", "America/Chicago")).toBe("2027-03-14T08:00:00.000Z");
  expect(toExactInstant("2026-11-01T01:30", "America/Chicago")).toBe("2026-11-01T06:30:00.000Z");
});
