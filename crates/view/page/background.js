// The user's own points, lines and areas.

import { addDisc, addLine } from "./ground.js";
import { Labels, labelFont, shortened } from "./labels.js";
import { middleOf, readLine, spanOf } from "./lines.js";

export function readBackground(parts, scene) {
  return parts.map(([kind, name, lines]) => ({ kind, name, lines: lines.map((line) => readLine(line, scene)) }));
}

/** For a `Layer`. */
export function* drawBackground(context, camera, parts, colours) {
  context.strokeStyle = colours.outline;
  for (const { kind, lines } of parts) {
    context.beginPath();
    for (const line of lines) {
      if (kind === "point") addDisc(context, camera, line, 2.5);
      else addLine(context, camera, line);
    }
    context.fillStyle = kind === "point" ? colours.outline : colours.area;
    if (kind !== "line") context.fill("evenodd");
    context.stroke();
    yield;
  }
  const labels = new Labels(context, camera, colours.ground);
  for (const { kind, name, lines } of parts.filter(({ name }) => name)) {
    const [{ xs, ys }, text] = [lines[0], [[shortened(name), colours.quiet, labelFont()]]];
    const at = kind === "area" ? middleOf(lines) : [xs[xs.length >> 1], ys[ys.length >> 1]];
    const room = kind === "point" ? Infinity : lines.reduce((most, it) => Math.max(most, spanOf(it)), 0) * camera.scale;
    labels.write(at, text, { down: kind === "area" ? 0 : 13, room });
    yield;
  }
}
