import { expect, type Page } from "@playwright/test";

/** With TUTORIAL_PICTURES set, saves the window as one of the tutorial's pictures in docs/images. */
export async function savePicture(page: Page, name: string) {
  if (!process.env.TUTORIAL_PICTURES) return;
  await page.mouse.move(0, 0);
  await expect(page.locator("[aria-busy=true], button[data-loading], .mantine-Notification-root")).toHaveCount(0);
  await page.screenshot({ path: `../docs/images/tutorial-${name}.png`, animations: "disabled" });
}

/** Draws a fence with a fallen panel, to stand in for a photo from a building site. */
export async function drawPhoto(page: Page) {
  const dataUrl = await page.evaluate(() => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 800, height: 600 });
    const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
    function box(color: string, x: number, y: number, width: number, height: number) {
      pen.fillStyle = color;
      pen.fillRect(x, y, width, height);
    }
    function panel(x: number, tilt: number) {
      pen.save();
      pen.translate(x, 450);
      pen.rotate(tilt);
      for (const left of [0, 50, 100, 150]) box("#e8742c", left, -210, 30, 210);
      for (const top of [-170, -70]) box("#b4531a", 0, top, 180, 18);
      pen.restore();
    }
    box("#bfdcf0", 0, 0, 800, 600);
    box("#8fa3b5", 470, 90, 190, 320);
    box("#a3b5c4", 130, 170, 250, 240);
    box("#b59b78", 0, 400, 800, 200);
    panel(40, 0);
    panel(270, 0.45);
    panel(590, 0);
    return canvas.toDataURL("image/jpeg");
  });
  return { name: "fence.jpg", mimeType: "image/jpeg", buffer: Buffer.from(dataUrl.split(",")[1] ?? "", "base64") };
}
