// Land, backgrounds, colours, headings and the search.

import assert from "node:assert/strict";

import { settled } from "./support.js";
import {
  MARKUP,
  assertNoMarkup,
  check,
  find,
  legend,
  near,
  pageOf,
  painted,
  pick,
  press,
  seek,
  square,
  tipAt,
  toggle,
  writeFeatures,
  written,
} from "./viewer.js";

const OFF_MEXICO = "id,t,lon,lat\nstorm,0,-125,15\nstorm,100,-95,30\n";
for (const colorScheme of ["dark", "light"]) {
  const opening = () => pageOf(OFF_MEXICO, { colorScheme });
  check(`the ${colorScheme} map has Mexico, with its border and its name`, opening, async (page) => {
    const land = await painted(page, "land");
    assert.ok(land.count > 100000 && land.x > 700, JSON.stringify(land));
    assert.ok((await painted(page, "frontier")).count > 20);
    assert.ok((await written(page)).includes("Mexico"));
    assert.equal(await page.textContent("#credit"), "Made with Natural Earth");
    await toggle(page, "#show-graticule");
    await toggle(page, "#show-land");
    assert.ok((await painted(page, "land")).count < 100);
  });
}

const harbour = () => pageOf("id,t,lon,lat\nferry,0,-74.07,40.64\nferry,100,-74.01,40.70\n");
check("close up the land is gone, and further out it comes back", harbour, async (page) => {
  await toggle(page, "#show-graticule");
  assert.ok((await painted(page, "land", 20)).count < 100);
  await press(page, ..."-------");
  assert.ok((await painted(page, "land")).count > 100000);
});

const FLEET = `id,t,x,y,kind,name,draught
a,0,0,0,tug,Ada,1.5
a,100,100,0,tug,Ada,1.5
b,0,100,40,${MARKUP},Grace,4.5
b,100,0,40,${MARKUP},Grace,4.5
c,0,50,60,tug,Lady Ada,6.5
c,60,50,60,,Renamed,6.5
c,100,50,60,,Renamed,6.5
`;

function withBackground() {
  writeFeatures("yard.geojson", [
    [MARKUP, "Polygon", square(0, 0, 50)],
    ["buoy", "Point", [10, 10]],
  ]);
  return pageOf(FLEET, { command: "view DB --background yard.geojson" });
}
check("a background is drawn to scale, and its names stay text", withBackground, async (page) => {
  await toggle(page, "#show-graticule");
  const [yard, bar] = [await painted(page, "area", 50), await page.locator("#scale").boundingBox()];
  near(yard.right - yard.left, (50 * bar.width) / Number(await page.textContent("#scale")), 4);
  assert.deepEqual([...new Set(await written(page))], [`${MARKUP.slice(0, 31)}…`, "buoy"]);
  await assertNoMarkup(page);
  await toggle(page, "#show-background");
  assert.ok((await painted(page, "area", 50)).count < yard.count / 100);
});

const coloured = (name) => () => pageOf(FLEET, { command: `view DB --colour-by ${name}` });
check("colours follow an attribute through time, and the legend filters", coloured("KIND"), async (page) => {
  assert.deepEqual(await legend(page), ["tug: 2", `${MARKUP}: 1`, "No value: 1"]);
  await assertNoMarkup(page);
  await seek(page, 50);
  const [tugs, other] = [await painted(page, "hue-0"), await painted(page, "hue-1")];
  assert.ok(tugs.top < other.top && other.bottom < tugs.bottom);
  await seek(page, 70);
  assert.ok((await painted(page, "hue-0")).top > other.bottom);
  await pick(page, "object", 1);
  assert.equal(await page.textContent("#present"), "1 of 3 objects present");
  assert.equal((await painted(page, "hue-0", 20)).count, 0);
  await pick(page, "object", 0);
  assert.equal(await page.textContent("#present"), "2 of 3 objects present");
  await pick(page, "object", 0);
  await pick(page, "object", 1);
  assert.equal(await page.textContent("#present"), "3 objects present");
});

check("numbers are sorted into ranges, or else seen as values", coloured("draught"), async (page) => {
  const ranges = (await legend(page)).map((line) => line.split(":")[0]);
  assert.deepEqual(ranges, ["under 2", "4 to 5", "6 or more"]);
  await page.selectOption('[aria-label="Shown as"]', "values");
  assert.deepEqual(await legend(page), ["1.5: 1", "4.5: 1", "6.5: 1"]);
});

// At 60° north a degree of longitude is 55.6 km.
const NORTHERN = "id,time,lon,lat\nship,2024-05-01T00:00:00Z,0,60\nship,2024-05-01T01:00:00Z,1,60\n";
check(
  "without an answer colours show speed, in a choice of units",
  () => pageOf(NORTHERN),
  async (page) => {
    assert.deepEqual(await legend(page), ["55.6: 100%"]);
    await page.selectOption('[aria-label="Shown as"]', "kn");
    assert.deepEqual(await legend(page), ["30: 100%"]);
  },
);

check("what moves is an arrowhead that points its way, and what lies still is a dot", coloured("id"), async (page) => {
  await seek(page, 20);
  const lean = async (hue) => {
    const { x, meanX } = await painted(page, `hue-${hue}`);
    return Math.sign(Math.round(2 * (x - meanX)));
  };
  await toggle(page, "#show-trails");
  await toggle(page, "#show-tracks");
  assert.deepEqual([await lean(0), await lean(1), Math.abs(await lean(2))], [1, -1, 0]);
  const { x, y } = await painted(page, "hue-1");
  assert.deepEqual(await tipAt(page, x, y), ["b", "Grace"]);
});

check("the search finds values, and goes to a time at which they hold", coloured("id"), async (page) => {
  await seek(page, 10);
  await page.fill("#search", "ada");
  assert.deepEqual(await page.locator("#found button").allTextContents(), ["aAda name", "cLady Ada name"]);
  await page.fill("#search", "<img");
  assert.deepEqual(await page.locator("#found bdi").allTextContents(), [MARKUP, "kind"]);
  await assertNoMarkup(page);
  await page.fill("#search", "");
  await page.focus("#map");
  await find(page, "renam");
  await settled(page);
  assert.deepEqual([await page.textContent("#id"), await page.textContent("#time")], ["c", "tick 60"]);
});
