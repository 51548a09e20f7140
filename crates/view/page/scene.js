// The page's data, decoded. `src/scene.rs` writes it.

import { readBackground } from "./background.js";
import { Figure } from "./figure.js";
import { tallyFlows } from "./flows.js";
import { readLand } from "./land.js";
import { readLine } from "./lines.js";
import { busiestTime, linkAt, meetingsOf } from "./meetings.js";
import { mercator } from "./projection.js";
import { leastMovingSpeed, speedsOf } from "./speed.js";
import { Track, emptyBounds, widen } from "./track.js";
import { readZones } from "./zones.js";

const ACTIVITY_BARS = 120;

export function readScene(data) {
  const scene = {
    ...data,
    origin: BigInt(data.origin),
    unit: data.geographic ? data.quantum : 1,
    project: data.geographic ? mercator : (y) => y,
  };
  scene.objects = data.objects.map((object, place) => new Track(object, place, scene));
  scene.positions = scene.objects.reduce((sum, { times }) => sum + times.length, 0);
  scene.rings = data.rings.map((rings) => rings.map((ring) => readLine(ring, scene, true)));
  scene.landmarks = data.landmarks.map((point) => readLine(point, scene));
  scene.roads = data.roads?.map(([[from, until], line]) => ({ from, until, ...readLine(line, scene) }));
  scene.indexRegions = data.index.regions.map(([edges, [from, until], wasRead]) => {
    const bounds = edges.map((edge, at) => (at % 2 ? scene.project(edge * scene.unit) : edge * scene.unit));
    return { bounds, from, until, wasRead };
  });
  scene.land = data.atlas && readLand(data.atlas, scene.project);
  scene.background = readBackground(data.background, scene);
  for (const object of scene.objects) object.speeds = speedsOf(object, scene);
  scene.leastMovingSpeed = leastMovingSpeed(scene.objects);
  readAnswer(data, scene);
  return Object.assign(scene, rhythm(scene));
}

function readAnswer({ answer, zones, figure }, scene) {
  scene.rows = (answer?.rows ?? []).map(([places, span, cells]) => {
    return { objects: places.map((place) => scene.objects[place]), span, cells };
  });
  for (const place of answer?.lit ?? []) scene.objects[place].lit = true;
  scene.zones = readZones(zones, scene);
  scene.meetings = meetingsOf(scene);
  scene.meetingPlaces = scene.meetings.map((row) => linkAt(row, row.span[0], scene)).filter(Boolean);
  scene.figure = figure && new Figure(figure, scene);
  if (figure?.kind === "flows") tallyFlows(scene.zones, scene.figure.marks);
}

/** The usual time between two vertices, and how many there are in each part of the timeline. */
function rhythm({ objects, duration }) {
  const bars = Math.min(ACTIVITY_BARS, duration + 1);
  const [intervals, activity] = [[], Array(bars).fill(0)];
  for (const { times, isEnd } of objects) {
    for (let at = 1; at < times.length; at++) {
      if (isEnd[at] || times[at] === times[at - 1]) continue;
      activity[Math.min(Math.floor((times[at] * bars) / (duration + 1)), bars - 1)]++;
      if (!isEnd[at - 1]) intervals.push(times[at] - times[at - 1]);
    }
  }
  const sorted = Float64Array.from(intervals).sort();
  return { activity, interval: sorted[Math.floor(sorted.length * 0.6)] ?? Math.max(duration / 100, 1) };
}

/** Where the page opens: at the question's instant, when most meet, at its first row, or when most is moving. */
export function openingTime(scene) {
  if (scene.meetings.length > 0) return scene.moment ?? busiestTime(scene.meetings);
  const asked = scene.moment ?? (scene.figure ? undefined : scene.rows[0]?.span?.[0]);
  if (asked !== undefined) return asked;
  const tracks = scene.objects.map(({ times }) => times).filter((times) => times.length > 2);
  const tried = tracks.filter((_, at) => at % Math.ceil(tracks.length / 100) === 0).map((it) => it[it.length >> 1]);
  const crowd = (time) => tracks.reduce((sum, it) => sum + (it[1] <= time && time <= it[it.length - 2]), 0);
  return tried.map((time) => [crowd(time), time]).sort((a, b) => b[0] - a[0])[0]?.[1] ?? scene.duration;
}

/** A box around some boxes. On the globe it leaves out the widest stretch of longitude without any. */
export function boundsOf(boxes, geographic) {
  const [all, real] = [emptyBounds(), boxes.filter(([west]) => west < Infinity)];
  const start = geographic ? endOfWidestGap(real) : 0;
  for (const [west, south, east, north] of real) {
    const turns = geographic ? 360 * Math.floor((west - start) / 360) : 0;
    widen(all, west - turns, south);
    widen(all, east - turns, north);
  }
  return all;
}

function endOfWidestGap(boxes) {
  const used = new Uint8Array(360);
  for (const [west, , east] of boxes) {
    const last = Math.min(east, west + 360);
    for (let degree = Math.floor(west); degree <= last; degree++) used[((degree % 360) + 360) % 360] = 1;
  }
  let [widest, end, gap] = [0, -180, 0];
  for (let degree = 0; degree < 720; degree++) {
    if (used[degree % 360] && gap > widest) [widest, end] = [gap, degree % 360];
    gap = used[degree % 360] ? 0 : gap + 1;
  }
  return end;
}
