// The page in a real browser: its objects, its clock and its controls.

import assert from "node:assert/strict";

import { open, sest, settled, write } from "./support.js";
import {
  COLOURS,
  MARKUP,
  assertNoMarkup,
  browser,
  check,
  facts,
  find,
  near,
  pageOf,
  pixels,
  press,
  seek,
  toggle,
} from "./viewer.js";

const WALKERS = "id,t,x,y,mood\na,0,0,0,calm\na,100,100,0,late\nb,0,0,60,\nb,100,100,60,\nc,50,50,30,\n";
const lightingA = (options) => () => pageOf(WALKERS, { command: "view DB --bbox 30,-30,70,20 --at 40", ...options });

for (const [motion, place] of Object.entries({ linear: "40, 0", step: "0, 0" })) {
  const opening = () => pageOf(WALKERS, { settings: `--motion ${motion}` });
  check(`objects are where ${motion} motion puts them, with the attributes of that time`, opening, async (page) => {
    await find(page, "a");
    await seek(page, 40);
    assert.deepEqual(await facts(page), {
      Position: place,
      Speed: "1 per tick",
      mood: "calm",
      From: "tick 0",
      To: "tick 100",
    });
    assert.equal(await page.textContent("#present"), "2 objects present");
    await seek(page, 100);
    assert.equal((await facts(page)).mood, "late");
    assert.equal(await page.textContent("#present"), "3 objects present");
  });
}

check("the answer is lit, a click on it chooses it, and its trail fades", lightingA(), async (page) => {
  await toggle(page, "#show-tracks");
  await toggle(page, "#show-graticule");
  const [dot, strong, faint] = await Promise.all([250, 140, 80].map((least) => pixels(page, COLOURS.lit, least)));
  assert.ok(dot.right - dot.left < 16 && strong.left < dot.left - 20 && faint.left < strong.left - 20);
  assert.match(await page.textContent("#answer summary"), /^slice 1 row · \d+ pages? read$/);
  await page.mouse.click(dot.x + 3, dot.y);
  await settled(page);
  assert.equal(await page.textContent("#id"), "a");
  await page.mouse.click(dot.x, dot.y - 80);
  await settled(page);
  assert.ok(await page.isHidden("#object"));
});

check("dragging and the wheel move the map under the pointer, and the scale is true", lightingA(), async (page) => {
  const before = await pixels(page, COLOURS.lit);
  await page.mouse.move(600, 200);
  await page.mouse.down();
  await page.mouse.move(560, 170);
  await page.mouse.up();
  await page.mouse.move(before.x - 40, before.y - 30);
  await page.mouse.wheel(0, -300);
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  await settled(page);
  const moved = await pixels(page, COLOURS.lit);
  near(Math.hypot(moved.x - before.x + 40, moved.y - before.y + 30), 0, 2);
  await seek(page, 50);
  const { width } = await page.locator("#scale").boundingBox();
  const perUnit = width / Number(await page.textContent("#scale"));
  near((await pixels(page, COLOURS.lit)).x - moved.x, 10 * perUnit, 3);
});

check("it plays to the end and stops, and all of it works from the keyboard", lightingA(), async (page) => {
  const [speed, scale, dot] = [
    await page.inputValue("#speed"),
    await page.textContent("#scale"),
    await pixels(page, COLOURS.lit),
  ];
  await press(page, "ArrowLeft");
  near((await pixels(page, COLOURS.lit)).x, dot.x + 80, 1);
  await press(page, "+", "+", ".", ".", ",", "n");
  assert.notEqual(await page.textContent("#scale"), scale);
  assert.deepEqual([await page.textContent("#time"), await page.textContent("#id")], ["tick 41", "a"]);
  await press(page, "Escape", ..."]]]]]]");
  assert.ok((await page.isHidden("#object")) && Number(await page.inputValue("#speed")) > Number(speed));
  await press(page, " ");
  assert.equal(await page.textContent("#time"), "tick 100");
  assert.equal(await page.getAttribute("#play", "aria-label"), "Play");

  const reached = new Set();
  for (let tabs = 0; tabs < 20; tabs++) {
    await page.keyboard.press("Tab");
    reached.add(await page.evaluate(() => document.activeElement.id || document.activeElement.parentElement.id));
  }
  for (const id of ["search", "answer", "legend", "zoom-in", "fit", "layers", "play", "slider", "speed"])
    assert.ok(reached.has(id), id);
});

const marked = () =>
  pageOf(`id,t,x,y,${MARKUP}\n${MARKUP},0,1,1,${MARKUP}\n`, { settings: `-c ${MARKUP}`, command: "latest DB" });
check("an id, a name and a value that look like markup stay text", marked, async (page) => {
  await find(page, "</script>");
  assert.deepEqual([await page.textContent("#id"), await page.textContent("#title")], [MARKUP, MARKUP]);
  assert.equal((await facts(page))[MARKUP], MARKUP);
  assert.equal(await page.textContent("#rows button"), MARKUP);
  await assertNoMarkup(page);
});

const STORM = "id,t,lon,lat\nstorm,0,179,10\nstorm,100,-179,10\n";
const crossing = () => pageOf(STORM, { command: "view DB --bbox 179.5,9.5,-179.5,10.5 --at 50" });
check("a track crosses the antimeridian the short way", crossing, async (page) => {
  await find(page, "storm");
  const places = [];
  for (const [tick, place] of [
    [40, "179.8°E"],
    [50, "180°"],
    [60, "179.8°W"],
  ]) {
    await seek(page, tick);
    assert.equal((await facts(page)).Position, `10°N, ${place}`);
    places.push((await pixels(page, COLOURS.lit)).x);
  }
  assert.ok(places[1] - places[0] > 30);
  near(places[2] - places[1], places[1] - places[0], 2);
});

const BOXES = "id,t,xmin,ymin,xmax,ymax\nwide,0,0,0,40,10\nhigh,0,0,20,5,30\n";
const boxes = () => pageOf(BOXES, { command: "view DB --bbox -10,-30,50,15 --at 0" });
check("rectangles keep their shape, and y may grow downward", boxes, async (page) => {
  await press(page, "0");
  const [wide, high] = [await pixels(page, COLOURS.lit), await pixels(page, COLOURS.unlit)];
  near((wide.right - wide.left) / (wide.bottom - wide.top), 4, 0.1);
  assert.ok(high.y < wide.y);
  await toggle(page, "#y-down");
  assert.ok((await pixels(page, COLOURS.unlit)).y > (await pixels(page, COLOURS.lit)).y);
});

function changingRoads() {
  const road = (id, coordinates) => {
    return { type: "Feature", id, properties: {}, geometry: coordinates && { type: "LineString", coordinates } };
  };
  const features = [
    road("high", [
      [0, 9],
      [9, 9],
    ]),
    road("bend", [
      [0, 0],
      [9, 0],
      [9, 3],
    ]),
  ];
  write("roads.geojson", JSON.stringify({ type: "FeatureCollection", features }));
  write("closing.geojson", JSON.stringify(road("high", null)));
  write("taxi.csv", "id,t,road,fraction\ntaxi,0,bend,0\ntaxi,120,bend,1\n");
  sest("roads import city.sest roads.geojson --space planar --clock ticks");
  sest("roads import city.sest closing.geojson --at 60");
  sest("import city.sest taxi.csv");
  sest("view city.sest --output city.html");
  return open(browser, "city.html");
}
check("roads are as they were at that time, and objects follow their bends", changingRoads, async (page) => {
  await find(page, "taxi");
  await seek(page, 100);
  assert.equal((await facts(page)).Position, "9, 1");
  await press(page, "Escape", "0");
  await seek(page, 59);
  const before = await pixels(page, COLOURS.road);
  await seek(page, 60);
  const since = await pixels(page, COLOURS.road);
  near((before.bottom - before.top) / (since.bottom - since.top), 3, 0.1);
});

check("the index shows the regions that the query read", lightingA(), async (page) => {
  await press(page, "-", "-", "-");
  assert.equal((await pixels(page, COLOURS.index)).count, 0);
  await toggle(page, "#show-index");
  assert.ok((await pixels(page, COLOURS.index)).count > 200);
  assert.equal(await page.textContent("#index"), "the query read 1 of 1 region");
});

const tiled = () => pageOf(STORM, { command: "view DB --tiles https://tiles.test/{z}/{x}/{y}.svg" });
check("tiles are fetched only once the viewer turns them on", tiled, async (page) => {
  assert.deepEqual(page.requests, []);
  const body =
    '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"><path d="M0 0h256v256H0" fill="lime"/></svg>';
  page.respond = (route) => route.fulfill({ contentType: "image/svg+xml", body });
  const corner = () => page.screenshot({ clip: { x: 2, y: 2, width: 4, height: 4 } });
  const bare = await corner();
  await toggle(page, "#show-tiles");
  for (let looks = 0; bare.equals(await corner()); looks++) assert.ok(looks < 200, "no tile is drawn");
  const asked = page.requests.splice(0).map((url) => url.match(/^https:\/\/tiles\.test\/9\/(\d+)\/24\d\.svg$/)?.[1]);
  assert.deepEqual([asked.includes("0"), asked.includes("511"), asked.includes(undefined)], [true, true, false]);
});

const phone = lightingA({ viewport: { width: 340, height: 640 }, hasTouch: true, isMobile: true });
check("at the width of a phone every control is in sight, and a tap chooses", phone, async (page) => {
  const dot = await pixels(page, COLOURS.lit);
  await page.touchscreen.tap(dot.x + 14, dot.y);
  await page.waitForSelector("#object");
  for (const id of ["search", "zoom-in", "close", "play", "time", "slider", "speed"]) {
    const { x, y, width, height } = await page.locator(`#${id}`).boundingBox();
    assert.ok(x >= 0 && x + width <= 340 && y + height <= 640, id);
    await page.click(`#${id}`, { trial: true });
  }
});

function crowd() {
  sest("generate fleet --objects 10000 --reports 20 --output crowd.csv");
  sest("import crowd.sest crowd.csv --motion linear");
  sest("view crowd.sest --positions 120000 --output crowd.html");
  return open(browser, "crowd.html");
}
check("ten thousand objects take a few strokes each, and thinning is stated", crowd, async (page) => {
  assert.match(await page.textContent("#notes"), /^Thinned: [\d,]+ of 210,000 positions/);
  await seek(page, 1500);
  assert.equal(await page.textContent("#present"), "10,000 objects present");
  await page.evaluate(() => {
    const drawing = CanvasRenderingContext2D.prototype;
    window.calls = 0;
    for (const name of ["lineTo", "arc", "fillRect"]) {
      drawing[name] = new Proxy(drawing[name], { apply: (...call) => (window.calls++, Reflect.apply(...call)) });
    }
  });
  await press(page, ".");
  const calls = await page.evaluate(() => window.calls);
  assert.ok(10000 < calls && calls < 25000, `${calls} calls`);
});

const empty = () => pageOf(WALKERS, { command: "view DB --to -5" });
check("an empty map says so", empty, async (page) => {
  await press(page, "n", "0", " ");
  assert.equal(await page.textContent("#summary"), "No object was there and then.");
});
