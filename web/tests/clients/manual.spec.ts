// The manual shows the set-up that the other tests here run.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";

test("the manual shows every set-up file as it is, and no other code", () => {
  const [, section = ""] = readFileSync("../docs/api.md", "utf8").split(/^## Relay and Apollo$/m);
  const blocks = [...(section.split(/^## /m)[0] ?? "").matchAll(/^```\w+\n(.*?)^```$/gms)].map(([, code]) => code);

  const directory = new URL("setup/", import.meta.url);
  const files = readdirSync(directory).map((name) => readFileSync(new URL(name, directory), "utf8"));

  expect(blocks.sort()).toEqual(files.map((text) => text.replace(/^\/\/.*\n/, "")).sort());
});
