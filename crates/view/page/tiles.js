// Street tiles. Nothing is fetched before the first `draw`.

import { clamp } from "./words.js";

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 19;
const MOST_KEPT = 400;

export class Tiles {
  #images = new Map();
  hasFailed = false;

  constructor(url, onChange) {
    Object.assign(this, { url, onChange });
  }

  draw(context, camera) {
    const zoom = clamp(Math.round(Math.log2((camera.scale * 360) / TILE_PIXELS)), 0, DEEPEST_ZOOM);
    const [west, south, east, north] = camera.bounds;
    const [count, size] = [2 ** zoom, 360 / 2 ** zoom];
    const lastRow = Math.min(count - 1, (180 - south) / size);
    for (let row = Math.max(0, Math.floor((180 - north) / size)); row <= lastRow; row++) {
      for (let column = Math.floor((west + 180) / size); column <= (east + 180) / size; column++) {
        const image = this.#image(zoom, ((column % count) + count) % count, row);
        const [left, right] = [0, 1].map((next) => Math.round(camera.left((column + next) * size - 180)));
        const [top, bottom] = [0, 1].map((next) => Math.round(camera.top(180 - (row + next) * size)));
        if (image.complete && image.naturalWidth > 0) context.drawImage(image, left, top, right - left, bottom - top);
      }
    }
  }

  #image(zoom, column, row) {
    const url = this.url.replace("{z}", zoom).replace("{x}", column).replace("{y}", row);
    const image = this.#images.get(url) ?? this.#fetch(url);
    // The map keeps them in the order of their last use.
    this.#images.delete(url);
    this.#images.set(url, image);
    if (this.#images.size > MOST_KEPT) this.#images.delete(this.#images.keys().next().value);
    return image;
  }

  #fetch(url) {
    const image = new Image();
    image.onload = image.onerror = ({ type }) => {
      this.hasFailed = type === "error";
      this.onChange();
    };
    image.src = url;
    return image;
  }
}
