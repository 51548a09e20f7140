// Sorts values into a few classes, each with a label and the name of a colour.

import { lastUpTo } from "./track.js";
import { amountText, roundBelow } from "./words.js";

export const RAMP_STEPS = 7;
export const HUES = 9;
const MOST_SAMPLES = 50000;

const NO_VALUE = { label: "No value", colour: "blank" };

/** Round numbers that part some sorted ones: evenly, or ever more widely if most of them are small. */
function breaksOf(sorted) {
  const quantile = (share, of = sorted) => of[Math.round(share * (of.length - 1))];
  const isNarrow = quantile(0.01) === quantile(0.99);
  const [low, high] = isNarrow ? [quantile(0), quantile(1)] : [quantile(0.01), quantile(0.99)];
  if (!(low < high && high - low < Infinity)) return [];
  if (low >= 0 && quantile(0.5) - low < (high - low) / 8) {
    const large = sorted.filter((value) => value > high / 100);
    const shares = [0, 0.25, 0.5, 0.75, 0.9, 0.98];
    const breaks = [...new Set(shares.map((share) => roundBelow(quantile(share, large))))];
    if (breaks.length > 3) return breaks.filter((value) => value > sorted[0]);
  }
  const round = roundBelow((high - low) / (RAMP_STEPS - 1));
  const multiples = (step) => Array.from({ length: 20 }, (_, at) => (Math.floor(low / step) + 1 + at) * step);
  const within = (times) => [...new Set(multiples(round * times))].filter((value) => value <= high);
  const fitting = [1, 2, 2.5, 4, 5].map(within).find((breaks) => breaks.length <= RAMP_STEPS) ?? [];
  return fitting.slice(0, RAMP_STEPS - 1).map((value) => Number(value.toPrecision(12)));
}

/** Ranges of numbers, coloured along a ramp. What is no number has the first class. */
export function ranges(values, ramp) {
  const step = Math.ceil(values.length / MOST_SAMPLES);
  const sorted = Float64Array.from(values.filter((value, at) => at % step === 0 && Number.isFinite(value))).sort();
  let breaks = breaksOf(sorted);
  const isWhole = sorted.every(Number.isInteger);
  if (isWhole) breaks = [...new Set(breaks.map(Math.ceil))];
  const texts = breaks.map((value) => amountText(value, 12));
  const label = (at) => {
    if (breaks.length === 0) return sorted[0] === sorted.at(-1) ? amountText(sorted[0] ?? 0) : "Any";
    if (at === 0) return `under ${texts[0]}`;
    if (at === breaks.length) return `${texts[at - 1]} or more`;
    const last = isWhole ? amountText(breaks[at] - 1, 12) : texts[at];
    return last === texts[at - 1] ? last : `${texts[at - 1]} to ${last}`;
  };
  const colour = (at) => `${ramp}-${breaks.length ? Math.round((at * (RAMP_STEPS - 1)) / breaks.length) : 4}`;
  const classes = Array.from({ length: breaks.length + 1 }, (_, at) => ({ label: label(at), colour: colour(at) }));
  return {
    classes: [{ ...NO_VALUE }, ...classes],
    classOf: (value) => (Number.isFinite(value) ? lastUpTo(breaks, value) + 2 : 0),
  };
}

/** The most common texts, each with a hue of its own. */
export function categories(values) {
  const counts = new Map();
  for (const value of values) if (value !== "") counts.set(value, (counts.get(value) ?? 0) + 1);
  const common = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a)).slice(0, HUES);
  const classes = common.map((label, at) => ({ label, colour: `hue-${at}` }));
  return {
    classes: [{ ...NO_VALUE }, { label: "Other", colour: "other" }, ...classes],
    classOf: (value) => (value === "" ? 0 : common.indexOf(value) + 2),
  };
}
