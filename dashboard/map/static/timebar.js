import { clockText, element, freshContext, iconButton, setIcon } from "./dom.js";
import { font, look } from "./look.js";

const PLAY = "M8 5v14l11-7z";
const PAUSE = "M6 5h4v14H6zm8 0h4v14h-4z";
const PACES = [0.25, 0.5, 1, 2, 4];
const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
const THUMB_WIDTH = 14;

/** Play, pause, pace and scrub, over a sketch of when the roads are congested. */
export class TimeBar {
  #shownPlaying = false;

  /** @param {import("./clock.js").Clock} clock @param {() => void} onChange */
  constructor(clock, onChange) {
    this.clock = clock;
    this.play = iconButton("Play", PLAY, () => {
      clock.toggle();
      onChange();
    });
    this.play.classList.add("gl-play");
    this.time = element("output", "gl-time");
    this.sketch = element("canvas", "gl-layer");
    this.scrubber = Object.assign(element("input", ""), { type: "range", ariaLabel: "Time of day" });
    this.scrubber.addEventListener("input", () => {
      clock.seek(Number(this.scrubber.value));
      onChange();
    });
    const options = PACES.map((pace) => new Option(`${pace}×`, pace, pace === 1, pace === 1));
    const pace = Object.assign(element("select", "gl-pace", ...options), { ariaLabel: "Playback speed" });
    pace.addEventListener("change", () => {
      clock.pace = Number(pace.value);
    });
    const track = element("div", "gl-track", this.sketch, this.scrubber);
    this.root = element("div", "gl-timebar", this.play, this.time, track, pace);
  }

  showTime() {
    const { timeS, playing, spanS, wholeDay } = this.clock;
    Object.assign(this.scrubber, { min: spanS[0], max: spanS[1], step: wholeDay ? 60 : "any", value: timeS });
    this.time.textContent = clockText(timeS);
    this.scrubber.ariaValueText = clockText(timeS);
    if (playing !== this.#shownPlaying) setIcon(this.play, ...(playing ? ["Pause", PAUSE] : ["Play", PLAY]));
    this.#shownPlaying = playing;
  }

  /** @param {import("./speeds.js").Speeds} speeds */
  showSpan(speeds) {
    const { clientWidth: width, clientHeight: height } = this.sketch.parentElement;
    const context = freshContext(this.sketch, { width, height });
    const [startS, endS] = this.clock.spanS;
    const xOf = (timeS) => THUMB_WIDTH / 2 + ((width - THUMB_WIDTH) * (timeS - startS)) / (endS - startS);
    const floor = height - 21;
    const peak = Math.max(...speeds.load) || 1;
    context.fillStyle = look.bands[1].colour;
    context.beginPath();
    for (let timeS = startS - (startS % speeds.binS); timeS < endS; timeS += speeds.binS) {
      const [left, right] = [xOf(Math.max(timeS, startS)), xOf(Math.min(timeS + speeds.binS, endS))];
      context.rect(left, floor, right - left, (-speeds.load[speeds.binAt(timeS)] / peak) * (floor - 4));
    }
    context.globalAlpha = 0.55;
    context.fill();
    Object.assign(context, { globalAlpha: 1, fillStyle: look.streets[1], textAlign: "center" });
    context.fillRect(xOf(startS), floor, width - THUMB_WIDTH, 2);
    Object.assign(context, { fillStyle: look.muted, font: font(12 * look.size) });
    const tickS = 60 * (TICK_MINUTES.find((minutes) => xOf(startS + 60 * minutes) > 70 * look.size) ?? 1440);
    for (let timeS = Math.ceil(startS / tickS) * tickS; timeS <= endS; timeS += tickS) {
      if (xOf(timeS) > 22 && xOf(timeS) < width - 22) context.fillText(clockText(timeS), xOf(timeS), height - 2);
    }
  }
}
