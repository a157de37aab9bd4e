/**
 * Streets go on 2D canvases, one stroke per colour and width: without a GPU that is several times
 * faster than any deck.gl layer.
 * @import {Picture, Screen} from "./types.js"
 */
import { element, freshContext } from "./dom.js";
import { look } from "./look.js";

/** The ranks of road, as dashboard/map/packets.py gives them. They index `look.streets`. */
export const MINOR_ROAD = 0;
export const MIDDLING_ROAD = 1;
export const MAIN_ROAD = 2;
// By rank, in widths of a minor street.
const RANK_WIDTHS = [1, 1.5, 2.2];
/** The dashes of a street that is faster than in the other scenario. */
export const FASTER_DASH = [2, 1.5];
// A speed that differs by less than the first share counts as the same.
const DIFFERENCE_STEPS = [0.02, 0.2, 0.5];
// Fewer arcs than this can be repainted during a drag.
const INSTANT_ARCS = 9000;
// Even those are only shifted, until that leaves a bare strip this wide at the edge.
const MOST_BARE_PIXELS = 32;
// The camera is at rest once it has not moved for this long.
const REST_MS = 120;
// Short paths rasterise much faster than one long one.
const ARCS_PER_PATH = 200;
// In metres per pixel: from close, a street's two directions can be told apart, and from afar streets run together.
const CLOSE = 6;
const FAR = 20;
// The first few bands of speed lost count as barely slowed.
const MILD_BANDS = 2;

/** The width of a minor street in pixels, which grows as the map zooms in. */
function baseWidth(screen) {
  return Math.max(look.size, Math.min(5, (7 / screen.metresPerPixel) ** 0.7));
}

/** The width in pixels of one direction of a street that flows freely. */
export function streetWidth(screen, rank = MINOR_ROAD) {
  return baseWidth(screen) * RANK_WIDTHS[rank];
}

/**
 * How many pixels each direction of a two-way street lies from its centre line.
 * @param {Screen} screen
 * @param {number} rank
 */
export function laneOffset(screen, rank = MINOR_ROAD) {
  return streetWidth(screen, rank) / 2 + 0.6;
}

/** Paint some arcs as lines of one colour and width. The two directions of a street lie `apart` from its middle. */
export function stroke(context, roads, arcs, screen, { colour, width, apart, dash = [] }) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dash.map((length) => length * width));
  for (let first = 0; first < arcs.length; first += ARCS_PER_PATH) {
    context.beginPath();
    for (const arc of arcs.slice(first, first + ARCS_PER_PATH)) roads.trace(context, arc, screen, apart);
    context.stroke();
  }
}

/** Empty the first groups, which hold the most minor streets, until few enough are left. Tells whether any went. */
function thin(groups, roads) {
  let count = groups.reduce((sum, arcs) => sum + arcs.length, 0);
  const all = count;
  for (const arcs of groups) {
    if (count <= roads.mostDrawn || count === arcs.length) break;
    count -= arcs.length;
    arcs.length = 0;
  }
  return count < all;
}

/**
 * Paint the streets in grey.
 * @returns {{count: number, thinned: boolean}} How many were drawn, and whether minor ones were left out.
 */
export function paintQuiet(context, screen, roads) {
  const byRank = RANK_WIDTHS.map(() => []);
  const close = screen.metresPerPixel < CLOSE;
  for (let arc = 0; arc < roads.count; arc++) {
    const isCovered = !close && roads.isTwin[arc];
    if (!isCovered && roads.isVisible(arc, screen)) byRank[roads.rank[arc]].push(arc);
  }
  const thinned = thin(byRank, roads);
  byRank.forEach((arcs, rank) => {
    const width = streetWidth(screen, rank);
    const apart = close ? laneOffset(screen, rank) : 0;
    stroke(context, roads, arcs, screen, { colour: look.streets[rank], width, apart });
  });
  return { count: byRank.flat().length, thinned };
}

/** The slowed arcs in view, in a group for each band and rank. The mildest come first, and of those the most minor. */
function slowedGroups(speeds, bin, screen) {
  const { roads } = speeds;
  const groups = Array.from({ length: look.bands.length * RANK_WIDTHS.length }, () => []);
  for (const arc of speeds.affected) {
    const band = speeds.band(arc, bin);
    if (band >= 0 && roads.isVisible(arc, screen)) groups[band * RANK_WIDTHS.length + roads.rank[arc]].push(arc);
  }
  // City-wide traffic slows every street a little. Those that are barely slowed go first.
  thin(groups.slice(0, MILD_BANDS * RANK_WIDTHS.length), roads);
  return groups;
}

/**
 * Paint the streets that are slowed at a time, the worst on top.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Picture} picture
 * @param {number} timeS
 * @returns {number} How many were drawn.
 */
export function paintSlowed(context, screen, { speeds, wrongArcs, dots }, timeS) {
  const { roads } = speeds;
  const bin = speeds.binAt(timeS);
  // Dots and ripples would drown in the traffic's colours.
  context.globalAlpha = dots.length ? 0.35 : 1;
  const wrong = wrongArcs.filter((arc) => speeds.band(arc, bin) >= 0);
  const halo = { colour: look.wrong, width: baseWidth(screen) + 4, apart: laneOffset(screen) };
  stroke(context, roads, wrong, screen, halo);

  const groups = slowedGroups(speeds, bin, screen);
  const count = groups.flat().length;
  const isFar = screen.metresPerPixel >= FAR;
  const boldness = isFar ? 0.4 : 1;
  // Hairlines rasterise several times faster, and from afar so many streets run together anyway.
  const hairlines = isFar && count > INSTANT_ARCS;
  context.lineCap = screen.metresPerPixel < CLOSE ? "round" : "butt";
  context.lineJoin = "round";
  groups.forEach((arcs, group) => {
    const band = Math.floor(group / RANK_WIDTHS.length);
    const rank = group % RANK_WIDTHS.length;
    const width = hairlines ? 1 : streetWidth(screen, rank) + boldness * (0.6 + 0.25 * band);
    stroke(context, roads, arcs, screen, { colour: look.bands[band].colour, width, apart: laneOffset(screen, rank) });
  });
  return count;
}

/**
 * Paint the streets whose speed differs from the other scenario's at a time, the wider the more.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Picture} picture
 * @param {number} timeS
 * @returns {number} How many were drawn.
 */
export function paintDifference(context, screen, { speeds, against }, timeS) {
  const { roads } = speeds;
  const slower = DIFFERENCE_STEPS.map(() => []);
  const faster = DIFFERENCE_STEPS.map(() => []);
  for (const arc of new Set([...speeds.affected, ...against.affected])) {
    const gain = (speeds.kmh(arc, speeds.binAt(timeS)) - against.kmh(arc, against.binAt(timeS))) / roads.freeKmh[arc];
    const step = DIFFERENCE_STEPS.findLastIndex((share) => Math.abs(gain) >= share);
    if (step < 0 || !roads.isVisible(arc, screen)) continue;
    if (gain < 0) slower[step].push(arc);
    else faster[step].push(arc);
  }
  for (const step of DIFFERENCE_STEPS.keys()) {
    const line = { width: baseWidth(screen) + 0.3 + step, apart: laneOffset(screen) };
    stroke(context, roads, faster[step], screen, { ...line, colour: look.wrong, dash: FASTER_DASH });
    stroke(context, roads, slower[step], screen, { ...line, colour: look.alert });
  }
  return [...slower, ...faster].flat().length;
}

/** A canvas that follows the camera: it is moved now and repainted at rest, and on the way too if that is cheap. */
export class StreetCanvas {
  canvas = element("canvas", "gl-layer");
  #painted = null;
  #arcs = 0;
  #timer = 0;

  /**
   * @param {(context: CanvasRenderingContext2D, screen: Screen) => number} paint Returns how many things it drew.
   * One that returns Infinity is never repainted while the camera moves.
   */
  constructor(paint) {
    this.paint = paint;
  }

  /**
   * Paint afresh.
   * @param {Screen} screen
   */
  repaint(screen) {
    clearTimeout(this.#timer);
    this.canvas.style.transform = "";
    this.#arcs = this.paint(freshContext(this.canvas, screen), screen);
    this.#painted = screen;
  }

  /**
   * Keep up with a camera that has moved.
   * @param {Screen} screen
   */
  follow(screen) {
    const old = this.#painted;
    if (!old || old.width !== screen.width || old.height !== screen.height) {
      this.repaint(screen);
      return;
    }
    const zoom = screen.scale / old.scale;
    // A shift by whole pixels needs no smoothing, which is slow without a GPU.
    const dx = Math.round(screen.x - old.x * zoom);
    const dy = Math.round(screen.y - old.y * zoom);
    const isSmallShift = zoom === 1 && Math.max(Math.abs(dx), Math.abs(dy)) <= MOST_BARE_PIXELS;
    if (this.#arcs < INSTANT_ARCS && !isSmallShift) {
      this.repaint(screen);
      return;
    }
    this.canvas.style.transform = `translate(${dx}px, ${dy}px) scale(${zoom})`;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.repaint(screen), REST_MS);
  }
}
