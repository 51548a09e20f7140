// Trips, as the parts of their objects' tracks: a ring where each starts, and an arrowhead where it ends.

import { inUnits, timeUnits, wayUnits } from "./amounts.js";
import { addDisc, addLine } from "./ground.js";
import { lineOf, pixelsTo, spanOf } from "./lines.js";
import { addArrowhead } from "./objects.js";
import { lastUpTo } from "./track.js";
import { clamp, timeText } from "./words.js";

/** A trip of fewer pixels has no room for the marks at its ends, and among more trips they would hide the lines. */
const SHORTEST_MARKED = 24;
const MOST_MARKED = 500;

function drawEnds(context, camera, trip, ground) {
  const { xs, ys } = trip;
  const [x, y] = [xs.at(-1), ys.at(-1)];
  const before = xs.findLastIndex((other, at) => Math.hypot(other - x, ys[at] - y) * camera.scale > 6);
  const heading = Math.atan2((y - ys[before]) * camera.sign, x - xs[before]);
  context.beginPath();
  addArrowhead(context, { left: camera.left(x + camera.turnsFor(x)), top: camera.top(y), heading }, 4);
  Object.assign(context, { fillStyle: context.strokeStyle }).fill();
  context.beginPath();
  addDisc(context, camera, trip, 2.5);
  Object.assign(context, { fillStyle: ground }).fill();
  context.stroke();
}

export const TRIPS = {
  title: "Trips",
  ramp: "ramp",
  hidesTracks: true,
  topics: [
    ["Distance", 1, wayUnits],
    ["Duration", 0, timeUnits],
  ],

  read(scene, [place], _, [from, until]) {
    const object = scene.objects[place];
    const [first, last] = [from, until - 1].map((time) => Math.max(lastUpTo(object.times, time), 0));
    return { object, ...lineOf(object.xs.subarray(first, last + 1), object.ys.subarray(first, last + 1)) };
  },

  *draw(context, camera, trips, colours) {
    const inSight = trips.filter(({ bounds }) => camera.copiesOf(bounds).length > 0);
    const [lineWidth, opacity] = [inSight.length > MOST_MARKED ? 1 : 1.75, clamp(9 / inSight.length ** 0.42, 0.15, 1)];
    for (const trip of inSight.reverse()) {
      context.beginPath();
      addLine(context, camera, trip);
      Object.assign(context, { strokeStyle: colours[trip.shade.colour], lineWidth, globalAlpha: opacity }).stroke();
      const hasRoom = inSight.length <= MOST_MARKED && spanOf(trip) * camera.scale > SHORTEST_MARKED;
      if (hasRoom) drawEnds(Object.assign(context, { globalAlpha: 1 }), camera, trip, colours.ground);
      yield;
    }
  },

  away: pixelsTo,

  describe(scene, { object, span, amounts: [length, distance] }) {
    return [
      object.id,
      `${inUnits(scene, distance, wayUnits)} in ${inUnits(scene, length, timeUnits)}`,
      `from ${timeText(scene, span[0])}`,
    ];
  },
};
