/**
 * Which parts of the screen are taken, so that names keep clear of each other and of what matters more.
 * @import {Pair} from "./types.js"
 */

const CELL_PIXELS = 4;

/** A coarse grid over the screen, each cell of which is free or taken. */
export class Room {
  /** @param {{width: number, height: number}} size */
  constructor({ width, height }) {
    this.columns = Math.ceil(width / CELL_PIXELS);
    this.rows = Math.ceil(height / CELL_PIXELS);
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  /** Take a rectangle. */
  takeBox(left, top, right, bottom) {
    this.#someRow(left, top, right, bottom, (start, end) => {
      this.taken.fill(1, start, end);
      return false;
    });
  }

  /**
   * Take all that is within some pixels of a straight line.
   * @param {Pair} from
   * @param {Pair} to
   * @param {number} reach
   */
  take(from, to, reach) {
    for (const [x, y] of this.#along(from, to, reach)) this.takeBox(x - reach, y - reach, x + reach, y + reach);
  }

  /** Whether nothing is taken within some pixels of a straight line. */
  isFree(from, to, reach) {
    const isTaken = (start, end) => {
      for (let cell = start; cell < end; cell++) if (this.taken[cell]) return true;
      return false;
    };
    return !this.#along(from, to, reach).some(([x, y]) =>
      this.#someRow(x - reach, y - reach, x + reach, y + reach, isTaken),
    );
  }

  /** Points along a line, near enough to each other for squares around them to cover it. */
  #along([x0, y0], [x1, y1], reach) {
    const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / reach) || 1;
    const points = [];
    for (let step = 0; step <= steps; step++) {
      points.push([x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps]);
    }
    return points;
  }

  /** Whether `test` holds for the start and the end of any row of a rectangle's cells. */
  #someRow(left, top, right, bottom, test) {
    const first = Math.max(0, Math.round(left / CELL_PIXELS));
    const end = Math.min(this.columns, Math.round(right / CELL_PIXELS));
    const endRow = Math.min(this.rows, Math.round(bottom / CELL_PIXELS));
    if (first >= end) return false;
    for (let row = Math.max(0, Math.round(top / CELL_PIXELS)); row < endRow; row++) {
      if (test(row * this.columns + first, row * this.columns + end)) return true;
    }
    return false;
  }
}

/**
 * The part of a straight line that is on the screen, as its two ends, or null. Zoomed in, a line may be miles long.
 * @param {Pair} from
 * @param {Pair} to
 * @param {{width: number, height: number}} size
 * @returns {[Pair, Pair] | null}
 */
export function clipped(from, to, { width, height }) {
  let enters = 0;
  let leaves = 1;
  for (const [axis, size] of [width, height].entries()) {
    const step = to[axis] - from[axis] || Number.EPSILON;
    const atZero = -from[axis] / step;
    const atSize = (size - from[axis]) / step;
    enters = Math.max(enters, Math.min(atZero, atSize));
    leaves = Math.min(leaves, Math.max(atZero, atSize));
  }
  if (enters > leaves) return null;
  return [enters, leaves].map((share) => [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]);
}
