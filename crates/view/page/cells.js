// Density, as a heat map of its cells.

import { inUnits, noUnits, timeUnits } from "./amounts.js";
import { addRings } from "./ground.js";
import { crossings, readLine } from "./lines.js";
import { count } from "./words.js";

const CELLS_TO_A_FILL = 200;
const LEAST_CELL_PIXELS = 1.5;

/** A cell that is too small to see is drawn as a speck. */
function addCell(context, camera, cell) {
  const [west, south, east] = cell.bounds;
  if ((east - west) * camera.scale >= LEAST_CELL_PIXELS) addRings(context, camera, [cell]);
  else context.rect(camera.left(west + camera.turnsFor(west)), camera.top(south), LEAST_CELL_PIXELS, LEAST_CELL_PIXELS);
}

export const CELLS = {
  title: "Cells",
  ramp: "heat",
  opacity: 0.8,
  hidesTracks: true,
  topics: [
    ["Time spent", 1, timeUnits],
    ["Objects", 0, noUnits],
  ],
  read: (scene, _, ring) => readLine(ring, scene),

  *draw(context, camera, cells, colours) {
    // A hairline of the same colour closes the seams between neighbours.
    Object.assign(context, { lineWidth: 0.5 });
    for (const shade of [...new Set(cells.map((cell) => cell.shade))].reverse()) {
      const alike = cells.filter((cell) => cell.shade === shade);
      context.fillStyle = context.strokeStyle = colours[shade.colour];
      for (let first = 0; first < alike.length; first += CELLS_TO_A_FILL) {
        context.beginPath();
        for (const cell of alike.slice(first, first + CELLS_TO_A_FILL)) addCell(context, camera, cell);
        context.fill();
        context.stroke();
        yield;
      }
    }
  },

  away(camera, cell, left, top) {
    const [x, y] = camera.placeAt(left, top);
    if (y < cell.bounds[1] || y > cell.bounds[3]) return Infinity;
    const turns = camera.turnsFor(cell.bounds[0]);
    return crossings([cell], y).filter((edge) => edge + turns < x).length % 2 ? 0 : Infinity;
  },

  describe(scene, { amounts: [objects, duration] }) {
    return [count(objects, "object"), `${inUnits(scene, duration, timeUnits)} in all`];
  },
};
