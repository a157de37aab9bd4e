/** @import {Marker} from "./types.js" */
import { element, iconButton } from "./dom.js";

const GLASS = "M10 3a7 7 0 1 0 4.2 12.6L19.6 21l1.4-1.4-5.4-5.4A7 7 0 0 0 10 3zm0 2a5 5 0 1 1 0 10 5 5 0 0 1 0-10z";
const MOST_MATCHES = 7;
const LAT_LON = /^\s*(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)\s*$/;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Finds a street by name, a marker by its title, or a latitude and longitude, for those who do not point. */
export class Finder {
  #matches = [];
  #active = 0;
  #streets = new WeakMap();

  /** @param {() => {roads: object, markers: Marker[]}} contents @param {(place: Marker) => void} goTo */
  constructor(contents, goTo) {
    this.contents = contents;
    this.goTo = goTo;
    this.button = iconButton("Find a street", GLASS, () => this.open());
    this.input = Object.assign(element("input", ""), { ariaLabel: "Street, stop, or latitude and longitude" });
    this.list = Object.assign(element("div", ""), { role: "listbox", ariaLive: "polite" });
    this.root = Object.assign(element("div", "gl-finder", this.input, this.list), { hidden: true });
    this.input.addEventListener("input", () => this.#search());
    this.input.addEventListener("keydown", (event) => this.#press(event));
    this.input.addEventListener("blur", () => {
      this.root.hidden = true;
    });
  }

  open() {
    const named = this.contents().roads.names.some(Boolean);
    this.input.placeholder = named
      ? "Street, stop, or latitude, longitude"
      : "No street names here: try a stop, or latitude, longitude";
    this.root.hidden = false;
    this.input.select();
    this.#search();
  }

  /** Each named street once in each direction, at its middle arc. */
  #streetsOf(roads) {
    if (!this.#streets.has(roads)) {
      const named = [...roads.name.keys()].filter((arc) => roads.names[roads.name[arc]]);
      const groups = Map.groupBy(named, (arc) => roads.describe(arc));
      const streets = [...groups].map(([title, arcs]) => ({ title, arc: arcs[arcs.length >> 1] }));
      this.#streets.set(
        roads,
        streets.sort((one, other) => one.title.localeCompare(other.title)),
      );
    }
    return this.#streets.get(roads);
  }

  #search() {
    const { roads, markers } = this.contents();
    const words = folded(this.input.value).split(/\s+/);
    const [title, lat, lon] = this.input.value.match(LAT_LON) ?? [];
    const fits = (place) => words.every((word) => folded(place.title).includes(word));
    this.#matches =
      Math.abs(lat) <= 85 && Math.abs(lon) <= 180
        ? [{ title, at: [Number(lon), Number(lat)] }]
        : [...markers, ...this.#streetsOf(roads)].filter(fits).slice(0, MOST_MATCHES);
    this.#highlight(0);
  }

  #highlight(active) {
    this.#active = active;
    const options = this.#matches.map((place, index) =>
      Object.assign(element("div", "", place.title), {
        role: "option",
        ariaSelected: index === active,
        onmousedown: (event) => {
          event.preventDefault();
          this.goTo(place);
        },
      }),
    );
    this.list.replaceChildren(...(options.length ? options : [element("div", "", "Nothing matches")]));
  }

  #press(event) {
    const count = this.#matches.length;
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (event.key === "Escape") this.button.focus();
    else if (count && event.key === "Enter") this.goTo(this.#matches[this.#active]);
    else if (count && step) this.#highlight((this.#active + step) % count);
    else return;
    event.preventDefault();
  }
}
