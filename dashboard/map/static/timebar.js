/**
 * The clock's controls, under the map.
 * @import {Route} from "./types.js"
 * @import {Speeds} from "./speeds.js"
 */
import { clockText, DAY_S, element, iconButton, setIcon } from "./dom.js";
import { spanAround } from "./speeds.js";
import { TimeBox } from "./time_box.js";
import { paintSketch } from "./time_sketch.js";

const PLAY = "M8 5v14l11-7z";
const PAUSE = "M6 5h4v14H6zm8 0h4v14h-4z";
const PACES = [0.25, 0.5, 1, 2, 4];
// The busy hours are rounded out to these slots, and get one more on either side.
const SLOT_S = 1800;
// Busy hours that are longer than this are not worth zooming to.
const LONGEST_ZOOM_S = 18 * 3600;

/** Play, pause, pace and scrub. Of a day, it shows the hours in which something happens, unless asked for all. */
export class TimeBar {
  /** The times at the bar's two ends. The second may lie past midnight. */
  spanS = [0, DAY_S];
  #shownPlaying = false;
  #wantsWholeDay = false;
  /** @type {{speeds: Speeds, otherSpeeds?: Speeds, routes: Route[]}} */
  #subject;

  /**
   * @param {import("./clock.js").Clock} clock
   * @param {() => void} onChange Called when the user plays, pauses or scrubs.
   */
  constructor(clock, onChange) {
    this.clock = clock;
    this.play = iconButton("Play", PLAY, () => {
      clock.toggle();
      onChange();
    });
    this.play.classList.add("gl-play");
    this.time = new TimeBox(clock, onChange);
    this.sketch = element("canvas", "gl-layer");
    this.scrubber = Object.assign(element("input", ""), { type: "range", ariaLabel: "Time of day" });
    this.scrubber.addEventListener("input", () => {
      const timeS = this.scrubber.valueAsNumber;
      clock.seek(clock.wholeDay && timeS > DAY_S ? timeS - DAY_S : timeS);
      onChange();
    });
    this.zoom = element("button", "gl-whole-day", "24 h");
    Object.assign(this.zoom, { ariaLabel: "Whole day (24 h)", hidden: true });
    this.zoom.addEventListener("click", () => {
      this.#toggleWholeDay();
      onChange();
    });
    const options = PACES.map((pace) => {
      const isDefault = pace === 1;
      return new Option(`${pace}×`, pace, isDefault, isDefault);
    });
    const pace = Object.assign(element("select", "gl-pace", ...options), { ariaLabel: "Playback speed" });
    pace.addEventListener("change", () => {
      clock.pace = Number(pace.value);
    });
    const track = element("div", "gl-track", this.sketch, this.scrubber);
    this.root = element("div", "gl-timebar", this.play, this.time.figures, this.time.box, track, this.zoom, pace);
  }

  /** Show the clock's time, and whether it is playing. */
  showTime() {
    const { timeS, playing, wholeDay } = this.clock;
    if (wholeDay && !this.#holdsTime(this.spanS)) this.#layOut();
    const [min, max] = this.spanS;
    Object.assign(this.scrubber, { min, max, step: wholeDay ? 60 : "any", value: this.#timeFrom(min) });
    this.time.show();
    this.scrubber.ariaValueText = clockText(timeS);
    if (playing === this.#shownPlaying) return;
    if (playing) setIcon(this.play, "Pause", PAUSE);
    else setIcon(this.play, "Play", PLAY);
    this.#shownPlaying = playing;
  }

  /**
   * Choose the bar's span, and sketch what happens in it.
   * @param {Speeds} speeds
   * @param {Speeds} [otherSpeeds] Those of the earlier side of a comparison.
   * @param {Route[]} [routes] Those that are on the map.
   */
  showSpan(speeds, otherSpeeds, routes = []) {
    this.#subject = { speeds, otherSpeeds, routes };
    this.#layOut();
  }

  #layOut() {
    const { wholeDay, startS, endS } = this.clock;
    const { speeds, routes } = this.#subject;
    const busyHoursS = wholeDay ? this.#busyHoursS() : null;
    this.zoom.hidden = !busyHoursS;
    this.zoom.ariaPressed = this.#wantsWholeDay;
    this.zoom.title = this.#wantsWholeDay ? "Show only the busy hours" : "Show the whole day";
    this.spanS = busyHoursS && !this.#wantsWholeDay ? this.#stretchedToTime(busyHoursS) : [startS, endS];
    paintSketch(this.sketch, this.spanS, speeds, wholeDay ? [] : routes);
  }

  /** The hours in which the traffic changes, on either side of a comparison. Null if that is none, or most. */
  #busyHoursS() {
    const { speeds, otherSpeeds } = this.#subject;
    const isBusy = new Array(DAY_S / SLOT_S).fill(false);
    for (const field of otherSpeeds ? [speeds, otherSpeeds] : [speeds]) {
      field.isBusy.forEach((busy, bin) => {
        const startS = bin * field.binS;
        if (busy) isBusy.fill(true, Math.floor(startS / SLOT_S), Math.ceil((startS + field.binS) / SLOT_S));
      });
    }
    const spanS = spanAround(isBusy, SLOT_S);
    return spanS && spanS[1] - spanS[0] <= LONGEST_ZOOM_S ? spanS : null;
  }

  /** A span, stretched by the shorter way to take in the clock's time. */
  #stretchedToTime([startS, endS]) {
    if (this.#holdsTime([startS, endS])) return [startS, endS];
    const timeS = this.#timeFrom(startS);
    if (timeS - endS < startS + DAY_S - timeS) return [startS, Math.ceil(timeS / SLOT_S) * SLOT_S];
    const earlierS = Math.floor(timeS / SLOT_S) * SLOT_S;
    return earlierS >= DAY_S ? [earlierS - DAY_S, endS] : [earlierS, endS + DAY_S];
  }

  /** The clock's time, on the next day if it would otherwise come before a start. */
  #timeFrom(startS) {
    const { timeS } = this.clock;
    return timeS < startS ? timeS + DAY_S : timeS;
  }

  #holdsTime([startS, endS]) {
    return this.#timeFrom(startS) <= endS;
  }

  #toggleWholeDay() {
    this.#wantsWholeDay = !this.#wantsWholeDay;
    const busyHoursS = this.#busyHoursS();
    // A clock that stood in the quiet hours would keep the bar from zooming in.
    if (!this.#wantsWholeDay && !this.#holdsTime(busyHoursS)) this.clock.seek(busyHoursS[0]);
    this.#layOut();
  }
}
