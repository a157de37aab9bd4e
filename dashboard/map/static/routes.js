/** @import {Route} from "./types.js" */
import { look } from "./look.js";

export const routeWidth = () => 4 * look.size;

/** @param {string} hex */
function rgb(hex) {
  return [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
}

/** Drop points that are too close to tell apart, at which an offset line would grow spikes. */
function thinned(track, degrees) {
  const path = [track[0].slice(0, 2)];
  for (const [lon, lat] of track) {
    const [lastLon, lastLat] = path.at(-1);
    if (Math.hypot(lon - lastLon, lat - lastLat) > degrees) path.push([lon, lat]);
  }
  path[Math.max(1, path.length - 1)] = track.at(-1).slice(0, 2);
  return path;
}

/**
 * deck.gl layers for routes, side by side on a casing.
 * @param {Route[]} routes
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
      opacity: stale ? 0.08 : 1,
      extensions: [new deck.PathStyleExtension({ offset: true, dash: true, highPrecisionDash: true })],
      getDashArray,
      getOffset: (route) => (route.lane * routeWidth()) / width,
    });
  const dash = (route) => (route.dash.length ? route.dash.map((length) => 2 * length) : [0, 0]);
  return [
    layer("casing", routeWidth() + 3, rgb(look.paper), [0, 0]),
    layer("routes", routeWidth(), (route) => rgb(route.colour), dash),
  ];
}
