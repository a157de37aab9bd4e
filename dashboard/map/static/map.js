/**
 * The map as a whole. Start reading here.
 *
 * Roads, speeds and a scene arrive through `set`. Whatever changes is noted by name, and the next animation frame
 * draws only what those changes touch. The names are those of the things that arrive, and:
 * "picture" (what a pane shows), "camera", "size" and "look".
 *
 * @import {Marker, Scene} from "./types.js"
 */
import { Clock } from "./clock.js";
import { showClockOnCharts } from "./cursor.js";
import { element } from "./dom.js";
import { Editing } from "./editing.js";
import { Finder } from "./finder.js";
import { Furniture } from "./furniture.js";
import { listenToKeys } from "./keys.js";
import { legendKeys, showLegend } from "./legend.js";
import { look, speedText } from "./look.js";
import { placeOf } from "./overlay.js";
import { Pane, REACH_PIXELS } from "./pane.js";
import { describeTurn, NO_THROUGH_TEXT } from "./restrictions.js";
import { Roads } from "./roads.js";
import { vehicleAt } from "./routes.js";
import { Sides } from "./sides.js";
import { Speeds } from "./speeds.js";
import { TimeBar } from "./timebar.js";

const STREET_ZOOM = 15;
// The room at the top for the switch, and for the panes' labels under it.
const SWITCH_PIXELS = 60;
const SWITCH_AND_LABELS_PIXELS = 95;
// After a stall, the clock goes on from where it was, instead of jumping.
const LONGEST_FRAME_S = 0.25;

/** The whole map: one camera and one clock for its panes. It draws only what has changed. */
export class RoadMap {
  clock = new Clock();
  editing = new Editing(this);
  /** @type {Scene} */
  scene;
  /** Whether banned turns and streets without through traffic are shown. */
  showsRestrictions = false;
  #given = {};
  #changed = new Set();
  #frame = 0;
  #lastFrameMs = null;
  #pointer = null;
  #second = null;
  // Each view frames its own subject, until the user takes the camera.
  #steered = false;
  // An edit may change the map's height. The streets must then not be framed anew, between one click and the next.
  #touched = false;

  /** @param {(click: object) => number} onClick Told of clicks, edits and commands. It returns an id for each. */
  constructor(onClick) {
    this.onClick = onClick;
    this.panes = [this.#newPane()];
    this.sides = new Sides(
      () => this.redraw("picture"),
      (choice) => this.onClick({ choice }),
    );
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

  /** The first pane's camera. A second pane's always shows the same. */
  get camera() {
    return this.panes[0].camera;
  }

  /**
   * Take a packet or a scene. They arrive separately, in any order.
   * @param {"roads" | "speeds" | "otherSpeeds" | "scene"} kind
   */
  set(kind, value) {
    this.#given[kind] = value;
    this.redraw(kind, "picture");
  }

  /** Take the speeds of a slider that is moving. Only the streets' colours change: names and routes stay put. */
  previewSpeeds(packet) {
    this.#given.speeds = packet;
    this.redraw("speeds");
  }

  /** Note some changes, and ask for an animation frame unless one is on its way. */
  redraw(...changes) {
    for (const change of changes) this.#changed.add(change);
    if (this.#frame) return;
    this.#frame = requestAnimationFrame((nowMs) => {
      this.#frame = 0;
      if (!this.#canDraw()) return;
      this.#adopt();
      this.#draw(nowMs);
    });
  }

  /** Resolves once the map has been drawn again. */
  drawn() {
    this.redraw();
    return new Promise((done) => this.root.addEventListener("mapdrawn", done, { once: true }));
  }

  /** Show the scene's subject, below the switch and the panes' labels. */
  fit() {
    const top = this.panes.length > 1 ? SWITCH_AND_LABELS_PIXELS : SWITCH_PIXELS;
    this.camera.fit(this.scene.frame, top * look.size);
  }

  /** Show or hide the banned turns and the streets without through traffic. */
  toggleRestrictions() {
    this.showsRestrictions = !this.showsRestrictions;
    this.redraw("picture");
  }

  /** Send the area in view, as the `box` of a click. */
  reportArea() {
    this.#click(this.panes[0], [0, 0], { box: this.camera.viewport.getBounds() });
  }

  #newPane() {
    const pane = new Pane({
      move: (byHand) => {
        this.#steered ||= byHand;
        for (const other of this.panes) {
          if (other !== pane) other.camera.follow(pane.camera.viewState);
        }
        this.redraw("camera");
      },
      point: (pixel) => {
        this.#pointer = pixel && { pane, pixel };
        this.editing.point(pane, pixel);
        this.redraw();
      },
      click: (pixel, by) => this.scene && this.#takeClick(pane, pixel, by),
      grab: (pixel, by) => {
        this.#touched = true;
        return this.scene ? this.editing.grab(pane, pixel, by) : null;
      },
    });
    return pane;
  }

  /** A click is for a marker first, then for a vehicle's route, and only then for the street. */
  #takeClick(pane, pixel, by) {
    if (this.editing.click(pane, pixel, by)) return;
    const vehicle = !pane.markerUnder(pixel) && vehicleAt(pane.picture, pixel, pane.screen);
    if (vehicle) {
      this.sides.chooseVehicle(vehicle);
    } else if (this.scene.hint && by === "finger") {
      // A tap may be a slip, so it only looks.
      const { arc, foot } = pane.under(pixel);
      const lines = [this.roads.describe(arc), this.#speedLine(pane.picture, arc)];
      this.editing.offer(pane, { arc, at: pane.camera.viewport.unproject(foot) }, lines);
    } else if (this.scene.hint) {
      this.#click(pane, pixel);
    }
  }

  #click(pane, pixel, extras = {}) {
    const { arc } = pane.under(pixel);
    const [lon, lat] = pane.camera.viewport.unproject(pixel);
    const { network } = this.roads;
    this.onClick({ lon, lat, arc, timeS: this.clock.timeS, network, ...extras });
  }

  /**
   * Bring a street or a marker under the crosshair, where Enter clicks it.
   * @param {Marker} place
   */
  #aimAt(place) {
    const pane = this.panes.at(-1);
    const { camera } = pane;
    camera.zoomBy(Math.max(0, STREET_ZOOM - camera.viewState.zoom));
    const { x, y } = placeOf(place, this.roads, pane.screen);
    camera.centreOn([x, y]);
    camera.canvas.focus({ focusVisible: true });
  }

  /** Whether the map has a size, and the scene and all the packets that it needs belong to one network. */
  #canDraw() {
    const { roads, speeds, otherSpeeds, scene } = this.#given;
    if (!scene) return false;
    const needed = [roads, speeds];
    if (scene.switch.before === "other") needed.push(otherSpeeds);
    return needed.every((packet) => packet?.network === scene.network) && this.stage.clientWidth > 0;
  }

  /** Take over what has arrived, and frame its subject if that is new. */
  #adopt() {
    const previous = this.scene;
    const isNewNetwork = this.roads?.network !== this.#given.roads.network;
    this.#adoptPackets(isNewNetwork);
    this.scene = this.#given.scene;
    if (this.#changed.has("scene")) this.#adoptScene(previous);
    if (this.#changed.has("picture") || this.#changed.has("speeds")) this.#arrangePanes();
    if (this.#changed.has("scene")) this.editing.adopt(this.scene, previous);

    const isOpened = isNewNetwork || this.scene.opened !== previous.opened;
    if (isOpened) this.#steered = false;
    const isNewSubject = isOpened || this.#isNewSubject(previous);
    if (isNewSubject) this.#touched = false;
    const needsFraming = isNewSubject || (this.#changed.has("size") && !this.#touched);
    if (needsFraming && !this.#steered) this.fit();
    else if (!isNewSubject) this.#revealSelected(previous);
  }

  /** Whether the view has changed, or its cue, as when a vehicle is chosen and its route becomes the subject. */
  #isNewSubject(previous) {
    return this.scene.view !== previous.view || this.scene.switch.cue !== previous.switch.cue;
  }

  /** Go to a jam or a closure that has just been chosen from a list, if it is out of sight. */
  #revealSelected(previous) {
    const [selected, before] = [this.scene, previous].map(({ markers }) => markers.find((marker) => marker.selected));
    if (!selected || selected.id === before?.id) return;
    const { screen } = this.panes[0];
    const { x, y } = placeOf(selected, this.roads, screen);
    if (x < 0 || y < 0 || x > screen.width || y > screen.height) this.camera.centreOn([x, y]);
  }

  #adoptPackets(isNewNetwork) {
    const { roads, speeds, otherSpeeds, scene } = this.#given;
    if (isNewNetwork) {
      this.roads = new Roads(roads);
      // The pointer may have rested on a sign of the old network.
      this.#pointer = null;
    } else {
      this.#changed.delete("roads");
    }
    const isNew = (kind) => isNewNetwork || this.#changed.has(kind);
    if (isNew("speeds")) this.speeds = new Speeds(speeds, this.roads);
    if (isNew("otherSpeeds") && otherSpeeds?.network === scene.network) {
      this.otherSpeeds = new Speeds(otherSpeeds, this.roads);
    }
  }

  #adoptScene(previous) {
    const { scene } = this;
    if (JSON.stringify(scene.look) !== JSON.stringify(previous?.look)) this.#changed.add("look").add("camera");
    Object.assign(look, scene.look);
    if (scene.network !== previous?.network) this.clock.forget();
    this.clock.configure(scene.view, scene.clock);
    this.sides.show(scene);
  }

  /** Give each picture a pane. */
  #arrangePanes() {
    const restrictions = this.showsRestrictions;
    const pictures = this.sides.pictures(this.speeds, this.otherSpeeds).map((side) => ({ ...side, restrictions }));
    if (pictures.length !== this.panes.length) this.#setSplit(pictures.length > 1);
    this.panes.forEach((pane, index) => {
      pane.picture = pictures[index];
    });
    showLegend(this.legend, legendKeys(pictures, this.scene), this.sides);
  }

  /** Show or hide the second pane. It is made when first needed, and then kept. */
  #setSplit(isSplit) {
    const [first] = this.panes;
    this.#second ??= this.#newPane();
    this.panes = isSplit ? [first, this.#second] : [first];
    if (isSplit) first.root.after(this.#second.root);
    else this.#second.root.remove();
    this.#second.camera.follow(first.camera.viewState);
    this.#pointer = null;
    this.#touched = false;
    this.#changed.add("look").add("camera").add("size");
  }

  #draw(nowMs) {
    const changed = (...kinds) => kinds.some((kind) => this.#changed.has(kind));
    this.#advanceClock(nowMs);
    for (const pane of this.panes) pane.markers = this.editing.shown(pane.picture.markers);
    // The furniture comes first, so that names can keep clear of it.
    this.furniture.showHint(this.editing.hint);
    if (changed("picture", "size")) {
      this.furniture.showScene(this.scene);
      this.furniture.showRestrictions(this.roads, this.showsRestrictions);
    }
    if (changed("picture", "size", "speeds")) {
      const otherSpeeds = this.scene.switch.before === "other" ? this.otherSpeeds : undefined;
      const routes = new Set(this.panes.flatMap((pane) => pane.picture.routes));
      this.timeBar.showSpan(this.speeds, otherSpeeds, [...routes]);
    }
    if (changed("camera")) this.furniture.showScale(this.panes[0].screen);
    const hoveredArcs = this.#hover();
    for (const pane of this.panes) pane.draw(changed, this.clock.timeS, hoveredArcs);
    this.editing.placeCard();
    this.timeBar.showTime();
    showClockOnCharts(this);
    this.root.dispatchEvent(new CustomEvent("mapdrawn", { bubbles: true, detail: [...this.#changed] }));
    this.#changed.clear();
    if (this.clock.playing) this.redraw();
  }

  #advanceClock(nowMs) {
    const { clock } = this;
    if (clock.playing) {
      const elapsedS = (nowMs - (this.#lastFrameMs ?? nowMs)) / 1000;
      clock.advance(Math.min(LONGEST_FRAME_S, elapsedS), this.speeds);
    }
    this.#lastFrameMs = clock.playing ? nowMs : null;
  }

  /** Show the tooltip for what is under the pointer, and return the arcs to highlight. */
  #hover() {
    const { editing } = this;
    const { landing } = editing;
    const { pane, pixel } = landing ?? this.#pointer ?? {};
    for (const each of this.panes) each.landingArc = landing?.arc;
    const cursor = landing ? "grabbing" : editing.cursorOver(pane?.markerUnder(pixel));
    this.stage.style.setProperty("--gl-cursor", cursor);
    if (!pane || editing.isOpen) {
      this.furniture.showTooltip([]);
      return editing.arcsOffered;
    }
    const { lines, arcs = [] } = landing ?? this.#pointedAt(pane, pixel);
    const [x, y] = pixel;
    this.furniture.showTooltip(lines, [pane.root.offsetLeft + x, y]);
    return arcs;
  }

  /** The `lines` that describe the marker, the sign or the street at a pixel, and the `arcs` that they speak of. */
  #pointedAt(pane, pixel) {
    const { roads } = this;
    const { marker, arc, pixels } = pane.under(pixel);
    if (marker) {
      const speed = marker.arc === undefined ? [] : [this.#speedLine(pane.picture, marker.arc)];
      return { lines: [marker.title, ...speed] };
    }
    const vehicle = vehicleAt(pane.picture, pixel, pane.screen);
    if (vehicle) {
      const shows = vehicle === this.sides.vehicle ? "all vehicles" : "its stops in order";
      return { lines: [vehicle, `Click to show ${shows}`] };
    }
    const turns = pane.turnsUnder(pixel);
    if (turns.length) {
      return { lines: [...new Set(turns.map((arcs) => describeTurn(roads, arcs)))], arcs: turns.flat() };
    }
    if (pixels >= REACH_PIXELS) return { lines: [] };
    const lines = [roads.describe(arc), this.#speedLine(pane.picture, arc)];
    if (roads.noThrough[arc]) lines.push(NO_THROUGH_TEXT);
    return { lines, arcs: [arc] };
  }

  /** An arc's speed at present, beside the other scenario's or else its speed at free flow. */
  #speedLine({ speeds, against }, arc) {
    const speedIn = (field) => {
      const kmh = field.kmh(arc, field.binAt(this.clock.timeS));
      return kmh ? speedText(kmh) : "Closed";
    };
    const reference = against
      ? `${speedIn(against)} in ${this.scene.switch.labels.before}`
      : `${speedText(this.roads.freeKmh[arc])} at free flow`;
    return `${speedIn(speeds)} now · ${reference}`;
  }
}
