/** The clock's time in figures. A click on them opens a box for typing another. */
import { clockText, DAY_S, element } from "./dom.js";

const TIME = /^(?<hours>\d{1,2})(?:[:.h]?(?<minutes>[0-5]\d))?\s*(?:(?<half>[ap])m|h)?$/;

/** The seconds after midnight of a time such as "8", "8:30", "0830" or "2 pm", or null if the text is none. */
function readTime(text) {
  const match = TIME.exec(text.trim().toLowerCase());
  if (!match) return null;
  const { half, minutes = 0 } = match.groups;
  let hours = Number(match.groups.hours);
  if (half && hours > 12) return null;
  if (half) hours = (hours % 12) + (half === "p" ? 12 : 0);
  const timeS = 3600 * hours + 60 * Number(minutes);
  return timeS <= DAY_S ? timeS % DAY_S : null;
}

/** The figures and the box, of which one shows at a time. */
export class TimeBox {
  figures = Object.assign(element("button", "gl-time", ""), { title: "Type a time" });
  box = Object.assign(element("input", "gl-time-box"), { type: "text", ariaLabel: "Go to time", hidden: true });

  /**
   * @param {import("./clock.js").Clock} clock
   * @param {() => void} onChange Called when a typed time has been gone to.
   */
  constructor(clock, onChange) {
    this.clock = clock;
    this.onChange = onChange;
    this.figures.addEventListener("click", () => this.#open());
    this.box.addEventListener("input", () => this.box.setCustomValidity(""));
    this.box.addEventListener("blur", () => this.#close());
    this.box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== "Escape") return;
      // The key would otherwise go on to press the button that gets the focus.
      event.preventDefault();
      if (event.key === "Enter" && !this.#goToTyped()) return;
      this.#close();
      this.figures.focus();
    });
  }

  /** Show the clock's time. */
  show() {
    // A new text node in every frame would have the browser match the page's styles again.
    this.figures.firstChild.data = clockText(this.clock.timeS);
  }

  #open() {
    Object.assign(this.box, { hidden: false, value: clockText(this.clock.timeS) });
    this.box.setCustomValidity("");
    this.box.focus();
    this.box.select();
    this.figures.hidden = true;
  }

  #close() {
    this.figures.hidden = false;
    this.box.hidden = true;
  }

  /** Set the clock, or else say what is wrong with the text. Tells whether it was set. */
  #goToTyped() {
    const { clock, box } = this;
    const timeS = readTime(box.value);
    if (timeS === null) {
      box.setCustomValidity(`"${box.value}" is not a time of day. Write it like 08:30.`);
    } else if (clock.seekTimeOfDay(timeS)) {
      this.onChange();
    } else {
      box.setCustomValidity(`The clock runs from ${clockText(clock.startS)} to ${clockText(clock.endS)} here.`);
    }
    return box.reportValidity();
  }
}
