/**
 * The geometry of the roads: where an arc lies on the screen, and which arc lies at a pixel.
 *
 * Everything is in flat typed arrays, so that a city needs no object for each arc. Arc `a` has the points from
 * `start[a]` up to `start[a + 1]`, and point `p` has its x at `points[2 * p]` and its y at `points[2 * p + 1]`.
 * @import {Pair, Screen} from "./types.js"
 */
import { Backdrop } from "./backdrop.js";
import { distanceText } from "./look.js";

// Stands for no arc at all.
const NO_ARC = -1;

// deck.gl's world is 512 units wide at zoom 0.
const HALF_WORLD = 256;
// Each arc has these four numbers in `boxes`.
const LEFT = 0;
const BOTTOM = 1;
const RIGHT = 2;
const TOP = 3;
const BOX_SIZE = 4;
// An arc this near to the screen is drawn, since its line has a width.
const MARGIN_PIXELS = 10;
// A city may have a stray street without through traffic. Under this share of its arcs, only the tooltip tells.
const LEAST_NO_THROUGH_SHARE = 0.001;

/** The network's lines, in Mercator units from its centre. */
export class Roads {
  /** @param {object} packet What `roads_packet` in dashboard/map/packets.py packed. Its fields become this object's. */
  constructor(packet) {
    Object.assign(this, packet);
    this.count = this.start.length - 1;
    this.backdrop = new Backdrop(packet);
    const noThroughCount = this.noThrough.reduce((sum, flag) => sum + flag, 0);
    this.hasNoThrough = noThroughCount > 0;
    /** Whether there are enough restrictions to be worth a button that shows them. */
    this.hasRestrictions = this.bannedTurns.length > 0 || noThroughCount > LEAST_NO_THROUGH_SHARE * this.count;
    this.rightward = new Float32Array(this.points.length);
    this.boxes = new Float32Array(BOX_SIZE * this.count);
    for (let arc = 0; arc < this.count; arc++) this.#measure(arc);
  }

  /** Fill in an arc's bounding box, and at each point the unit vector to the driver's right. */
  #measure(arc) {
    const { points } = this;
    const first = this.start[arc];
    const last = this.start[arc + 1] - 1;
    let left = Infinity;
    let bottom = Infinity;
    let right = -Infinity;
    let top = -Infinity;
    for (let point = first; point <= last; point++) {
      const before = 2 * Math.max(point - 1, first);
      const after = 2 * Math.min(point + 1, last);
      const dx = points[after] - points[before];
      const dy = points[after + 1] - points[before + 1];
      const length = Math.hypot(dx, dy) || 1;
      this.rightward[2 * point] = dy / length;
      this.rightward[2 * point + 1] = -dx / length;
      left = Math.min(left, points[2 * point]);
      right = Math.max(right, points[2 * point]);
      bottom = Math.min(bottom, points[2 * point + 1]);
      top = Math.max(top, points[2 * point + 1]);
    }
    this.boxes.set([left, bottom, right, top], BOX_SIZE * arc);
  }

  /**
   * The pixel of a place.
   * @param {number[]} point Longitude and latitude. Anything after them is ignored.
   * @param {Screen} screen
   * @returns {Pair}
   */
  pixelOf([lon, lat], screen) {
    const [originX, originY] = this.origin;
    const x = HALF_WORLD + (lon * HALF_WORLD) / 180 - originX;
    const y = HALF_WORLD + (HALF_WORLD / Math.PI) * Math.asinh(Math.tan((lat * Math.PI) / 180)) - originY;
    return [screen.x + x * screen.scale, screen.y - y * screen.scale];
  }

  /** Pixels from a point, or from a rectangle around it, to an arc's bounding box, along whichever axis is farther. */
  #outside(arc, screen, x, y, halfWidth = 0, halfHeight = 0) {
    const { boxes } = this;
    const px = (x - screen.x) / screen.scale;
    const py = (screen.y - y) / screen.scale;
    const box = BOX_SIZE * arc;
    const across = Math.max(boxes[box + LEFT] - px, px - boxes[box + RIGHT]) * screen.scale - halfWidth;
    const up = Math.max(boxes[box + BOTTOM] - py, py - boxes[box + TOP]) * screen.scale - halfHeight;
    return Math.max(across, up);
  }

  /** Whether an arc's bounding box reaches the screen. */
  isVisible(arc, screen) {
    const halfWidth = screen.width / 2;
    const halfHeight = screen.height / 2;
    return this.#outside(arc, screen, halfWidth, halfHeight, halfWidth, halfHeight) < MARGIN_PIXELS;
  }

  /**
   * Feed an arc's pixels to a path. Each direction of a two-way street moves `apart` pixels to its right.
   * @param {{moveTo: Function, lineTo: Function}} path
   * @param {boolean} [isShifted] Overrules whether this arc moves.
   */
  trace(path, arc, screen, apart, isShifted = this.twoWay[arc]) {
    const shift = isShifted ? apart : 0;
    for (let point = this.start[arc]; point < this.start[arc + 1]; point++) {
      const x = screen.x + this.points[2 * point] * screen.scale + this.rightward[2 * point] * shift;
      const y = screen.y - this.points[2 * point + 1] * screen.scale - this.rightward[2 * point + 1] * shift;
      if (point === this.start[arc]) path.moveTo(x, y);
      else path.lineTo(x, y);
    }
  }

  /**
   * The pixels that `trace` would feed to a path.
   * @returns {Pair[]}
   */
  pixels(arc, screen, apart, isShifted) {
    const line = [];
    const add = (x, y) => line.push([x, y]);
    this.trace({ moveTo: add, lineTo: add }, arc, screen, apart, isShifted);
    return line;
  }

  /** The pixel half-way along an arc, and the direction of travel there. */
  middle(arc, screen, apart) {
    const line = this.pixels(arc, screen, apart);
    const steps = line.slice(1).map(([x, y], index) => {
      const [previousX, previousY] = line[index];
      return Math.hypot(x - previousX, y - previousY);
    });
    let remaining = steps.reduce((sum, step) => sum + step) / 2;
    let index = 0;
    while (index < steps.length - 1 && remaining > steps[index]) {
      remaining -= steps[index];
      index++;
    }
    const [x0, y0] = line[index];
    const [x1, y1] = line[index + 1];
    const share = remaining / (steps[index] || 1);
    return { x: x0 + share * (x1 - x0), y: y0 + share * (y1 - y0), angle: Math.atan2(y1 - y0, x1 - x0) };
  }

  /**
   * The `arc` nearest a pixel, its distance in `pixels`, and its nearest pixel as the `foot`. On a two-way street, the
   * side decides the direction.
   * @param {Uint8Array} [allowed] For each arc, whether it counts. By default all do.
   */
  nearest(x, y, screen, allowed) {
    const best = { arc: NO_ARC, pixels: Infinity, foot: [x, y] };
    // Each arc is traced onto a probe, which measures its segments instead of drawing them.
    let arc = 0;
    let x0 = 0;
    let y0 = 0;
    const moveTo = (x1, y1) => {
      x0 = x1;
      y0 = y1;
    };
    const lineTo = (x1, y1) => {
      const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1);
      const share = Math.max(0, Math.min(1, along));
      const footX = x0 + share * (x1 - x0);
      const footY = y0 + share * (y1 - y0);
      const pixels = Math.hypot(footX - x, footY - y);
      if (pixels < best.pixels) Object.assign(best, { arc, pixels, foot: [footX, footY] });
      moveTo(x1, y1);
    };
    const probe = { moveTo, lineTo };
    for (; arc < this.count; arc++) {
      if (allowed && !allowed[arc]) continue;
      const mayBeNearer = this.#outside(arc, screen, x, y) < best.pixels + 1;
      if (mayBeNearer) this.trace(probe, arc, screen, 0.5);
    }
    return best;
  }

  /** An arc's name, or an empty text. */
  nameOf(arc) {
    return this.names[this.name[arc]];
  }

  /** An arc's name and direction, such as "High Street, heading east". */
  describe(arc) {
    const name = this.nameOf(arc) || `${distanceText(this.lengthM[arc])} of road`;
    return `${name}, heading ${this.headings[this.heading[arc]]}`;
  }
}
