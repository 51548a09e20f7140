// What the objects' colours may stand for. Each way gives every object its classes over time.

import { categories, ranges } from "./classes.js";
import { speedUnits } from "./speed.js";

/** Whole numbers of so few values are taken for codes. */
const MOST_CODES = 20;

/** `seriesOf(object)` gives the times at which a value changes, and the values. `sort` makes classes of them. */
function classify(objects, seriesOf, sort) {
  const series = objects.map(seriesOf);
  const { classes, classOf } = sort(series.map(({ values }) => values));
  for (const it of classes) it.count = 0;
  objects.forEach((object, place) => {
    object.shades = { times: series[place].times, classes: Uint8Array.from(series[place].values, classOf) };
  });
  return classes;
}

/** A class counts the objects that ever have it. */
function byValue(objects, seriesOf, sort = (all) => categories(all.flatMap((values) => [...new Set(values)]))) {
  const classes = classify(objects, seriesOf, sort);
  for (const { shades } of objects) for (const shade of new Set(shades.classes)) classes[shade].count++;
  return classes;
}

/** Most objects pass through most ranges, so a class has its share of all positions. */
function byRange(objects, seriesOf) {
  const classes = classify(objects, seriesOf, (all) =>
    ranges(
      all.flatMap((values) => Array.from(values)),
      "ramp",
    ),
  );
  for (const object of objects)
    object.times.forEach((time, at) => object.isEnd[at] || classes[object.shadeAt(time, at)].count++);
  const all = classes.reduce((sum, { count }) => sum + count, 0);
  for (const it of classes) it.tally = it.count < all / 100 ? "<1%" : `${Math.round((100 * it.count) / all)}%`;
  return classes;
}

const always = (valueOf) => (object) => ({ times: [0], values: [valueOf(object)] });

function columnSeries({ attributes, times: [first] }, column) {
  const [times, values] = [[0], [""]];
  for (const change of attributes) {
    for (let at = 1; at < change.length; at += 2) {
      if (change[at] !== column) continue;
      if (change[0] > first) times.push(change[0]);
      values[times.length - 1] = change[at + 1];
    }
  }
  return { times, values };
}

const numberOf = (text) => (text === "" ? NaN : Number(text));

/** A column of numbers may be seen in both ways, and the likelier comes first. */
function columnWays(objects, column) {
  const texts = (object) => columnSeries(object, column);
  const numbers = (object) => {
    const { times, values } = texts(object);
    return { times, values: values.map(numberOf) };
  };
  const asValues = ["values", () => byValue(objects, texts)];
  const asRanges = ["ranges", () => byRange(objects, numbers)];
  const distinct = [...new Set(objects.flatMap((object) => texts(object).values))].filter(Boolean).map(Number);
  if (distinct.filter(Number.isFinite).length <= distinct.length * 0.8) return [asValues];
  return distinct.length <= MOST_CODES && distinct.every(Number.isInteger)
    ? [asValues, asRanges]
    : [asRanges, asValues];
}

function speedWays(scene) {
  return speedUnits(scene).map(([unit, factor]) => {
    const series = ({ times, speeds }) => ({ times, values: speeds.map((speed) => speed * factor) });
    return [unit, () => byRange(scene.objects, series)];
  });
}

function answerWays({ objects, figure }) {
  const [others, lit] = figure ? [] : ["Others", "In the answer"];
  const sort = () => ({
    classes: [
      { label: others, colour: "unlit", trackColour: "tracks" },
      { label: lit, colour: "lit", trackColour: "tracks" },
    ],
    classOf: Number,
  });
  const isLit = always((object) => object.lit && !figure);
  return [["", () => byValue(objects, isLit, sort)]];
}

/** The topics of a `Legend`, of which the first is the usual one. */
export function objectTopics(scene) {
  const { objects, columns, answer, figure } = scene;
  const idOf = always(({ id }) => id);
  return [
    ...(answer ? [{ key: "answer", name: figure ? "One colour" : "Answer", ways: () => answerWays(scene) }] : []),
    { key: "speed", name: "Speed", ways: () => speedWays(scene) },
    { key: "id", name: "Id", ways: () => [["", () => byValue(objects, idOf)]] },
    ...columns.map((name, key) => ({ key, name, ways: () => columnWays(objects, key) })),
  ];
}
