// The clock, and its controls.

import { byId, clamp, count, element, roundBelow, setText, timeText } from "./words.js";

/** The slider has a step for each tick, up to so many. */
const MOST_STEPS = 2000;
const SECOND = 1e6;
const DAY = 86400 * SECOND;
const UTC_SPEEDS = [
  [1e3, "ms", [1, 10, 100]],
  [SECOND, "s", [1, 2, 5, 10, 30]],
  [60 * SECOND, "min", [1, 2, 5, 10, 30]],
  [3600 * SECOND, "h", [1, 2, 6, 12]],
  [DAY, "d", [1, 2, 7, 30, 90]],
  [365.25 * DAY, "y", [1, 5, 25, 100]],
].flatMap(([ticks, unit, numbers]) => numbers.map((number) => [number * ticks, `${number} ${unit}/s`]));

/** The speeds to choose from, in ticks to a second and with their labels; and the first to use. */
function speeds({ utc, duration, interval }) {
  const usual = Math.max(Math.min(duration / 30, 10 * interval), utc ? 1e3 : 1);
  const [least, most] = [usual / 50, Math.max(duration / 2, 10 * usual)];
  let all = UTC_SPEEDS;
  if (!utc) {
    all = [];
    for (let speed = 1; speed <= most; speed = roundBelow(speed * 2.6)) all.push([speed, `${count(speed, "tick")}/s`]);
  }
  const start = all.findLast(([speed]) => speed <= usual);
  return [all.filter((it) => it === start || (least <= it[0] && it[0] <= most)), start];
}

export class Player {
  time = 0;
  isPlaying = false;
  #lastFrame;

  constructor(scene, onChange) {
    Object.assign(this, { scene, onChange });
    const [slider, [all, start]] = [byId("slider"), speeds(scene)];
    slider.max = this.steps = clamp(scene.duration, 1, MOST_STEPS);
    slider.oninput = () => this.seek((slider.valueAsNumber * scene.duration) / this.steps);
    byId("speed").append(...all.map(([value, label]) => Object.assign(element("option", label), { value })));
    byId("speed").value = start[0];
    byId("play").onclick = () => this.toggle();
    const most = Math.max(...scene.activity, 1);
    const bars = scene.activity.map((number, at) => `M${at} 1v${-number / most}h.8V1z`);
    byId("activity").parentNode.setAttribute("viewBox", `0 0 ${bars.length} 1`);
    byId("activity").setAttribute("d", bars.join(""));
  }

  /** The world exists at whole ticks, so only playing passes between them. */
  seek(time) {
    this.time = clamp(Math.round(time), 0, this.scene.duration);
    this.onChange();
  }

  step(direction) {
    this.seek(this.time + direction * Math.max(this.#speed / 4, 1));
  }

  changeSpeed(direction) {
    const select = byId("speed");
    select.selectedIndex = clamp(select.selectedIndex + direction, 0, select.length - 1);
  }

  toggle() {
    this.isPlaying = !this.isPlaying;
    this.#lastFrame = undefined;
    byId("play").ariaLabel = this.isPlaying ? "Pause" : "Play";
    this.seek(this.isPlaying && this.time >= this.scene.duration ? 0 : this.time);
  }

  /** Moves on to the frame of `now`, in milliseconds, and shows the time. */
  advance(now) {
    const { duration } = this.scene;
    if (this.isPlaying) {
      // A tab that was hidden goes on where it was.
      const seconds = Math.min(now - (this.#lastFrame ?? now), 250) / 1e3;
      [this.time, this.#lastFrame] = [this.time + seconds * this.#speed, now];
      if (this.time >= duration) this.toggle();
    }
    const [slider, text] = [byId("slider"), timeText(this.scene, this.time)];
    slider.value = duration && (this.time / duration) * this.steps;
    slider.ariaValueText = text;
    setText("time", text);
  }

  get #speed() {
    return Number(byId("speed").value);
  }
}
