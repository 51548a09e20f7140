// All tracks, each piece in the colour that its object had there.

import { boundsOf } from "./scene.js";
import { clamp } from "./words.js";

const PIECES_TO_A_STROKE = 300;

/** How long all tracks are, to each unit of the area that they span. */
export function trackDensity({ objects, geographic }) {
  let length = 0;
  for (const { xs, ys, isEnd } of objects) {
    for (let at = 1; at < xs.length; at++)
      if (!isEnd[at - 1]) length += Math.hypot(xs[at] - xs[at - 1], ys[at] - ys[at - 1]);
  }
  const [west, south, east, north] = boundsOf(
    objects.map(({ bounds }) => bounds),
    geographic,
  );
  return length / Math.max(east - west, north - south) ** 2 || 0;
}

/** The more of the screen they would cover, the fainter each is. Beside an answer they stay in the background. */
function trackOpacity({ answer, positions, objects }, density, camera) {
  if (answer) return clamp(12 / positions ** 0.39, 0.07, 0.55);
  // Many tracks crowd somewhere at any zoom.
  const strongest = clamp(3.5 / objects.length ** 0.35, 0.1, 0.7);
  return clamp(0.16 / Math.sqrt(density / camera.scale), 0.07, strongest);
}

/** Adds each piece that would show to the path of its class, and returns how many those are. */
function addPieces(paths, camera, object, turns) {
  const { xs, ys, isEnd, times } = object;
  let [left, top, shade, taken] = [0, 0, -1, 0];
  for (let at = 0; at < xs.length; at++) {
    const [x, y] = [camera.left(xs[at] + turns), camera.top(ys[at])];
    if (at === 0 || isEnd[at - 1]) {
      [left, top, shade] = [x, y, -1];
    } else if (Math.abs(x - left) + Math.abs(y - top) >= (isEnd[at] ? 0.1 : 2)) {
      const own = object.shadeAt(times[at - 1], at - 1);
      if (own !== shade) paths[own].moveTo(left, top);
      paths[own].lineTo(x, y);
      [left, top, shade] = [x, y, own];
      taken++;
    }
  }
  return taken;
}

/** For a `Layer`. */
export function* drawTracks(context, camera, { scene, legend, density }, colours) {
  const { classes } = legend;
  const fresh = () => classes.map(() => new Path2D());
  let [paths, taken] = [fresh(), 0];
  context.globalAlpha = trackOpacity(scene, density, camera);
  for (const object of scene.objects) {
    for (const turns of camera.copiesOf(object.bounds)) taken += 1 + addPieces(paths, camera, object, turns);
    if (taken < PIECES_TO_A_STROKE && object !== scene.objects.at(-1)) continue;
    classes.forEach(({ isShown, colour, trackColour = colour }, shade) => {
      if (isShown) Object.assign(context, { strokeStyle: colours[trackColour] }).stroke(paths[shade]);
    });
    [paths, taken] = [fresh(), 0];
    yield;
    // The objects may have been sorted into other classes meanwhile.
    if (classes !== legend.classes) return;
  }
}
