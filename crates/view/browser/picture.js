// Takes the README's picture: the page that the demo writes.

import { fileURLToPath } from "node:url";

import { launch, open, sest, settled } from "./support.js";

sest("demo");
const browser = await launch();
const page = await open(browser, "demo.html", { viewport: { width: 1100, height: 720 } });
await page.evaluate(() => document.querySelector("#rows button").click());
await page.evaluate(() => document.activeElement.blur());
await settled(page);
await page.screenshot({ path: fileURLToPath(new URL("../../../docs/map.png", import.meta.url)) });
await browser.close();
