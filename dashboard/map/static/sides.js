/**
 * A scene holds both sides of a comparison, so flipping between them needs nothing from the server.
 * @import {Marker, Mode, Picture, Scene} from "./types.js"
 */
import { element } from "./dom.js";

/**
 * A marker as it is in one mode of the switch. With a vehicle chosen, its stops are numbered in order, and the rest dim.
 * @param {Marker} marker
 * @param {Mode} mode
 * @param {string} vehicle
 * @returns {Marker}
 */
function markerIn(marker, mode, vehicle) {
  const fate = marker.inMode?.[mode];
  if (!fate) return marker;
  const shown = { ...marker, ...fate, title: `${marker.title}. ${fate.remark}` };
  if (!vehicle) return shown;
  if (fate.vehicle !== vehicle) return { ...shown, dimmed: true };
  return { ...shown, label: String(fate.order), inOrder: true };
}

/**
 * The switch between the sides, both together, and the two side by side; and the choice of one of a fleet's vehicles.
 * Each view keeps its own position.
 */
export class Sides {
  root = Object.assign(element("div", "gl-switch"), { role: "group", ariaLabel: "Before and after" });
  // For each view: the scene's last `cue`, and the `mode` and the `vehicle` that the user has chosen since.
  #choices = new Map();
  #reportedMs = 0;
  /** @type {Scene} */
  #scene;

  /**
   * @param {() => void} onChange Called when another mode or vehicle is chosen.
   * @param {(choice: {mode: Mode, vehicle: string}) => void} report Told of it too where the scene has a fleet.
   */
  constructor(onChange, report) {
    this.onChange = onChange;
    this.report = report;
  }

  get #choice() {
    return this.#choices.get(this.#scene.view);
  }

  /**
   * The mode last chosen in this view, if the scene still offers it, or else the one that it starts in.
   * @returns {Mode}
   */
  get mode() {
    const { labels, start } = this.#scene.switch;
    return this.#choice.mode in labels ? this.#choice.mode : start;
  }

  /** The name of the vehicle that stands out, or "" if none does. */
  get vehicle() {
    const wanted = this.#choice.vehicle ?? this.#scene.vehicle;
    return this.#scene.routes.some((route) => route.vehicle === wanted) ? wanted : "";
  }

  /**
   * Set the switch.
   * @param {Mode} mode
   */
  choose(mode) {
    this.#choice.mode = mode;
    this.#changed();
  }

  /** Make a vehicle stand out. Choosing it again, or "", shows them all alike. */
  chooseVehicle(vehicle) {
    this.#choice.vehicle = vehicle === this.vehicle ? "" : vehicle;
    this.#changed();
  }

  #changed() {
    this.#mark();
    this.onChange();
    if (!this.#scene.routes.some((route) => route.vehicle)) return;
    this.#reportedMs = Date.now();
    this.report({ mode: this.mode, vehicle: this.vehicle });
  }

  /** Go from before to after, and from anywhere else to before. */
  flip() {
    this.choose(this.mode === "before" ? "after" : "before");
  }

  /** Put the two sides next to each other, or back into one pane. */
  toggleSplit() {
    const unsplit = this.#scene.switch.labels.together ? "together" : "after";
    this.choose(this.mode === "split" ? unsplit : "split");
  }

  /**
   * Show a scene's buttons.
   * @param {Scene} scene
   */
  show(scene) {
    const same = JSON.stringify(scene.switch.labels) === JSON.stringify(this.#scene?.switch.labels);
    this.#scene = scene;
    // Clicks are numbered by their times. A scene made before the server heard of the last choice must not undo it.
    const isBehind = scene.lastClick < this.#reportedMs;
    const { cue } = scene.switch;
    if (!this.#choice || (cue !== this.#choice.cue && !isBehind)) this.#choices.set(scene.view, { cue });
    // New buttons would take the keyboard's focus away.
    if (!same) {
      const buttons = Object.entries(scene.switch.labels).map(([value, label]) =>
        Object.assign(element("button", "", label), { value, title: label, onclick: () => this.choose(value) }),
      );
      this.root.replaceChildren(...buttons);
    }
    this.#mark();
  }

  #mark() {
    for (const button of this.root.children) button.ariaPressed = button.value === this.mode;
  }

  /**
   * What each pane shows.
   * @returns {Picture[]}
   */
  pictures(speeds, otherSpeeds) {
    const { markers, routes, dots, wrongArcs, stale, tiles, switch: sides } = this.#scene;
    const { vehicle } = this;
    const isSplit = this.mode === "split";
    const modes = isSplit ? ["before", "after"] : [this.mode];
    return modes.map((mode) => {
      const belongs = (item) => item.modes?.includes(mode) ?? true;
      return {
        label: isSplit ? sides.labels[mode] : "",
        speeds: mode === "before" ? this.#speedsBefore(speeds, otherSpeeds) : speeds,
        against: mode === "together" && sides.before === "other" ? otherSpeeds : null,
        markers: markers.filter(belongs).map((marker) => markerIn(marker, mode, vehicle)),
        routes: routes.filter(belongs).map((route) => ({ ...route, dimmed: !!vehicle && route.vehicle !== vehicle })),
        vehicle,
        dots: dots.filter(belongs),
        wrongArcs,
        rings: mode === "before" ? [] : (this.#scene.rings ?? []),
        stale,
        tiles,
      };
    });
  }

  #speedsBefore(speeds, otherSpeeds) {
    const { before } = this.#scene.switch;
    if (before === "same") return speeds;
    if (before === "other") return otherSpeeds;
    return speeds.withoutTraffic();
  }
}
