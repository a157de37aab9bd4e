/** @import {Scene} from "./types.js" */
import { Basemap } from "./basemap.js";
import { Camera } from "./camera.js";
import { Clock } from "./clock.js";
import { showClockOnCharts } from "./cursor.js";
import { element, freshContext } from "./dom.js";
import { Furniture } from "./furniture.js";
import { paintOverlay, placeOf } from "./overlay.js";
import { Roads } from "./roads.js";
import { routeLayers } from "./routes.js";
import { Speeds } from "./speeds.js";
import { paintQuiet, paintSlowed, StreetCanvas } from "./streets.js";
import { TimeBar } from "./timebar.js";

const REACH_PIXELS = 13;
const DRAG_PIXELS = 5;

/** The whole map. It draws only what has changed, and nothing while nothing does. */
export class RoadMap {
  clock = new Clock();
  #given = {};
  #changed = new Set();
  #frame = 0;
  #lastFrameMs = null;
  #pointer = null;
  #shown = {};
  // Each view frames its own subject, until the user takes the camera.
  #steered = false;

  /** @param {(click: object) => void} onClick */
  constructor(onClick) {
    this.basemap = new Basemap();
    this.quiet = new StreetCanvas((context, screen) => paintQuiet(context, screen, this.roads));
    this.slowed = new StreetCanvas((context, screen) =>
      paintSlowed(context, screen, this.speeds, this.bin, this.scene.wrongArcs),
    );
    this.overlay = element("canvas", "gl-layer");
    this.surface = element("div", "gl-surface");
    this.camera = new Camera(this.surface, (byHand) => {
      this.#steered ||= byHand;
      this.#redraw("camera");
    });
    this.timeBar = new TimeBar(this.clock, () => this.#redraw());
    this.furniture = new Furniture({
      zoomBy: (steps) => this.camera.zoomBy(steps),
      fit: () => this.camera.fit(this.scene.frame),
      act: () => onClick({ ...this.#clickAt([0, 0]), box: this.camera.viewport.getBounds() }),
    });
    const layers = [this.basemap.root, this.quiet.canvas, this.slowed.canvas, this.surface, this.overlay];
    const stage = element("div", "gl-stage", ...layers, ...this.furniture.parts);
    this.root = element("div", "gl-map", stage, this.furniture.legend, this.timeBar.root);
    new ResizeObserver(() => this.#redraw("camera", "size")).observe(stage);
    this.#listen(onClick);
    // Charts arrive after the map has drawn, and are scrolled to before they are read.
    addEventListener("scroll", () => showClockOnCharts(this.clock.timeS), { capture: true, passive: true });
  }

  get bin() {
    return this.speeds.binAt(this.clock.timeS);
  }

  /** @param {"roads" | "speeds" | "scene"} kind The three arrive separately, in any order. */
  set(kind, value) {
    this.#given[kind] = value;
    this.#redraw(kind);
  }

  #redraw(...changes) {
    for (const change of changes) this.#changed.add(change);
    this.#frame ||= requestAnimationFrame((nowMs) => {
      this.#frame = 0;
      if (this.#adopt()) this.#draw(nowMs);
    });
  }

  /** Take over what has arrived, once it all belongs to one network. */
  #adopt() {
    const { roads, speeds, scene } = this.#given;
    if (!scene || roads?.network !== scene.network || speeds?.network !== scene.network) return false;
    if (!this.surface.clientWidth) return false;
    const moved = this.roads?.network !== roads.network;
    if (moved) this.roads = new Roads(roads);
    else this.#changed.delete("roads");
    if (moved || this.#changed.has("speeds")) this.speeds = new Speeds(speeds, this.roads);
    const opened = moved || scene.opened !== this.scene?.opened;
    if (opened) this.#steered = false;
    if (opened || (!this.#steered && (scene.view !== this.scene.view || this.#changed.has("size")))) {
      this.camera.fit(scene.frame);
    }
    if (this.#changed.has("scene")) this.clock.configure(scene.view, scene.clock);
    /** @type {Scene} */
    this.scene = scene;
    return true;
  }

  #draw(nowMs) {
    const changed = (...kinds) => kinds.some((kind) => this.#changed.has(kind));
    const { clock, scene } = this;
    if (clock.playing) clock.advance(Math.min(0.25, (nowMs - (this.#lastFrameMs ?? nowMs)) / 1000), this.speeds);
    this.#lastFrameMs = clock.playing ? nowMs : null;
    const screen = this.camera.screen(this.roads.origin);
    const zoom = Math.round(this.camera.viewState.zoom);

    if (changed("roads")) this.quiet.repaint(screen);
    else if (changed("camera")) this.quiet.follow(screen);
    if (changed("roads", "speeds", "scene") || this.bin !== this.#shown.bin) this.slowed.repaint(screen);
    else if (changed("camera")) this.slowed.follow(screen);
    if (changed("scene") || zoom !== this.#shown.zoom) {
      this.camera.deck.setProps({ layers: routeLayers(scene.routes, scene.stale, zoom) });
    }
    if (changed("scene", "camera")) this.basemap.show(scene.tiles, this.camera.viewState);
    if (changed("scene", "speeds", "size")) {
      this.furniture.showScene(scene, this.speeds.bands);
      this.timeBar.showSpan(this.speeds);
      this.root.classList.toggle("gl-with-routes", scene.routes.length > 0);
    }
    if (changed("camera")) this.furniture.showScale(screen);
    const hoveredArc = this.#hover(screen);
    paintOverlay(freshContext(this.overlay, screen), screen, this.speeds, scene, clock.timeS, hoveredArc);
    this.timeBar.showTime();
    showClockOnCharts(clock.timeS);

    this.#shown = { bin: this.bin, zoom };
    this.root.dispatchEvent(new CustomEvent("mapdrawn", { bubbles: true, detail: [...this.#changed] }));
    this.#changed.clear();
    if (clock.playing) this.#redraw();
  }

  #under([x, y], screen) {
    let [marker, reach] = [null, REACH_PIXELS];
    for (const candidate of this.scene.markers) {
      const place = placeOf(candidate, this.roads, screen);
      const pixels = Math.hypot(place.x - x, place.y - y);
      if (pixels <= reach) [marker, reach] = [candidate, pixels];
    }
    return { marker, ...this.roads.nearest(x, y, screen) };
  }

  /** Show the tooltip, and return the arc to highlight or -1. */
  #hover(screen) {
    const under = this.#pointer && this.#under(this.#pointer, screen);
    const onRoad = under && !under.marker && under.pixels < REACH_PIXELS;
    const lines = under?.marker ? [under.marker.title] : onRoad ? [this.roads.describe(under.arc)] : [];
    const arc = onRoad ? under.arc : under?.marker?.arc;
    if (arc !== undefined) {
      const [now, free] = [this.speeds.kmh(arc, this.bin), this.roads.freeKmh[arc]].map(Math.round);
      lines.push(`${this.speeds.kmh(arc, this.bin) ? `${now} km/h` : "Closed"} now · ${free} km/h at free flow`);
    }
    this.furniture.showTooltip(lines, this.#pointer, screen);
    return onRoad ? under.arc : -1;
  }

  /** DOM events, because deck.gl's own clicks get lost while drawing is slow. */
  #listen(onClick) {
    let pressed = [0, 0];
    const listen = (type, handle) =>
      this.surface.addEventListener(type, (event) => {
        const { left, top } = this.surface.getBoundingClientRect();
        handle([event.clientX - left, event.clientY - top], event);
        this.#redraw();
      });
    listen("pointerdown", (pixel) => {
      pressed = pixel;
    });
    listen("pointermove", (pixel, event) => {
      this.#pointer = event.buttons ? null : pixel;
    });
    listen("pointerleave", () => {
      this.#pointer = null;
    });
    listen("click", (pixel) => {
      if (!this.scene || Math.hypot(pixel[0] - pressed[0], pixel[1] - pressed[1]) > DRAG_PIXELS) return;
      onClick(this.#clickAt(pixel));
    });
  }

  #clickAt(pixel) {
    const { marker, arc } = this.#under(pixel, this.camera.screen(this.roads.origin));
    const [lon, lat] = this.camera.viewport.unproject(pixel);
    return { lon, lat, arc, marker: marker?.id ?? "", timeS: this.clock.timeS, network: this.roads.network };
  }
}
