/** @import {Route} from "./types.js" */

export const ROUTE_WIDTH = 4;
const CASING_WIDTH = ROUTE_WIDTH + 3;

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
 * deck.gl layers for routes, side by side on a white casing.
 * @param {Route[]} routes
 * @param {number} zoom A whole number, so that the layers are rebuilt seldom.
 */
export function routeLayers(routes, stale, zoom) {
  if (!routes.length) return [];
  const pixelDegrees = 360 / 512 / 2 ** zoom;
  const data = routes.map((route) => ({ ...route, path: thinned(route.track, 3 * pixelDegrees) }));
  const layer = (id, width, getColor) =>
    new deck.PathLayer({
      id,
      data,
      getColor,
      getWidth: width,
      widthUnits: "pixels",
      jointRounded: true,
      antialiasing: true,
      opacity: stale ? 0.08 : 1,
      extensions: [new deck.PathStyleExtension({ offset: true })],
      getOffset: (route) => (route.lane * ROUTE_WIDTH) / width,
    });
  return [layer("casing", CASING_WIDTH, [255, 255, 255]), layer("routes", ROUTE_WIDTH, (route) => rgb(route.colour))];
}
