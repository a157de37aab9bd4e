/** @import {Mode, Picture, Scene} from "./types.js" */
import { element } from "./dom.js";

/** The switch between before, after, both together, and the two side by side. Each view keeps its own position. */
export class Sides {
  root = Object.assign(element("div", "gl-switch"), { role: "group", ariaLabel: "Before and after" });
  #chosen = new Map();
  /** @type {Scene} */
  #scene;

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** @returns {Mode} */
  get mode() {
    const { labels, start } = this.#scene.switch;
    const chosen = this.#chosen.get(this.#scene.view);
    return chosen in labels ? chosen : start;
  }

  /** @param {Mode} mode */
  choose(mode) {
    this.#chosen.set(this.#scene.view, mode);
    this.#mark();
    this.onChange();
  }

  flip() {
    this.choose(this.mode === "before" ? "after" : "before");
  }

  toggleSplit() {
    const { labels } = this.#scene.switch;
    this.choose(this.mode !== "split" ? "split" : labels.together ? "together" : "after");
  }

  /** @param {Scene} scene */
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

  /** What each pane shows. @returns {Picture[]} */
  pictures(speeds, otherSpeeds) {
    const { markers, routes, dots, wrongArcs, stale, tiles, switch: sides } = this.#scene;
    const speedsBefore = () => ({ same: speeds, other: otherSpeeds })[sides.before] ?? speeds.withoutTraffic();
    return (this.mode === "split" ? ["before", "after"] : [this.mode]).map((mode) => {
      const belongs = (item) => item.modes?.includes(mode) ?? true;
      return {
        label: this.mode === "split" ? sides.labels[mode] : "",
        speeds: mode === "before" ? speedsBefore() : speeds,
        against: mode === "together" && sides.before === "other" ? otherSpeeds : null,
        markers: markers.filter(belongs),
        routes: routes.filter(belongs),
        dots: dots.filter(belongs),
        wrongArcs,
        stale,
        tiles,
      };
    });
  }
}
