// What the tests do to a page, and how they judge it: by its text and its pixels.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { launch, open, sest, settled, write } from "./support.js";

export const browser = await launch();
after(() => browser.close());

export const COLOURS = { lit: [255, 185, 56], unlit: [106, 163, 221], road: [68, 86, 110], index: [167, 139, 250] };
let files = 0;

/** Imports some CSV, and opens the page that a command writes of it. */
export function pageOf(csv, { settings = "--motion linear", command = "view DB", ...options } = {}) {
  const name = `db${files++}`;
  write(`${name}.csv`, csv);
  sest(`import ${name}.sest ${name}.csv ${settings}`);
  sest(`${command.replace("DB", `${name}.sest`)} --output ${name}.html`);
  return open(browser, `${name}.html`, options);
}

/** After each test, the page must have had no error and made no request. */
export function check(title, opening, body) {
  test(title, async () => {
    const page = await opening();
    await body(page);
    assert.deepEqual([page.errors, page.requests], [[], []]);
    await page.close();
  });
}

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await settled(page);
}

export async function find(page, id) {
  await press(page, "/");
  await page.keyboard.insertText(id);
  await press(page, "Enter");
}

export async function seek(page, step) {
  await page.fill("#slider", String(step));
  await page.focus("#map");
  await settled(page);
}

export async function toggle(page, layer) {
  await page.click("#layers summary");
  await page.click(layer);
  await page.click("#layers summary");
  await settled(page);
}

export async function facts(page) {
  const cells = await page.locator("#facts > *").allTextContents();
  return Object.fromEntries(cells.flatMap((name, at) => (at % 2 ? [] : [[name, cells[at + 1]]])));
}

/** How many pixels of the map have a colour, at least so opaque; the box around them, and their mean `x`. */
export function pixels(page, colour, opacity = 250) {
  const count = ([colour, opacity]) => {
    const map = document.getElementById("map");
    const { data } = map.getContext("2d").getImageData(0, 0, map.width, map.height);
    const found = { count: 0, sumX: 0, left: Infinity, top: Infinity, right: 0, bottom: 0 };
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] < opacity || colour.some((value, channel) => Math.abs(data[at + channel] - value) > 8)) continue;
      const [x, y] = [(at / 4) % map.width, Math.floor(at / 4 / map.width)];
      found.count++;
      found.sumX += x;
      [found.left, found.right] = [Math.min(found.left, x), Math.max(found.right, x)];
      [found.top, found.bottom] = [Math.min(found.top, y), Math.max(found.bottom, y)];
    }
    return {
      ...found,
      meanX: found.sumX / found.count,
      x: (found.left + found.right) / 2,
      y: (found.top + found.bottom) / 2,
    };
  };
  return page.evaluate(count, [colour, opacity]);
}

export const near = (got, wanted, slack) => assert.ok(Math.abs(got - wanted) <= slack, `${got} is not near ${wanted}`);

export const MARKUP = "</script><b>x</b><!--<script><img/src=x>";

/** The page has as many elements of the kinds in `MARKUP` as it came with. */
export async function assertNoMarkup(page) {
  assert.deepEqual([await page.locator("b").count(), await page.locator("img").count()], [2, 0]);
}

/** A colour of the page's theme. */
export async function colourOf(page, name) {
  const hex = await page.evaluate((name) => getComputedStyle(document.body).getPropertyValue(`--${name}`), name);
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

/** The same as `pixels`, for a colour of the theme. */
export const painted = async (page, name, opacity) => pixels(page, await colourOf(page, name), opacity);

/** The texts that the map writes when it is moved, without the marks that isolate them. */
export async function written(page) {
  await page.evaluate(() => {
    const drawing = CanvasRenderingContext2D.prototype;
    window.texts = [];
    drawing.fillText = new Proxy(drawing.fillText, {
      apply: (...call) => (window.texts.push(call[2][0]), Reflect.apply(...call)),
    });
  });
  await page.focus("#map");
  await press(page, "ArrowUp");
  await press(page, "ArrowDown");
  return (await page.evaluate(() => window.texts)).map(plain);
}

const plain = (text) => text.replaceAll(/[\u2068\u2069]/g, "");

/** The lines of the tip at a pixel. */
export async function tipAt(page, x, y) {
  await page.mouse.move(x, y);
  return (await page.locator("#tip p").allTextContents()).map(plain);
}

/** Each class of a legend, as its label and its count. */
export async function legend(page, of = "object") {
  const cells = await page.locator(`#${of}-legend li :is(span, small)`).allTextContents();
  return cells.flatMap((label, at) => (at % 2 ? [] : [`${label}: ${cells[at + 1]}`]));
}

export async function pick(page, of, place) {
  await page.locator(`#${of}-legend li button`).nth(place).click();
  await settled(page);
}

/** Writes GeoJSON of features, each `[name, type, coordinates]`. */
export function writeFeatures(file, all) {
  const features = all.map(([name, type, coordinates]) => ({
    type: "Feature",
    properties: { name },
    geometry: { type, coordinates },
  }));
  write(file, JSON.stringify({ type: "FeatureCollection", features }));
}

export const square = (x, y, side) => [
  [0, 1, 1, 0, 0].map((east, at) => [x + east * side, y + (at >> 1 === 1) * side]),
];
