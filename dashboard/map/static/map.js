/** @import {Marker, Scene} from "./types.js" */
import { Clock } from "./clock.js";
import { showClockOnCharts } from "./cursor.js";
import { element } from "./dom.js";
import { Finder } from "./finder.js";
import { Furniture } from "./furniture.js";
import { listenToKeys } from "./keys.js";
import { legendKeys, showLegend } from "./legend.js";
import { look, speedText } from "./look.js";
import { placeOf } from "./overlay.js";
import { Pane, REACH_PIXELS } from "./pane.js";
import { Roads } from "./roads.js";
import { Sides } from "./sides.js";
import { Speeds } from "./speeds.js";
import { TimeBar } from "./timebar.js";

const STREET_ZOOM = 15;

/** The whole map: one camera and one clock for its panes. It draws only what has changed. */
export class RoadMap {
  clock = new Clock();
  /** @type {Scene} */
  scene;
  #given = {};
  #changed = new Set();
  #frame = 0;
  #lastFrameMs = null;
  #pointer = null;
  #second = null;
  // Each view frames its own subject, until the user takes the camera.
  #steered = false;

  /** @param {(click: object) => void} onClick */
  constructor(onClick) {
    this.onClick = onClick;
    this.panes = [this.#newPane()];
    this.sides = new Sides(() => this.redraw("picture"));
    this.finder = new Finder(
      () => ({ roads: this.roads, markers: this.panes.at(-1).picture.markers }),
      (place) => this.#aimAt(place),
    );
    this.furniture = new Furniture(this);
    this.timeBar = new TimeBar(this.clock, () => this.redraw());
    this.legend = element("div", "gl-legend");
    this.stage = element("div", "gl-stage", this.panes[0].root, ...this.furniture.parts);
    this.root = element("div", "gl-map", this.stage, this.legend, this.timeBar.root);
    // For browser tests and benchmarks, which need to know where things are on the screen.
    this.root.roadMap = this;
    new ResizeObserver(() => this.redraw("camera", "size")).observe(this.panes[0].root);
    listenToKeys(this);
    // Charts arrive after the map has drawn, and are scrolled to before they are read.
    addEventListener("scroll", () => showClockOnCharts(this), { capture: true, passive: true });
  }

  get camera() {
    return this.panes[0].camera;
  }

  /** @param {"roads" | "speeds" | "otherSpeeds" | "scene"} kind They arrive separately, in any order. */
  set(kind, value) {
    this.#given[kind] = value;
    this.redraw(kind, "picture");
  }

  redraw(...changes) {
    for (const change of changes) this.#changed.add(change);
    this.#frame ||= requestAnimationFrame((nowMs) => {
      this.#frame = 0;
      if (this.#adopt()) this.#draw(nowMs);
    });
  }

  /** Resolves once the map has been drawn again. */
  drawn() {
    this.redraw();
    return new Promise((done) => this.root.addEventListener("mapdrawn", done, { once: true }));
  }

  /** Show the scene's subject, below the switch and the panes' labels. */
  fit() {
    this.camera.fit(this.scene.frame, (this.panes.length > 1 ? 95 : 60) * look.size);
  }

  reportArea() {
    this.#click(this.panes[0], [0, 0], { box: this.camera.viewport.getBounds() });
  }

  #newPane() {
    const pane = new Pane({
      move: (byHand) => {
        this.#steered ||= byHand;
        for (const other of this.panes) if (other !== pane) other.camera.follow(pane.camera.viewState);
        this.redraw("camera");
      },
      point: (pixel) => {
        this.#pointer = pixel && { pane, pixel };
        this.redraw();
      },
      click: (pixel) => this.scene?.hint && this.#click(pane, pixel),
    });
    return pane;
  }

  #click(pane, pixel, extras = {}) {
    const { marker, arc } = pane.under(pixel);
    const [lon, lat] = pane.camera.viewport.unproject(pixel);
    const { network } = this.roads;
    this.onClick({ lon, lat, arc, marker: marker?.id ?? "", timeS: this.clock.timeS, network, ...extras });
  }

  /** Bring a street or a marker under the crosshair, where Enter clicks it. @param {Marker} place */
  #aimAt(place) {
    const pane = this.panes.at(-1);
    const { camera } = pane;
    camera.zoomBy(Math.max(0, STREET_ZOOM - camera.viewState.zoom));
    const { x, y } = placeOf(place, this.roads, pane.screen);
    const [longitude, latitude] = camera.viewport.unproject([x, y]);
    camera.moveTo({ ...camera.viewState, longitude, latitude });
    camera.canvas.focus({ focusVisible: true });
  }

  /** Take over what has arrived, once it all belongs to one network. */
  #adopt() {
    const { roads, speeds, otherSpeeds, scene } = this.#given;
    const needed = [roads, speeds, ...(scene?.switch.before === "other" ? [otherSpeeds] : [])];
    if (!scene || needed.some((packet) => packet?.network !== scene.network) || !this.stage.clientWidth) return false;
    const [before, changed] = [this.scene, this.#changed];
    const moved = this.roads?.network !== roads.network;
    if (moved) this.roads = new Roads(roads);
    else changed.delete("roads");
    if (moved || changed.has("speeds")) this.speeds = new Speeds(speeds, this.roads);
    if (otherSpeeds?.network === scene.network && (moved || changed.has("otherSpeeds"))) {
      this.otherSpeeds = new Speeds(otherSpeeds, this.roads);
    }
    this.scene = scene;
    if (changed.has("scene")) {
      if (JSON.stringify(scene.look) !== JSON.stringify(before?.look)) changed.add("look").add("camera");
      Object.assign(look, scene.look);
      this.clock.configure(scene.view, scene.clock);
      this.sides.show(scene);
    }
    if (changed.has("picture")) this.#arrangePanes();
    const opened = moved || scene.opened !== before.opened;
    if (opened) this.#steered = false;
    if (opened || (!this.#steered && (scene.view !== before.view || changed.has("size")))) this.fit();
    return true;
  }

  #arrangePanes() {
    const [first] = this.panes;
    const pictures = this.sides.pictures(this.speeds, this.otherSpeeds);
    if (pictures.length !== this.panes.length) {
      this.#second ??= this.#newPane();
      this.panes = [first, this.#second].slice(0, pictures.length);
      this.#second.root.remove();
      first.root.after(...this.panes.slice(1).map((pane) => pane.root));
      this.#second.camera.follow(first.camera.viewState);
      this.#pointer = null;
      this.#changed.add("look").add("camera").add("size");
    }
    this.panes.forEach((pane, index) => {
      pane.picture = pictures[index];
    });
    showLegend(this.legend, legendKeys(pictures, this.scene));
  }

  #draw(nowMs) {
    const changed = (...kinds) => kinds.some((kind) => this.#changed.has(kind));
    const { clock } = this;
    if (clock.playing) clock.advance(Math.min(0.25, (nowMs - (this.#lastFrameMs ?? nowMs)) / 1000), this.speeds);
    this.#lastFrameMs = clock.playing ? nowMs : null;
    const hoveredArc = this.#hover();
    for (const pane of this.panes) pane.draw(changed, clock.timeS, hoveredArc);
    if (changed("picture", "size")) {
      this.furniture.showScene(this.scene);
      this.timeBar.showSpan(this.speeds);
    }
    if (changed("camera")) this.furniture.showScale(this.panes[0].screen);
    this.timeBar.showTime();
    showClockOnCharts(this);
    this.root.dispatchEvent(new CustomEvent("mapdrawn", { bubbles: true, detail: [...this.#changed] }));
    this.#changed.clear();
    if (clock.playing) this.redraw();
  }

  /** Show the tooltip, and return the arc to highlight or -1. */
  #hover() {
    const { pane, pixel } = this.#pointer ?? {};
    const under = pane?.under(pixel);
    const onRoad = under && !under.marker && under.pixels < REACH_PIXELS;
    const lines = under?.marker ? [under.marker.title] : onRoad ? [this.roads.describe(under.arc)] : [];
    const arc = onRoad ? under.arc : under?.marker?.arc;
    if (arc !== undefined) {
      const { speeds, against } = pane.picture;
      const text = (field) => {
        const kmh = field.kmh(arc, field.binAt(this.clock.timeS));
        return kmh ? speedText(kmh) : "Closed";
      };
      const other = against ? `${text(against)} in ${this.scene.switch.labels.before}` : "";
      lines.push(`${text(speeds)} now · ${other || `${speedText(this.roads.freeKmh[arc])} at free flow`}`);
    }
    this.furniture.showTooltip(lines, pane && [pane.root.offsetLeft + pixel[0], pixel[1]]);
    return onRoad ? under.arc : -1;
  }
}
