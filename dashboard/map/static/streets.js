/**
 * Streets go on 2D canvases, one stroke per colour and width: without a GPU that is several times
 * faster than any deck.gl layer.
 * @import {Picture, Screen} from "./types.js"
 */
import { element, freshContext } from "./dom.js";
import { look } from "./look.js";

const RANK_WIDTHS = [1, 1.5, 2.2];
export const FASTER_DASH = [2, 1.5];
// A speed that differs by less than the first share counts as the same.
const DIFFERENCE_STEPS = [0.02, 0.2, 0.5];
const INSTANT_ARCS = 9000;

/** The width of a minor street, which grows as the map zooms in. @param {Screen} screen */
function baseWidth(screen) {
  return Math.max(look.size, Math.min(5, (7 / screen.metresPerPixel) ** 0.7));
}

/** How far each direction of a two-way street lies from its centre line. @param {Screen} screen */
export function laneOffset(screen, rank = 0) {
  return (baseWidth(screen) * RANK_WIDTHS[rank]) / 2 + 0.6;
}

function stroke(context, roads, arcs, screen, { colour, width, apart, dash = [] }) {
  // Short paths rasterise much faster than one long one.
  const batch = 200;
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dash.map((length) => length * width));
  for (let first = 0; first < arcs.length; first += batch) {
    context.beginPath();
    for (const arc of arcs.slice(first, first + batch)) roads.trace(context, arc, screen, apart);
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

/** The streets, in grey. Returns how many were drawn, and tells `onThinned` whether minor ones were left out. */
export function paintQuiet(context, screen, roads, onThinned) {
  const byRank = RANK_WIDTHS.map(() => []);
  const close = screen.metresPerPixel < 6;
  for (let arc = 0; arc < roads.count; arc++) {
    if (roads.isVisible(arc, screen)) byRank[roads.rank[arc]].push(arc);
  }
  onThinned(thin(byRank, roads));
  byRank.forEach((arcs, rank) => {
    const width = baseWidth(screen) * RANK_WIDTHS[rank];
    const apart = close ? laneOffset(screen, rank) : 0;
    stroke(context, roads, arcs, screen, { colour: look.streets[rank], width, apart });
  });
  return byRank.flat().length;
}

/** The streets that are slowed at a time, the worst on top. Returns how many were drawn. @param {Picture} picture */
export function paintSlowed(context, screen, { speeds, wrongArcs, dots }, timeS) {
  // Dots and ripples would drown in the traffic's colours.
  context.globalAlpha = dots.length ? 0.35 : 1;
  const [{ roads }, { bands }, bin] = [speeds, look, speeds.binAt(timeS)];
  const wrong = wrongArcs.filter((arc) => speeds.band(arc, bin) >= 0);
  const halo = { colour: look.wrong, width: baseWidth(screen) + 4, apart: laneOffset(screen) };
  stroke(context, roads, wrong, screen, halo);
  const groups = Array.from({ length: bands.length * RANK_WIDTHS.length }, () => []);
  for (const arc of speeds.affected) {
    const band = speeds.band(arc, bin);
    if (band >= 0 && roads.isVisible(arc, screen)) groups[band * RANK_WIDTHS.length + roads.rank[arc]].push(arc);
  }
  // City-wide traffic slows every street a little. Those that are barely slowed go first.
  thin(groups.slice(0, 2 * RANK_WIDTHS.length), roads);
  context.lineCap = screen.metresPerPixel < 6 ? "round" : "butt";
  context.lineJoin = "round";
  const boldness = screen.metresPerPixel < 20 ? 1 : 0.4;
  // Hairlines rasterise several times faster, and from afar so many streets run together anyway.
  const hairlines = boldness < 1 && groups.flat().length > INSTANT_ARCS;
  groups.forEach((arcs, group) => {
    const [band, rank] = [Math.floor(group / RANK_WIDTHS.length), group % RANK_WIDTHS.length];
    const width = hairlines ? 1 : baseWidth(screen) * RANK_WIDTHS[rank] + boldness * (0.6 + 0.25 * band);
    stroke(context, roads, arcs, screen, {
      colour: bands[band].colour,
      width,
      apart: laneOffset(screen, rank),
    });
  });
  return groups.flat().length;
}

/** The streets whose speed differs from the other scenario's, the wider the more. @param {Picture} picture */
export function paintDifference(context, screen, { speeds, against }, timeS) {
  const { roads } = speeds;
  const [slower, faster] = [0, 1].map(() => DIFFERENCE_STEPS.map(() => []));
  for (const arc of new Set([...speeds.affected, ...against.affected])) {
    const gain = (speeds.kmh(arc, speeds.binAt(timeS)) - against.kmh(arc, against.binAt(timeS))) / roads.freeKmh[arc];
    const step = DIFFERENCE_STEPS.findLastIndex((share) => Math.abs(gain) >= share);
    if (step >= 0 && roads.isVisible(arc, screen)) (gain < 0 ? slower : faster)[step].push(arc);
  }
  DIFFERENCE_STEPS.forEach((_, step) => {
    const line = { width: baseWidth(screen) + 0.3 + step, apart: laneOffset(screen) };
    stroke(context, roads, faster[step], screen, { ...line, colour: look.wrong, dash: FASTER_DASH });
    stroke(context, roads, slower[step], screen, { ...line, colour: look.alert });
  });
  return [...slower, ...faster].flat().length;
}

/** A canvas that follows the camera: repainted at once if that is cheap, else moved now and repainted at rest. */
export class StreetCanvas {
  canvas = element("canvas", "gl-layer");
  #painted = null;
  #arcs = 0;
  #timer = 0;

  /** @param {(context: CanvasRenderingContext2D, screen: Screen) => number} paint */
  constructor(paint) {
    this.paint = paint;
  }

  /** @param {Screen} screen */
  repaint(screen) {
    clearTimeout(this.#timer);
    this.canvas.style.transform = "";
    this.#arcs = this.paint(freshContext(this.canvas, screen), screen);
    this.#painted = screen;
  }

  /** @param {Screen} screen */
  follow(screen) {
    const old = this.#painted;
    if (!old || this.#arcs < INSTANT_ARCS || old.width !== screen.width || old.height !== screen.height) {
      this.repaint(screen);
      return;
    }
    const zoom = screen.scale / old.scale;
    const [dx, dy] = [screen.x - old.x * zoom, screen.y - old.y * zoom];
    this.canvas.style.transform = `translate(${dx}px, ${dy}px) scale(${zoom})`;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.repaint(screen), 120);
  }
}
