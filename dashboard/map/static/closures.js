/**
 * Closed streets: a band along each closed arc, with arrows that show which direction is closed.
 * @import {Marker, Screen} from "./types.js"
 */
import { look } from "./look.js";
import { laneOffset } from "./streets.js";

const BAND_PIXELS = 7;
const CASING_PIXELS = 3;
const ARROW_SPACING_PIXELS = 16;
const ARROW = "M-1.6 -2.2L1.6 0L-1.6 2.2";

function paintLine(context, line, strokeStyle, lineWidth) {
  context.beginPath();
  for (const pixel of line) context.lineTo(...pixel);
  Object.assign(context, { strokeStyle, lineWidth });
  context.stroke();
}

/** Paint an arrow at even steps along a line of pixels. One that is too short for any is left plain. */
function paintArrows(context, line, spacing) {
  const arrow = new Path2D(ARROW);
  const steps = line.slice(1).map(([x, y], index) => [x - line[index][0], y - line[index][1]]);
  const length = steps.reduce((sum, step) => sum + Math.hypot(...step), 0);
  const count = Math.round(length / spacing + 0.1);
  if (!count) return;
  let next = length / count / 2;
  steps.forEach(([dx, dy], index) => {
    const stepLength = Math.hypot(dx, dy);
    const [x, y] = line[index];
    for (; next < stepLength; next += length / count) {
      context.save();
      context.translate(x + (dx * next) / stepLength, y + (dy * next) / stepLength);
      context.rotate(Math.atan2(dy, dx));
      context.scale(look.size, look.size);
      context.stroke(arrow);
      context.restore();
    }
    next -= stepLength;
  });
}

/**
 * Paint the arcs of each closure among some markers: red while they are closed, and grey at other times.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Marker[]} markers
 * @param {import("./speeds.js").Speeds} speeds
 * @param {number} timeS
 */
export function paintClosures(context, screen, markers, speeds, timeS) {
  const { roads } = speeds;
  const width = BAND_PIXELS * look.size;
  // The two directions of a street lie side by side, however far out the map is zoomed. So do two carriageways.
  const apart = Math.max(laneOffset(screen), width / 2 + 0.5);
  const bands = markers.flatMap(({ arcs = [], bothWays }) =>
    arcs
      .filter((arc) => roads.isVisible(arc, screen))
      .map((arc) => ({
        line: roads.pixels(arc, screen, apart, bothWays || roads.twoWay[arc]),
        colour: speeds.kmh(arc, speeds.binAt(timeS)) === 0 ? look.alert : look.muted,
      })),
  );
  context.save();
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  for (const { line } of bands) paintLine(context, line, look.paper, width + CASING_PIXELS);
  for (const { line, colour } of bands) paintLine(context, line, colour, width);
  Object.assign(context, { strokeStyle: look.paper, lineWidth: 1.4 });
  for (const { line } of bands) paintArrows(context, line, ARROW_SPACING_PIXELS * look.size);
  context.restore();
}
