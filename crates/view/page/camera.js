// Which part of the map's plane is on the screen.

import { clamp } from "./words.js";

export class Camera {
  /** The centre, and the pixels to a unit. */
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;
  /** -1 if y grows upward. */
  sign = -1;

  constructor(geographic) {
    this.geographic = geographic;
  }

  copy() {
    return Object.assign(new Camera(), this);
  }

  get key() {
    return [this.x, this.y, this.scale, this.width, this.height, this.sign].join();
  }

  left(x) {
    return (x - this.x) * this.scale + this.width / 2;
  }

  top(y) {
    return (y - this.y) * this.scale * this.sign + this.height / 2;
  }

  placeAt(left, top) {
    return [this.x + (left - this.width / 2) / this.scale, this.y + ((top - this.height / 2) / this.scale) * this.sign];
  }

  /** What is on the screen: west, south, east and north. */
  get bounds() {
    const [across, up] = [this.width / 2 / this.scale, this.height / 2 / this.scale];
    return [this.x - across, this.y - up, this.x + across, this.y + up];
  }

  /** The whole turns that bring a longitude closest to the centre. */
  turnsFor(x) {
    return this.geographic ? 360 * Math.round((this.x - x) / 360) : 0;
  }

  /** Each shift by whole turns at which a box is on the screen. */
  copiesOf([west, south, east, north]) {
    const [left, bottom, right, top] = this.bounds;
    if (south > top || north < bottom) return [];
    if (!this.geographic) return west > right || east < left ? [] : [0];
    const copies = [];
    for (let turn = Math.ceil((left - east) / 360); west + 360 * turn <= right; turn++) copies.push(360 * turn);
    return copies;
  }

  pan(across, down) {
    this.x -= across / this.scale;
    this.y -= (down / this.scale) * this.sign;
    if (this.geographic) this.y = clamp(this.y, -270, 270);
  }

  /** Keeps what is at a pixel in its place. */
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const [across, down] = [left - this.width / 2, top - this.height / 2];
    this.pan(-across, -down);
    this.#setScale(this.scale * factor);
    this.pan(across, down);
  }

  /** Fits a box between margins on the left, top, right and bottom. */
  fit([west, south, east, north], [left, top, right, bottom]) {
    if (west > east) [west, south, east, north] = [-60, -60, 60, 60];
    const least = this.geographic ? 2e-3 : 1e3;
    const across = Math.max(this.width - left - right, 50) / Math.max(east - west, least);
    const up = Math.max(this.height - top - bottom, 50) / Math.max(north - south, least);
    this.#setScale(Math.min(across, up));
    [this.x, this.y] = [(west + east) / 2, (south + north) / 2];
    this.pan((left - right) / 2, (top - bottom) / 2);
  }

  /** The globe goes round at most once, and a unit of the data's grid takes at most a few pixels. */
  #setScale(scale) {
    this.scale = this.geographic ? clamp(scale, this.width / 360, 4e6) : clamp(scale, 1e-14, 4);
  }
}
