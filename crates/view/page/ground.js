// What lies under the objects: the roads, the index and the question.

import { clamp } from "./words.js";

const POINTS_TO_A_STROKE = 600;

/** Adds a line to the path, without points that would not show, and returns how many it took. */
export function addLine(context, camera, { xs, ys, bounds, isEnd }) {
  let taken = 0;
  for (const turns of camera.copiesOf(bounds)) {
    let [left, top] = [0, 0];
    for (let at = 0; at < xs.length; at++) {
      const [x, y] = [camera.left(xs[at] + turns), camera.top(ys[at])];
      const starts = at === 0 || isEnd?.[at - 1] === 1;
      const ends = at === xs.length - 1 || isEnd?.[at] === 1;
      if (!starts && !ends && Math.abs(x - left) + Math.abs(y - top) < 2) continue;
      if (starts) context.moveTo(x, y);
      else context.lineTo(x, y);
      [left, top] = [x, y];
      taken++;
    }
  }
  return taken;
}

export function addRings(context, camera, rings) {
  for (const { xs, ys, bounds } of rings) {
    for (const turns of camera.copiesOf(bounds)) {
      context.moveTo(camera.left(xs[0] + turns), camera.top(ys[0]));
      xs.forEach((x, at) => context.lineTo(camera.left(x + turns), camera.top(ys[at])));
      context.lineTo(camera.left(xs[0] + turns), camera.top(ys[0]));
    }
  }
}

/** Adds a circle of so many pixels around a line's first point. */
export function addDisc(context, camera, { xs: [x], ys: [y] }, radius) {
  const [left, top] = [camera.left(x + camera.turnsFor(x)), camera.top(y)];
  context.moveTo(left + radius, top);
  context.arc(left, top, radius, 0, 2 * Math.PI);
}

/** For a `Layer`. */
export function* strokeLines(context, camera, lines, style) {
  Object.assign(context, style);
  let taken = 0;
  for (const line of lines) {
    taken += 1 + addLine(context, camera, line);
    if (taken < POINTS_TO_A_STROKE) continue;
    context.stroke();
    context.beginPath();
    taken = 0;
    yield;
  }
  context.stroke();
}

export const holdsAt = (time) => (it) => it.from <= time && time < it.until;

/** The regions that the index has at that time, and dashed those that the query read of other times. */
export function drawIndex(context, camera, regions, time, colours) {
  const outline = (wanted, style) => {
    context.save();
    context.beginPath();
    for (const { bounds } of regions.filter(wanted)) addBox(context, camera, bounds);
    Object.assign(context, { strokeStyle: colours.index, fillStyle: colours.index }, style);
    context.setLineDash(style.dash ?? []);
    context.stroke();
    context.globalAlpha = 0.1;
    if (style.filled) context.fill();
    context.restore();
  };
  const holds = holdsAt(time);
  outline((region) => holds(region) && !region.wasRead, { globalAlpha: 0.35 });
  outline((region) => !holds(region) && region.wasRead, { globalAlpha: 0.5, dash: [3, 4] });
  outline((region) => holds(region) && region.wasRead, { lineWidth: 2, filled: true });
}

function addBox(context, camera, bounds) {
  for (const turns of camera.copiesOf(bounds)) {
    const [left, right] = [0, 2].map((edge) => clamp(camera.left(bounds[edge] + turns), -9, camera.width + 9));
    const [a, b] = [1, 3].map((edge) => clamp(camera.top(bounds[edge]), -9, camera.height + 9));
    context.rect(left, Math.min(a, b), right - left, Math.abs(a - b));
  }
}

export function drawQuestion(context, camera, { rings: regions, landmarks }, colours) {
  context.save();
  Object.assign(context, { strokeStyle: colours.region, fillStyle: colours.region, lineWidth: 1.5 });
  for (const rings of regions) {
    context.beginPath();
    addRings(context, camera, rings);
    context.globalAlpha = 0.05;
    context.fill("evenodd");
    context.globalAlpha = 0.9;
    context.stroke();
  }
  for (const { xs, ys } of landmarks) {
    const [left, top] = [camera.left(xs[0] + camera.turnsFor(xs[0])), camera.top(ys[0])];
    context.fillRect(left - 9, top - 1, 18, 2);
    context.fillRect(left - 1, top - 9, 2, 18);
  }
  context.restore();
}
