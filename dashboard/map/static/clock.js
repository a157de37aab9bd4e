/**
 * Time runs in the browser, so playing and scrubbing need nothing from the server.
 * @import {ClockSettings} from "./types.js"
 */
import { DAY_S } from "./dom.js";

// How much quiet time is played before and after congestion.
const LEAD_IN_S = 600;
// At a pace of 1, a trip or a plan plays in this time, and the day passes this many times faster than life.
const JOURNEY_PLAYS_S = 20;
const DAY_SPEED_UP = 900;

/** The map's time of day. Each view keeps its own, so changing view loses nothing. */
export class Clock {
  timeS = 0;
  startS = 0;
  endS = DAY_S;
  playing = false;
  pace = 1;
  #view = null;
  #cue = null;
  #savedByView = new Map();

  /**
   * Take a new scene's settings.
   * @param {string} view
   * @param {ClockSettings} settings
   */
  configure(view, { spanS, startS: openingS, keepS, cue }) {
    if (view !== this.#view) this.#changeView(view, openingS);
    [this.startS, this.endS] = spanS;
    if (cue !== this.#cue && !this.#isWithin(keepS) && !this.playing) this.timeS = openingS;
    this.#cue = cue;
    this.seek(this.wholeDay ? this.timeS % DAY_S : this.timeS);
  }

  /** Drop every view's time, so that each starts where its next scene says. */
  forget() {
    this.#savedByView.clear();
    this.#view = null;
  }

  #changeView(view, openingS) {
    this.#savedByView.set(this.#view, { timeS: this.timeS, cue: this.#cue });
    const saved = this.#savedByView.get(view) ?? { timeS: openingS, cue: null };
    this.timeS = saved.timeS;
    this.#cue = saved.cue;
    this.#view = view;
    this.playing = false;
  }

  /** Whether the time of day lies in a range, which may run past midnight. */
  #isWithin([firstS, lastS]) {
    const sinceFirstS = (this.timeS - (firstS % DAY_S) + DAY_S) % DAY_S;
    return sinceFirstS <= lastS - firstS;
  }

  /** Whether the clock spans the day, and not one trip or plan. */
  get wholeDay() {
    return this.startS === 0 && this.endS === DAY_S;
  }

  /** Go to a time, or as near to it as the clock's span allows. */
  seek(timeS) {
    this.timeS = Math.max(this.startS, Math.min(this.endS, timeS));
  }

  /** Go to a whole minute of the day, if the clock's span has it on any day. Tells whether it has. */
  seekTimeOfDay(minuteS) {
    const firstS = Math.floor(this.startS / 60) * 60;
    const timeS = firstS + ((minuteS - (firstS % DAY_S) + DAY_S) % DAY_S);
    if (timeS <= this.endS) this.seek(timeS);
    return timeS <= this.endS;
  }

  /** Play or pause. Playing at the end starts again. */
  toggle() {
    this.playing = !this.playing;
    if (this.playing && this.timeS >= this.endS) this.timeS = this.startS;
  }

  /**
   * Play on. A trip or a plan plays once. The day goes round, skipping its quiet hours.
   * @param {number} elapsedS Real time since the last frame.
   * @param {import("./speeds.js").Speeds} speeds
   */
  advance(elapsedS, speeds) {
    if (this.wholeDay) {
      this.timeS = (this.timeS + elapsedS * this.pace * DAY_SPEED_UP) % DAY_S;
      this.#skipQuietHours(speeds);
    } else {
      this.seek(this.timeS + (elapsedS * this.pace * (this.endS - this.startS)) / JOURNEY_PLAYS_S);
      this.playing = this.timeS < this.endS;
    }
  }

  #skipQuietHours(speeds) {
    const busy = (timeS) => speeds.isBusy[speeds.binAt(timeS + DAY_S)];
    if (busy(this.timeS) || busy(this.timeS - LEAD_IN_S)) return;
    const quietAllDay = !speeds.isBusy.includes(true);
    if (quietAllDay) return;
    while (!busy(this.timeS) && !busy(this.timeS + LEAD_IN_S)) {
      this.timeS = (this.timeS + speeds.binS) % DAY_S;
    }
  }
}
