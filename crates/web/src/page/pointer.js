// Mouse, pen, touch and wheel, as the single pointer that ctx has.

/** Bits of `PointerEvent.buttons`, with the number that ctx gives each button. */
const BUTTONS = [[1, 1], [4, 2], [2, 3]];
/** Pixels to a unit of each `WheelEvent.deltaMode`: pixels, lines and pages. */
const WHEEL_UNITS = [1, 20, 400];
const NOWHERE = { x: -1, y: -1 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(event: MouseEvent) => { x: number, y: number }} pixelAt
 * @param {(message: object) => void} send
 */
export function forwardPointer(canvas, pixelAt, send) {
  let held = 0;
  let last = NOWHERE;

  /**
   * A second button of a mouse raises no event of its own, so presses are read from `buttons`.
   * @param {PointerEvent} event
   */
  function track(event) {
    if (!event.isPrimary) return;
    const at = event.type === "pointercancel" && held ? last : pixelAt(event);
    const changed = BUTTONS.filter(([bit]) => (held ^ event.buttons) & bit);
    for (const [bit, button] of changed) {
      send({ type: event.buttons & bit ? "press" : "release", ...at, button, touch: event.pointerType === "touch" });
    }
    held = event.buttons;
    if (!changed.length && (at.x !== last.x || at.y !== last.y)) send({ type: "motion", ...at });
    last = at;
  }

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    track(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    // A drag that began elsewhere on the page is no press.
    if (!event.buttons || canvas.hasPointerCapture(event.pointerId)) track(event);
  });
  canvas.addEventListener("pointerup", track);
  canvas.addEventListener("pointercancel", track);
  canvas.addEventListener("pointerleave", (event) => {
    if (!event.isPrimary) return;
    held = 0;
    last = NOWHERE;
    send({ type: "leave" });
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());

  /** @param {WheelEvent} event */
  function turn(event) {
    if (event.ctrlKey) return; // The browser's zoom.
    event.preventDefault();
    const unit = WHEEL_UNITS[event.deltaMode];
    send({ type: "wheel", ...pixelAt(event), dx: event.deltaX * unit, dy: event.deltaY * unit });
  }
  canvas.addEventListener("wheel", turn, { passive: false });
}
