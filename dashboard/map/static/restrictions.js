/**
 * Banned turns and streets without through traffic, which the map shows when it is asked to.
 * @import {Screen} from "./types.js"
 * @import {Roads} from "./roads.js"
 */
import { look } from "./look.js";
import { laneOffset, streetWidth, stroke } from "./streets.js";

/** The dashes of a street without through traffic. */
export const NO_THROUGH_DASH = [1.5, 1.5];
/** What the tooltip says of such a street. */
export const NO_THROUGH_TEXT = "No through traffic: only to or from a place on this street";
// In metres per pixel. From further away, a sign is a dot.
const CLOSE = 4;
const SIGN_RADIUS = 10;
const DOT_RADIUS = 3;
// How far before its junction a sign stands, in pixels, if its street is long enough.
const SET_BACK = 18;
// In degrees: a smaller turn goes straight on, and a larger one turns round.
const SLIGHT = 30;
const SHARP = 150;
// Each sign's arrow, as an SVG path in pixels, for a driver who goes up the screen.
const TURNS = {
  left: { words: "No left turn", arrow: "M2.5 5V-1.5H-4.5M-2 -4L-4.5 -1.5L-2 1" },
  right: { words: "No right turn", arrow: "M-2.5 5V-1.5H4.5M2 -4L4.5 -1.5L2 1" },
  round: { words: "No U-turn", arrow: "M3 5V-1.5a2.75 2.75 0 0 0-5.5 0V4M-4.7 1.8L-2.5 4L-0.3 1.8" },
  ahead: { words: "No driving straight on", arrow: "M0 5V-5M-2.5 -2.5L0 -5L2.5 -2.5" },
};

/** The direction of one of an arc's segments, in radians anticlockwise from east. `segment` is 0 or -1. */
function bearing({ points, start }, arc, segment) {
  const point = segment < 0 ? start[arc + 1] - 2 : start[arc];
  return Math.atan2(points[2 * point + 3] - points[2 * point + 1], points[2 * point + 2] - points[2 * point]);
}

/** Which of TURNS a run of arcs makes, from the end of its first to the start of its last. */
function turnOf(roads, arcs) {
  const radians = bearing(roads, arcs.at(-1), 0) - bearing(roads, arcs[0], -1);
  const degrees = (Math.atan2(Math.sin(radians), Math.cos(radians)) * 180) / Math.PI;
  if (Math.abs(degrees) < SLIGHT) return TURNS.ahead;
  if (Math.abs(degrees) > SHARP) return TURNS.round;
  return degrees > 0 ? TURNS.left : TURNS.right;
}

/** A banned turn in words, such as "No left turn from High Street into Station Avenue". */
export function describeTurn(roads, arcs) {
  const names = arcs.map((arc) => roads.nameOf(arc));
  const from = names[0];
  const into = names.at(-1);
  const by = [...new Set(names)].filter((name) => name && name !== from && name !== into);
  const words = [turnOf(roads, arcs).words];
  if (from && from === into) words.push(`on ${from}`);
  else words.push(from && `from ${from}`, into && `into ${into}`);
  if (by.length) words.push(`by way of ${by.join(" and ")}`);
  return words.filter(Boolean).join(" ");
}

/**
 * A sign for each arc in view from which some turn is banned. It stands just before the junction.
 * @param {Roads} roads
 * @param {Screen} screen
 * @returns {{x: number, y: number, angle: number, radius: number, turns: number[][]}[]}
 */
export function signsInView(roads, screen) {
  const isClose = screen.metresPerPixel < CLOSE;
  const radius = (isClose ? SIGN_RADIUS : DOT_RADIUS) * look.size;
  const inView = roads.bannedTurns.filter(([arc]) => roads.isVisible(arc, screen));
  return [...Map.groupBy(inView, ([arc]) => arc)].map(([arc, turns]) => {
    const backwards = roads.pixels(arc, screen, laneOffset(screen, roads.rank[arc])).reverse();
    let [x, y] = backwards[0];
    let remaining = isClose ? SET_BACK * look.size : radius;
    for (const [nextX, nextY] of backwards.slice(1)) {
      const step = Math.hypot(nextX - x, nextY - y);
      const share = Math.min(1, remaining / (step || 1));
      x += share * (nextX - x);
      y += share * (nextY - y);
      remaining -= share * step;
    }
    return { x, y, radius, angle: Math.PI / 2 - bearing(roads, arc, -1), turns };
  });
}

/** Paint each sign as a red ring round the arrows of its turns, which point as those do on the map. */
export function paintSigns(context, roads, signs) {
  for (const { x, y, angle, radius, turns } of signs) {
    const isDot = radius < SIGN_RADIUS;
    context.save();
    context.translate(x, y);
    context.beginPath();
    context.arc(0, 0, radius, 0, 2 * Math.PI);
    context.fillStyle = isDot ? look.alert : look.paper;
    Object.assign(context, { strokeStyle: isDot ? look.paper : look.alert, lineWidth: isDot ? 1 : 2 });
    context.fill();
    context.stroke();
    if (!isDot) {
      context.scale(look.size, look.size);
      Object.assign(context, { strokeStyle: look.alert, lineWidth: 1.4 });
      context.stroke(new Path2D("M-7 -7L7 7"));
      context.rotate(angle);
      Object.assign(context, { strokeStyle: look.ink, lineWidth: 1.7, lineCap: "round", lineJoin: "round" });
      for (const arcs of turns) context.stroke(new Path2D(turnOf(roads, arcs).arrow));
    }
    context.restore();
  }
}

/** Paint the streets without through traffic in dashes. */
export function paintNoThrough(context, screen, roads) {
  const arcs = [];
  for (let arc = 0; arc < roads.count; arc++) {
    if (roads.noThrough[arc] && roads.isVisible(arc, screen)) arcs.push(arc);
  }
  const line = { width: Math.max(1.5, streetWidth(screen) * 0.7), apart: laneOffset(screen) };
  context.save();
  // The pale line under the dashes keeps them clear on a jam.
  stroke(context, roads, arcs, screen, { ...line, colour: look.paper });
  stroke(context, roads, arcs, screen, { ...line, colour: look.caution, dash: NO_THROUGH_DASH });
  context.restore();
}
