// The canvas: paints the patches of each frame, and fits itself to the window.

const FRAME_HEADER = 5;
const PATCH_HEADER = 8;
/** A whole multiple is crisp, and is worth giving up this much of the size that would fit. */
const CRISP_SHARE = 0.75;

export class Picture {
  #canvas;
  #context;
  #stage;
  #onLayout;
  #enlarge = true;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLElement} stage The room that the canvas has.
   * @param {(zoom: number) => void} onLayout Told the device pixels per picture pixel.
   */
  constructor(canvas, stage, onLayout) {
    this.#canvas = canvas;
    this.#context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.#stage = stage;
    this.#onLayout = onLayout;
    new ResizeObserver(() => this.#layOut()).observe(stage);
    this.#followPixelRatio();
  }

  /** @param {boolean} enlarge */
  setEnlarge(enlarge) {
    this.#enlarge = enlarge;
    this.#layOut();
  }

  /** @param {number} percent */
  setBrightness(percent) {
    this.#canvas.style.filter = percent < 100 ? `brightness(${percent}%)` : "";
  }

  /** @param {ArrayBuffer} frame */
  async paint(frame) {
    const header = new DataView(frame);
    const body = frame.slice(FRAME_HEADER);
    const patches = new DataView(header.getUint8(4) ? await inflate(body) : body);
    const [width, height] = [header.getUint16(0), header.getUint16(2)];
    if (width !== this.#canvas.width || height !== this.#canvas.height) {
      Object.assign(this.#canvas, { width, height });
      this.#layOut();
    }
    for (let at = 0; at < patches.byteLength; ) {
      const [x, y, columns, rows] = [0, 2, 4, 6].map((field) => patches.getUint16(at + field));
      const steps = new Uint8Array(patches.buffer, at + PATCH_HEADER, columns * rows * 3);
      this.#context.putImageData(addUp(steps, new ImageData(columns, rows)), x, y);
      at += PATCH_HEADER + steps.length;
    }
  }

  /**
   * The pixel under the pointer; the nearest one when a drag has left the picture.
   * @param {MouseEvent} event
   * @returns {{ x: number, y: number }}
   */
  pixelAt({ clientX, clientY }) {
    const box = this.#canvas.getBoundingClientRect();
    /** @type {(share: number, count: number) => number} */
    const pixel = (share, count) => Math.max(0, Math.min(count - 1, Math.floor(share * count)));
    return {
      x: pixel((clientX - box.left) / box.width, this.#canvas.width),
      y: pixel((clientY - box.top) / box.height, this.#canvas.height),
    };
  }

  save() {
    Object.assign(document.createElement("a"), { href: this.#canvas.toDataURL(), download: "ctxd.png" }).click();
  }

  /** Works in device pixels, since only there is a whole multiple crisp. */
  #layOut() {
    const { width, height, style, classList } = this.#canvas;
    const ratio = devicePixelRatio;
    const room = this.#stage.getBoundingClientRect();
    if (!width || !height || !room.width || !room.height) return;

    const fit = Math.min(room.width / width, room.height / height) * ratio;
    const whole = Math.floor(fit);
    const filling = whole >= fit * CRISP_SHARE && !document.fullscreenElement ? whole : fit;
    const zoom = this.#enlarge ? filling : Math.min(filling, Math.max(1, Math.round(ratio)));

    /** @type {(start: number, length: number, pixels: number) => string} */
    const centred = (start, length, pixels) =>
      `${Math.round((start + length / 2) * ratio - (pixels * zoom) / 2) / ratio - start}px`;
    style.left = centred(room.left, room.width, width);
    style.top = centred(room.top, room.height, height);
    style.width = `${(width * zoom) / ratio}px`;
    style.height = `${(height * zoom) / ratio}px`;
    classList.toggle("crisp", Number.isInteger(zoom) || zoom > 3);
    this.#onLayout(zoom);
  }

  /** The ratio changes with no resize when the window moves to another monitor. */
  #followPixelRatio() {
    const changed = () => {
      this.#layOut();
      this.#followPixelRatio();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, { once: true });
  }
}

/**
 * @param {ArrayBuffer} deflated
 * @returns {Promise<ArrayBuffer>}
 */
function inflate(deflated) {
  return new Response(new Response(deflated).body?.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

/**
 * @param {Uint8Array} steps Red, green and blue of each pixel, less those of the pixel before.
 * @param {ImageData} image Where the pixels go.
 * @returns {ImageData}
 */
function addUp(steps, image) {
  const rgba = image.data;
  for (let from = 0, to = 0, red = 0, green = 0, blue = 0; from < steps.length; ) {
    rgba[to++] = red = (red + steps[from++]) & 255;
    rgba[to++] = green = (green + steps[from++]) & 255;
    rgba[to++] = blue = (blue + steps[from++]) & 255;
    rgba[to++] = 255;
  }
  return image;
}
