/** @import {ClockSettings} from "./types.js" */
import { DAY_S } from "./dom.js";

const LEAD_IN_S = 600;

/** The map's time of day. Each view keeps its own, so changing view loses nothing. */
export class Clock {
  timeS = 0;
  spanS = [0, DAY_S];
  playing = false;
  pace = 1;
  #view = null;
  #cue = null;
  #others = new Map();

  /** @param {string} view @param {ClockSettings} settings */
  configure(view, { spanS, startS, keepS, cue }) {
    if (view !== this.#view) {
      this.#others.set(this.#view, [this.timeS, this.#cue]);
      [this.timeS, this.#cue] = this.#others.get(view) ?? [startS, null];
      this.#view = view;
      this.playing = false;
    }
    this.spanS = spanS;
    const kept = (this.timeS - (keepS[0] % DAY_S) + DAY_S) % DAY_S <= keepS[1] - keepS[0];
    if (cue !== this.#cue && !kept && !this.playing) this.timeS = startS;
    this.#cue = cue;
    this.seek(this.wholeDay ? this.timeS % DAY_S : this.timeS);
  }

  get wholeDay() {
    return this.spanS[0] === 0 && this.spanS[1] === DAY_S;
  }

  /** @param {number} timeS */
  seek(timeS) {
    this.timeS = Math.max(this.spanS[0], Math.min(this.spanS[1], timeS));
  }

  toggle() {
    this.playing = !this.playing;
    if (this.playing && this.timeS >= this.spanS[1]) this.timeS = this.spanS[0];
  }

  /** A trip or a plan plays once, in about 20 seconds. The day goes round, skipping its quiet hours. */
  advance(elapsedS, speeds) {
    if (!this.wholeDay) {
      this.seek(this.timeS + (elapsedS * this.pace * (this.spanS[1] - this.spanS[0])) / 20);
      this.playing = this.timeS < this.spanS[1];
      return;
    }
    this.timeS = (this.timeS + elapsedS * this.pace * 900) % DAY_S;
    const busy = (timeS) => speeds.load[speeds.binAt(timeS + DAY_S)] > 0;
    if (busy(this.timeS) || busy(this.timeS - LEAD_IN_S) || !speeds.load.some(Boolean)) return;
    while (!busy(this.timeS) && !busy(this.timeS + LEAD_IN_S)) this.timeS = (this.timeS + speeds.binS) % DAY_S;
  }
}
