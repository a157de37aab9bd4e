/**
 * A slider with a box for typing its value. It deals only in texts, which __init__.py writes and reads.
 *
 * @typedef {object} Data
 * @property {string} key
 * @property {string} token Names this connection.
 * @property {string} label
 * @property {string} help
 * @property {string[]} stops The text of each place where a thumb can stop.
 * @property {string[]} texts The value, or the two ends of a range. Each is one of the stops.
 * @property {boolean} previews Whether the map's speeds follow the thumb.
 * @property {number} answered The id of the last entry that the server has dealt with.
 * @property {string} message What it had to say about that entry.
 * @property {boolean} refused
 */
import { endPreview, preview } from "./preview.js";

const END_NAMES = ["from", "to"];
const STEPS_BY_KEY = { ArrowUp: 1, ArrowDown: -1 };

const styled = new Promise((onload) => {
  const href = new URL("slider.css", import.meta.url);
  document.head.append(make("link", { rel: "stylesheet", href, onload }));
});
let lastEntryId = 0;
let sliderCount = 0;

function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

class Slider {
  /** @type {Data} */
  data;
  /** @type {(entry: object) => void} */
  send;
  // The id of the last entry that was sent, and which end it was for.
  #sent = { id: 0, end: 0 };
  #sliding = false;
  #keyHeld = false;
  #previewing = false;

  /**
   * @param {HTMLElement} root
   * @param {Data} data
   * @param {string} page The page's address.
   */
  constructor(root, data, page) {
    const id = `gl-slider-${++sliderCount}`;
    this.page = page;
    this.label = make("label", { htmlFor: `${id}-0` });
    this.tip = make("span", { className: "gl-slider-tip", id: `${id}-help`, role: "tooltip" });
    this.helpButton = make("button", { className: "gl-slider-help", type: "button", tabIndex: -1 }, "?");
    this.message = make("p", { className: "gl-slider-message", id: `${id}-message`, role: "alert" });
    this.ends = data.texts.map((_, end) => this.#makeEnd(end, id));
    const boxes = this.ends.map(({ box }) => box);
    const head = make("div", { className: "gl-slider-head" }, this.label, this.helpButton, this.tip, ...boxes);
    this.track = make("div", { className: "gl-slider-track" }, ...this.ends.map(({ thumb }) => thumb));
    root.classList.toggle("gl-slider-pair", this.ends.length > 1);
    root.replaceChildren(head, this.track, this.message);
  }

  /**
   * Show what the server has sent, unless the user is ahead of it.
   * @param {Data} data
   */
  show(data) {
    // A new connection will never answer what was sent to the old one.
    if (data.token !== this.data?.token) this.#sent = { id: 0, end: 0 };
    if (this.#sliding || data.answered < this.#sent.id) return;
    this.data = data;
    this.label.textContent = data.label;
    this.tip.textContent = data.help;
    this.helpButton.hidden = !data.help;
    this.helpButton.ariaLabel = "Help";
    this.message.textContent = data.message;
    this.message.classList.toggle("refused", data.refused);
    for (const end of this.ends.keys()) this.#showEnd(end);
    this.#paintTrack();
    this.#endPreview();
  }

  #showEnd(end) {
    const { label, stops, texts, refused } = this.data;
    const { thumb, box } = this.ends[end];
    const name = this.ends.length > 1 ? `${label}, ${END_NAMES[end]}` : label;
    Object.assign(thumb, { max: stops.length - 1, value: stops.indexOf(texts[end]) });
    Object.assign(thumb, { ariaLabel: name, ariaValueText: texts[end] });
    box.ariaLabel = name;
    box.ariaInvalid = String(refused && end === this.#sent.end);
    box.style.width = `${Math.max(...stops.map((stop) => stop.length)) + 2.5}ch`;
    if (!this.ends[end].isTyping) this.#write(end, texts[end]);
  }

  #makeEnd(end, id) {
    const thumb = make("input", { type: "range", min: 0 });
    const box = make("input", { type: "text", id: `${id}-${end}`, maxLength: 40, autocomplete: "off" });
    Object.assign(box, { spellcheck: false, enterKeyHint: "done" });
    for (const input of [thumb, box]) input.setAttribute("aria-describedby", `${id}-help ${id}-message`);

    thumb.addEventListener("input", () => this.#slide(end));
    // A key that is held down makes a "change" at every step, and all of those are one slide.
    thumb.addEventListener("change", () => this.#keyHeld || this.#release(end));
    thumb.addEventListener("keydown", () => {
      this.#keyHeld = true;
    });
    // There is no "change" if the thumb ends where it began.
    for (const type of ["keyup", "pointerup", "pointercancel", "touchend", "blur"]) {
      thumb.addEventListener(type, () => this.#release(end));
    }

    box.addEventListener("focus", () => box.select());
    box.addEventListener("input", () => {
      this.ends[end].isTyping = true;
    });
    box.addEventListener("keydown", (event) => this.#pressInBox(end, event));
    box.addEventListener("keyup", () => this.#release(end));
    box.addEventListener("blur", () => this.#finishTyping(end));
    return { thumb, box, isTyping: false };
  }

  #pressInBox(end, event) {
    if (event.key === "Enter") {
      this.#finishTyping(end);
    } else if (event.key === "Escape") {
      this.#write(end, this.data.texts[end]);
    } else if (event.key in STEPS_BY_KEY) {
      event.preventDefault();
      this.ends[end].thumb.stepUp(STEPS_BY_KEY[event.key]);
      this.#slide(end);
    }
  }

  /** Put a text into a box. If the box has the focus, the next thing typed replaces it. */
  #write(end, text) {
    const { box } = this.ends[end];
    this.ends[end].isTyping = false;
    if (box.value === text) return;
    box.value = text;
    if (box === document.activeElement) box.select();
  }

  #finishTyping(end) {
    const { box, isTyping } = this.ends[end];
    this.#release(end);
    if (!isTyping) return;
    this.ends[end].isTyping = false;
    if (box.value.trim()) this.#enter(end);
    else this.#write(end, this.data.texts[end]);
    if (box === document.activeElement) box.select();
  }

  #slide(end) {
    const { thumb } = this.ends[end];
    const places = this.ends.map((each) => each.thumb.valueAsNumber);
    // The two thumbs of a range cannot pass each other.
    thumb.value = end === 0 ? Math.min(...places) : Math.max(...places);
    const text = this.data.stops[thumb.valueAsNumber];
    this.#sliding = true;
    thumb.ariaValueText = text;
    this.#write(end, text);
    this.#paintTrack();
    if (!this.data.previews) return;
    this.#previewing = true;
    preview(this.page, this.data, text);
  }

  #release(end) {
    this.#keyHeld = false;
    if (!this.#sliding) return;
    this.#sliding = false;
    this.#enter(end);
  }

  #enter(end) {
    // Ids are times, so that they go on rising after the slider is drawn anew.
    lastEntryId = Math.max(lastEntryId + 1, Date.now());
    this.#sent = { id: lastEntryId, end };
    this.send({ ...this.#sent, text: this.ends[end].box.value, token: this.data.token });
  }

  #endPreview() {
    if (this.#previewing) endPreview(this.page, this.data);
    this.#previewing = false;
  }

  /** Colour the track up to the thumb, or between the two. */
  #paintTrack() {
    const shares = this.ends.map(({ thumb }) => thumb.valueAsNumber / Math.max(1, thumb.max));
    this.track.style.setProperty("--from", shares.length > 1 ? shares[0] : 0);
    this.track.style.setProperty("--to", shares.at(-1));
    // Of two thumbs in one place, the one with more room to move lies on top.
    this.ends[0].thumb.style.zIndex = shares[0] > 0.5 ? 1 : 0;
  }

  /** Leave nothing behind, when the slider is taken off the page. */
  remove() {
    this.#endPreview();
  }
}

/**
 * Called whenever a slider is mounted or gets new data.
 * @param {{data: Data, parentElement: HTMLElement, setStateValue: Function}} component Streamlit's arguments.
 * @param {string} page The page's address.
 */
export async function receive({ data, parentElement, setStateValue }, page) {
  await styled;
  const root = parentElement.querySelector(".gl-slider");
  if (!root) return;
  root.slider ??= new Slider(root, data, page);
  root.slider.send = (entry) => setStateValue("entry", entry);
  root.slider.show(data);
}
