// The cards beside the map: the heading, the answer, and the chosen object.

import { speedUnits } from "./speed.js";
import { amountText, byId, count, element, linkButton, placeText, setText, timeText } from "./words.js";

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
  byId("show-tracks").checked = !scene.roads && !scene.figure?.kind.hidesTracks;
  byId("show-objects").checked = !scene.figure;
  byId("show-land").parentElement.hidden = !scene.land;
  byId("show-background").parentElement.hidden = scene.background.length === 0;
}

/** An object's id, and its name if an attribute seems to hold one. */
export function describeObject({ columns }, object, time) {
  const name =
    object.attributesAt(time)[columns.findIndex((column) => /^(vessel|ship)?.?name$|^call.?sign$/i.test(column))];
  return name ? [object.id, name] : [object.id];
}

/** `visit(row)` is called for the row that the viewer picks. */
export function showAnswer({ answer, rows }, visit) {
  if (!answer) return;
  const listed = rows.filter(({ cells }) => cells.length > 0);
  const line = (row) => {
    const [first, ...others] = row.cells;
    const start = row.objects.length > 0 ? linkButton(first, () => visit(row)) : first;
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
  const [[unit, factor]] = speedUnits(scene);
  if (vertex >= 0) facts.push(["Speed", `${amountText(object.speeds[vertex] * factor)} ${unit}`]);
  if (vertex >= 0) object.attributesAt(time).forEach((value, at) => value && facts.push([scene.columns[at], value]));
  if (times.length > 0) facts.push(["From", timeText(scene, times[0])], ["To", timeText(scene, times.at(-1) - 1)]);
  return facts;
}
