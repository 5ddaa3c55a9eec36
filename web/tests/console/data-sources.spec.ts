import { expect, test } from "../support/browser";
import type { Company } from "../support/company";
import type { Visitor } from "../support/visitor";

async function choose(visitor: Visitor, name: string, contents: string | Buffer) {
  const button = visitor.page.getByRole("button", { name: /^Choose (a|another) file$/ });
  const [chooser] = await Promise.all([visitor.page.waitForEvent("filechooser"), button.click()]);
  await chooser.setFiles({ name, mimeType: "text/csv", buffer: Buffer.from(contents) });
}

async function storedSources(company: Company) {
  type Sources = { dataSources: { nodes: { id: string; name: string; keyColumn: string; rowCount: number }[] } };
  return (await company.api.send<Sources>("{ dataSources { nodes { id name keyColumn rowCount } } }")).dataSources
    .nodes;
}

test.beforeEach(({ company }) =>
  company.group("Data", { members: [company.tenant.adminId], privileges: ["DATA_CONNECTION_ADMINISTRATOR"] }),
);

test("a data source is previewed, added, searched, replaced, renamed and deleted", async ({
  company,
  visitor,
  page,
}) => {
  const jobs = Array.from({ length: 60 }, (_, index) => `East;${String(index).padStart(3, "0")};Pier ${index};1.234,5`);
  await visitor.arriveAs("Ada", "/data-sources");
  await visitor.inspect("data-sources-empty");
  await visitor.follow("New data source");
  await choose(visitor, "Jobs.csv", ["Open jobs", "Region;Job no;Site;Budget", ...jobs].join("\n"));
  await expect(visitor.field("Key column")).toHaveAccessibleDescription(/East/);
  await expect(page.getByRole("button", { name: "Add data source" })).toBeDisabled();

  await visitor.select("Key column", "Job no");
  await expect(page.getByRole("button", { name: "Add data source" })).toBeEnabled();
  await expect(page.getByText("60 rows in 4 columns, of which these are the first 20")).toBeVisible();
  await expect(page.getByRole("row", { name: "007" }).getByRole("cell")).toHaveText([
    "East",
    "007",
    "Pier 7",
    "1234.5",
  ]);
  await visitor.inspect("data-source-preview");
  expect(await storedSources(company)).toEqual([]);

  await visitor.press("Add data source");
  await expect(visitor.heading).toHaveText("Jobs");
  await expect(page.getByRole("note")).toContainText("Open jobs");
  await visitor.press("Show more");
  await expect(page.getByRole("row")).toHaveCount(61);
  await visitor.fill({ "Search rows": "pier 059" });
  await expect(page.getByRole("row")).toHaveCount(2);
  await visitor.inspect("data-source");

  await visitor.follow("Replace rows");
  await choose(visitor, "new.csv", "Site,Code\nDock,A\nMill,B\n");
  await expect(visitor.field("Key column")).toHaveAccessibleDescription(/no column "Job no"/);
  await expect(visitor.field("Key column")).toHaveValue("");
  await visitor.select("Key column", "Code");
  await expect(page.getByRole("main").getByRole("alert")).toContainText(
    "will store “Code”, where earlier forms stored “Job no”",
  );
  await visitor.inspect("data-source-replace");
  await visitor.press("Replace with 2 rows");
  await expect(visitor.heading).toHaveText("Jobs");
  await expect(visitor.row("Mill")).toBeVisible();

  await visitor.act("Jobs", "Rename");
  await visitor.fill({ Name: "Sites" });
  await visitor.confirm("Rename");
  const sources = await storedSources(company);
  expect(sources).toMatchObject([{ name: "Sites", keyColumn: "Code", rowCount: 2 }]);

  const fields = [{ key: "site", label: "Site", type: "LOOKUP", dataSourceId: sources[0]?.id }];
  const id = await company.api.create(
    "mutation ($input: CreateTemplateInput!) { createTemplate(input: $input) { id } }",
    {
      input: { name: "Site visit", fields },
    },
  );
  await visitor.goTo("Data sources");
  await visitor.inspect("data-sources");
  await visitor.act("Sites", "Delete");
  await visitor.press("Delete");
  await expect(visitor.dialog.getByRole("alert")).toContainText(/template/i);
  await company.api.send("mutation ($id: ID!) { deleteTemplate(id: $id) }", { id });
  await visitor.confirm("Delete");
  await expect(page.getByText("No data sources yet.")).toBeVisible();
});

test("a file that is misread can be read another way", async ({ company, visitor, page }) => {
  const moscow = Buffer.from([0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0]);
  await visitor.arriveAs("Ada", "/data-sources/new");
  await choose(
    visitor,
    "Cities.csv",
    Buffer.concat([Buffer.from("Exported|today\nCity|Code\n"), moscow, Buffer.from("|7\n")]),
  );
  await expect(page.getByRole("alert")).toContainText("encoding");

  await visitor.press("Change how the file is read");
  await visitor.select("Encoding", "Cyrillic");
  await visitor.select("Separator", "Vertical bar");
  await visitor.fill({ "Header line": "2" });
  await expect(page.getByRole("columnheader")).toHaveText(["City (key)", "Code"]);
  await visitor.inspect("data-source-overrides");
  await visitor.press("Add data source");
  await expect(visitor.heading).toHaveText("Cities");
  await expect(visitor.row("Москва")).toBeVisible();

  await page.goto("/data-sources/new");
  await choose(visitor, "Cities.csv", "City\nOslo\n");
  await visitor.press("Add data source");
  await expect(visitor.field("Name")).toHaveAttribute("aria-invalid", "true");
  expect(await storedSources(company)).toMatchObject([{ name: "Cities", rowCount: 1 }]);
});

test("the pages say which privilege they need", async ({ company, visitor, page }) => {
  await company.user("Ann");
  await visitor.arriveAs("Ann", "/data-sources");
  await expect(page.getByText("This page needs the Data Connection Administrator permission.")).toBeVisible();
});
