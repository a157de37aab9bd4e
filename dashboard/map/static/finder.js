/**
 * The search box, with which the map can be used from the keyboard alone.
 * @import {Marker} from "./types.js"
 */
import { element, iconButton } from "./dom.js";

const GLASS = "M10 3a7 7 0 1 0 4.2 12.6L19.6 21l1.4-1.4-5.4-5.4A7 7 0 0 0 10 3zm0 2a5 5 0 1 1 0 10 5 5 0 0 1 0-10z";
const MOST_MATCHES = 7;
const LAT_LON = /^\s*(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)\s*$/;

/** Text without accents or capitals, so that "toolo" finds "Töölö". */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/** The place that a text gives as a latitude and a longitude, or null. */
function typedPlace(text) {
  const match = text.match(LAT_LON);
  if (!match) return null;
  const [title, lat, lon] = match;
  const isOnTheMap = Math.abs(lat) <= 85 && Math.abs(lon) <= 180;
  return isOnTheMap ? { title, at: [Number(lon), Number(lat)] } : null;
}

/** Finds a street by name, a marker by its title, or a latitude and longitude, for those who do not point. */
export class Finder {
  #matches = [];
  #active = 0;
  #streets = new WeakMap();

  /**
   * @param {() => {roads: object, markers: Marker[]}} contents Gives what is on the map at present.
   * @param {(place: Marker) => void} goTo Called with the place that is chosen.
   */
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

  /** Show the box, and give it the focus. */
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
      const named = [...roads.name.keys()].filter((arc) => roads.nameOf(arc));
      const groups = Map.groupBy(named, (arc) => roads.describe(arc));
      const streets = [...groups].map(([title, arcs]) => ({ title, arc: arcs[Math.floor(arcs.length / 2)] }));
      streets.sort((one, other) => one.title.localeCompare(other.title));
      this.#streets.set(roads, streets);
    }
    return this.#streets.get(roads);
  }

  #search() {
    const place = typedPlace(this.input.value);
    this.#matches = place ? [place] : this.#placesNamed(this.input.value);
    this.#highlight(0);
  }

  /** The first few markers and streets whose titles hold every word of a text. */
  #placesNamed(text) {
    const { roads, markers } = this.contents();
    const words = folded(text).split(/\s+/);
    const fits = (place) => words.every((word) => folded(place.title).includes(word));
    return [...markers, ...this.#streetsOf(roads)].filter(fits).slice(0, MOST_MATCHES);
  }

  #highlight(active) {
    this.#active = active;
    const options = this.#matches.map((place, index) =>
      Object.assign(element("div", "", place.title), {
        role: "option",
        ariaSelected: index === active,
        onmousedown: (event) => {
          // The input would lose the focus, and so hide the list.
          event.preventDefault();
          this.goTo(place);
        },
      }),
    );
    this.list.replaceChildren(...(options.length ? options : [element("div", "", "Nothing matches")]));
  }

  #press(event) {
    const count = this.#matches.length;
    // The list goes round, so one step up is all but one step down.
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (event.key === "Escape") this.button.focus();
    else if (count && event.key === "Enter") this.goTo(this.#matches[this.#active]);
    else if (count && step) this.#highlight((this.#active + step) % count);
    else return;
    event.preventDefault();
  }
}
