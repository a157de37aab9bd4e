/**
 * A pane is a stack of layers, each repainted only when it must be. From the bottom: the background map,
 * all streets in grey, the slowed streets, the routes, and the overlay of markers and vehicles.
 * @import {Picture, Screen} from "./types.js"
 */
import { Basemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { element, freshContext } from "./dom.js";
import { paintDots } from "./dots.js";
import { paintOverlay, placeOf } from "./overlay.js";
import { routeLayers } from "./routes.js";
import { paintDifference, paintQuiet, paintSlowed, StreetCanvas } from "./streets.js";

/** How near the pointer must be to a marker or a street to point at it. */
export const REACH_PIXELS = 13;
// A press that moves further than this is a drag, and no click.
const DRAG_PIXELS = 5;
const UNDER_ROUTES_OPACITY = 0.7;

/** One picture of the roads. A map has one, or two side by side. */
export class Pane {
  /** @type {Picture} */
  picture;
  #shown = {};

  /** @param {{move: (byHand: boolean) => void, point: (pixel: number[] | null) => void, click: Function}} events */
  constructor(events) {
    this.basemap = new Basemap();
    this.quiet = new StreetCanvas((context, screen) => this.#paintQuiet(context, screen));
    this.slowed = new StreetCanvas((context, screen) => this.#paintTraffic(context, screen));
    this.surface = element("div", "gl-surface");
    this.camera = new Camera(this.surface, events.move);
    this.overlay = element("canvas", "gl-layer");
    this.label = element("div", "gl-pane-label");
    this.notice = element("div", "gl-notice", "Minor streets show when you zoom in, or when they are congested");
    const layers = [this.basemap.root, this.quiet.canvas, this.slowed.canvas, this.surface, this.overlay];
    this.root = element("div", "gl-pane", ...layers, element("div", "gl-crosshair"), this.label, this.notice);
    this.#listen(events);
  }

  /** The network of the picture. */
  get roads() {
    return this.picture.speeds.roads;
  }

  /**
   * How the roads become pixels in the present view.
   * @returns {Screen}
   */
  get screen() {
    return this.camera.screen(this.roads.origin);
  }

  /** The pixel in the middle. */
  get centre() {
    return [this.surface.clientWidth / 2, this.surface.clientHeight / 2];
  }

  /**
   * Bring each layer up to date.
   * @param {(...kinds: string[]) => boolean} changed Tells whether any of these has changed since the last frame.
   * @param {number} timeS
   * @param {number} hoveredArc
   */
  draw(changed, timeS, hoveredArc) {
    const { picture, screen } = this;
    const zoom = Math.round(this.camera.viewState.zoom);
    const bins = `${picture.speeds.binAt(timeS)} ${picture.against?.binAt(timeS)}`;
    this.timeS = timeS;
    if (changed("roads", "look")) this.quiet.repaint(screen);
    else if (changed("camera")) this.quiet.follow(screen);
    if (changed("picture") || bins !== this.#shown.bins) this.slowed.repaint(screen);
    else if (changed("camera")) this.slowed.follow(screen);
    if (changed("picture") || zoom !== this.#shown.zoom) {
      this.camera.deck.setProps({ layers: routeLayers(picture.routes, picture.stale, zoom) });
      this.slowed.canvas.style.opacity = picture.routes.length && !picture.dots.length ? UNDER_ROUTES_OPACITY : 1;
      this.label.textContent = picture.label;
    }
    if (changed("picture", "camera")) this.basemap.show(picture.tiles, this.camera.viewState);
    paintOverlay(freshContext(this.overlay, screen), screen, picture, timeS, hoveredArc);
    this.#shown = { bins, zoom };
  }

  #paintQuiet(context, screen) {
    const { count, thinned } = paintQuiet(context, screen, this.roads);
    this.notice.hidden = !thinned;
    return count;
  }

  #paintTraffic(context, screen) {
    const { picture } = this;
    const paintStreets = picture.against ? paintDifference : paintSlowed;
    const streetCount = paintStreets(context, screen, picture, this.timeS);
    const dotCount = paintDots(context, screen, this.roads, picture.dots);
    return streetCount + dotCount;
  }

  /** The `marker` within reach of a pixel, if any, and the nearest `arc` with its distance in `pixels`. */
  under([x, y]) {
    const { screen } = this;
    let marker = null;
    let reach = REACH_PIXELS;
    for (const candidate of this.picture.markers) {
      const place = placeOf(candidate, this.roads, screen);
      const pixels = Math.hypot(place.x - x, place.y - y);
      if (pixels <= reach) {
        marker = candidate;
        reach = pixels;
      }
    }
    return { marker, ...this.roads.nearest(x, y, screen) };
  }

  /** Listen to the DOM's events, because deck.gl's own clicks get lost while drawing is slow. */
  #listen({ point, click }) {
    let pressed = { x: 0, y: 0 };
    const listen = (type, handle) =>
      this.surface.addEventListener(type, (event) => {
        const { left, top } = this.surface.getBoundingClientRect();
        handle([event.clientX - left, event.clientY - top], event);
      });
    // With the keyboard, the middle of the map stands in for the pointer.
    const aim = (on) => {
      this.root.classList.toggle("gl-aiming", on);
      point(on ? this.centre : null);
    };
    listen("pointerdown", ([x, y]) => {
      pressed = { x, y };
      aim(false);
    });
    listen("pointermove", (pixel, event) => point(event.buttons ? null : pixel));
    listen("pointerleave", (_, event) => {
      // A finger leaves as soon as it is lifted, and its tooltip should stay.
      if (event.pointerType !== "touch") point(null);
    });
    listen("click", (pixel) => {
      const [x, y] = pixel;
      if (Math.hypot(x - pressed.x, y - pressed.y) > DRAG_PIXELS) return;
      point(pixel);
      click(pixel);
    });
    listen("focusin", (_, event) => {
      if (event.target.matches(":focus-visible")) aim(true);
    });
    listen("focusout", () => aim(false));
    const press = ({ key }) => {
      if (key === "Enter") click(this.centre);
      if (key === "Enter" || key.startsWith("Arrow")) aim(true);
    };
    this.root.addEventListener("keydown", press, { capture: true });
  }
}
