// Finds objects by their ids and by the values of their attributes.

import { byId, element, linkButton } from "./words.js";

const MOST_FOUND = 8;

/** Lower is better: the whole text, its start, or any part. */
function fitOf(text, wanted) {
  const lower = text.toLowerCase();
  return lower === wanted ? 0 : lower.startsWith(wanted) ? 2 : lower.includes(wanted) ? 4 : Infinity;
}

/** An object's best match. An id beats a value that fits as well. */
function matchOf(object, typed) {
  const wanted = typed.trim().toLowerCase();
  let best = { object, rank: object.id === typed ? -1 : fitOf(object.id, wanted) };
  for (const change of object.attributes) {
    for (let at = 1; at < change.length && best.rank > 1; at += 2) {
      const rank = fitOf(change[at + 1], wanted) + 1;
      if (rank < best.rank) best = { object, rank, time: change[0], column: change[at], value: change[at + 1] };
    }
  }
  return best;
}

/** `visit(object, time)` is called with the one that the viewer picks, and a time at which it has the value. */
export function offerSearch({ objects, columns }, player, visit) {
  const [input, list] = [byId("search"), byId("found")];
  const pick = ({ object, time, column, value }) => {
    input.value = "";
    list.replaceChildren();
    byId("map").focus();
    visit(object, object.attributesAt(player.time)[column] === value ? player.time : time);
  };
  const line = (match) => {
    const button = linkButton(match.object.id, () => pick(match));
    if (match.value)
      button.append(element("small", element("bdi", match.value), " ", element("bdi", columns[match.column])));
    return button;
  };
  input.oninput = () => {
    const isAsked = input.value.trim() !== "";
    const found = isAsked ? objects.map((it) => matchOf(it, input.value)).filter(({ rank }) => rank < Infinity) : [];
    const shown = found.sort((a, b) => a.rank - b.rank).slice(0, MOST_FOUND);
    list.replaceChildren(...shown.map(line));
    if (found.length > shown.length) list.append(`and ${(found.length - shown.length).toLocaleString("en")} more`);
    if (isAsked && found.length === 0) list.append("No such id or value is on this map.");
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter") list.querySelector("button")?.click();
  };
}
