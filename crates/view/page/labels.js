// Names on the map. One that would cover an earlier one is left out.

const LONGEST_LABEL = 32;
const MOST_LABELS = 150;
const LABEL_HEIGHT = 15;

/** A name cannot reorder the text around it. */
export function shortened(name) {
  const letters = [...name];
  return `\u2068${letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : name}\u2069`;
}

export class Labels {
  #boxes = [];

  constructor(context, camera, halo) {
    Object.assign(this, { context, camera, halo });
  }

  /** Centres some lines, each `[text, colour, font]`, on a place of the map or `down` pixels below it. */
  write([x, y], lines, { down = 0, room = Infinity, hasPlate = false } = {}) {
    const { context, camera } = this;
    const [left, top] = [camera.left(x + camera.turnsFor(x)), camera.top(y) + down];
    if (left < 0 || left > camera.width || top < 0 || top > camera.height || this.#boxes.length >= MOST_LABELS) return;
    context.save();
    Object.assign(context, { textAlign: "center", textBaseline: "middle", strokeStyle: this.halo, lineWidth: 3 });
    const widths = lines.map(([text, , font]) => Object.assign(context, { font }).measureText(text).width);
    const [width, height] = [Math.max(...widths), lines.length * LABEL_HEIGHT];
    if (width <= room && this.#claim({ left, top, width, height })) {
      if (hasPlate) this.#drawPlate(left, top, width + 12, height + 6);
      lines.forEach(([text, fillStyle, font], at) => {
        const middle = top + (at + 0.5) * LABEL_HEIGHT - height / 2;
        Object.assign(context, { fillStyle, font });
        if (!hasPlate) context.strokeText(text, left, middle);
        context.fillText(text, left, middle);
      });
    }
    context.restore();
  }

  #drawPlate(left, top, width, height) {
    const { context } = this;
    context.beginPath();
    context.roundRect(left - width / 2, top - height / 2, width, height, 6);
    Object.assign(context, { fillStyle: this.halo }).fill();
  }

  #claim(box) {
    const covers = ({ left, top, width, height }) =>
      Math.abs(left - box.left) < (width + box.width) / 2 + 8 &&
      Math.abs(top - box.top) < (height + box.height) / 2 + 4;
    return !this.#boxes.some(covers) && this.#boxes.push(box) > 0;
  }
}

export const labelFont = (weight = 400) => `${weight} 12px system-ui, sans-serif`;
