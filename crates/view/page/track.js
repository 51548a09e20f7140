// One object's vertices, and where they put it at a time.

/** The index of the last of some sorted numbers that is at most `most`, or -1. */
export function lastUpTo(sorted, most) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= most) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** One of `stride` interleaved lists of changes, summed up. */
export function summed(changes, first, stride, unit) {
  const values = new Float64Array(changes.length / stride);
  for (let at = 0, sum = 0; at < values.length; at++) {
    sum += changes[first + at * stride];
    values[at] = sum * unit;
  }
  return values;
}

export class Track {
  lit = false;
  /** After `moveTo`: the vertex that holds, or -1 if the object is absent; and its edges. */
  vertex = -1;
  edges;
  /** Where the last frame put it: its shift in longitude, and its centre and size in pixels. */
  turns = 0;
  left = 0;
  top = 0;
  halfWidth = 0;
  halfHeight = 0;
  /** Also of that frame: its class in the legend, and whether it is present and of a class that is shown. */
  shade = 0;
  isShown = false;
  /** The times at which its class changes, and the classes. */
  shades;
  /** From each vertex on. */
  speeds;

  constructor({ id, path, ends, attributes }, place, scene) {
    const stride = scene.rectangles ? 5 : 3;
    this.id = id;
    this.place = place;
    this.attributes = attributes;
    this.linear = scene.linear;
    this.times = summed(path, 0, stride, 1);
    this.columns = [1, 2, 3, 4].slice(0, stride - 1).map((first) => summed(path, first, stride, scene.unit));
    this.edges = new Float64Array(stride - 1);
    this.isEnd = new Uint8Array(this.times.length);
    for (const end of ends) this.isEnd[end] = 1;

    // Its line goes through its centres, in the map's plane.
    const [xmin, ymin, xmax = xmin, ymax = ymin] = this.columns;
    this.xs = xmin.map((x, at) => (x + xmax[at]) / 2);
    this.ys = ymin.map((y, at) => scene.project((y + ymax[at]) / 2));
    this.bounds = emptyBounds();
    for (let at = 0; at < xmin.length; at++) {
      widen(this.bounds, xmin[at], scene.project(ymin[at]));
      widen(this.bounds, xmax[at], scene.project(ymax[at]));
    }
  }

  /** Whether it is present then. */
  moveTo(time) {
    const { times, columns, edges } = this;
    const at = lastUpTo(times, time);
    this.vertex = at < 0 || this.isEnd[at] ? -1 : at;
    if (this.vertex < 0) return false;
    const share = this.linear ? (time - times[at]) / (times[at + 1] - times[at]) : 0;
    for (let edge = 0; edge < edges.length; edge++) {
      const column = columns[edge];
      edges[edge] = column[at] + share * (column[at + 1] - column[at]);
    }
    return true;
  }

  /** Its class at a time, in which `vertex` holds. Speeds change at the vertices, and so need no search. */
  shadeAt(time, vertex) {
    const { times, classes } = this.shades;
    return classes[times === this.times ? vertex : Math.max(lastUpTo(times, time), 0)];
  }

  /** Whether it has not moved since `time`, and will not before it goes. */
  isSilentSince(time) {
    const { times, isEnd, vertex } = this;
    return times[vertex] < time && isEnd[vertex + 1] === 1;
  }

  /** The time closest to `time` at which it is present, if it ever is. */
  presenceNear(time) {
    const { times, isEnd } = this;
    const at = lastUpTo(times, time);
    if (times.length === 0 || (at >= 0 && !isEnd[at])) return time;
    return at + 1 < times.length ? times[at + 1] : times[at - 1];
  }

  /** The text of each column at a time. */
  attributesAt(time) {
    const values = [];
    for (const change of this.attributes) {
      if (change[0] > time) break;
      for (let at = 1; at < change.length; at += 2) values[change[at]] = change[at + 1];
    }
    return values;
  }
}

export const emptyBounds = () => [Infinity, Infinity, -Infinity, -Infinity];

export function widen(bounds, x, y) {
  if (x < bounds[0]) bounds[0] = x;
  if (y < bounds[1]) bounds[1] = y;
  if (x > bounds[2]) bounds[2] = x;
  if (y > bounds[3]) bounds[3] = y;
}
