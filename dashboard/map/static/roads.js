/** @import {Pair, Screen} from "./types.js" */
import { distanceText } from "./look.js";

/** The network's lines, in Mercator units from its centre. */
export class Roads {
  constructor(packet) {
    Object.assign(this, packet);
    this.count = this.start.length - 1;
    this.rightward = new Float32Array(this.points.length);
    this.boxes = new Float32Array(4 * this.count);
    for (let arc = 0; arc < this.count; arc++) this.#measure(arc);
  }

  /** Fill in an arc's bounding box, and at each point the unit vector to the driver's right. */
  #measure(arc) {
    const { points } = this;
    const [first, last] = [this.start[arc], this.start[arc + 1] - 1];
    let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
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
    this.boxes.set([left, bottom, right, top], 4 * arc);
  }

  /** @param {number[]} lonLat @param {Screen} screen @returns {Pair} */
  pixelOf([lon, lat], screen) {
    const x = 256 + (lon * 256) / 180 - this.origin[0];
    const y = 256 + (256 / Math.PI) * Math.asinh(Math.tan((lat * Math.PI) / 180)) - this.origin[1];
    return [screen.x + x * screen.scale, screen.y - y * screen.scale];
  }

  /** Pixels from a point to an arc's bounding box, along whichever axis is farther. */
  #outside(arc, screen, x, y, halfWidth = 0, halfHeight = 0) {
    const { boxes } = this;
    const px = (x - screen.x) / screen.scale;
    const py = (screen.y - y) / screen.scale;
    return Math.max(
      Math.max(boxes[4 * arc] - px, px - boxes[4 * arc + 2]) * screen.scale - halfWidth,
      Math.max(boxes[4 * arc + 1] - py, py - boxes[4 * arc + 3]) * screen.scale - halfHeight,
    );
  }

  /** @param {number} arc @param {Screen} screen */
  isVisible(arc, screen) {
    const halfWidth = screen.width / 2;
    const halfHeight = screen.height / 2;
    return this.#outside(arc, screen, halfWidth, halfHeight, halfWidth, halfHeight) < 10;
  }

  /**
   * Feed an arc's pixels to a path. Each direction of a two-way street moves `apart` pixels to its right.
   * @param {{moveTo: Function, lineTo: Function}} path
   */
  trace(path, arc, screen, apart) {
    const shift = this.twoWay[arc] ? apart : 0;
    for (let point = this.start[arc]; point < this.start[arc + 1]; point++) {
      const x = screen.x + this.points[2 * point] * screen.scale + this.rightward[2 * point] * shift;
      const y = screen.y - this.points[2 * point + 1] * screen.scale - this.rightward[2 * point + 1] * shift;
      if (point === this.start[arc]) path.moveTo(x, y);
      else path.lineTo(x, y);
    }
  }

  /** @returns {Pair[]} */
  pixels(arc, screen, apart) {
    const line = [];
    const add = (x, y) => line.push([x, y]);
    this.trace({ moveTo: add, lineTo: add }, arc, screen, apart);
    return line;
  }

  /** The pixel half-way along an arc, and the direction of travel there. */
  middle(arc, screen, apart) {
    const line = this.pixels(arc, screen, apart);
    const steps = line.slice(1).map(([x, y], index) => Math.hypot(x - line[index][0], y - line[index][1]));
    let left = steps.reduce((sum, step) => sum + step) / 2;
    let index = 0;
    while (index < steps.length - 1 && left > steps[index]) left -= steps[index++];
    const [[x0, y0], [x1, y1]] = line.slice(index);
    const share = left / (steps[index] || 1);
    return { x: x0 + share * (x1 - x0), y: y0 + share * (y1 - y0), angle: Math.atan2(y1 - y0, x1 - x0) };
  }

  /** The arc nearest a pixel. On a two-way street, the side decides the direction. */
  nearest(x, y, screen) {
    const best = { arc: -1, pixels: Infinity };
    let [arc, x0, y0] = [0, 0, 0];
    const moveTo = (x1, y1) => {
      x0 = x1;
      y0 = y1;
    };
    const lineTo = (x1, y1) => {
      const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1);
      const share = Math.max(0, Math.min(1, along));
      const pixels = Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
      if (pixels < best.pixels) Object.assign(best, { arc, pixels });
      moveTo(x1, y1);
    };
    const probe = { moveTo, lineTo };
    for (; arc < this.count; arc++) {
      if (this.#outside(arc, screen, x, y) < best.pixels + 1) this.trace(probe, arc, screen, 0.5);
    }
    return best;
  }

  /** @param {number} arc */
  describe(arc) {
    const name = this.names[this.name[arc]] || `${distanceText(this.lengthM[arc])} of road`;
    return `${name}, heading ${this.headings[this.heading[arc]]}`;
  }
}
