// The cards beside the map: the heading with its search, the answer, and the chosen object.

import { byId, count, element, placeText, setText, timeText } from "./words.js";

const MOST_FOUND = 8;

function linkButton(text, onclick) {
  return Object.assign(element("button", text), { type: "button", className: "link", onclick });
}

export function showHeading(scene) {
  document.title = `${scene.title} · SEST`;
  setText("title", scene.title);
  setText("summary", scene.positions ? count(scene.objects.length, "object") : "No object was there and then.");
  byId("notes").append(...scene.notes.map((note) => element("li", note)));

  const { count: regions, read } = scene.index;
  const touched = scene.answer ? `the query read ${read.toLocaleString("en")} of ` : "";
  setText("index", regions ? touched + count(regions, "region") : "none: no history is sealed yet");
  setText("source", `fetched from ${scene.tiles.origin}`);
  byId(scene.geographic ? "y-down" : "show-tiles").parentElement.hidden = true;
  byId("y-down").checked = scene.yDown && !scene.geographic;
  byId("show-tiles").checked = false;
  byId("show-tracks").checked = !scene.roads;
}

/** `visit(object)` is called with the object that the viewer picks. */
export function offerSearch({ objects }, visit) {
  const [input, list] = [byId("search"), byId("found")];
  const pick = (object) => {
    input.value = "";
    list.replaceChildren();
    byId("map").focus();
    visit(object);
  };
  input.oninput = () => {
    const [typed, wanted] = [input.value, input.value.trim().toLowerCase()];
    const rank = ({ id }) => (id === typed ? 0 : id.toLowerCase().startsWith(wanted) ? 1 : 2);
    const found = wanted ? objects.filter(({ id }) => id.toLowerCase().includes(wanted)) : [];
    const shown = found.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_FOUND);
    list.replaceChildren(...shown.map((object) => linkButton(object.id, () => pick(object))));
    if (found.length > shown.length) list.append(`and ${(found.length - shown.length).toLocaleString("en")} more`);
    if (wanted && found.length === 0) list.append("No such id is on this map.");
  };
  input.onkeydown = (event) => {
    if (event.key === "Enter") list.querySelector("button")?.click();
  };
}

/** `visit(object, time)` is called for the row that the viewer picks. */
export function showAnswer({ answer, rows }, visit) {
  if (!answer) return;
  const listed = rows.filter(({ cells }) => cells.length > 0);
  const line = ({ objects: [object], span, cells: [first, ...others] }) => {
    const start = object ? linkButton(first, () => visit(object, span?.[0])) : first;
    return element("tr", ...[start, ...others].map((cell) => element("td", cell)));
  };
  byId("answer").hidden = false;
  setText("query", answer.query);
  setText("cost", `${count(answer.count, "row")} · ${count(answer.pages, "page")} read`);
  byId("rows").append(element("tr", ...answer.columns.map((name) => element("th", name))), ...listed.map(line));
  if (listed.length < answer.count) setText("unlisted", `The first ${listed.length} are listed.`);
}

let shownFacts;

/** `object` has been moved to `time`. */
export function showObject(scene, object, time) {
  byId("object").hidden = !object;
  if (!object) return;
  const facts = factsOf(scene, object, time);
  setText("id", object.id);
  if (shownFacts === JSON.stringify(facts)) return;
  shownFacts = JSON.stringify(facts);
  byId("facts").replaceChildren(...facts.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
}

function factsOf(scene, object, time) {
  const { edges, times, vertex } = object;
  const corners = [0, 2].filter((at) => at < edges.length).map((at) => placeText(scene, edges[at], edges[at + 1]));
  const facts = [["Position", vertex < 0 ? "absent" : corners.join(" to ")]];
  if (vertex >= 0) object.attributesAt(time).forEach((value, at) => value && facts.push([scene.columns[at], value]));
  if (times.length > 0) facts.push(["From", timeText(scene, times[0])], ["To", timeText(scene, times.at(-1) - 1)]);
  return facts;
}
