// Meridians and parallels, or a planar grid; and the scale bar.

import { METRES_IN_A_DEGREE, latitudeOf, shrinkingAt } from "./projection.js";
import { byId, degreesText, numberText, roundBelow, setText, wrapLongitude } from "./words.js";

const LINES_APART = 230;
const LONGEST_BAR = 130;

function* multiples(step, least, most) {
  const first = Math.ceil(least / step);
  for (let at = 0; at < 100 && (first + at) * step <= most; at++) yield (first + at) * step;
}

const degreesBelow = (most) => [60, 30, 15].find((step) => step <= most) ?? roundBelow(most);

/** The lines of each direction, as pixels with labels. */
export function graticule(scene, camera) {
  const [west, south, east, north] = camera.bounds;
  const most = LINES_APART / camera.scale;
  if (!scene.geographic) {
    const step = roundBelow(most);
    const label = (value) => numberText(value * scene.quantum, step * scene.quantum);
    return {
      upright: [...multiples(step, west, east)].map((x) => [camera.left(x), label(x)]),
      level: [...multiples(step, south, north)].map((y) => [camera.top(y), label(y)]),
    };
  }
  const [across, up] = [most, most * shrinkingAt(camera.y)].map(degreesBelow);
  const digit = (step) => Math.min(step, 1);
  return {
    upright: [...multiples(across, west, east)].map((x) => {
      return [camera.left(x), degreesText(wrapLongitude(x), digit(across), "WE")];
    }),
    level: [...multiples(up, latitudeOf(south), latitudeOf(north))].map((y) => {
      return [camera.top(scene.project(y)), degreesText(y, digit(up), "SN")];
    }),
  };
}

export function drawGraticule(context, camera, { upright, level }, colours) {
  context.fillStyle = colours.grid;
  for (const [left] of upright) context.fillRect(Math.round(left), 0, 1, camera.height);
  for (const [top] of level) context.fillRect(0, Math.round(top), camera.width, 1);
}

export function labelGraticule(context, { width, height }, { upright, level }, colours) {
  Object.assign(context, { fillStyle: colours.quiet, font: "11px system-ui, sans-serif", textAlign: "left" });
  for (const [left, label] of upright) if (left < width - 60) context.fillText(label, left + 5, height - 8);
  context.textAlign = "right";
  for (const [top, label] of level) if (top > 185 && top < height - 20) context.fillText(label, width - 8, top - 5);
}

export function showScale(scene, camera) {
  const perPixel = (scene.geographic ? METRES_IN_A_DEGREE * shrinkingAt(camera.y) : scene.quantum) / camera.scale;
  const length = roundBelow(LONGEST_BAR * perPixel);
  const [value, unit] = !scene.geographic ? [length, ""] : length < 1e3 ? [length, " m"] : [length / 1e3, " km"];
  setText("scale", numberText(value, value / 10) + unit);
  byId("scale").style.width = `${length / perPixel}px`;
}
