/** Marks at many places: dots that stay, or ripples that spread and fade. @import {Dots} from "./types.js" */

/** @param {Dots[]} sets */
export function paintDots(context, screen, roads, sets) {
  for (const { colour, points } of sets.filter((set) => !set.lastsS)) {
    Object.assign(context, { fillStyle: colour, globalAlpha: 0.55 });
    for (const point of points) {
      context.beginPath();
      context.arc(...roads.pixelOf(point, screen), point[2], 0, 2 * Math.PI);
      context.fill();
    }
  }
  context.globalAlpha = 1;
  return sets.reduce((count, set) => count + set.points.length, 0);
}

/** @param {Dots[]} sets */
export function paintRipples(context, screen, roads, sets, timeS) {
  for (const { colour, points, lastsS, radiusM } of sets.filter((set) => set.lastsS)) {
    Object.assign(context, { strokeStyle: colour, lineWidth: 2.5 });
    for (const point of points) {
      const age = (timeS - point[2]) / lastsS;
      if (age < 0 || age > 1) continue;
      context.globalAlpha = 1 - 0.7 * age;
      context.beginPath();
      context.arc(...roads.pixelOf(point, screen), (age * radiusM) / screen.metresPerPixel, 0, 2 * Math.PI);
      context.stroke();
    }
  }
  context.globalAlpha = 1;
}
