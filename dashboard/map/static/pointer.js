/**
 * What the mouse, a finger and the keyboard do on a pane. It listens to the DOM's events, because deck.gl's own clicks
 * get lost while drawing is slow.
 *
 * @typedef {object} PointerEvents
 * @property {(pixel: number[] | null) => void} point The pointer rests here, or has left.
 * @property {(pixel: number[], by: Device) => void} click
 * @property {(pixel: number[], by: Device) => Grip | null} grab Gives what a drag from here moves, if not the map.
 *
 * @typedef {"mouse" | "finger" | "keyboard"} Device
 *
 * @typedef {{move: (pixel: number[]) => void, drop: () => void, cancel: () => void}} Grip
 */

// A press that moves further than this is a drag, and no click. A finger wobbles more.
const DRAG_PIXELS = { mouse: 5, finger: 10 };

/**
 * Report what is done on a pane.
 * @param {import("./pane.js").Pane} pane
 * @param {PointerEvents} events
 */
export function listenToPointer(pane, { point, click, grab }) {
  const { root, surface } = pane;
  // The latest press: where and by what, whether it has become a drag, and the marker that it holds, if any.
  let press = { pixel: [0, 0], by: "mouse", isDrag: false, grip: null };

  // Capturing puts these ahead of deck.gl, which must not pan while a marker is held.
  const listen = (type, handle) => {
    const withPixel = (event) => {
      const { left, top } = surface.getBoundingClientRect();
      handle([event.clientX - left, event.clientY - top], event);
    };
    surface.addEventListener(type, withPixel, { capture: true });
  };
  // With the keyboard, the middle of the map stands in for the pointer.
  const aim = (on) => {
    root.classList.toggle("gl-aiming", on);
    point(on ? pane.centre : null);
  };
  const letGo = (how) => {
    if (press.isDrag) press.grip?.[how]();
    press.grip = null;
  };

  listen("pointerdown", (pixel, event) => {
    aim(false);
    // A second finger means to zoom.
    letGo("cancel");
    const by = event.pointerType === "mouse" ? "mouse" : "finger";
    const grip = event.isPrimary && event.button === 0 ? grab(pixel, by) : null;
    press = { pixel, by, isDrag: !event.isPrimary, grip };
    if (!grip) return;
    event.stopPropagation();
    surface.setPointerCapture(event.pointerId);
  });
  listen("pointermove", (pixel, event) => {
    point(event.buttons ? null : pixel);
    if (!event.buttons) return;
    press.isDrag ||= Math.hypot(pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]) > DRAG_PIXELS[press.by];
    if (press.isDrag) press.grip?.move(pixel);
  });
  listen("pointerup", ([x, y]) => {
    const isInside = x >= 0 && y >= 0 && x <= surface.clientWidth && y <= surface.clientHeight;
    letGo(isInside ? "drop" : "cancel");
  });
  listen("pointercancel", () => letGo("cancel"));
  surface.addEventListener("pointerleave", () => point(null));
  listen("click", (pixel, event) => {
    // The second half of a double click would add the same thing again.
    if (press.isDrag || event.detail > 1) return;
    point(pixel);
    click(pixel, press.by);
  });
  listen("focusin", (_, event) => {
    if (event.target.matches(":focus-visible")) aim(true);
  });
  listen("focusout", () => aim(false));
  const pressKey = (event) => {
    if (event.key === "Enter" || event.key.startsWith("Arrow")) aim(true);
    if (event.key !== "Enter") return;
    // A card that opens takes the focus, and this key must not go on to press its button.
    event.preventDefault();
    click(pane.centre, "keyboard");
  };
  root.addEventListener("keydown", pressKey, { capture: true });
}
