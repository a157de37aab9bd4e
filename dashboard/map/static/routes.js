/**
 * Routes are drawn by deck.gl, which can dash a line and shift it sideways by a constant number of pixels.
 * @import {Route} from "./types.js"
 */
import { look } from "./look.js";

const SOLID = [0, 0];
const CASING_PIXELS = 3;
const STALE_OPACITY = 0.08;

/** The width of a route's line, in pixels. */
export function routeWidth() {
  return 4 * look.size;
}

/** The red, green and blue of a colour such as "#00a070". */
function rgb(hex) {
  return hex.match(/\w\w/g).map((pair) => Number.parseInt(pair, 16));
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
 * deck.gl layers for routes, side by side on a casing.
 * @param {Route[]} routes
 * @param {boolean} stale Whether they are out of date, and so are faded.
 * @param {number} zoom A whole number, so that the layers are rebuilt seldom.
 */
export function routeLayers(routes, stale, zoom) {
  if (!routes.length) return [];
  const pixelDegrees = 360 / 512 / 2 ** zoom;
  const data = routes.map((route) => ({ ...route, path: thinned(route.track, 3 * pixelDegrees) }));
  const layer = (id, width, getColor, getDashArray) =>
    new deck.PathLayer({
      id,
      data,
      getColor,
      getWidth: width,
      widthUnits: "pixels",
      jointRounded: true,
      antialiasing: true,
      opacity: stale ? STALE_OPACITY : 1,
      extensions: [new deck.PathStyleExtension({ offset: true, dash: true, highPrecisionDash: true })],
      getDashArray,
      getOffset: (route) => (route.lane * routeWidth()) / width,
    });
  // deck.gl measures dashes in half widths of the line.
  const dash = (route) => (route.dash.length ? route.dash.map((length) => 2 * length) : SOLID);
  return [
    layer("casing", routeWidth() + CASING_PIXELS, rgb(look.paper), SOLID),
    layer("routes", routeWidth(), (route) => rgb(route.colour), dash),
  ];
}
