// Stops, as circles whose areas grow with their lengths.

import { inUnits, timeUnits } from "./amounts.js";
import { addDisc } from "./ground.js";
import { pixelsTo, readLine } from "./lines.js";
import { clamp, timeText } from "./words.js";

/** Gives the stops their radii in pixels. The more are in sight, the smaller are all, so that they stay apart. */
function sizeStops(camera, stops) {
  const inSight = stops.filter(({ bounds }) => camera.copiesOf(bounds).length > 0);
  const longest = inSight[0]?.share || 1;
  const crowd = inSight.reduce((sum, { share }) => sum + share / longest, 0);
  const largest = clamp(110 / Math.sqrt(crowd), 4, 22);
  for (const stop of stops) stop.radius = clamp(largest * Math.sqrt(stop.share / longest), 2.5, 22);
}

export const STOPS = {
  title: "Stops",
  ramp: "ramp",
  topics: [["Length", 0, timeUnits]],
  read: (scene, [place], point) => ({ object: scene.objects[place], ...readLine(point, scene) }),

  *draw(context, camera, stops, colours) {
    sizeStops(camera, stops);
    for (const stop of stops) {
      const colour = colours[stop.shade.colour];
      context.beginPath();
      addDisc(context, camera, stop, stop.radius);
      Object.assign(context, { fillStyle: colour, globalAlpha: 0.3 }).fill();
      Object.assign(context, { strokeStyle: colour, globalAlpha: 1, lineWidth: 1.5 }).stroke();
      yield;
    }
  },

  away: (camera, stop, left, top) => Math.max(pixelsTo(camera, stop, left, top) - stop.radius, 0),

  describe(scene, { object, span, amounts: [length] }) {
    return [object.id, `${inUnits(scene, length, timeUnits)} from ${timeText(scene, span[0])}`];
  },
};
