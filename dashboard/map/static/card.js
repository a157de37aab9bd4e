/**
 * The small card beside a marker, or beside a place that was tapped.
 * @import {Card} from "./types.js"
 */
import { element, iconButton } from "./dom.js";

const CROSS = "M6.4 5 5 6.4 10.6 12 5 17.6 6.4 19l5.6-5.6 5.6 5.6 1.4-1.4-5.6-5.6L19 6.4 17.6 5 12 10.6z";
// Shown in a field that is empty, by its name.
const EXAMPLES = { windows: "Such as 08:00-10:00" };
const GAP_PIXELS = 20;
const MARGIN_PIXELS = 6;
// The map's buttons lie along its right edge.
const TOOLS_PIXELS = 56;

function button(label, onclick, type = "button") {
  return Object.assign(element("button", "", label), { type, onclick });
}

function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

/** Shows a card's facts and buttons, or in their place its fields. */
export class CardView {
  root = Object.assign(element("div", "gl-popup"), { role: "dialog", hidden: true, tabIndex: -1 });
  #title = element("b", "");
  #about = element("p", "");
  #body = element("div", "");
  #refusal = Object.assign(element("p", "gl-refusal"), { role: "alert" });
  #shown = "";

  /** @param {() => void} onClose */
  constructor(onClose) {
    const head = element("div", "gl-popup-head", this.#title, iconButton("Close the card", CROSS, onClose));
    this.root.append(head, this.#about, this.#body, this.#refusal);
  }

  /** Whether the fields are showing. */
  get isEditing() {
    return !this.root.hidden && this.#body.firstChild?.tagName === "FORM";
  }

  /**
   * Show a card's facts. Nothing is touched if they are showing already, so a button keeps the focus.
   * @param {Pick<Card, "title" | "about" | "facts">} card
   * @param {Record<string, () => void>} actions What each button does, by its label.
   */
  show({ title, about, facts }, actions) {
    const shown = JSON.stringify([title, about, facts, Object.keys(actions)]);
    if (shown === this.#shown) return;
    this.#title.textContent = title;
    this.#about.textContent = about;
    Object.assign(this.root, { ariaLabel: title, hidden: false });
    const rows = facts.flatMap(([label, text]) => [element("dt", "", label), element("dd", "", text)]);
    const buttons = Object.entries(actions).map(([label, action]) => button(label, action));
    this.#fill(element("dl", "", ...rows), element("div", "gl-popup-buttons", ...buttons));
    this.#shown = shown;
  }

  /**
   * Show fields to type into.
   * @param {Record<string, string>} fields The text of each, by its name.
   * @param {Record<string, string>} labels Likewise.
   * @param {(changed: Record<string, string>) => void} onSave Gets only the fields that were changed.
   * @param {() => void} onCancel
   */
  edit(fields, labels, onSave, onCancel) {
    const inputs = Object.entries(fields).map(([name, value]) =>
      Object.assign(element("input", ""), { name, value, autocomplete: "off", placeholder: EXAMPLES[name] ?? "" }),
    );
    const rows = inputs.map((input) => element("label", "", labels[input.name], input));
    const buttons = element("div", "gl-popup-buttons", button("Save", null, "submit"), button("Cancel", onCancel));
    const form = element("form", "", ...rows, buttons);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const changed = inputs.filter((input) => input.value !== fields[input.name]);
      onSave(Object.fromEntries(changed.map((input) => [input.name, input.value])));
    });
    this.#fill(form);
    inputs[0].select();
    inputs[0].focus();
  }

  #fill(...parts) {
    const hadFocus = this.root.contains(document.activeElement);
    this.#shown = "";
    this.#body.replaceChildren(...parts);
    this.refuse("");
    if (hadFocus) this.root.focus();
  }

  /** Say why the last thing asked of the card was not done. */
  refuse(text) {
    this.#refusal.textContent = text;
  }

  /** Put the card away. */
  hide() {
    this.root.hidden = true;
    this.#shown = "";
  }

  /** Stand beside a pixel of the stage, or where that is too narrow, above or below it. */
  standBy(x, y) {
    const { offsetWidth: width, offsetHeight: height, parentElement: stage } = this.root;
    let left = x + GAP_PIXELS;
    let top = y - height / 2;
    if (left + width > stage.clientWidth - TOOLS_PIXELS) left = x - GAP_PIXELS - width;
    if (left < MARGIN_PIXELS) {
      left = x - width / 2;
      top = y > stage.clientHeight / 2 ? y - GAP_PIXELS - height : y + GAP_PIXELS;
    }
    this.root.style.left = `${clamp(left, MARGIN_PIXELS, stage.clientWidth - width - TOOLS_PIXELS)}px`;
    this.root.style.top = `${clamp(top, MARGIN_PIXELS, stage.clientHeight - height - MARGIN_PIXELS)}px`;
  }
}
