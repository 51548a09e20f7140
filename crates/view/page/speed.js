// How fast objects go, from vertex to vertex of their tracks.

import { METRES_IN_A_DEGREE, shrinkingAt } from "./projection.js";

/** The units to show a speed in, each with what turns metres or planar units in a tick into it. */
export function speedUnits({ geographic, utc }) {
  if (!utc) return [[geographic ? "m/tick" : "per tick", 1]];
  if (!geographic) return [["per second", 1e6]];
  return [
    ["km/h", 3.6e6],
    ["kn", 3.6e9 / 1852],
    ["m/s", 1e6],
  ];
}

/** The speed from each vertex to the next. The tick at the end of a track has the speed before it. */
export function speedsOf({ times, xs, ys, isEnd }, { geographic, quantum }) {
  const speeds = new Float32Array(times.length);
  for (let at = 0; at < times.length - 1; at++) {
    const ticks = times[at + 1] - times[at];
    const unit = geographic ? METRES_IN_A_DEGREE * shrinkingAt((ys[at] + ys[at + 1]) / 2) : quantum;
    const way = Math.hypot(xs[at + 1] - xs[at], ys[at + 1] - ys[at]) * unit;
    if (isEnd[at] || ticks === 0 || (ticks === 1 && isEnd[at + 1])) speeds[at] = at > 0 ? speeds[at - 1] : 0;
    else speeds[at] = way / ticks;
    if (at > 0 && isEnd[at - 1] && isEnd[at + 1]) speeds[at] = 0;
  }
  return speeds.fill(speeds.at(-2), -1);
}

/** Below this an object counts as still, and has no heading: a moored ship's position jitters. */
export function leastMovingSpeed(objects) {
  const tops = Float32Array.from(objects, ({ speeds }) => speeds.toSorted()[Math.floor(speeds.length * 0.75)] ?? 0);
  return (tops.sort()[Math.floor(tops.length * 0.9)] ?? 0) / 25;
}
