/**
 * A scene holds both sides of a comparison, so flipping between them needs nothing from the server.
 * @import {Mode, Picture, Scene} from "./types.js"
 */
import { element } from "./dom.js";

/** The switch between before, after, both together, and the two side by side. Each view keeps its own position. */
export class Sides {
  root = Object.assign(element("div", "gl-switch"), { role: "group", ariaLabel: "Before and after" });
  #chosen = new Map();
  /** @type {Scene} */
  #scene;

  /** @param {() => void} onChange Called when another mode is chosen. */
  constructor(onChange) {
    this.onChange = onChange;
  }

  /**
   * The mode last chosen in this view, if the scene still offers it, or else the one that it starts in.
   * @returns {Mode}
   */
  get mode() {
    const { labels, start } = this.#scene.switch;
    const chosen = this.#chosen.get(this.#scene.view);
    return chosen in labels ? chosen : start;
  }

  /**
   * Set the switch.
   * @param {Mode} mode
   */
  choose(mode) {
    this.#chosen.set(this.#scene.view, mode);
    this.#mark();
    this.onChange();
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
    const isSplit = this.mode === "split";
    const modes = isSplit ? ["before", "after"] : [this.mode];
    return modes.map((mode) => {
      const belongs = (item) => item.modes?.includes(mode) ?? true;
      return {
        label: isSplit ? sides.labels[mode] : "",
        speeds: mode === "before" ? this.#speedsBefore(speeds, otherSpeeds) : speeds,
        against: mode === "together" && sides.before === "other" ? otherSpeeds : null,
        markers: markers.filter(belongs),
        routes: routes.filter(belongs),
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
