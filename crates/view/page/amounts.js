// Lengths of time and of way, in units that suit them. A unit is its name and its size.

import { amountText } from "./words.js";

const SECONDS = Object.entries({ s: 1, min: 60, h: 3600, d: 86400 });
const METRES = Object.entries({ m: 1, km: 1000 });

/** The one that suits a usual value comes first. */
function suiting(units, usual) {
  const best = units.findLast(([, size]) => 2 * size <= usual) ?? units[0];
  return [best, ...units.filter((unit) => unit !== best)];
}

/** For seconds on a clock in UTC, and else ticks. */
export const timeUnits = ({ utc }, usual) => (utc ? suiting(SECONDS, usual) : [["ticks", 1]]);

export const wayUnits = ({ geographic }, usual) => (geographic ? [...suiting(METRES, usual), ["nm", 1852]] : [["", 1]]);

export const noUnits = () => [["", 1]];

export function inUnits(scene, value, unitsOf) {
  const [[unit, size]] = unitsOf(scene, value);
  return `${amountText(value / size)} ${unit}`.trim();
}
