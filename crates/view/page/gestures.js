// The mouse, fingers and keys.

import { byId } from "./words.js";

/** How far a pointer may slip in a click, and how far from an object it may be. */
const SLIP = 5;
const REACH = { mouse: 10, finger: 22 };
const KEY_PAN = 80;

/** `actions` has `changed()`, `click(left, top, reach)` and `hover(left, top, reach)`. */
export function followPointers(camera, actions) {
  const [canvas, pointers] = [byId("map"), new Map()];
  const reach = ({ pointerType }) => (pointerType === "mouse" ? REACH.mouse : REACH.finger);
  let travelled = 0;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelled = pointers.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return actions.hover(event.offsetX, event.offsetY, reach(event));
    const before = grip(pointers);
    const { left, top, spread } = grip(pointers.set(event.pointerId, [event.offsetX, event.offsetY]));
    travelled += Math.hypot(left - before.left, top - before.top);
    camera.pan(left - before.left, top - before.top);
    if (spread > 0 && before.spread > 0) camera.zoom(spread / before.spread, left, top);
    return actions.changed();
  };
  canvas.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled < SLIP) actions.click(event.offsetX, event.offsetY, reach(event));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointerleave = () => actions.hover(0, 0, -1);
  const zoomAt = (event, factor) => {
    event.preventDefault();
    camera.zoom(factor, event.offsetX, event.offsetY);
    actions.changed();
  };
  canvas.ondblclick = (event) => zoomAt(event, 2);
  const wheel = (event) => zoomAt(event, 2 ** (-event.deltaY / (event.deltaMode ? 12 : 300)));
  canvas.addEventListener("wheel", wheel, { passive: false });
}

/** The middle of the first two pointers, and how far apart they are. */
function grip(pointers) {
  const [a, b = a] = pointers.values();
  return { left: (a[0] + b[0]) / 2, top: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
}

/** A control that has the focus keeps the keys that mean something to it. */
export function followKeys(camera, commands, changed) {
  const arrows = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  document.onkeydown = (event) => {
    const { key, target } = event;
    const isTaken = target.matches("#search, select") || (key === " " && target.matches("button, summary, label *"));
    // Some keyboards need AltGr, which may come as Ctrl with Alt, for a bracket.
    if (event.metaKey || (event.ctrlKey && !event.altKey) || (isTaken && key !== "Escape")) return;
    if (key in arrows && !event.altKey && target.matches("#map, body")) {
      camera.pan(...arrows[key].map((way) => way * KEY_PAN));
    } else if (Object.hasOwn(commands, key)) {
      commands[key]();
    } else {
      return;
    }
    if (target.id !== "search") event.preventDefault();
    changed();
  };
}
