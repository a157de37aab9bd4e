/** @import {Picture, Screen} from "./types.js" */
import { Basemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { element, freshContext } from "./dom.js";
import { paintDots } from "./dots.js";
import { paintOverlay, placeOf } from "./overlay.js";
import { routeLayers } from "./routes.js";
import { paintDifference, paintQuiet, paintSlowed, StreetCanvas } from "./streets.js";

export const REACH_PIXELS = 13;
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
    this.quiet = new StreetCanvas((context, screen) =>
      paintQuiet(context, screen, this.roads, (thinned) => {
        this.notice.hidden = !thinned;
      }),
    );
    this.slowed = new StreetCanvas(
      (context, screen) =>
        (this.picture.against ? paintDifference : paintSlowed)(context, screen, this.picture, this.timeS) +
        paintDots(context, screen, this.roads, this.picture.dots),
    );
    this.surface = element("div", "gl-surface");
    this.camera = new Camera(this.surface, events.move);
    this.overlay = element("canvas", "gl-layer");
    this.label = element("div", "gl-pane-label");
    this.notice = element("div", "gl-notice", "Minor streets show when you zoom in, or when they are congested");
    const layers = [this.basemap.root, this.quiet.canvas, this.slowed.canvas, this.surface, this.overlay];
    this.root = element("div", "gl-pane", ...layers, element("div", "gl-crosshair"), this.label, this.notice);
    this.#listen(events);
  }

  get roads() {
    return this.picture.speeds.roads;
  }

  get screen() {
    return this.camera.screen(this.roads.origin);
  }

  get centre() {
    return [this.surface.clientWidth / 2, this.surface.clientHeight / 2];
  }

  /** @param {(...kinds: string[]) => boolean} changed */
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

  /** The marker within reach of a pixel, if any, and the nearest arc. */
  under([x, y]) {
    const { screen } = this;
    let [marker, reach] = [null, REACH_PIXELS];
    for (const candidate of this.picture.markers) {
      const place = placeOf(candidate, this.roads, screen);
      const pixels = Math.hypot(place.x - x, place.y - y);
      if (pixels <= reach) [marker, reach] = [candidate, pixels];
    }
    return { marker, ...this.roads.nearest(x, y, screen) };
  }

  /** DOM events, because deck.gl's own clicks get lost while drawing is slow. */
  #listen({ point, click }) {
    let pressed = [0, 0];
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
    listen("pointerdown", (pixel) => {
      pressed = pixel;
      aim(false);
    });
    listen("pointermove", (pixel, event) => point(event.buttons ? null : pixel));
    listen("pointerleave", (_, event) => event.pointerType === "touch" || point(null));
    listen("click", (pixel) => {
      if (Math.hypot(pixel[0] - pressed[0], pixel[1] - pressed[1]) > DRAG_PIXELS) return;
      point(pixel);
      click(pixel);
    });
    listen("focusin", (_, event) => event.target.matches(":focus-visible") && aim(true));
    listen("focusout", () => aim(false));
    const press = ({ key }) => {
      if (key === "Enter") click(this.centre);
      if (key === "Enter" || key.startsWith("Arrow")) aim(true);
    };
    this.root.addEventListener("keydown", press, { capture: true });
  }
}
