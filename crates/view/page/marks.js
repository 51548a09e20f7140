// The rows of the answer that hold at one time: an object is ringed, and a pair is linked.

import { ring } from "./objects.js";

const MOST_MARKS = 2000;
/** More rings would be a heap, so those objects get a glow. */
const MOST_RINGS = 20;

export function holdingRows(rows, { time, trail }) {
  const holds = ({ span }) => span && span[0] <= time && time < (span[0] === span[1] ? span[0] + trail / 4 : span[1]);
  return rows.filter(holds);
}

/** It goes under the objects. All links are one stroke, so that a crowd of them stays one clear shape. */
export function drawMarks(context, rows, colours) {
  const marked = rows.map(({ objects }) => objects.filter(({ isShown }) => isShown));
  context.save();
  Object.assign(context, { strokeStyle: colours.lit, lineWidth: 1.5, lineCap: "round" });
  const alone = [...new Set(marked.filter((_, at) => rows[at].objects.length === 1).flat())];
  const hasRings = alone.length <= MOST_RINGS;
  for (const object of hasRings ? alone : []) ring(context, object, 10);
  const pairs = marked.filter((objects) => objects.length === 2);
  context.beginPath();
  for (const [a, b = a] of [...pairs, ...(hasRings ? [] : alone.map((object) => [object]))].slice(0, MOST_MARKS)) {
    context.moveTo(a.left, a.top);
    context.lineTo(b.left + 0.01, b.top);
  }
  Object.assign(context, { globalAlpha: 0.22, lineWidth: 20 }).stroke();
  Object.assign(context, { globalAlpha: 1, lineWidth: 1.25, strokeStyle: colours.link }).stroke();
  context.restore();
}
