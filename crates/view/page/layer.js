// A picture that takes too long to draw in every frame.

const SLICE_MS = 6;

/** Sizes and clears a canvas, and has its context count in the camera's pixels. */
export function prepare(canvas, { width, height }) {
  const ratio = Math.min(window.devicePixelRatio, 2);
  const size = [width, height].map((length) => Math.max(1, Math.round(length * ratio)));
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(ratio, ratio);
  context.lineJoin = "round";
  return context;
}

/** It is drawn in slices of time. Until that is done, the last whole picture is moved into place. */
export class Layer {
  #shown = { canvas: document.createElement("canvas") };
  #next = { canvas: document.createElement("canvas") };

  /** `draw(context, camera)` is a generator, which yields wherever it may be paused. */
  constructor(draw) {
    this.draw = draw;
  }

  /** `content` changes whenever the picture would. Returns whether it is up to date. */
  paint(context, camera, content) {
    const key = `${camera.key} ${content}`;
    if (this.#shown.key !== key) this.#advance(camera, key);
    const { canvas, camera: old } = this.#shown;
    if (old?.sign === camera.sign) {
      const zoom = camera.scale / old.scale;
      const [width, height] = [old.width * zoom, old.height * zoom];
      context.drawImage(canvas, camera.left(old.x) - width / 2, camera.top(old.y) - height / 2, width, height);
    }
    return this.#shown.key === key;
  }

  #advance(camera, key) {
    const next = this.#next;
    if (!next.steps) {
      Object.assign(next, { key, camera: camera.copy() });
      next.steps = this.draw(prepare(next.canvas, camera), next.camera);
    }
    for (const end = performance.now() + SLICE_MS; performance.now() < end;) {
      if (next.steps.next().done) {
        [this.#shown, this.#next] = [next, { canvas: this.#shown.canvas }];
        return;
      }
    }
  }
}
