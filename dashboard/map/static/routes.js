/**
 * Routes, as lines that may be dashed, and that lie side by side where they share a street.
 * @import {Pair, Route, Screen} from "./types.js"
 */
import { look } from "./look.js";

/** The points of a route's track are longitude, latitude and time. */
export const TIME_S = 2;

const CASING_PIXELS = 3;
// Points nearer to each other than this are not told apart. A shifted line would grow spikes at them.
const LEAST_STEP_PIXELS = 3;
// At a bend that is sharper than this, by the cosine of its angle, a shifted line goes round instead of to a point.
const SHARPEST_MITRE = -0.5;
// With more vehicles than this, their drives from and to the depot would tangle, and so are drawn thin and pale.
const FEW_VEHICLES = 6;
// How wide a line is, as a share of a route's usual width, and how much of its colour it keeps.
const FULL = { width: 1, strength: 1, cased: true };
const AMONG_MANY = { width: 0.7, strength: 1, cased: true };
const FAINT = { width: 0.45, strength: 0.35, cased: false };
const THIN = { width: 0.55, strength: 0.9, cased: false };
const REACH_PIXELS = 5;

/** The width of a route's line, in pixels. */
export function routeWidth() {
  return 4 * look.size;
}

/** The red, green and blue of a colour such as "#00a070". */
function rgb(hex) {
  return hex.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16));
}

/** A colour mixed with the ground. A translucent one would darken wherever lines overlap. */
function faded(hex, strength) {
  const ground = rgb(look.ground);
  const mixed = rgb(hex).map((channel, index) => strength * channel + (1 - strength) * ground[index]);
  return `rgb(${mixed.join(" ")})`;
}

/** A line of pixels without the points that are too close to tell apart. */
function thinned(line) {
  const kept = [line[0]];
  const isApart = ([x, y]) => Math.hypot(x - kept.at(-1)[0], y - kept.at(-1)[1]) > LEAST_STEP_PIXELS;
  for (const point of line) {
    if (isApart(point)) kept.push(point);
  }
  // The line must end where the track does, so that point replaces the last one kept, unless that is the start.
  if (kept.length > 1) kept.pop();
  kept.push(line.at(-1));
  return kept;
}

/** The step of length 1 that points to the right of the way from one pixel to another. */
function rightOf([x0, y0], [x1, y1]) {
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  return [(y0 - y1) / length, (x1 - x0) / length];
}

/** A line moved to its right by some pixels. */
function shifted(line, pixels) {
  if (!pixels) return line;
  const rights = line.slice(1).map((point, index) => rightOf(line[index], point));
  return line.flatMap(([x, y], index) => {
    const before = rights[index - 1] ?? rights[index];
    const after = rights[index] ?? before;
    const cosine = before[0] * after[0] + before[1] * after[1];
    if (cosine < SHARPEST_MITRE) return [before, after].map(([dx, dy]) => [x + pixels * dx, y + pixels * dy]);
    // This is where the two shifted stretches meet.
    const reach = pixels / (1 + cosine);
    return [[x + reach * (before[0] + after[0]), y + reach * (before[1] + after[1])]];
  });
}

/**
 * The pieces in which a route is drawn, each with its part of the track and its weight.
 * @param {Route} route
 * @param {boolean} isAmongMany
 */
function piecesOf(route, isAmongMany) {
  if (route.dimmed) return [{ ...route, ...FAINT, dash: [] }];
  if (route.thin) return [{ ...route, ...THIN }];
  if (!isAmongMany) return [{ ...route, ...FULL }];
  // The track's times are rounded, hence the second to spare.
  const [firstS, lastS] = route.servingS;
  const track = route.track.filter((point) => point[TIME_S] >= firstS - 1 && point[TIME_S] <= lastS + 1);
  const whole = { ...route, ...FAINT, dash: [] };
  return track.length > 1 ? [whole, { ...route, ...AMONG_MANY, track }] : [whole];
}

/** A piece's line, and its casing if it has one. */
function strokesOf({ track, colour, dash, lane, width: share, strength, cased }, roads, screen) {
  const width = share * routeWidth();
  const points = shifted(thinned(track.map((point) => roads.pixelOf(point, screen))), lane * width);
  const line = { points, width, colour: faded(colour, strength), dashes: dash.map((length) => length * width) };
  if (!cased) return { line };
  return { line, casing: { points, width: width + CASING_PIXELS, colour: look.paper, dashes: [] } };
}

function paintStroke(context, { points, width, colour, dashes }) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  context.setLineDash(dashes);
  context.stroke();
}

/**
 * Paint routes, on casings.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {import("./roads.js").Roads} roads
 * @param {Route[]} routes
 * @returns {number} How many points were drawn.
 */
export function paintRoutes(context, screen, roads, routes) {
  const vehicleCount = routes.filter((route) => route.vehicle && !route.dimmed).length;
  const pieces = routes.flatMap((route) => piecesOf(route, vehicleCount > FEW_VEHICLES));
  const strokes = pieces.map((piece) => strokesOf(piece, roads, screen));
  const faint = strokes.filter(({ casing }) => !casing).map(({ line }) => line);
  const cased = strokes.filter(({ casing }) => casing);
  // A fleet's vehicles share a lane, so each covers those before it. Other routes lie side by side on one casing.
  const bold = vehicleCount
    ? cased.flatMap(({ casing, line }) => [casing, line])
    : [...cased.map(({ casing }) => casing), ...cased.map(({ line }) => line)];
  let count = 0;
  for (const stroke of [...faint, ...bold]) {
    paintStroke(context, stroke);
    count += stroke.points.length;
  }
  return count;
}

/** How far a pixel is from the straight line between two others. */
function pixelsFrom([x, y], [x0, y0], [x1, y1]) {
  const lengthSquared = (x1 - x0) ** 2 + (y1 - y0) ** 2;
  const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / (lengthSquared || 1);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0));
}

/**
 * The name of the vehicle whose route is under a pixel, or "". Where several are, it is the one drawn on top.
 * @param {{routes: Route[], stale: boolean, speeds: import("./speeds.js").Speeds}} picture
 * @param {Pair} pixel
 * @param {Screen} screen
 */
export function vehicleAt({ routes, stale, speeds: { roads } }, pixel, screen) {
  if (stale) return "";
  const isUnder = ({ track }) => {
    const points = track.map((point) => roads.pixelOf(point, screen));
    return points.some((point, index) => index && pixelsFrom(pixel, points[index - 1], point) <= REACH_PIXELS);
  };
  const under = routes.filter((route) => route.vehicle && isUnder(route));
  return (under.findLast((route) => !route.dimmed) ?? under.at(-1))?.vehicle ?? "";
}
