/**
 * The water and the parks behind the streets.
 * @import {Pair, Screen} from "./types.js"
 */
import { look } from "./look.js";

// In the order of painting, so that a pond shows in its park.
const KINDS = ["park", "water"];
// A corner nearer than this to the one before it is skipped.
const LEAST_STEP_PIXELS = 1;
// Of the land between the roads and the backdrop's border, this share fades out.
const FADED_SHARE = 0.4;

/** The areas of a network, in the same units as its roads. */
export class Backdrop {
  /** @param {object} packet The roads' packet. Its rings are stored as its arcs are, and holes run the other way. */
  constructor({ areas, ringStart, ringPoints }) {
    this.points = ringPoints;
    this.start = ringStart;
    /** @type {{kind: "water" | "park", name: string, rings: Pair, box: number[]}[]} The largest come first. */
    this.areas = areas;
  }

  /** The areas that reach the screen, and are larger than some pixels across. */
  inView(screen, leastPixels) {
    return this.areas.filter(({ box }) => {
      const { left, top, right, bottom } = onScreen(box, screen);
      const isLarge = Math.max(right - left, bottom - top) > leastPixels;
      return isLarge && right > 0 && bottom > 0 && left < screen.width && top < screen.height;
    });
  }

  /**
   * Feed the pixels of an area's rings to a path.
   * @param {{moveTo: Function, lineTo: Function}} path
   * @returns {number} How many there were.
   */
  trace(path, { rings: [firstRing, endRing] }, screen) {
    let count = 0;
    for (let ring = firstRing; ring < endRing; ring++) {
      const first = this.start[ring];
      const last = this.start[ring + 1] - 1;
      let lastX = 0;
      let lastY = 0;
      for (let point = first; point <= last; point++) {
        const x = screen.x + this.points[2 * point] * screen.scale;
        const y = screen.y - this.points[2 * point + 1] * screen.scale;
        if (point === first) path.moveTo(x, y);
        else if (point === last || Math.abs(x - lastX) + Math.abs(y - lastY) >= LEAST_STEP_PIXELS) path.lineTo(x, y);
        else continue;
        lastX = x;
        lastY = y;
        count++;
      }
    }
    return count;
  }
}

/** The pixels of the sides of a box that is given as its west, south, east and north. */
function onScreen([west, south, east, north], { x, y, scale }) {
  return { left: x + west * scale, top: y - north * scale, right: x + east * scale, bottom: y - south * scale };
}

/** Let the backdrop fade into the ground towards its border, where the sea would else end in a straight shore. */
function fadeBorder(context, screen, roads) {
  const inner = onScreen(roads.box, screen);
  const outer = onScreen(roads.backdropBox, screen);
  const outwards = { left: -1, top: -1, right: 1, bottom: 1 };
  for (const [side, sign] of Object.entries(outwards)) {
    const depth = FADED_SHARE * sign * (outer[side] - inner[side]);
    if (depth < 1) continue;
    const from = outer[side] - sign * depth;
    const isAcross = side === "left" || side === "right";
    const ends = isAcross ? [from, 0, outer[side], 0] : [0, from, 0, outer[side]];
    context.fillStyle = context.createLinearGradient(...ends);
    context.fillStyle.addColorStop(0, `${look.ground}00`);
    context.fillStyle.addColorStop(1, look.ground);
    // One pixel more covers the border's own smoothed edge.
    if (isAcross) context.fillRect(from, 0, sign * (depth + 1), screen.height);
    else context.fillRect(0, from, screen.width, sign * (depth + 1));
  }
}

/**
 * Paint the parks and the water.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {import("./roads.js").Roads} roads
 * @returns {number} How many corners were drawn.
 */
export function paintBackdrop(context, screen, roads) {
  const areas = roads.backdrop.inView(screen, 2);
  let count = 0;
  for (const kind of KINDS) {
    // One path for them all leaves no seam where two areas meet.
    context.beginPath();
    for (const area of areas) {
      if (area.kind === kind) count += roads.backdrop.trace(context, area, screen);
    }
    context.fillStyle = look.areas[kind].fill;
    context.fill();
  }
  if (areas.length) fadeBorder(context, screen, roads);
  return count;
}
