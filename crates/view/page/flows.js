// Flows, as arrows from zone to zone whose widths grow with their counts. Each bends aside, clear of the way back.

import { noUnits } from "./amounts.js";
import { shortened } from "./labels.js";
import { lineOf, pixelsTo } from "./lines.js";
import { count } from "./words.js";

const CURVE_PIECES = 48;
const BEND = 0.16;
/** How many pixels an arrow leaves free for a zone's name, at most: beside it, and above or below. */
const NAME_ROOM = [54, 24];

const flowWidth = ({ share }) => 1.5 + 11 * share;

function curve([ax, ay], [bx, by]) {
  const shares = Array.from({ length: CURVE_PIECES + 1 }, (_, at) => at / CURVE_PIECES);
  const aside = (share) => 2 * BEND * share * (1 - share);
  return lineOf(
    shares.map((share) => ax + (bx - ax) * share + (by - ay) * aside(share)),
    shares.map((share) => ay + (by - ay) * share - (bx - ax) * aside(share)),
  );
}

/** Adds an arrow's outline, which widens from its tail to its head. */
function addArrow(context, camera, flow) {
  const turns = camera.turnsFor(flow.xs[0]);
  const points = flow.xs.map((x, at) => [camera.left(x + turns), camera.top(flow.ys[at])]);
  const piece = Math.hypot(points[1][0] - points[0][0], points[1][1] - points[0][1]);
  const pieces = (pixels) => Math.min(Math.max(Math.round(pixels / piece), 1), CURVE_PIECES / 3 - 1);
  const slope = Math.atan2(flow.ys.at(-1) - flow.ys[0], flow.xs.at(-1) - flow.xs[0]);
  const room = Math.min(NAME_ROOM[0] / Math.abs(Math.cos(slope)), NAME_ROOM[1] / Math.abs(Math.sin(slope)));
  const [half, first] = [flowWidth(flow) / 2, pieces(room)];
  const neck = CURVE_PIECES - first - pieces(2.5 * half + 8);
  const beside = (at, pixels, ahead = 0) => {
    const [[x, y], [nextX, nextY]] = [points[at], points[at + 1]];
    const angle = Math.atan2(nextY - y, nextX - x);
    return [
      x + ahead * Math.cos(angle) - pixels * Math.sin(angle),
      y + ahead * Math.sin(angle) + pixels * Math.cos(angle),
    ];
  };
  const shaft = Array.from({ length: neck - first + 1 }, (_, at) => first + at);
  const side = (sign) => shaft.map((at) => beside(at, sign * half * (0.35 + (0.65 * at) / neck)));
  const head = [beside(neck, 1.5 * half + 4), beside(neck, 0, 2.5 * half + 8), beside(neck, -1.5 * half - 4)];
  for (const point of [...side(1), ...head, ...side(-1).reverse()]) context.lineTo(...point);
  context.closePath();
}

/** Gives each zone what goes into it and out of it. */
export function tallyFlows(zones, flows) {
  const [into, outOf] = [new Map(), new Map()];
  for (const { origin, destination, amounts } of flows) {
    into.set(destination, (into.get(destination) ?? 0) + amounts[0]);
    outOf.set(origin, (outOf.get(origin) ?? 0) + amounts[0]);
  }
  for (const zone of zones) {
    const [came, went] = [into.get(zone) ?? 0, outOf.get(zone) ?? 0];
    Object.assign(zone, {
      rows: came + went,
      tally: `${came.toLocaleString("en")} in · ${went.toLocaleString("en")} out`,
    });
  }
}

export const FLOWS = {
  title: "Flows",
  ramp: "ramp",
  hidesTracks: true,
  topics: [["Count", 0, noUnits]],

  read({ zones, geographic }, places) {
    const [origin, destination] = places.map((place) => zones[place]);
    const [x, y] = destination.at;
    const turns = geographic ? 360 * Math.round((origin.at[0] - x) / 360) : 0;
    return { origin, destination, ...curve(origin.at, [x + turns, y]) };
  },

  *draw(context, camera, flows, colours) {
    for (const flow of flows.toReversed()) {
      context.beginPath();
      addArrow(context, camera, flow);
      Object.assign(context, { strokeStyle: colours.ground, lineWidth: 2 }).stroke();
      Object.assign(context, { fillStyle: colours[flow.shade.colour] }).fill();
      yield;
    }
  },

  away: (camera, flow, left, top) => Math.max(pixelsTo(camera, flow, left, top) - flowWidth(flow) / 2, 0),

  describe(_, { origin, destination, amounts: [moves] }) {
    return [`${shortened(origin.name)} → ${shortened(destination.name)}`, count(moves, "move")];
  },
};
