// The objects at one time, with their trails. The work of a frame has a bound, however many there are.

import { addLine } from "./ground.js";
import { lastUpTo } from "./track.js";
import { clamp } from "./words.js";

/** The straight pieces of all trails together, unless the objects alone are more. */
const TRAIL_PIECES = 9000;
/** From so many on, objects are small squares and trails are hairlines. */
const CROWD = 2000;
/** The opacity of each part of a trail, from its head. */
const FADING = [0.85, 0.6, 0.4, 0.24, 0.1];
const MARGIN = 60;
/** Its corners, ahead of its place and aside, in radii. */
const ARROWHEAD = [
  [1.7, 0],
  [-1.4, 1.15],
  [-0.7, 0],
  [-1.4, -1.15],
];

/** Moves every object, and gives it its pixels. Returns how many are present, how many shown, and those in sight. */
export function placeObjects(scene, camera, time, classes) {
  const inSight = [];
  let [present, shown] = [0, 0];
  for (const object of scene.objects) {
    object.isShown = false;
    if (!object.moveTo(time)) continue;
    present++;
    object.shade = object.shadeAt(time, object.vertex);
    object.isShown = classes[object.shade].isShown;
    shown += object.isShown;
    const { edges } = object;
    const far = edges.length - 2;
    object.turns = camera.turnsFor(edges[0]);
    const left = camera.left(edges[0] + object.turns);
    const top = camera.top(scene.project(edges[1]));
    object.halfWidth = far && (camera.left(edges[far] + object.turns) - left) / 2;
    const down = far && (camera.top(scene.project(edges[far + 1])) - top) / 2;
    object.halfHeight = Math.abs(down);
    object.left = left + object.halfWidth;
    object.top = top + down;
    const across = Math.abs(object.left - camera.width / 2) - object.halfWidth - camera.width / 2;
    const up = Math.abs(object.top - camera.height / 2) - object.halfHeight - camera.height / 2;
    if (object.isShown && across < MARGIN && up < MARGIN) inSight.push(object);
  }
  return { present, shown, inSight };
}

/** The object at a pixel: the closest point within reach, or the smallest rectangle. */
export function objectAt(inSight, left, top, reach) {
  let [best, least] = [null, Infinity];
  for (const object of inSight) {
    const across = Math.max(Math.abs(object.left - left) - object.halfWidth, 0);
    const distance = Math.hypot(across, Math.max(Math.abs(object.top - top) - object.halfHeight, 0));
    const score = distance + (object.halfWidth + object.halfHeight) / 1e4;
    if (distance <= reach && score < least) [best, least] = [object, score];
  }
  return best;
}

/** Objects that are drawn alike, in the order of the classes. Those that have fallen silent are faint. */
function batches(inSight, classes, since, colours) {
  const all = [0.35, 1].flatMap((opacity) =>
    classes.map((it) => ({ colour: colours[it.colour], opacity, objects: [] })),
  );
  for (const object of inSight) {
    const isFaint = !object.lit && object.isSilentSince(since);
    all[object.shade + (isFaint ? 0 : classes.length)].objects.push(object);
  }
  return all.filter(({ objects }) => objects.length > 0);
}

export function drawObjects(context, camera, scene, { inSight, time, trail, classes, hasTrails }, colours) {
  const isCrowd = inSight.length > CROWD;
  const all = batches(inSight, classes, time - trail, colours);
  const moving = all.filter(({ opacity }) => opacity === 1);
  const pieces = TRAIL_PIECES / moving.reduce((sum, { objects }) => sum + objects.length, 0);
  const rims = { still: colours.ground, moving: scene.answer ? colours.ground : colours.ink };
  context.save();
  for (const { colour, objects } of hasTrails ? moving : []) {
    Object.assign(context, { strokeStyle: colour, lineWidth: isCrowd ? 1 : 2 });
    drawTrails(context, camera, objects, { time, trail, pieces });
  }
  for (const { colour, opacity, objects } of all) {
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, globalAlpha: opacity, lineWidth: 2 });
    const radius = clamp(9 - Math.log2(inSight.length) * 0.6, 2, 5) * (opacity < 1 || scene.figure ? 0.6 : 1);
    if (scene.rectangles) drawRectangles(context, objects, isCrowd);
    else if (isCrowd) for (const { left, top } of objects) context.fillRect(left - 1, top - 1, 2.5, 2.5);
    else drawPoints(context, objects, radius, (object) => headingOf(object, camera, scene), rims);
  }
  context.restore();
}

/** On the screen, in radians; or NaN if it is still. One that jumps heads the way that it last jumped. */
function headingOf({ xs, ys, isEnd, speeds, vertex, linear }, camera, { leastMovingSpeed }) {
  const from = (!linear || isEnd[vertex + 1]) && vertex > 0 && !isEnd[vertex - 1] ? vertex - 1 : vertex;
  const [across, up] = [xs[from + 1] - xs[from], ys[from + 1] - ys[from]];
  const moves = Math.min(speeds[from], speeds[vertex]) > leastMovingSpeed && (across !== 0 || up !== 0);
  return moves ? Math.atan2(up * camera.sign, across) : NaN;
}

/** Arrowheads for those that move, with a rim that sets them off from the tracks; and dots for the others. */
function drawPoints(context, objects, radius, headingOf, rims) {
  context.lineWidth = 1.6;
  for (const object of objects) {
    const [{ left, top }, heading] = [object, headingOf(object)];
    const isStill = Number.isNaN(heading);
    context.beginPath();
    if (isStill) context.arc(left, top, radius * 0.85, 0, 2 * Math.PI);
    else addArrowhead(context, { left, top, heading }, radius);
    Object.assign(context, { strokeStyle: isStill ? rims.still : rims.moving }).stroke();
    context.fill();
  }
}

export function addArrowhead(context, { left, top, heading }, radius) {
  const [across, down] = [Math.cos(heading) * radius, Math.sin(heading) * radius];
  for (const [ahead, aside] of ARROWHEAD)
    context.lineTo(left + ahead * across - aside * down, top + ahead * down + aside * across);
  context.closePath();
}

function drawRectangles(context, objects, isCrowd) {
  const opacity = context.globalAlpha;
  for (const { left, top, halfWidth, halfHeight } of objects) {
    const [across, up] = [Math.max(halfWidth, 1), Math.max(halfHeight, 1)];
    context.globalAlpha = opacity * (isCrowd ? 0.6 : 0.13);
    context.fillRect(left - across, top - up, 2 * across, 2 * up);
    context.globalAlpha = opacity;
    if (!isCrowd) context.strokeRect(left - across, top - up, 2 * across, 2 * up);
  }
}

/** Adds a trail's pieces to the bands of their ages, each piece as the pixels of its two ends. */
function addTrail(bands, camera, object, { time, trail, pieces }) {
  const { times, xs, ys, isEnd, turns, vertex, linear } = object;
  const oldest = Math.max(lastUpTo(times, time - trail), 0);
  const step = Math.max(Math.ceil((vertex - oldest + 1) / Math.max(pieces, 1)), 1);
  let { left, top } = object;
  for (let at = vertex + 1, age = 0; at > oldest && !isEnd[at - 1];) {
    for (const stop = Math.max(at - step, oldest); at > stop && !isEnd[at - 1];) at--;
    const [across, down] = [camera.left(xs[at] + turns) - left, camera.top(ys[at]) - top];
    // Ages count bands. A jump takes no time, and an even move fades along its length.
    const older = ((time - times[at]) / trail) * bands.length;
    const last = Math.min(older, bands.length);
    const parts = linear && pieces > bands.length ? Math.max(Math.round(last - age), 1) : 1;
    const share = (linear && older > last ? (last - age) / (older - age) : 1) / parts;
    for (let part = 0; part < parts && (across !== 0 || down !== 0); part++) {
      const band = Math.floor(age + (linear ? ((last - age) * (part + 0.5)) / parts : 0));
      bands[Math.min(band, bands.length - 1)].push(left, top, (left += across * share), (top += down * share));
    }
    age = older;
  }
}

/** Each trail has about `pieces` pieces at most. With less than three it gets shorter, and not coarser. */
function drawTrails(context, camera, objects, { time, trail, pieces }) {
  const [bands, extent] = [FADING.map(() => []), { time, pieces, trail: pieces < 3 ? trail / 4 : trail }];
  for (const object of objects) addTrail(bands, camera, object, extent);
  bands.forEach((ends, band) => {
    context.globalAlpha = FADING[band];
    // Many short paths are filled much sooner than one long one.
    for (let first = 0; first < ends.length; first += 64) {
      context.beginPath();
      for (let at = first; at < Math.min(first + 64, ends.length); at += 4) {
        context.moveTo(ends[at], ends[at + 1]);
        context.lineTo(ends[at + 2], ends[at + 3]);
      }
      context.stroke();
    }
  });
}

export function ring(context, { left, top, halfWidth, halfHeight }, radius) {
  context.beginPath();
  context.roundRect(
    left - halfWidth - radius,
    top - halfHeight - radius,
    2 * (halfWidth + radius),
    2 * (halfHeight + radius),
    radius,
  );
  context.stroke();
}

export function drawChosen(context, camera, object, colours) {
  context.save();
  Object.assign(context, { strokeStyle: colours.ink, lineWidth: 1.5 });
  context.beginPath();
  addLine(context, camera, object);
  context.stroke();
  context.lineWidth = 2.5;
  if (object.vertex >= 0) ring(context, object, object.halfWidth ? 4 : 10);
  context.restore();
}
