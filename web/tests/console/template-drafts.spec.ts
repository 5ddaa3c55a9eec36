import { expect, test } from "@playwright/test";
import type { Field } from "../../src/console/fields/field";
import { newChoice, pasteLines, toChoices, toOptions } from "../../src/console/templates/draft/choices";
import { toFieldInputs, toItems } from "../../src/console/templates/draft/fields";
import { toHistory } from "../../src/console/templates/draft/history";
import { changeItem, duplicateOf, newItem } from "../../src/console/templates/draft/items";
import { isKeyFromLabel, keyFromLabel } from "../../src/console/templates/draft/keys";

function field(key: string, label: string, more: Partial<Field> = {}): Field {
  const unset = { help: null, appearance: null, minimum: null, maximum: null, dataSourceId: null, section: null };
  return { key, label, type: "TEXT", required: false, choices: null, options: null, ...unset, ...more };
}

test("a key is made from a label in any script", () => {
  const keys = {
    "Hours worked?": "hours_worked",
    "Größe (m²)": "grosse_m2",
    "Équipe d’été": "equipe_dete",
    "Łódź, İzmir & Tromsø": "lodz_izmir_tromso",
    Погода: "question",
    "温度 2": "question_2",
    "": "question",
  };
  for (const [label, key] of Object.entries(keys)) {
    expect(keyFromLabel(label, () => false)).toBe(key);
    expect(isKeyFromLabel(key, label)).toBe(true);
  }
  expect(isKeyFromLabel("hrs", "Hours")).toBe(false);
});

test("keys that collide are numbered, within 64 characters", () => {
  const label = "x".repeat(100);
  const taken = new Set<string>();
  for (let count = 0; count < 12; count += 1) taken.add(keyFromLabel(label, (key) => taken.has(key)));
  expect([...taken].map((key) => key.length)).toEqual(Array(12).fill(64));
  expect([...taken].at(-1)).toMatch(/x_12$/);
  expect([...taken].every((key) => isKeyFromLabel(key, label))).toBe(true);
});

test("a key follows its label until it is published, and never takes one that an earlier version had", () => {
  const history = toHistory([[field("notes", "Notes")], [field("job", "Job")]]);
  let items = toItems([field("job", "Job"), field("crew", "Crew"), field("hrs", "Hours")], history);
  items.push(newItem("shortText", items, history));
  ["Job number", "Crew size", "Hours worked", "Notes"].forEach((label, index) => {
    items = changeItem(items, items[index]?.id ?? "", { label }, history);
  });
  items.push(...items.slice(0, 1).map((item) => duplicateOf(item, items, history)));
  expect(toFieldInputs(items, history).map(({ key }) => key)).toEqual([
    "job",
    "crew_size",
    "hrs",
    "notes_2",
    "job_number",
  ]);
});

test("opening a template in the designer changes none of its fields", () => {
  const fields = [
    field("a", "Notes", { appearance: "MULTILINE", help: "Be brief", section: { title: "Site", help: "Where" } }),
    field("b", "Depth", { type: "NUMBER", minimum: "-0.5", maximum: "12345678901234567890.25", required: true }),
    field("c", "Weather", { type: "CHOICE", options: [{ value: "Rian", label: "Rain" }] }),
    field("d", "Signed", { type: "FILE", appearance: "SIGNATURE" }),
  ];
  for (const history of [toHistory([]), toHistory([fields])])
    expect(toFieldInputs(toItems(fields, history), history)).toEqual(fields.map(({ choices: _, ...input }) => input));
});

test("a published choice keeps its value, and a new one takes no value that meant something else", () => {
  const published = new Map(Object.entries({ Rain: "Rain", Snwo: "Snow", Wind: "Gale" }));
  const corrected = toChoices([{ value: "Rain", label: "Rain" }], published).map((choice) => ({
    ...choice,
    label: "Drizzle",
  }));
  const added = ["Rain", "Snow", "Wind", " Fog ", " "].map((label) => newChoice(label));
  expect(toOptions([...added, ...corrected], published)).toEqual([
    { value: "Rain (2)", label: "Rain" },
    { value: "Snwo", label: "Snow" },
    { value: "Wind (2)", label: "Wind" },
    { value: "Fog", label: "Fog" },
    { value: "Rain", label: "Drizzle" },
  ]);
});

test("pasted lines replace the selection, and blank ones are skipped", () => {
  const labels = pasteLines(newChoice("old"), "Dry\r\n\r\n Rain \nSnow\n", 0, 3).map(({ label }) => label);
  expect(labels).toEqual(["Dry", "Rain", "Snow"]);
});
