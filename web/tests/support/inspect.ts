import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

export const WIDE = { width: 1280, height: 860 };
export const PHONE = { width: 390, height: 844 };

/**
 * Fails on a serious accessibility finding, or if the page scrolls sideways. With SCREENSHOTS set to a directory, also
 * saves a picture there. With LOOKS=all, does so wide and at phone size, light and dark, and pictures the whole page.
 */
export async function inspect(page: Page, name: string) {
  if (process.env.LOOKS !== "all") return inspectLook(page, name, false);
  const viewport = page.viewportSize() ?? WIDE;
  const wasDark = await page.evaluate(() => matchMedia("(prefers-color-scheme: dark)").matches);
  for (const [size, dimensions] of Object.entries({ wide: WIDE, phone: PHONE })) {
    await page.setViewportSize(dimensions);
    for (const scheme of ["light", "dark"] as const) {
      await page.emulateMedia({ colorScheme: scheme });
      await inspectLook(page, `${name}-${size}-${scheme}`, true);
    }
  }
  await page.setViewportSize(viewport);
  await page.emulateMedia({ colorScheme: wasDark ? "dark" : "light" });
}

async function inspectLook(page: Page, name: string, wholePage: boolean) {
  await expect(page.locator("[aria-busy=true], button[data-loading]")).toHaveCount(0);
  await page.evaluate(finishTransitions);
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ preload: false, resultTypes: ["violations"] })
    .analyze();
  if (process.env.SCREENSHOTS) {
    // A dialog covers only the window, so the page below the window is left out.
    const fullPage = wholePage && (await page.getByRole("dialog").count()) === 0;
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage });
  }
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  const findings = serious.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  expect.soft(findings, `accessibility of ${name}`).toEqual([]);
  expect.soft(await page.evaluate(sidewaysOverflow), `pixels that ${name} scrolls sideways`).toBe(0);
}

/** Colors and widths that are still changing would be measured halfway. */
async function finishTransitions() {
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  for (const animation of document.getAnimations()) if (animation instanceof CSSTransition) animation.finish();
}

function sidewaysOverflow(): number {
  const scrollers = [document.documentElement, ...document.querySelectorAll("[role=dialog]")];
  return Math.max(...scrollers.map((element) => element.scrollWidth - element.clientWidth));
}
