/**
 * A pane is a stack of layers, each repainted only when it must be. From the bottom: the background map,
 * the backdrop with all streets in grey, the slowed streets, the routes, the names and signs, and the overlay of markers
 * and vehicles. The background map has water, parks and names of its own, so with it ours are left out.
 * @import {Marker, Name, Picture, Screen} from "./types.js"
 */
import { paintBackdrop } from "./backdrop.js";
import { Basemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { paintClosures } from "./closures.js";
import { element, freshContext } from "./dom.js";
import { paintDots } from "./dots.js";
import { paintNames } from "./names.js";
import { paintOverlay, placeOf } from "./overlay.js";
import { listenToPointer } from "./pointer.js";
import { paintNoThrough, paintSigns, signsInView } from "./restrictions.js";
import { paintRoutes } from "./routes.js";
import { paintHalo, paintLanding } from "./shading.js";
import { MIDDLING_ROAD, MINOR_ROAD, paintDifference, paintQuiet, paintSlowed, StreetCanvas } from "./streets.js";

/** How near the pointer must be to a marker or a street to point at it. */
export const REACH_PIXELS = 13;
const SIGN_REACH_PIXELS = 4;
const UNDER_ROUTES_OPACITY = 0.7;
const STALE_OPACITY = 0.3;
// What lies on the panes, and would hide a name.
const FURNITURE = ".gl-top > *, .gl-tools, .gl-corner, .gl-pane-label, .gl-notice";
// Filling an area takes about as long for so many corners as drawing an arc does.
const CORNERS_PER_ARC = 4;

/** One picture of the roads. A map has one, or two side by side. */
export class Pane {
  /** @type {Picture} */
  picture;
  /** @type {Marker[]} The picture's markers as they are drawn, with any that is being moved in its new place. */
  markers = [];
  /** @type {number | undefined} The arc on which a marker that is being moved will land. */
  landingArc;
  /** @type {Name[]} The names that are written at present. */
  names = [];
  #signs = [];
  #shown = {};

  /** @param {{move: (byHand: boolean) => void} & import("./pointer.js").PointerEvents} events */
  constructor(events) {
    this.basemap = new Basemap();
    this.quiet = new StreetCanvas((context, screen) => this.#paintQuiet(context, screen));
    this.slowed = new StreetCanvas((context, screen) => this.#paintTraffic(context, screen));
    this.routes = new StreetCanvas((context, screen) => paintRoutes(context, screen, this.roads, this.picture.routes));
    this.lettering = new StreetCanvas((context, screen) => this.#paintLettering(context, screen));
    this.surface = element("div", "gl-surface");
    this.camera = new Camera(this.surface, events.move);
    this.overlay = element("canvas", "gl-layer");
    this.label = element("div", "gl-pane-label");
    this.notice = element("div", "gl-notice", "Minor streets show when you zoom in, or when they are congested");
    const canvases = [this.quiet, this.slowed, this.routes, this.lettering].map(({ canvas }) => canvas);
    const layers = [this.basemap.root, this.surface, ...canvases];
    const above = [this.overlay, element("div", "gl-crosshair"), this.label, this.notice];
    this.root = element("div", "gl-pane", ...layers, ...above);
    listenToPointer(this, events);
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
   * @param {number[]} hoveredArcs
   */
  draw(changed, timeS, hoveredArcs) {
    const { picture, screen } = this;
    const bins = `${picture.speeds.binAt(timeS)} ${picture.against?.binAt(timeS)}`;
    this.timeS = timeS;
    if (changed("roads", "look") || picture.tiles !== this.#shown.tiles) this.quiet.repaint(screen);
    else if (changed("camera")) this.quiet.follow(screen);
    if (changed("picture", "speeds") || bins !== this.#shown.bins) this.slowed.repaint(screen);
    else if (changed("camera")) this.slowed.follow(screen);
    if (changed("picture", "look")) this.routes.repaint(screen);
    else if (changed("camera")) this.routes.follow(screen);
    if (changed("picture")) {
      this.routes.canvas.style.opacity = picture.stale ? STALE_OPACITY : 1;
      const isAboutRoutes = picture.routes.some((route) => !route.lineOnly) && !picture.dots.length;
      this.slowed.canvas.style.opacity = isAboutRoutes ? UNDER_ROUTES_OPACITY : 1;
      this.label.textContent = picture.label;
    }
    if (changed("picture", "camera")) this.basemap.show(picture.tiles, this.camera.viewState);
    if (changed("picture", "look")) this.lettering.repaint(screen);
    else if (changed("camera")) this.lettering.follow(screen);
    this.#paintOverlay(screen, hoveredArcs);
    this.#shown = { bins, tiles: picture.tiles };
  }

  #paintOverlay(screen, hoveredArcs) {
    const { picture, markers, timeS } = this;
    const context = freshContext(this.overlay, screen);
    const routes = picture.routes.filter((route) => !route.lineOnly);
    if (this.landingArc !== undefined) paintLanding(context, screen, this.roads, this.landingArc);
    for (const marker of markers.filter(({ open }) => open)) paintHalo(context, placeOf(marker, this.roads, screen));
    paintClosures(context, screen, markers, picture.speeds, timeS);
    paintOverlay(context, screen, { ...picture, markers, routes }, timeS, hoveredArcs);
  }

  #paintQuiet(context, screen) {
    const { picture, roads } = this;
    const corners = picture.tiles ? 0 : paintBackdrop(context, screen, roads);
    const { count, thinned } = paintQuiet(context, screen, roads);
    this.notice.hidden = !thinned;
    return count + corners / CORNERS_PER_ARC;
  }

  #paintLettering(context, screen) {
    const { picture, roads } = this;
    if (picture.restrictions) paintNoThrough(context, screen, roads);
    this.#signs = picture.restrictions ? signsInView(roads, screen) : [];
    paintSigns(context, roads, this.#signs);
    const covered = this.#signs.map(({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius]);
    covered.push(...this.#furnitureBoxes());
    const leastRank = this.notice.hidden ? MINOR_ROAD : MIDDLING_ROAD;
    this.names = picture.tiles ? [] : paintNames(context, screen, picture, covered, leastRank);
    // Names that were placed afresh in each frame of a drag would jump about.
    return Infinity;
  }

  #furnitureBoxes() {
    const { x, y } = this.root.getBoundingClientRect();
    return [...(this.root.parentElement?.querySelectorAll(FURNITURE) ?? [])].map((part) => {
      const { left, top, right, bottom } = part.getBoundingClientRect();
      return [left - x, top - y, right - x, bottom - y];
    });
  }

  #paintTraffic(context, screen) {
    const { picture } = this;
    const paintStreets = picture.against ? paintDifference : paintSlowed;
    const streetCount = paintStreets(context, screen, picture, this.timeS);
    const dotCount = paintDots(context, screen, this.roads, picture.dots);
    return streetCount + dotCount;
  }

  /** The marker that is nearest to a pixel, if any is within so many pixels of it. */
  markerUnder([x, y], reachPixels = REACH_PIXELS) {
    const { screen } = this;
    let marker = null;
    let reach = reachPixels;
    for (const candidate of this.markers) {
      const place = placeOf(candidate, this.roads, screen);
      const pixels = Math.hypot(place.x - x, place.y - y);
      if (pixels <= reach) {
        marker = candidate;
        reach = pixels;
      }
    }
    return marker;
  }

  /** The `marker` within reach of a pixel, if any, and the nearest `arc` with its distance in `pixels`. */
  under(pixel) {
    return { marker: this.markerUnder(pixel), ...this.roads.nearest(...pixel, this.screen) };
  }

  /** The banned turns of the sign that is under a pixel, each as its arcs. */
  turnsUnder([x, y]) {
    const beyond = (sign) => Math.hypot(sign.x - x, sign.y - y) - sign.radius;
    const touched = this.#signs.filter((sign) => beyond(sign) <= SIGN_REACH_PIXELS);
    return touched.sort((one, other) => beyond(one) - beyond(other))[0]?.turns ?? [];
  }
}
