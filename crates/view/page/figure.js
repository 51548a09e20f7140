// An answer that draws itself. `src/figure.rs` writes its marks.
//
// Each kind has a `title`, and `topics` for its legend. It can `read` a mark, `draw` those that are shown, tell how
// many pixels `away` one is, and `describe` it.

import { CELLS } from "./cells.js";
import { ranges } from "./classes.js";
import { FLOWS } from "./flows.js";
import { Legend } from "./legend.js";
import { STOPS } from "./stops.js";
import { TRIPS } from "./trips.js";
import { setText } from "./words.js";

export class Figure {
  constructor({ kind, marks }, scene) {
    this.scene = scene;
    this.kind = { stops: STOPS, trips: TRIPS, cells: CELLS, flows: FLOWS }[kind];
    // The greatest come first.
    this.marks = marks.map(([places, span, line, amounts]) => {
      return {
        span,
        amounts,
        share: amounts.at(-1) / marks[0][3].at(-1) || 0,
        ...this.kind.read(scene, places, line, span),
      };
    });
  }

  offerLegend(onChange) {
    const { kind, marks, scene } = this;
    const topics = kind.topics.map(([name, amount, unitsOf]) => {
      const values = marks.map(({ amounts }) => amounts[amount]);
      const way = ([unit, size]) => [unit, () => this.#classify(values.map((value) => value / size))];
      return { name, ways: () => unitsOf(scene, values.toSorted((a, b) => a - b)[values.length >> 1]).map(way) };
    });
    setText("figure-title", kind.title);
    this.legend = new Legend("figure-legend", topics, undefined, onChange);
  }

  #classify(values) {
    const { classes, classOf } = ranges(values, this.kind.ramp);
    for (const it of classes) it.count = 0;
    this.marks.forEach((mark, at) => (mark.shade = classes[classOf(values[at])]).count++);
    return classes;
  }

  get #shown() {
    return this.marks.filter(({ shade }) => shade.isShown);
  }

  /** For a `Layer`. */
  draw(context, camera, colours) {
    return this.kind.draw(context, camera, this.#shown, colours);
  }

  /** The closest mark within reach, or of several the smallest; with its `text`. */
  markAt(camera, left, top, reach) {
    let [best, least] = [null, reach];
    for (const mark of this.#shown) {
      const away = this.kind.away(camera, mark, left, top);
      if (away <= least) [best, least] = [mark, away];
    }
    return best && { ...best, text: this.kind.describe(this.scene, best) };
  }
}
