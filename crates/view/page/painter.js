// One frame of the map, from the ground up.

import { drawBackground } from "./background.js";
import { HUES, RAMP_STEPS } from "./classes.js";
import { drawGraticule, graticule, labelGraticule, showScale } from "./graticule.js";
import { drawIndex, drawQuestion, holdsAt, strokeLines } from "./ground.js";
import { drawLand, landOpacity } from "./land.js";
import { Layer, prepare } from "./layer.js";
import { drawMarks, holdingRows } from "./marks.js";
import { drawMeetingPlaces } from "./meetings.js";
import { drawChosen, drawObjects, placeObjects } from "./objects.js";
import { Tiles } from "./tiles.js";
import { lastUpTo } from "./track.js";
import { drawTracks, trackDensity } from "./tracks.js";
import { byId, count, setText } from "./words.js";
import { drawZones, nameZones } from "./zones.js";

const numbered = (name, length) => Array.from({ length }, (_, at) => `${name}-${at}`);
const COLOUR_NAMES = [
  ..."ground ink quiet grid road tracks region index lit unlit link blank other".split(" "),
  ..."land coast frontier country area outline plate".split(" "),
  ...numbered("hue", HUES),
  ...numbered("ramp", RAMP_STEPS),
  ...numbered("heat", RAMP_STEPS),
];

const isShown = (layer) => byId(`show-${layer}`).checked;

export class Painter {
  /** Of the last frame. */
  inSight = [];
  #isComplete = true;

  /** `legend` is that of the objects. */
  constructor(scene, camera, legend, onChange) {
    Object.assign(this, { scene, camera, legend });
    this.readColours();
    this.trail = Math.max(Math.min(24 * scene.interval, scene.duration / 5), 1);
    this.tiles = new Tiles(scene.tiles.url, onChange);
    this.roadChanges = Float64Array.from(new Set(scene.roads?.flatMap((it) => [it.from, it.until]))).sort();
    const layer = (draw, what) => new Layer((context, camera) => draw(context, camera, what, this.colours));
    this.layers = {
      land: layer(drawLand, scene.land),
      background: layer(drawBackground, scene.background),
      roads: new Layer((context, camera) => {
        const style = { strokeStyle: this.colours.road, lineWidth: scene.roads.length > 5000 ? 1 : 2.5 };
        return strokeLines(context, camera, scene.roads.filter(holdsAt(this.time)), style);
      }),
      tracks: layer(drawTracks, { scene, legend, density: trackDensity(scene) }),
      zones: layer(drawZones, scene.zones),
      meetings: layer(drawMeetingPlaces, scene.meetingPlaces),
      figure: new Layer((context, camera) => scene.figure.draw(context, camera, this.colours)),
      names: layer(nameZones, scene.zones),
    };
  }

  readColours() {
    const style = getComputedStyle(document.documentElement);
    this.colours = Object.fromEntries(COLOUR_NAMES.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  }

  /** Returns whether the frame is complete. If not, another gets further. */
  paint(time, chosen) {
    const { scene, camera, colours } = this;
    const context = prepare(byId("map"), camera);
    const lines = isShown("graticule") ? graticule(scene, camera) : { upright: [], level: [] };
    [this.time, this.#isComplete] = [time, true];
    this.#paintGround(context, lines);
    if (isShown("tracks")) this.#paintLayer(context, "tracks", this.legend.version);
    this.#paintQuestion(context);
    this.#paintObjects(context);
    if (scene.zones.length > 0) this.#paintLayer(context, "names");
    if (chosen) drawChosen(context, camera, chosen, colours);
    labelGraticule(context, camera, lines, colours);
    showScale(scene, camera);
    return this.#isComplete;
  }

  #paintLayer(context, name, content = "", opacity = 1) {
    context.globalAlpha = opacity;
    if (!this.layers[name].paint(context, this.camera, `${this.colours.ground} ${content}`)) this.#isComplete = false;
    context.globalAlpha = 1;
  }

  #paintGround(context, lines) {
    const { scene, camera, colours, tiles } = this;
    const hasTiles = isShown("tiles") && !tiles.hasFailed;
    const land = scene.land && isShown("land") && !hasTiles ? landOpacity(scene.land, camera) : 0;
    const credit = tiles.hasFailed ? `Tiles cannot be loaded from ${scene.tiles.origin}` : scene.tiles.credit;
    setText("credit", isShown("tiles") ? credit : land > 0 ? "Made with Natural Earth" : "");
    if (isShown("tiles")) {
      context.globalAlpha = 0.45;
      tiles.draw(context, camera);
    }
    context.globalAlpha = 1 - 0.5 * land;
    drawGraticule(context, camera, lines, colours);
    context.globalAlpha = 1;
    if (land > 0) this.#paintLayer(context, "land", "", land);
    if (scene.background.length > 0 && isShown("background")) this.#paintLayer(context, "background");
    if (scene.roads) this.#paintLayer(context, "roads", lastUpTo(this.roadChanges, this.time));
  }

  #paintQuestion(context) {
    const { scene, camera, colours } = this;
    if (isShown("index")) drawIndex(context, camera, scene.indexRegions, this.time, colours);
    if (scene.zones.length > 0) this.#paintLayer(context, "zones");
    if (scene.meetingPlaces.length > 0) this.#paintLayer(context, "meetings");
    if (scene.figure) this.#paintLayer(context, "figure", scene.figure.legend.version, scene.figure.kind.opacity);
    drawQuestion(context, camera, scene, colours);
  }

  #paintObjects(context) {
    const { scene, camera, colours, time, trail } = this;
    const { classes } = this.legend;
    const { present, shown, inSight } = placeObjects(scene, camera, time, classes);
    this.inSight = isShown("objects") ? inSight : [];
    const frame = { inSight: this.inSight, time, trail, classes, hasTrails: isShown("trails") };
    if (!scene.figure && isShown("objects")) drawMarks(context, holdingRows(scene.rows, frame), colours);
    drawObjects(context, camera, scene, frame, colours);
    const part = shown < present ? `${shown.toLocaleString("en")} of ` : "";
    setText("present", `${part}${count(present, "object")} present`);
  }
}
