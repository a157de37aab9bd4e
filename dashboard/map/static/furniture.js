/**
 * The map's furniture, in the cartographer's sense: all that is on the map but not on the ground.
 * @import {Scene, Screen} from "./types.js"
 */
import { element, iconButton } from "./dom.js";
import { scaleBar } from "./look.js";
import { savePicture, saveVideo } from "./saving.js";

const ICONS = {
  zoomIn: "M11 5h2v6h6v2h-6v6h-2v-6H5v-2h6z",
  zoomOut: "M5 11h14v2H5z",
  fit: "M5 5h5v2H7v3H5zm9 0h5v5h-2V7h-3zM5 14h2v3h3v2H5zm12 0h2v5h-5v-2h3z",
  restrictions: "M7 20v-9a2 2 0 0 1 2-2h6V5.5L20 10l-5 4.5V11H9v9zM3.5 4.9l1.4-1.4 15.6 15.6-1.4 1.4z",
  picture: "M9 5 7.5 7H4v12h16V7h-3.5L15 5zm3 4.5a3.5 3.5 0 1 1 0 7 3.5 3.5 0 0 1 0-7z",
  video: "M3 7h13v3.5L21 7v10l-5-3.5V17H3z",
};

const RESTRICTIONS_LABEL = "Show banned turns and streets without through traffic";
const TOUCH_SCREEN = matchMedia("(pointer: coarse)");
const TOOLTIP_GAP_PIXELS = 14;
const TOOLTIP_ROOM_PIXELS = 80;

/** What lies on top of the panes: the hint, switch, buttons, scale, credit and tooltip. */
export class Furniture {
  hint = element("div", "gl-hint");
  action = element("button", "gl-action");
  recording = element("button", "gl-action");
  scale = element("div", "gl-scale");
  credit = element("div", "gl-credit");
  tooltip = Object.assign(element("div", "gl-tooltip"), { hidden: true, ariaLive: "polite" });

  /** @param {import("./map.js").RoadMap} map */
  constructor(map) {
    this.action.addEventListener("click", () => map.reportArea());
    this.recording.addEventListener("click", () => this.recording.replaceChildren());
    this.restrictions = iconButton(RESTRICTIONS_LABEL, ICONS.restrictions, () => map.toggleRestrictions());
    const group = (...buttons) => element("div", "gl-group", ...buttons);
    const buttons = element(
      "div",
      "gl-tools",
      group(
        iconButton("Zoom in", ICONS.zoomIn, () => map.camera.zoomBy(1)),
        iconButton("Zoom out", ICONS.zoomOut, () => map.camera.zoomBy(-1)),
        iconButton("Show the scenario", ICONS.fit, () => map.fit()),
        map.finder.button,
        this.restrictions,
      ),
      group(
        iconButton("Save a picture", ICONS.picture, () => savePicture(map)),
        iconButton("Save a video", ICONS.video, () => this.#record(map)),
      ),
    );
    const top = element(
      "div",
      "gl-top",
      map.sides.root,
      this.action,
      this.recording,
      map.editing.undoButton,
      this.hint,
    );
    const corner = element("div", "gl-corner", this.scale, this.credit);
    this.parts = [top, buttons, map.finder.root, corner, this.tooltip, map.editing.card.root];
  }

  /** Record a video. The stop button has text for as long as that goes on, and a click on it clears the text. */
  async #record(map) {
    const { recording } = this;
    const isRecording = () => recording.textContent !== "";
    if (isRecording()) return;
    const goOn = (share) => {
      if (!isRecording()) return false;
      recording.textContent = `Stop recording (${Math.round(100 * share)}%)`;
      return true;
    };
    recording.textContent = "Stop recording";
    try {
      await saveVideo(map, goOn);
    } finally {
      recording.replaceChildren();
    }
  }

  /**
   * Show a scene's button and credit.
   * @param {Scene} scene
   */
  showScene(scene) {
    this.action.textContent = scene.action;
    this.credit.textContent = scene.credit;
  }

  /** Say what a click does, or on a touch screen a tap. */
  showHint(hint) {
    const text = TOUCH_SCREEN.matches ? hint.replace("Click", "Tap") : hint;
    if (this.hint.textContent !== text) this.hint.textContent = text;
  }

  /** Show the switch for restrictions, on or off, if the roads have any. */
  showRestrictions(roads, isOn) {
    this.restrictions.hidden = !roads.hasRestrictions;
    this.restrictions.ariaPressed = isOn;
  }

  /**
   * Fit the scale bar to a view.
   * @param {Screen} screen
   */
  showScale(screen) {
    const { pixels, text } = scaleBar(screen);
    this.scale.style.width = `${pixels}px`;
    this.scale.textContent = text;
  }

  /**
   * Show the tooltip beside the pointer, on the side where there is room.
   * @param {string[]} lines None hides the tooltip.
   * @param {number[]} pixel On the stage.
   */
  showTooltip(lines, [x, y] = []) {
    const { tooltip } = this;
    tooltip.hidden = !lines.length;
    if (!lines.length) return;
    // A screen reader speaks each replacement.
    if (tooltip.textContent !== lines.join("")) {
      tooltip.replaceChildren(...lines.map((line) => element("div", "", line)));
    }
    const before = (pixels) => `calc(${pixels - TOOLTIP_GAP_PIXELS}px - 100%)`;
    const after = (pixels) => `${pixels + TOOLTIP_GAP_PIXELS}px`;
    const { clientWidth, clientHeight } = tooltip.parentElement;
    const across = x > clientWidth / 2 ? before(x) : after(x);
    const down = y > clientHeight - TOOLTIP_ROOM_PIXELS ? before(y) : after(y);
    tooltip.style.transform = `translate(${across}, ${down})`;
  }
}
