// Joins the parts. A frame is drawn only while something changes.

import { Camera } from "./camera.js";
import { objectTopics } from "./colouring.js";
import { PHONE_WIDTH, fit, fitAll, fitLinks, fitQuestion } from "./framing.js";
import { followKeys, followPointers } from "./gestures.js";
import { Legend } from "./legend.js";
import { spanOf } from "./lines.js";
import { linkAt } from "./meetings.js";
import { objectAt } from "./objects.js";
import { Painter } from "./painter.js";
import { describeObject, showAnswer, showHeading, showObject } from "./panels.js";
import { Player } from "./player.js";
import { openingTime, readScene } from "./scene.js";
import { offerSearch } from "./search.js";
import { byId, element } from "./words.js";

/** A link of fewer pixels is hidden by its two objects. */
const SHORTEST_LINK = 12;

class Viewer {
  chosen = null;
  #isDue = false;
  #isFitted = false;
  #wereObjectsWanted = false;

  constructor(scene) {
    this.scene = scene;
    this.camera = new Camera(scene.geographic);
    scene.figure?.offerLegend(this.changed);
    const legend = new Legend("object-legend", objectTopics(scene), scene.colourBy, this.changed);
    this.painter = new Painter(scene, this.camera, legend, this.changed);
    this.player = new Player(scene, this.changed);
    this.player.seek(openingTime(scene));
  }

  changed = () => {
    if (!this.#isDue) requestAnimationFrame(this.#frame);
    this.#isDue = true;
    byId("map").ariaBusy = "true";
  };

  #frame = (now) => {
    const { scene, camera, player, painter, chosen } = this;
    const { clientWidth: width, clientHeight: height } = byId("map");
    this.#isDue = false;
    Object.assign(camera, { width, height, sign: byId("y-down").checked ? 1 : -1 });
    // In a notebook or a hidden tab, the page may have no size at first.
    if (!this.#isFitted && width > 0 && height > 0) this.#open();
    // Who plays or chooses wants to see the objects, also where the answer hid them at first.
    if ((player.isPlaying || chosen) && !this.#wereObjectsWanted)
      byId("show-objects").checked = this.#wereObjectsWanted = true;
    player.advance(now);
    const isComplete = painter.paint(player.time, chosen);
    showObject(scene, chosen, player.time);
    if (player.isPlaying || !isComplete) this.changed();
    byId("map").ariaBusy = String(this.#isDue);
  };

  #open() {
    byId("legend").open = this.camera.width >= PHONE_WIDTH;
    fitQuestion(this.camera, this.scene, this.player.time);
    this.#isFitted = true;
  }

  choose(object) {
    this.chosen = object;
    this.changed();
  }

  /** Chooses an object, goes to a time at which it is present, and brings it into the clear. */
  visit = (object, time = this.player.time) => {
    const { camera, player } = this;
    player.seek(object.presenceNear(time));
    if (object.moveTo(player.time)) {
      const [x, y] = [object.edges[0] + camera.turnsFor(object.edges[0]), this.scene.project(object.edges[1])];
      const [across, down] = [camera.left(x) / camera.width, camera.top(y) / camera.height];
      const [top, bottom] = camera.width < PHONE_WIDTH ? [0.35, 0.6] : [0.1, 0.9];
      if (across < 0.35 || across > 0.9 || down < top || down > bottom) [camera.x, camera.y] = [x, y];
    }
    this.choose(object);
  };

  /** A pair is brought close enough for its link to show. */
  visitRow = (row) => {
    this.visit(row.objects[0], row.span?.[0]);
    const link = linkAt(row, this.player.time, this.scene);
    const pixels = link ? spanOf(link) * this.camera.scale : 0;
    if (pixels > 0 && pixels < SHORTEST_LINK) fitLinks(this.camera, [link]);
  };

  /** Among those of the answer, if there are any. */
  visitNext(direction) {
    const lit = this.scene.objects.filter((object) => object.lit);
    const all = lit.length > 0 ? lit : this.scene.objects;
    const at = all.indexOf(this.chosen);
    if (all.length > 0) this.visit(all.at(at < 0 ? Math.min(direction, 0) : (at + direction) % all.length));
  }

  /** The object at a pixel, or else the mark of the answer. */
  #pointedAt(left, top, reach) {
    const { scene, camera, painter, player } = this;
    const object = objectAt(painter.inSight, left, top, reach);
    if (object) return { object, text: describeObject(scene, object, player.time) };
    return scene.figure?.markAt(camera, left, top, reach / 2) ?? {};
  }

  click(...place) {
    const { object, span } = this.#pointedAt(...place);
    if (object && span) this.player.seek(span[0]);
    this.choose(object ?? null);
  }

  hover(left, top, reach) {
    const [{ object, text }, tip] = [this.#pointedAt(left, top, reach), byId("tip")];
    byId("map").style.cursor = object ? "pointer" : "";
    tip.hidden = !text;
    tip.replaceChildren(...(text ?? []).map((line) => element("p", line)));
    const across = Math.min(left + 14, this.camera.width - tip.offsetWidth);
    tip.style.translate = `${across}px ${Math.max(top - tip.offsetHeight - 6, 0)}px`;
  }
}

function connect(viewer) {
  const { scene, camera, player, painter, changed } = viewer;
  const commands = {
    " ": () => player.toggle(),
    ",": () => player.step(-1),
    ".": () => player.step(1),
    "[": () => player.changeSpeed(-1),
    "]": () => player.changeSpeed(1),
    "+": () => camera.zoom(1.6),
    "=": () => camera.zoom(1.6),
    "-": () => camera.zoom(1 / 1.6),
    0: () => fitAll(camera, scene),
    n: () => viewer.visitNext(1),
    p: () => viewer.visitNext(-1),
    "/": () => byId("search").focus(),
    Escape: () => {
      byId("layers").open = false;
      byId("map").focus();
      viewer.choose(null);
    },
  };
  followKeys(camera, commands, changed);
  for (const [id, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", fit: 0, close: "Escape" })) {
    byId(id).onclick = () => changed(commands[key]());
  }
  followPointers(camera, {
    changed,
    click: (...place) => viewer.click(...place),
    hover: (...place) => viewer.hover(...place),
  });
  byId("frame").onclick = () => changed(fit(camera, [viewer.chosen], 0.1));
  byId("layers").onchange = changed;
  new ResizeObserver(changed).observe(byId("map"));
  matchMedia("(prefers-color-scheme: light)").onchange = () => changed(painter.readColours());
}

function start() {
  const scene = readScene(JSON.parse(byId("data").textContent));
  const viewer = new Viewer(scene);
  showHeading(scene);
  offerSearch(scene, viewer.player, viewer.visit);
  showAnswer(scene, viewer.visitRow);
  connect(viewer);
}

start();
