import { matcher } from "../../src/console/ui/matcher";
import { expect, test } from "../support/browser";

test("users are searched, filtered and sorted, and so are a group's members", async ({ company, visitor, page }) => {
  const east = await company.unit("East");
  const boston = await company.unit("Boston", east);
  const members = [await company.user("Zeno", boston), await company.user("Édith Marie Gómez", east)];
  await company.user("Dora");
  const grants = [{ table: "REPORT_VIEW" as const, itemId: "ALL" }];
  await company.group("Crew", { members, privileges: ["FORM_CREATE"], grants });
  const names = (table: string) => page.getByRole("table", { name: table }).locator("tbody td:first-child");

  await visitor.arriveAs("Ada", "/users");
  await expect(names("Users")).toHaveText(["Ada Admin", "Dora", "Édith Marie Gómez", "Zeno"]);
  await visitor.select("Order", "Newest first");
  await expect(names("Users")).toHaveText(["Dora", "Édith Marie Gómez", "Zeno", "Ada Admin"]);
  await expect(page.getByRole("columnheader", { name: "Added" })).toBeVisible();
  await visitor.select("With permission", "Form Create");
  await expect(names("Users")).toHaveText(["Édith Marie Gómez", "Zeno"]);
  await visitor.pick("In or below unit", "Boston");
  await visitor.pick("In group", "Crew");
  await page.reload();
  await expect(names("Users")).toHaveText(["Zeno"]);
  await expect(visitor.field("In group")).toHaveValue("Crew");
  await visitor.inspect("users-filtered");

  await visitor.goTo("User groups");
  await visitor.select("Order", "Recently changed");
  await expect(names("User groups")).toHaveText(["Crew", "Builders", "Administrators"]);
  await visitor.follow("Crew");
  await visitor.openTab("Members");
  await visitor.fill({ "Search members": "gomez edith" });
  await expect(names("Members")).toHaveText(["Édith Marie Gómez"]);
  await visitor.inspect("members-searched");

  await page.goto("/who-can?action=VIEW_REPORT&item=ALL");
  await expect(names("People who can")).toHaveText(["Édith Marie Gómez", "Zeno"]);
  await visitor.fill({ "Search these people": "gomez" });
  await expect(names("People who can")).toHaveText(["Édith Marie Gómez"]);
  await expect(names("Groups with a grant")).toHaveText(["Crew"]);
  await visitor.inspect("who-can-searched");
});

test("a search on the device finds what the server finds", async ({ company }) => {
  const names = ["Gómez", "İlkay Işık", "Ola Marie Dahl", "Łukasz Øster", "Đặng Guðrún", "Ħal Þór", "Ærø Œuvre"];
  names.push("O’Brien", "Straße", "Ｐｉｅｒ™", "Οδυσσέας", "Пётр", "مُحَمَّد", "שָׁלוֹם", "한국", "ガイ");
  for (const name of names) await company.unit(name);
  const found = ["GOMEZ", "ilkay isik", "dahl ola", "lukasz oster", "dang gudrun", "hal thor", "aero oeuvre"];
  found.push("o'brien", "strasse", "piertm", "ΟΔΥΣ", "петр", "محمد", "שלום", "한", "ｶﾞｲ");
  for (const [index, search] of [...found, "하", "カイ", "ola gomez"].entries()) {
    const { businessUnits } = await company.api.send<{ businessUnits: { nodes: { name: string }[] } }>(
      "query ($search: String) { businessUnits(search: $search) { nodes { name } } }",
      { search },
    );
    const expected = names.slice(index, index + 1);
    expect(businessUnits.nodes.map(({ name }) => name)).toEqual(expected);
    expect(names.filter(matcher(search))).toEqual(expected);
  }
});
