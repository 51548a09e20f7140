// The rows of a join: where they happen, and where to look first.

import { addDisc } from "./ground.js";
import { lineOf, spanOf } from "./lines.js";
import { lastUpTo } from "./track.js";

/** How long a link is made when the page goes to it, and how far around it others count as close. */
const LINK_PIXELS = 60;
const NEARBY_PIXELS = 300;
const MOST_TRIED = 300;

/** The line between a pair at a time, if both are present. */
export function linkAt({ objects }, time, { geographic, project }) {
  if (objects.length !== 2 || !objects.every((object) => object.moveTo(time))) return null;
  const centre = ({ edges }, axis) => (edges[axis] + edges.at(axis - 2)) / 2;
  const [[a, b], ys] = [objects.map((it) => centre(it, 0)), objects.map((it) => project(centre(it, 1)))];
  return lineOf([a, geographic ? b + 360 * Math.round((a - b) / 360) : b], ys);
}

export const meetingsOf = ({ answer, rows }) => (answer?.query === "join" ? rows.filter(({ span }) => span) : []);

/** A time at which the most meetings hold: half way from the last start to the next end. */
export function busiestTime(meetings) {
  const [starts, ends] = [0, 1].map((side) => Float64Array.from(meetings, ({ span }) => span[side]).sort());
  const holding = (at) => at - lastUpTo(ends, starts[at]);
  const best = starts.reduce((best, _, at) => (holding(at) > holding(best) ? at : best), 0);
  return Math.floor((starts[best] + (ends[lastUpTo(ends, starts[best]) + 1] ?? starts[best])) / 2);
}

/** The place that has the most of some links around it, and the scale at which they show. */
export function closeUp(links) {
  const lengths = Float64Array.from(links.map(spanOf).filter(Boolean)).sort();
  const scale = LINK_PIXELS / (lengths[lengths.length >> 1] ?? Infinity);
  const around = ({ xs: [x], ys: [y] }) =>
    links.filter(({ xs, ys }) => Math.hypot(xs[0] - x, ys[0] - y) * scale < NEARBY_PIXELS);
  const tried = links.filter((_, at) => at % Math.ceil(links.length / MOST_TRIED) === 0);
  return { scale, links: tried.map(around).reduce((a, b) => (b.length > a.length ? b : a), []) };
}

/** For a `Layer`: a glow wherever a meeting starts. */
export function* drawMeetingPlaces(context, camera, places, colours) {
  Object.assign(context, { fillStyle: colours.lit, globalAlpha: 0.16 });
  for (const { xs, ys } of places) {
    context.beginPath();
    addDisc(context, camera, { xs: [(xs[0] + xs[1]) / 2], ys: [(ys[0] + ys[1]) / 2] }, 3);
    context.fill();
    yield;
  }
}
