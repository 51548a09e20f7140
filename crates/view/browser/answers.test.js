// The answers that draw themselves.

import assert from "node:assert/strict";

import { settled } from "./support.js";
import {
  MARKUP,
  assertNoMarkup,
  check,
  legend,
  near,
  pageOf,
  painted,
  pick,
  press,
  square,
  tipAt,
  toggle,
  writeFeatures,
  written,
} from "./viewer.js";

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

check(
  "flows are arrows as wide as their counts, between zones that sum them",
  () => inZones("flows"),
  async (page) => {
    assert.deepEqual(await legend(page, "figure"), ["under 2: 1", "2 or more: 1"]);
    const [back, forth] = [await painted(page, "ramp-0"), await painted(page, "ramp-6")];
    assert.ok(forth.count > 1.4 * back.count && forth.meanX > forth.x && back.meanX < back.x);
    assert.deepEqual(await tipAt(page, forth.x, forth.bottom - 5), [`${SHORT_MARKUP} → east`, "2 moves"]);
    const texts = await written(page);
    assert.equal(texts[texts.indexOf("east") + 1], "2 in · 1 out");
    await assertNoMarkup(page);
  },
);

const STOPPING = `id,t,x,y\n${stay(MARKUP, 0, 400, 0, 0)}${stay(MARKUP, 410, 510, 100, 0)}${MARKUP},520,100,30\n`;
const measured = (query) => () => pageOf(STOPPING, { command: `${query} DB --within 1 --min-dwell 50` });

check("stops are circles whose areas are their lengths", measured("stops"), async (page) => {
  await toggle(page, "#show-tracks");
  const [short, long] = [await painted(page, "ramp-0", 128), await painted(page, "ramp-6", 128)];
  near((long.right - long.left) / (short.right - short.left), 2, 0.2);
  assert.deepEqual(await tipAt(page, short.x, short.y), [MARKUP, "100 ticks from tick 410"]);
  await page.mouse.click(short.x, short.y);
  await settled(page);
  assert.deepEqual([await page.textContent("#id"), await page.textContent("#time")], [MARKUP, "tick 410"]);
  await pick(page, "figure", 0);
  assert.equal((await painted(page, "ramp-6", 20)).count, 0);
  await assertNoMarkup(page);
});

check("trips are lines from stop to stop", measured("trips"), async (page) => {
  const [short, long] = [await painted(page, "ramp-0", 128), await painted(page, "ramp-6", 128)];
  near((long.right - long.left) / (short.bottom - short.top), 100 / 30, 0.25);
  assert.deepEqual(await tipAt(page, long.x, long.y), [MARKUP, "100 in 10 ticks", "from tick 400"]);
  await assertNoMarkup(page);
});

const LINGERING = `id,t,x,y\n${stay("a", 0, 99, 5, 5)}${stay("b", 0, 4, 25, 5)}${stay("c", 0, 4, 26, 5)}`;
const squares = () => pageOf(LINGERING, { settings: "--motion linear --hold 0", command: "density DB --cell 10" });
check("density is a heat map of the time spent, or of the objects", squares, async (page) => {
  const [cold, hot] = [await painted(page, "heat-0", 180), await painted(page, "heat-6", 180)];
  near(hot.right - hot.left, hot.bottom - hot.top, 2);
  near(cold.x - hot.x, 2 * (hot.right - hot.left), 8);
  assert.deepEqual(await tipAt(page, cold.x, cold.y), ["2 objects", "10 ticks in all"]);
  assert.deepEqual(await tipAt(page, (cold.x + hot.x) / 2, cold.y), []);
  await page.selectOption("#figure-legend select", "Objects");
  await settled(page);
  near((await painted(page, "heat-6", 180)).x, cold.x, 1);
});

const hexagons = () => pageOf("id,t,lon,lat\na,0,179.9,10\na,100,-179.9,10\n", { command: "density DB --h3 5" });
check("hexagons stay whole across the antimeridian", hexagons, async (page) => {
  const hot = await painted(page, "heat-6", 180);
  assert.ok(hot.right - hot.left > 100 && hot.count > 0.6 * (hot.right - hot.left) * (hot.bottom - hot.top));
  assert.match(await page.textContent("#scale"), /^[25] km$/);
});
