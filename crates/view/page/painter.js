// One frame of the map, from the ground up.

import { drawGraticule, graticule, labelGraticule, showScale } from "./graticule.js";
import { drawIndex, drawQuestion, holdsAt, strokeLines, trackOpacity } from "./ground.js";
import { Layer, prepare } from "./layer.js";
import { drawChosen, drawMarks, drawObjects, placeObjects } from "./objects.js";
import { Tiles } from "./tiles.js";
import { lastUpTo } from "./track.js";
import { byId, count, setText } from "./words.js";

const isShown = (layer) => byId(`show-${layer}`).checked;

export class Painter {
  /** Of the last frame. */
  inSight = [];

  constructor(scene, camera, onChange) {
    Object.assign(this, { scene, camera });
    this.readColours();
    this.trail = Math.max(Math.min(24 * scene.interval, scene.duration / 5), 1);
    this.tiles = new Tiles(scene.tiles.url, onChange);
    this.tracks = new Layer((context, camera) => {
      const style = { strokeStyle: this.colours.tracks, globalAlpha: trackOpacity(scene.positions) };
      return strokeLines(context, camera, scene.objects, style);
    });
    this.roadChanges = Float64Array.from(new Set(scene.roads?.flatMap((it) => [it.from, it.until]))).sort();
    this.roads = new Layer((context, camera) => {
      const style = { strokeStyle: this.colours.road, lineWidth: scene.roads.length > 5000 ? 1 : 2.5 };
      return strokeLines(context, camera, scene.roads.filter(holdsAt(this.time)), style);
    });
  }

  readColours() {
    const style = getComputedStyle(document.documentElement);
    const names = ["ground", "ink", "quiet", "grid", "road", "tracks", "region", "index", "lit", "unlit"];
    this.colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    this.colours.hues = style.getPropertyValue("--hues").split(" ");
  }

  /** Returns whether the frame is complete. If not, another gets further. */
  paint(time, chosen) {
    const { scene, camera, colours, trail } = this;
    const context = prepare(byId("map"), camera);
    const lines = isShown("graticule") ? graticule(scene, camera) : { upright: [], level: [] };
    this.time = time;
    const isComplete = this.#paintGround(context, lines);
    if (isShown("index")) drawIndex(context, camera, scene.indexRegions, time, colours);
    drawQuestion(context, camera, scene, colours);

    const { present, inSight } = placeObjects(scene, camera, time);
    const frame = { inSight, time, trail, hasTrails: isShown("trails") };
    drawObjects(context, camera, scene, frame, colours);
    drawMarks(context, scene.rows, frame, colours);
    if (chosen) drawChosen(context, camera, chosen, colours);
    labelGraticule(context, camera, lines, colours);
    showScale(scene, camera);
    setText("present", `${count(present, "object")} present`);
    this.inSight = inSight;
    return isComplete;
  }

  #paintGround(context, lines) {
    const { scene, camera, colours, tiles } = this;
    const failure = `Tiles cannot be loaded from ${scene.tiles.origin}`;
    setText("credit", !isShown("tiles") ? "" : tiles.hasFailed ? failure : scene.tiles.credit);
    if (isShown("tiles")) {
      context.globalAlpha = 0.45;
      tiles.draw(context, camera);
      context.globalAlpha = 1;
    }
    drawGraticule(context, camera, lines, colours);
    const network = `${colours.road} ${lastUpTo(this.roadChanges, this.time)}`;
    const hasRoads = !scene.roads || this.roads.paint(context, camera, network);
    return (!isShown("tracks") || this.tracks.paint(context, camera, colours.tracks)) && hasRoads;
  }
}
