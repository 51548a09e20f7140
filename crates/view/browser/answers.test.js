// The answers that draw themselves.

import assert from "node:assert/strict";

import { settled } from "./support.js";
import { MARKUP, assertNoMarkup, check, pageOf, painted, press, square, writeFeatures, written } from "./viewer.js";

const SHORT_MARKUP = "</script><b><img/src=x>";
const CROSSING = "id,t,x,y\na,0,5,5\na,100,95,5\nb,0,5,7\nb,100,95,7\nc,0,95,3\nc,100,5,3\nd,0,5,1\nd,100,6,1\n";

function inZones(query) {
  writeFeatures("zones.geojson", [
    [SHORT_MARKUP, "Polygon", square(0, 0, 10)],
    ["east", "Polygon", square(90, 0, 10)],
    ["empty", "Polygon", square(45, 30, 10)],
  ]);
  return pageOf(CROSSING, { command: `${query} DB --zones zones.geojson` });
}

check(
  "zones have their names and counts",
  () => inZones("visits"),
  async (page) => {
    const texts = await written(page);
    const below = (name) => texts[texts.indexOf(name) + 1];
    assert.deepEqual([SHORT_MARKUP, "east", "empty"].map(below), ["4 visits", "3 visits", "0 visits"]);
    await assertNoMarkup(page);
  },
);

// Two meet early and far away. Later three pairs meet at once, of which two lie close together.
const stay = (id, from, to, x, y) => `${id},${from},${x},${y}\n${id},${to},${x},${y}\n`;
const PAIRS = [
  [0, 10, -9000, 0],
  [50, 70, 0, 0],
  [40, 80, 0, 12],
  [40, 80, 9000, 9000],
];
const MEETING = PAIRS.map(
  ([from, to, x, y], at) => stay(at ? `a${at}` : MARKUP, from, to, x, y) + stay(`b${at}`, from, to, x + 4, y),
);
const joined = () =>
  pageOf(`id,t,x,y\n${MEETING.join("")}`, { settings: "--motion linear --hold 0", command: "join DB --within 5" });
check("a join opens when and where most meet, close enough to see the links", joined, async (page) => {
  assert.equal(await page.textContent("#time"), "tick 60");
  const links = await painted(page, "link", 100);
  assert.ok(links.right - links.left > 25 && links.bottom - links.top > 100, JSON.stringify(links));
  await press(page, "0");
  await page.click("#answer summary");
  await page.getByRole("button", { name: MARKUP }).click();
  await settled(page);
  const link = await painted(page, "link", 100);
  assert.ok(link.right - link.left > 25 && link.bottom - link.top < 3, JSON.stringify(link));
  assert.equal(await page.textContent("#time"), "tick 0");
});
