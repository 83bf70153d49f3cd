// Draws docs/booking.png: a preview at the desk, beside a client's phone.

import { join } from "node:path";
import { button, launchBrowser, ROOT, Server, sees } from "./harness.js";

const server = await new Server().start();
const browser = await launchBrowser();
try {
  const height = 965;
  const desk = await browser.newPage({ viewport: { width: 1400, height } });
  await desk.goto(`${server.url}/desk/new`);
  const day = await desk.getByLabel("Day", { exact: true }).inputValue();
  await desk.getByLabel("Name").fill("Miss Havisham");
  await desk.getByLabel("Phone").fill("555-0199");
  await desk.locator("[name=visit]").selectOption("Check-up");
  await button(desk, "Preview").click();
  await sees(desk, "would change");

  const phone = await browser.newPage({ viewport: { width: 390, height } });
  await phone.goto(`${server.url}/?day=${day}`);

  const shots = [await desk.screenshot(), await phone.screenshot()];
  const images = shots.map((png) => `<img src="data:image/png;base64,${png.toString("base64")}">`);
  const sheet = await browser.newPage({
    viewport: { width: 1400 + 390 + 36, height: height + 24 },
  });
  await sheet.setContent(`
    <style>
      body { display: flex; gap: 12px; margin: 12px; background: #1d2725; }
      img { border-radius: 12px; }
    </style>
    ${images.join("")}`);
  await sheet.screenshot({ path: join(ROOT, "docs/booking.png") });
} finally {
  await browser.close();
  await server.remove();
}
