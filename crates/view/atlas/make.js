// Makes `land.bin` from the TopoJSON that its argument names. `src/atlas.rs` describes the result.

import { readFileSync, writeFileSync } from "node:fs";

const UNITS_IN_A_DEGREE = 500;
const TURN = 360 * UNITS_IN_A_DEGREE;
const SOUTH_POLE = -90 * UNITS_IN_A_DEGREE;

const { arcs, objects, transform } = JSON.parse(readFileSync(process.argv[2], "utf8"));

/** A negative number stands for an arc that is walked backward. */
function arc(number) {
  const sums = [0, 0];
  const units = (change, axis) => {
    return Math.round(((sums[axis] += change) * transform.scale[axis] + transform.translate[axis]) * UNITS_IN_A_DEGREE);
  };
  const points = arcs[number < 0 ? ~number : number].map((changes) => changes.map(units));
  return number < 0 ? points.reverse() : points;
}

/** Longitudes run on past the antimeridian. */
function line(numbers) {
  const points = [];
  for (const [x, y] of numbers.flatMap(arc)) {
    const [near, before] = points.at(-1) ?? [x];
    const unwrapped = x + TURN * Math.round((near - x) / TURN);
    if (unwrapped !== near || y !== before) points.push([unwrapped, y]);
  }
  return points;
}

/** One that goes round the globe is Antarctica's coast, and is closed through the pole. */
function ring(numbers) {
  const points = line(numbers);
  const [first, last] = [points[0], points.at(-1)];
  return first[0] === last[0] ? points : [...points, [last[0], SOUTH_POLE], [first[0], SOUTH_POLE], first];
}

const polygonsOf = ({ type, arcs }) => (type === "Polygon" ? [arcs] : arcs);

/** The arcs that two countries share. */
function borders() {
  const [owners, shared] = [new Map(), new Set()];
  for (const country of objects.countries.geometries) {
    for (const number of country.arcs.flat(2).map((it) => (it < 0 ? ~it : it))) {
      if ((owners.get(number) ?? country) !== country) shared.add(number);
      owners.set(number, country);
    }
  }
  return [...shared].map((number) => line([number]));
}

/** How far a point is from a ring's corners on the ground, or 0 if it is outside. */
function room(points, x, y) {
  const shrinking = Math.cos((y / TURN) * 2 * Math.PI);
  let [least, isInside] = [Infinity, false];
  for (let at = 1; at < points.length; at++) {
    const [[ax, ay], [bx, by]] = [points[at - 1], points[at]];
    if (ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay)) isInside = !isInside;
    least = Math.min(least, ((ax - x) * shrinking) ** 2 + (ay - y) ** 2);
  }
  return isInside ? Math.sqrt(least) : 0;
}

/** The place in a country with the most room for its name, and that room. */
function namePlace(country) {
  const STEPS = 40;
  let best = [0, 0, 0];
  for (const points of polygonsOf(country).map(([outer]) => ring(outer))) {
    const [xs, ys] = [0, 1].map((axis) => {
      const sorted = Int32Array.from(points, (point) => point[axis]).sort();
      return Array.from({ length: STEPS }, (_, at) => sorted[0] + ((sorted.at(-1) - sorted[0]) * (at + 0.5)) / STEPS);
    });
    for (const place of xs.flatMap((x) => ys.map((y) => [x, y, room(points, x, y)]))) {
      if (place[2] > best[2]) best = place;
    }
  }
  return best.map(Math.round);
}

const bytes = [];

function put(number) {
  let rest = number < 0 ? -2 * number - 1 : 2 * number;
  for (; rest > 127; rest >>= 7) bytes.push(128 | (rest & 127));
  bytes.push(rest);
}

const coasts = objects.land.geometries.flatMap(polygonsOf).flat().map(ring);
for (const lines of [coasts.filter((points) => points.length > 3), borders()]) {
  put(lines.length);
  for (const points of lines) {
    put(points.length);
    points.forEach((point, at) => point.forEach((value, axis) => put(value - (points[at - 1]?.[axis] ?? 0))));
  }
}
put(objects.countries.geometries.length);
for (const country of objects.countries.geometries) {
  const letters = [...country.properties.name].map((letter) => letter.codePointAt(0));
  [...namePlace(country), letters.length, ...letters].forEach(put);
}
writeFileSync(new URL("land.bin", import.meta.url), Uint8Array.from(bytes));
