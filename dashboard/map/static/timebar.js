/** The clock's controls, under the map. */
import { clockText, element, freshContext, iconButton, setIcon } from "./dom.js";
import { font, look } from "./look.js";
import { MAIN_ROAD } from "./streets.js";

const PLAY = "M8 5v14l11-7z";
const PAUSE = "M6 5h4v14H6zm8 0h4v14h-4z";
const PACES = [0.25, 0.5, 1, 2, 4];
const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
const DAY_MINUTES = 1440;
// Sizes in pixels. The thumb's is the one in timebar.css.
const THUMB_WIDTH = 14;
const LABEL_ROW_HEIGHT = 21;
const HALF_LABEL_WIDTH = 22;
const FIRST_TICK_X = 70;
// The band of speed lost that lends its colour to the sketch.
const SKETCH_BAND = 1;

/** Play, pause, pace and scrub, over a sketch of when the roads are congested. */
export class TimeBar {
  #shownPlaying = false;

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
    this.time = element("output", "gl-time");
    this.sketch = element("canvas", "gl-layer");
    this.scrubber = Object.assign(element("input", ""), { type: "range", ariaLabel: "Time of day" });
    this.scrubber.addEventListener("input", () => {
      clock.seek(Number(this.scrubber.value));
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
    this.root = element("div", "gl-timebar", this.play, this.time, track, pace);
  }

  /** Show the clock's time, and whether it is playing. */
  showTime() {
    const { timeS, playing, startS, endS, wholeDay } = this.clock;
    Object.assign(this.scrubber, { min: startS, max: endS, step: wholeDay ? 60 : "any", value: timeS });
    this.time.textContent = clockText(timeS);
    this.scrubber.ariaValueText = clockText(timeS);
    if (playing === this.#shownPlaying) return;
    if (playing) setIcon(this.play, "Pause", PAUSE);
    else setIcon(this.play, "Play", PLAY);
    this.#shownPlaying = playing;
  }

  /**
   * Paint the congestion and the times of day along the clock's span.
   * @param {import("./speeds.js").Speeds} speeds
   */
  showSpan(speeds) {
    const { clientWidth: width, clientHeight: height } = this.sketch.parentElement;
    const context = freshContext(this.sketch, { width, height });
    const { startS, endS } = this.clock;
    const xOf = (timeS) => THUMB_WIDTH / 2 + ((width - THUMB_WIDTH) * (timeS - startS)) / (endS - startS);
    const axis = { startS, endS, xOf, y: height - LABEL_ROW_HEIGHT, width, height };
    paintCongestion(context, axis, speeds);
    paintAxis(context, axis);
  }
}

/** Paint a bar for each bin, as high as its share of the day's worst congestion. */
function paintCongestion(context, { startS, endS, xOf, y }, speeds) {
  const peak = Math.max(...speeds.load) || 1;
  context.fillStyle = look.bands[SKETCH_BAND].colour;
  context.beginPath();
  for (let timeS = startS - (startS % speeds.binS); timeS < endS; timeS += speeds.binS) {
    const left = xOf(Math.max(timeS, startS));
    const right = xOf(Math.min(timeS + speeds.binS, endS));
    const share = speeds.load[speeds.binAt(timeS)] / peak;
    context.rect(left, y, right - left, -share * (y - 4));
  }
  context.globalAlpha = 0.55;
  context.fill();
  context.globalAlpha = 1;
}

/** Paint the line that the thumb runs on, and under it round times that lie far enough apart. */
function paintAxis(context, { startS, endS, xOf, y, width, height }) {
  context.fillStyle = look.streets[MAIN_ROAD];
  context.fillRect(xOf(startS), y, width - THUMB_WIDTH, 2);
  Object.assign(context, { fillStyle: look.muted, font: font(12 * look.size), textAlign: "center" });
  const isFarEnough = (minutes) => xOf(startS + 60 * minutes) > FIRST_TICK_X * look.size;
  const tickS = 60 * (TICK_MINUTES.find(isFarEnough) ?? DAY_MINUTES);
  for (let timeS = Math.ceil(startS / tickS) * tickS; timeS <= endS; timeS += tickS) {
    const x = xOf(timeS);
    if (x > HALF_LABEL_WIDTH && x < width - HALF_LABEL_WIDTH) context.fillText(clockText(timeS), x, height - 2);
  }
}
