// Prints how many frames a second the map plays with 10,000 objects in sight.

import { launch, open, sest } from "./support.js";

sest("generate fleet --objects 10000 --reports 45 --output fleet.csv");
sest("import fleet.sest fleet.csv --motion linear");
sest("view fleet.sest --output fleet.html");

const browser = await launch();
const page = await open(browser, "fleet.html");
await page.keyboard.press(" ");
const frames = await page.evaluate(async () => {
  const times = [];
  while (times.length < 180) times.push(await new Promise(requestAnimationFrame));
  return times.slice(1).map((time, at) => time - times[at]);
});
const mean = frames.reduce((sum, time) => sum + time) / frames.length;
console.log(`${await page.textContent("#present")}: ${(1000 / mean).toFixed(0)} frames a second`);
await browser.close();
