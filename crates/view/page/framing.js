// What the camera is pointed at.

import { closeUp, linkAt } from "./meetings.js";
import { boundsOf } from "./scene.js";
import { byId } from "./words.js";

export const PHONE_WIDTH = 700;

const boundsAround = (camera, lines) =>
  boundsOf(
    lines.map((line) => line.bounds),
    camera.geographic,
  );

/** Fits some lines into what the cards leave free, less a share of that on each side. */
export function fit(camera, lines, share = 0.04) {
  const cards = [...byId("side").children].map((card) => card.getBoundingClientRect());
  const below = Math.max(...cards.filter(({ top }) => top < camera.height / 3).map(({ bottom }) => bottom), 0);
  const [left, top] = camera.width < PHONE_WIDTH ? [0, Math.min(below, camera.height / 2)] : [cards[0].right, 0];
  const [across, up] = [share * (camera.width - left), share * (camera.height - top)];
  camera.fit(boundsAround(camera, lines), [left + across, top + up, across + 30, up + 20]);
}

export function fitAll(camera, { objects, roads, landmarks, zones }) {
  fit(camera, [...objects, ...(roads ?? []), ...landmarks, ...zones.flatMap(({ rings }) => rings)]);
}

/** Shows all of some links if they can be seen so, and else goes close to where most of them are. */
export function fitLinks(camera, all) {
  const { scale, links } = closeUp(all);
  fit(camera, all, 0.15);
  const isFar = camera.scale < scale / 2;
  if (isFar) fit(camera, links, 0.15);
  // What is around them should show too.
  const closest = isFar ? scale : 3 * scale;
  if (0 < closest && closest < camera.scale)
    camera.zoom(closest / camera.scale, ...middleOnScreen(camera, isFar ? links : all));
}

function middleOnScreen(camera, lines) {
  const [west, south, east, north] = boundsAround(camera, lines);
  return [camera.left((west + east) / 2), camera.top((south + north) / 2)];
}

/** Shows the meetings of that time; or else the question's regions; or its answer as it stands; or everything. */
export function fitQuestion(camera, scene, time) {
  const { rings, zones, landmarks, objects, meetings, figure, project } = scene;
  const holding = meetings.filter(({ span }) => span[0] <= time && time < span[1]);
  const links = holding.map((row) => linkAt(row, time, scene)).filter(Boolean);
  const present = objects.filter((object) => object.lit && object.moveTo(time));
  const places = present.map(({ edges: [x, y] }) => ({ bounds: [x, project(y), x, project(y)] }));
  const zoneRings = zones.flatMap((zone) => zone.rings);
  if (links.length > 0) fitLinks(camera, links);
  else if (zones.length > 0) fit(camera, zoneRings, 0.07);
  else if (figure?.marks.length > 0) fit(camera, figure.marks, 0.07);
  else if (rings.length > 0) fit(camera, rings.flat(), 0.2);
  else if (landmarks.length + places.length > 2) fit(camera, [...landmarks, ...places], 0.2);
  else fitAll(camera, scene);
}
