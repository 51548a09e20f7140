// Stops, as circles whose areas grow with their lengths.

import { inUnits, timeUnits } from "./amounts.js";
import { addDisc } from "./ground.js";
import { pixelsTo, readLine } from "./lines.js";
import { timeText } from "./words.js";

const stopRadius = ({ share }) => Math.max(22 * Math.sqrt(share), 3);

export const STOPS = {
  title: "Stops",
  ramp: "heat",
  topics: [["Length", 0, timeUnits]],
  read: (scene, [place], point) => ({ object: scene.objects[place], ...readLine(point, scene) }),

  *draw(context, camera, stops, colours) {
    for (const stop of stops) {
      const colour = colours[stop.shade.colour];
      context.beginPath();
      addDisc(context, camera, stop, stopRadius(stop));
      Object.assign(context, { fillStyle: colour, globalAlpha: 0.3 }).fill();
      Object.assign(context, { strokeStyle: colour, globalAlpha: 1, lineWidth: 1.5 }).stroke();
      yield;
    }
  },

  away: (camera, stop, left, top) => Math.max(pixelsTo(camera, stop, left, top) - stopRadius(stop), 0),

  describe(scene, { object, span, amounts: [length] }) {
    return [object?.id ?? "A stop", `${inUnits(scene, length, timeUnits)} from ${timeText(scene, span[0])}`];
  },
};
