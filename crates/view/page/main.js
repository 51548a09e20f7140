// Joins the parts. A frame is drawn only while something changes.

import { Camera } from "./camera.js";
import { followKeys, followPointers } from "./gestures.js";
import { objectAt } from "./objects.js";
import { Painter } from "./painter.js";
import { offerSearch, showAnswer, showHeading, showObject } from "./panels.js";
import { Player } from "./player.js";
import { boundsOf, openingTime, readScene } from "./scene.js";
import { byId, setText } from "./words.js";

const PHONE_WIDTH = 700;

class Viewer {
  chosen = null;
  #isDue = false;
  #isFitted = false;

  constructor(scene) {
    this.scene = scene;
    this.camera = new Camera(scene.geographic);
    this.painter = new Painter(scene, this.camera, this.changed);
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
    if (!this.#isFitted && width > 0 && height > 0) this.#fitQuestion();
    player.advance(now);
    const isComplete = painter.paint(player.time, chosen);
    showObject(scene, chosen, player.time);
    if (player.isPlaying || !isComplete) this.changed();
    byId("map").ariaBusy = String(this.#isDue);
  };

  /** Shows the question's regions; or else its answer as it stands; or else everything. */
  #fitQuestion() {
    const { rings, landmarks, objects, project } = this.scene;
    const present = objects.filter((object) => object.lit && object.moveTo(this.player.time));
    const places = present.map(({ edges: [x, y] }) => ({ bounds: [x, project(y), x, project(y)] }));
    const asked = rings.length > 0 ? rings.flat() : [...landmarks, ...places];
    if (rings.length > 0 || asked.length > 2) this.fit(asked, 0.2);
    else this.fitAll();
    this.#isFitted = true;
  }

  fitAll() {
    const { objects, roads, landmarks } = this.scene;
    this.fit([...objects, ...(roads ?? []), ...landmarks]);
  }

  /** Fits some lines into what the cards leave free, less a share of that on each side. */
  fit(lines, share = 0.04) {
    const { camera } = this;
    const cards = document.querySelector(this.scene.answer ? "#answer" : "header").getBoundingClientRect();
    const [left, top] = camera.width < PHONE_WIDTH ? [0, cards.bottom] : [cards.right * 0.9, 0];
    const [across, up] = [share * (camera.width - left), share * (camera.height - top)];
    const bounds = boundsOf(
      lines.map((line) => line.bounds),
      camera.geographic,
    );
    camera.fit(bounds, [left + across, top + up, across + 30, up + 20]);
    this.changed();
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

  /** Among those of the answer, if there are any. */
  visitNext(direction) {
    const lit = this.scene.objects.filter((object) => object.lit);
    const all = lit.length > 0 ? lit : this.scene.objects;
    const at = all.indexOf(this.chosen);
    if (all.length > 0) this.visit(all.at(at < 0 ? Math.min(direction, 0) : (at + direction) % all.length));
  }

  hover(left, top, reach) {
    const [object, tip] = [objectAt(this.painter.inSight, left, top, reach), byId("tip")];
    byId("map").style.cursor = object ? "pointer" : "";
    tip.hidden = !object;
    setText("tip", object?.id ?? "");
    tip.style.translate = `${Math.min(left + 14, this.camera.width - tip.offsetWidth)}px ${top - 28}px`;
  }
}

function connect(viewer) {
  const { camera, player, painter, changed } = viewer;
  const commands = {
    " ": () => player.toggle(),
    ",": () => player.step(-1),
    ".": () => player.step(1),
    "[": () => player.changeSpeed(-1),
    "]": () => player.changeSpeed(1),
    "+": () => camera.zoom(1.6),
    "=": () => camera.zoom(1.6),
    "-": () => camera.zoom(1 / 1.6),
    0: () => viewer.fitAll(),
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
    click: (...place) => viewer.choose(objectAt(painter.inSight, ...place)),
    hover: (...place) => viewer.hover(...place),
  });
  byId("frame").onclick = () => viewer.fit([viewer.chosen], 0.1);
  byId("layers").onchange = changed;
  new ResizeObserver(changed).observe(byId("map"));
  matchMedia("(prefers-color-scheme: light)").onchange = () => changed(painter.readColours());
}

function start() {
  const scene = readScene(JSON.parse(byId("data").textContent));
  const viewer = new Viewer(scene);
  showHeading(scene);
  offerSearch(scene, viewer.visit);
  showAnswer(scene, viewer.visit);
  connect(viewer);
}

start();
