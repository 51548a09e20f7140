// Land, borders and the names of countries.

import { addLine } from "./ground.js";
import { Labels, labelFont } from "./labels.js";
import { readLine } from "./lines.js";
import { clamp } from "./words.js";

/** How far off the atlas's coasts may be, in degrees. */
const COAST_ERROR = 0.006;
/** The land starts to fade where that is so many pixels, and is gone where it is so many. */
const FADING_LAND = [4, 16];

export function readLand({ unit, error, coasts, borders, names }, project) {
  const read = (line) => readLine(line, { unit, project });
  const places = names.map(([name, [x, y], room]) => ({ name, at: [x * unit, project(y * unit)], room: room * unit }));
  return {
    error: Math.max(error, COAST_ERROR),
    coasts: coasts.map(read),
    borders: borders.map(read),
    names: places.sort((a, b) => b.room - a.room),
  };
}

/** Close up, a coast would put a harbour's ships ashore. */
export function landOpacity(land, camera) {
  const [whole, gone] = FADING_LAND;
  return clamp(Math.log(gone / (land.error * camera.scale)) / Math.log(gone / whole), 0, 1);
}

/** For a `Layer`. */
export function* drawLand(context, camera, { coasts, borders, names }, colours) {
  for (const coast of coasts) addLine(context, camera, coast);
  // The fill goes over the inner half of the stroke, and so hides the seams at the antimeridian.
  Object.assign(context, { strokeStyle: colours.coast, lineWidth: 2, fillStyle: colours.land }).stroke();
  yield;
  context.fill("evenodd");
  yield;
  context.beginPath();
  for (const border of borders) addLine(context, camera, border);
  Object.assign(context, { strokeStyle: colours.frontier, lineWidth: 1 }).stroke();
  const labels = new Labels(context, camera, colours.land);
  for (const { name, at, room } of names) {
    labels.write(at, [[name, colours.country, labelFont()]], { room: 3.5 * room * camera.scale });
  }
}
