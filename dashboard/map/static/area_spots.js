/**
 * Where on the screen the name of a park or of some water could go.
 * @import {Screen, Spot} from "./types.js"
 */

// An area is cut into level strips of this height, and a name may go in the middle of each.
const STRIP_PIXELS = 8;

/**
 * The middles of an area's strips on the screen, each with its `width`. The widest near its centre come first.
 * @param {import("./backdrop.js").Backdrop} backdrop
 * @param {object} area
 * @param {Screen} screen
 * @returns {{spots: (Spot & {width: number})[], squarePixels: number}} And how much of the screen the area covers.
 */
export function areaSpots(backdrop, area, screen) {
  const spots = [];
  crossings(backdrop, area, screen).forEach((xs, strip) => {
    xs.sort((one, other) => one - other);
    for (let index = 0; index + 1 < xs.length; index += 2) {
      const left = Math.max(0, xs[index]);
      const right = Math.min(screen.width, xs[index + 1]);
      if (right > left) spots.push({ x: (left + right) / 2, y: strip * STRIP_PIXELS, angle: 0, width: right - left });
    }
  });
  const total = spots.reduce((sum, spot) => sum + spot.width, 0);
  const centre = (axis) => spots.reduce((sum, spot) => sum + spot[axis] * spot.width, 0) / total;
  const centreX = centre("x");
  const centreY = centre("y");
  const cost = ({ x, y, width }) => Math.hypot(x - centreX, y - centreY) - width / 2;
  return { spots: spots.sort((one, other) => cost(one) - cost(other)), squarePixels: total * STRIP_PIXELS };
}

/** For each strip of the screen, the x of each place where the area's outline crosses it. */
function crossings(backdrop, area, screen) {
  const strips = Array.from({ length: Math.ceil(screen.height / STRIP_PIXELS) }, () => []);
  let x0 = 0;
  let y0 = 0;
  const moveTo = (x1, y1) => {
    x0 = x1;
    y0 = y1;
  };
  const lineTo = (x1, y1) => {
    const first = Math.max(0, Math.ceil(Math.min(y0, y1) / STRIP_PIXELS));
    const end = Math.min(strips.length, Math.ceil(Math.max(y0, y1) / STRIP_PIXELS));
    for (let strip = first; strip < end; strip++) {
      strips[strip].push(x0 + ((x1 - x0) * (strip * STRIP_PIXELS - y0)) / (y1 - y0));
    }
    moveTo(x1, y1);
  };
  backdrop.trace({ moveTo, lineTo }, area, screen);
  return strips;
}
