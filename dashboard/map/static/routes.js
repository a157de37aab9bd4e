/**
 * Routes are drawn by deck.gl, which can dash a line and shift it sideways by a constant number of pixels.
 * @import {Pair, Route, Screen} from "./types.js"
 */
import { look } from "./look.js";

/** The points of a route's track are longitude, latitude and time. */
export const TIME_S = 2;

const SOLID = [0, 0];
const CASING_PIXELS = 3;
const STALE_OPACITY = 0.08;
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
  return rgb(hex).map((channel, index) => strength * channel + (1 - strength) * ground[index]);
}

function lonLat([lon, lat]) {
  return [lon, lat];
}

/** Drop points that are too close to tell apart, at which an offset line would grow spikes. */
function thinned(track, degrees) {
  const path = [lonLat(track[0])];
  for (const [lon, lat] of track) {
    const [lastLon, lastLat] = path.at(-1);
    if (Math.hypot(lon - lastLon, lat - lastLat) > degrees) path.push([lon, lat]);
  }
  // The line must end where the track does, so that point replaces the last one kept, unless that is the start.
  if (path.length > 1) path.pop();
  path.push(lonLat(track.at(-1)));
  return path;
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

/** A piece's line, after its casing if it has one. */
function strokesOf({ track, colour, dash, lane, width: share, strength, cased }, pixelDegrees) {
  const path = thinned(track, 3 * pixelDegrees);
  const width = share * routeWidth();
  const aside = lane * width;
  // deck.gl measures dashes in half widths of the line.
  const dashes = dash.length ? dash.map((length) => 2 * length) : SOLID;
  const line = { path, aside, width, colour: faded(colour, strength), dashes };
  if (!cased) return { line };
  return { line, casing: { path, aside, width: width + CASING_PIXELS, colour: rgb(look.paper), dashes: SOLID } };
}

/**
 * deck.gl layers for routes, on casings.
 * @param {Route[]} routes
 * @param {boolean} stale Whether they are out of date, and so are faded.
 * @param {number} zoom A whole number, so that the layers are rebuilt seldom.
 */
export function routeLayers(routes, stale, zoom) {
  if (!routes.length) return [];
  const pixelDegrees = 360 / 512 / 2 ** zoom;
  const vehicleCount = routes.filter((route) => route.vehicle && !route.dimmed).length;
  const pieces = routes.flatMap((route) => piecesOf(route, vehicleCount > FEW_VEHICLES));
  const strokes = pieces.map((piece) => strokesOf(piece, pixelDegrees));
  const faint = strokes.filter(({ casing }) => !casing).map(({ line }) => line);
  const cased = strokes.filter(({ casing }) => casing);
  // A fleet's vehicles share a lane, so each covers those before it. Other routes lie side by side on one casing.
  const bold = vehicleCount
    ? cased.flatMap(({ casing, line }) => [casing, line])
    : [...cased.map(({ casing }) => casing), ...cased.map(({ line }) => line)];
  const layer = new deck.PathLayer({
    id: "routes",
    data: [...faint, ...bold],
    getColor: (stroke) => stroke.colour,
    getWidth: (stroke) => stroke.width,
    widthUnits: "pixels",
    jointRounded: true,
    antialiasing: true,
    opacity: stale ? STALE_OPACITY : 1,
    extensions: [new deck.PathStyleExtension({ offset: true, dash: true, highPrecisionDash: true })],
    getDashArray: (stroke) => stroke.dashes,
    getOffset: (stroke) => stroke.aside / stroke.width,
  });
  return [layer];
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
