/**
 * Marks at many places: dots that stay, or ripples that spread and fade.
 * @import {Dots, Screen} from "./types.js"
 * @import {Roads} from "./roads.js"
 */

// The third number of a point is a dot's radius in pixels, or the time at which a ripple starts.
const RADIUS = 2;
const START_S = 2;

/**
 * Paint the sets that are dots.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Roads} roads
 * @param {Dots[]} sets
 * @returns {number} How many points all the sets have.
 */
export function paintDots(context, screen, roads, sets) {
  for (const { colour, points } of sets.filter((set) => !set.lastsS)) {
    Object.assign(context, { fillStyle: colour, globalAlpha: 0.55 });
    for (const point of points) {
      context.beginPath();
      context.arc(...roads.pixelOf(point, screen), point[RADIUS], 0, 2 * Math.PI);
      context.fill();
    }
  }
  context.globalAlpha = 1;
  return sets.reduce((count, set) => count + set.points.length, 0);
}

/**
 * Paint the sets that are ripples, as they are at a time.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Roads} roads
 * @param {Dots[]} sets
 * @param {number} timeS
 */
export function paintRipples(context, screen, roads, sets, timeS) {
  for (const { colour, points, lastsS, radiusM } of sets.filter((set) => set.lastsS)) {
    Object.assign(context, { strokeStyle: colour, lineWidth: 2.5 });
    for (const point of points) {
      const age = (timeS - point[START_S]) / lastsS;
      if (age < 0 || age > 1) continue;
      context.globalAlpha = 1 - 0.7 * age;
      context.beginPath();
      context.arc(...roads.pixelOf(point, screen), (age * radiusM) / screen.metresPerPixel, 0, 2 * Math.PI);
      context.stroke();
    }
  }
  context.globalAlpha = 1;
}
