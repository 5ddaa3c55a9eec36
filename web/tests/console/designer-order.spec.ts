import type { Locator } from "@playwright/test";
import { expect, test } from "../support/browser";
import { Designer, readTemplate, updateTemplate } from "../support/designer";
import { PHONE } from "../support/inspect";

async function centerOf(element: Locator) {
  const box = await element.boundingBox();
  if (!box) throw new Error("The element is not shown");
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

test("questions are reordered by mouse, by touch and by keyboard", async ({ company, visitor, page, context }) => {
  const id = await company.template("Daily log");
  await updateTemplate(company.api, id, { fields: ["A", "B", "C"].map((key) => ({ key, label: key, type: "TEXT" })) });
  const designer = new Designer(visitor);
  const handle = (name: string) => page.getByRole("button", { name: `Move ${name}`, exact: true });
  await visitor.arriveAs("Ada", `/templates/${id}`);

  await handle("A").press("ArrowDown");
  await expect(designer.names).toHaveText(["B", "A", "C"]);
  await expect(page.locator("[aria-live]").getByText("A moved to position 2 of 3.")).toBeAttached();
  await page.keyboard.press("End");
  await expect(designer.names).toHaveText(["B", "C", "A"]);

  const top = await centerOf(handle("B"));
  await handle("A").hover();
  await page.mouse.down();
  await page.mouse.move(top.x, top.y, { steps: 8 });
  await expect(designer.item("B")).toHaveAttribute("style", /translate3d\(0px, [1-9]/);
  await page.mouse.up();
  await expect(designer.names).toHaveText(["A", "B", "C"]);

  await page.setViewportSize(PHONE);
  await expect(page.getByRole("tab", { name: "Preview" })).toBeVisible();
  await handle("A").hover();
  const [from, to] = [await centerOf(handle("A")), await centerOf(handle("C"))];
  const screen = await context.newCDPSession(page);
  await screen.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [from] });
  for (const y of [from.y + 20, from.y + 40, to.y])
    await screen.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [{ x: from.x, y }] });
  await expect(designer.item("C")).toHaveAttribute("style", /translate3d\(0px, -/);
  await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await expect(designer.names).toHaveText(["B", "C", "A"]);

  // The browser may follow a drag with a click, so clicks are ignored for a moment.
  await expect(async () => {
    await visitor.openTab("Preview");
    await expect(designer.preview).toBeVisible({ timeout: 1000 });
  }).toPass();
  await expect(designer.preview.locator("label")).toHaveText(["B", "C", "A"]);
  await designer.save();
  expect((await readTemplate(company.api, "Daily log"))?.draftFields.map(({ key }) => key)).toEqual(["B", "C", "A"]);
  await visitor.inspect("designer-preview");
});

test("a template of 500 questions is edited with only a part of it drawn", async ({ company, visitor, page }) => {
  const id = await company.template("Audit");
  const fields = Array.from({ length: 500 }, (_, index) => ({
    key: `q${index + 1}`,
    label: `Item ${index + 1}`,
    type: "TEXT",
  }));
  await updateTemplate(company.api, id, { fields });
  const designer = new Designer(visitor);
  await visitor.arriveAs("Ada", `/templates/${id}`);

  await designer.open("Item 490");
  await designer.list.locator("input").first().fill("Guard rails");
  await expect(designer.preview.locator("label")).toHaveCount(20);
  await expect(designer.preview).toContainText("Guard rails");
  await page.getByLabel("Move Guard rails").press("Home");
  await expect(designer.names.first()).toHaveText("Guard rails");
  await expect(page.getByLabel("Move Guard rails")).toBeInViewport();
  await designer.save();
  expect((await readTemplate(company.api, "Audit"))?.draftFields[0]).toMatchObject({
    key: "q490",
    label: "Guard rails",
  });
});
