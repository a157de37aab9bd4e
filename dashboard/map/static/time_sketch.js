/**
 * What is painted along the time bar: when the roads are congested, or when each of a trip's routes is driven.
 *
 * @import {Route} from "./types.js"
 * @import {Speeds} from "./speeds.js"
 *
 * @typedef {object} Axis
 * @property {number} startS
 * @property {number} endS
 * @property {(timeS: number) => number} xOf
 * @property {number} y Of the line that the thumb runs on. The sketch stands on it.
 * @property {number} width
 * @property {number} height
 */
import { clockText, freshContext } from "./dom.js";
import { font, look } from "./look.js";
import { MAIN_ROAD } from "./streets.js";

const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];
const DAY_MINUTES = 1440;
// Sizes in pixels. The thumb's is the one in timebar.css.
const THUMB_WIDTH = 14;
const LABEL_ROW_HEIGHT = 21;
const HALF_LABEL_WIDTH = 18;
const FIRST_TICK_X = 70;
const LANE_HEIGHT = 6;
const LANE_WIDTH = 2.5;
// The band of speed lost that lends its colour to the sketch.
const SKETCH_BAND = 1;
// Congestion hardly changes in a time shorter than this, so its sketch would be a slab.
const SHORT_JOURNEY_S = 2 * 3600;
const MOST_LANES = 4;

/**
 * Paint the sketch, and the times of day under it.
 * @param {HTMLCanvasElement} canvas
 * @param {[number, number]} spanS The times at the bar's two ends.
 * @param {Speeds} speeds
 * @param {Route[]} routes Those of a journey that the bar spans.
 */
export function paintSketch(canvas, [startS, endS], speeds, routes) {
  const { clientWidth: width, clientHeight: height } = canvas.parentElement;
  const context = freshContext(canvas, { width, height });
  const xOf = (timeS) => THUMB_WIDTH / 2 + ((width - THUMB_WIDTH) * (timeS - startS)) / (endS - startS);
  const axis = { startS, endS, xOf, y: height - LABEL_ROW_HEIGHT, width, height };
  const isTrip = endS - startS < SHORT_JOURNEY_S && routes.length > 0 && routes.length <= MOST_LANES;
  if (isTrip) paintLanes(context, axis, routes);
  else paintCongestion(context, axis, speeds);
  paintAxis(context, axis);
  paintClosures(context, axis, speeds);
}

/**
 * Each bin on the bar, with its left edge and its width in pixels.
 * @param {Axis} axis
 * @param {Speeds} speeds
 */
function* binsAlong({ startS, endS, xOf }, speeds) {
  for (let timeS = startS - (startS % speeds.binS); timeS < endS; timeS += speeds.binS) {
    const left = xOf(Math.max(timeS, startS));
    const right = xOf(Math.min(timeS + speeds.binS, endS));
    yield { bin: speeds.binAt(timeS), left, width: right - left };
  }
}

/** Paint a bar for each bin, from nothing in the day's calmest bin to the full height in its worst. */
function paintCongestion(context, axis, speeds) {
  context.fillStyle = look.bands[SKETCH_BAND].colour;
  context.beginPath();
  for (const { bin, left, width } of binsAlong(axis, speeds)) {
    context.rect(left, axis.y, width, -speeds.busyShare[bin] * (axis.y - 4));
  }
  context.globalAlpha = 0.55;
  context.fill();
  context.globalAlpha = 1;
}

/** Darken the line while a road is closed, since one block is too little to show beside a jam. */
function paintClosures(context, axis, speeds) {
  context.fillStyle = look.ink;
  context.beginPath();
  for (const { bin, left, width } of binsAlong(axis, speeds)) {
    if (speeds.hasTimedClosure[bin]) context.rect(left, axis.y - 1, width, 4);
  }
  context.fill();
}

/** Paint each route as on the map, from when it leaves to a dot where it arrives. */
function paintLanes(context, { xOf, y }, routes) {
  context.lineWidth = LANE_WIDTH;
  routes.forEach(({ colour, dash, track }, index) => {
    const [, , departS] = track[0];
    const [, , arriveS] = track.at(-1);
    const laneY = y - LANE_HEIGHT * (routes.length - index) + LANE_WIDTH / 2;
    Object.assign(context, { strokeStyle: colour, fillStyle: colour });
    context.setLineDash(dash.map((length) => length * LANE_WIDTH));
    context.beginPath();
    context.moveTo(xOf(departS), laneY);
    context.lineTo(xOf(arriveS), laneY);
    context.stroke();
    context.beginPath();
    context.arc(xOf(arriveS), laneY, LANE_HEIGHT / 2 + 0.5, 0, 2 * Math.PI);
    context.fill();
  });
}

/** Paint the line that the thumb runs on, and under it round times that lie far enough apart. */
function paintAxis(context, { startS, endS, xOf, y, width, height }) {
  context.fillStyle = look.streets[MAIN_ROAD];
  context.fillRect(xOf(startS), y, width - THUMB_WIDTH, 2);
  Object.assign(context, { fillStyle: look.muted, font: font(12 * look.size), textAlign: "center" });
  const isFarEnough = (minutes) => xOf(startS + 60 * minutes) > FIRST_TICK_X * look.size;
  const tickS = 60 * (TICK_MINUTES.find(isFarEnough) ?? DAY_MINUTES);
  const margin = HALF_LABEL_WIDTH * look.size;
  for (let timeS = Math.ceil(startS / tickS) * tickS; timeS <= endS; timeS += tickS) {
    const x = xOf(timeS);
    if (x > margin && x < width - margin) context.fillText(clockText(timeS), x, height - 2);
  }
}
