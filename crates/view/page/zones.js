// The zones of the question, with their names and counts.

import { addRings } from "./ground.js";
import { Labels, labelFont, shortened } from "./labels.js";
import { middleOf, readLine } from "./lines.js";
import { count } from "./words.js";

/** What a row of each query is. */
const ROW_NOUNS = { slice: "object", interval: "object", visits: "visit", events: "event", resample: "position" };

export function readZones(zones, scene) {
  return zones.map(([name, rows, regions]) => {
    const areas = regions.map((rings) => rings.map((ring) => readLine(ring, scene, true)));
    const rings = areas.flat();
    return {
      name,
      rows,
      areas,
      rings,
      at: middleOf(rings),
      tally: count(rows, ROW_NOUNS[scene.answer.query] ?? "row"),
    };
  });
}

/** For a `Layer`. The more rows a zone has, the stronger is its fill. */
export function* drawZones(context, camera, zones, colours) {
  const most = zones.reduce((most, { rows }) => Math.max(most, rows), 1);
  Object.assign(context, { strokeStyle: colours.region, fillStyle: colours.region, lineWidth: 1.25 });
  for (const { areas, rows } of zones) {
    for (const rings of areas) {
      context.beginPath();
      addRings(context, camera, rings);
      Object.assign(context, { globalAlpha: 0.03 + (0.11 * rows) / most }).fill("evenodd");
      Object.assign(context, { globalAlpha: 0.6 }).stroke();
    }
    yield;
  }
}

/** For a `Layer`. Where there is no room for all, the busiest are named. */
export function* nameZones(context, camera, zones, colours) {
  const labels = new Labels(context, camera, colours.plate);
  for (const { name, tally, at } of zones.toSorted((a, b) => b.rows - a.rows)) {
    labels.write(
      at,
      [
        [shortened(name), colours.ink, labelFont(600)],
        [tally, colours.ink, labelFont()],
      ],
      { hasPlate: true },
    );
    yield;
  }
}
