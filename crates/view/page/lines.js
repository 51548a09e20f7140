// Lines in the map's plane, which is Web Mercator in degrees, or for planar data the units of the data's grid.

import { emptyBounds, summed, widen } from "./track.js";

export function readLine(changes, { unit, project, geographic }, isRing = false) {
  let [xs, ys] = [0, 1].map((first) => summed(changes, first, 2, unit));
  if (isRing && geographic) [xs, ys] = subdivided(xs, ys);
  return lineOf(xs, ys.map(project));
}

export function lineOf(xs, ys) {
  const bounds = emptyBounds();
  xs.forEach((x, at) => widen(bounds, x, ys[at]));
  return { xs, ys, bounds };
}

/** An edge that is straight in degrees is bent on the map. */
function subdivided(xs, ys) {
  const [longitudes, latitudes] = [[], []];
  xs.forEach((x, at) => {
    const next = (at + 1) % xs.length;
    const parts = Math.max(1, Math.ceil(Math.abs(ys[next] - ys[at])));
    for (let part = 0; part < parts; part++) {
      longitudes.push(x + ((xs[next] - x) * part) / parts);
      latitudes.push(ys[at] + ((ys[next] - ys[at]) * part) / parts);
    }
  });
  return [longitudes, latitudes];
}

/** Where some rings cross a level, from west to east. */
export function crossings(rings, y) {
  const found = [];
  for (const { xs, ys } of rings) {
    for (let at = 0, before = xs.length - 1; at < xs.length; before = at++) {
      if (ys[at] > y === ys[before] > y) continue;
      found.push(xs[at] + ((xs[before] - xs[at]) * (y - ys[at])) / (ys[before] - ys[at]));
    }
  }
  return found.sort((a, b) => a - b);
}

export const spanOf = ({ bounds: [west, south, east, north] }) => Math.hypot(east - west, north - south);

/** A place inside some rings: the middle of their widest stretch, half way up the largest. */
export function middleOf(rings) {
  const [west, south, east, north] = rings.reduce((a, b) => (spanOf(b) > spanOf(a) ? b : a)).bounds;
  const y = (south + north) / 2;
  const edges = crossings(rings, y);
  let [x, widest] = [(west + east) / 2, 0];
  for (let at = 1; at < edges.length; at += 2) {
    if (edges[at] - edges[at - 1] > widest) [x, widest] = [(edges[at] + edges[at - 1]) / 2, edges[at] - edges[at - 1]];
  }
  return [x, y];
}

/** How many pixels it is from a pixel to a line. */
export function pixelsTo(camera, { xs, ys }, left, top) {
  const turns = camera.turnsFor(xs[0]);
  let [least, ax, ay] = [Infinity];
  for (let at = 0; at < xs.length; at++) {
    const [bx, by] = [camera.left(xs[at] + turns) - left, camera.top(ys[at]) - top];
    const [across, down] = at === 0 ? [0, 0] : [ax - bx, ay - by];
    const share = Math.min(Math.max(-(bx * across + by * down) / (across ** 2 + down ** 2) || 0, 0), 1);
    [least, ax, ay] = [Math.min(least, (bx + share * across) ** 2 + (by + share * down) ** 2), bx, by];
  }
  return Math.sqrt(least);
}
