/**
 * Streets go on 2D canvases, one stroke per colour and width: without a GPU that is several times
 * faster than any deck.gl layer.
 * @import {Screen} from "./types.js"
 */
import { element, freshContext } from "./dom.js";

const QUIET_COLOURS = ["#ccd3d3", "#b4bdbe", "#98a3a6"];
const RANK_WIDTHS = [1, 1.5, 2.2];
export const WRONG_COLOUR = "#56b4e9";
const INSTANT_ARCS = 9000;

/** The width of a minor street, which grows as the map zooms in. @param {Screen} screen */
function baseWidth(screen) {
  return Math.max(1, Math.min(5, (7 / screen.metresPerPixel) ** 0.7));
}

/** How far each direction of a two-way street lies from its centre line. @param {Screen} screen */
export function laneOffset(screen, rank = 0) {
  return (baseWidth(screen) * RANK_WIDTHS[rank]) / 2 + 0.6;
}

function stroke(context, roads, arcs, screen, { colour, width, apart }) {
  // Short paths rasterise much faster than one long one.
  const batch = 200;
  context.strokeStyle = colour;
  context.lineWidth = width;
  for (let first = 0; first < arcs.length; first += batch) {
    context.beginPath();
    for (const arc of arcs.slice(first, first + batch)) roads.trace(context, arc, screen, apart);
    context.stroke();
  }
}

/** Every street, in grey. Returns how many were drawn. */
export function paintQuiet(context, screen, roads) {
  const byRank = RANK_WIDTHS.map(() => []);
  const close = screen.metresPerPixel < 6;
  for (let arc = 0; arc < roads.count; arc++) {
    if (roads.isVisible(arc, screen)) byRank[roads.rank[arc]].push(arc);
  }
  byRank.forEach((arcs, rank) => {
    const width = baseWidth(screen) * RANK_WIDTHS[rank];
    const apart = close ? laneOffset(screen, rank) : 0;
    stroke(context, roads, arcs, screen, { colour: QUIET_COLOURS[rank], width, apart });
  });
  return byRank.flat().length;
}

/** The slowed streets of one bin, the worst on top. Returns how many were drawn. */
export function paintSlowed(context, screen, speeds, bin, wrongArcs) {
  const { roads, bands } = speeds;
  const wrong = wrongArcs.filter((arc) => speeds.band(arc, bin) >= 0);
  const halo = { colour: WRONG_COLOUR, width: baseWidth(screen) + 4, apart: laneOffset(screen) };
  stroke(context, roads, wrong, screen, halo);
  const groups = Array.from({ length: bands.length * RANK_WIDTHS.length }, () => []);
  for (const arc of speeds.affected) {
    const band = speeds.band(arc, bin);
    if (band >= 0 && roads.isVisible(arc, screen)) groups[band * RANK_WIDTHS.length + roads.rank[arc]].push(arc);
  }
  context.lineCap = screen.metresPerPixel < 6 ? "round" : "butt";
  context.lineJoin = "round";
  const boldness = screen.metresPerPixel < 20 ? 1 : 0.4;
  groups.forEach((arcs, group) => {
    const [band, rank] = [Math.floor(group / RANK_WIDTHS.length), group % RANK_WIDTHS.length];
    const width = baseWidth(screen) * RANK_WIDTHS[rank] + boldness * (0.6 + 0.25 * band);
    stroke(context, roads, arcs, screen, {
      colour: bands[band].colour,
      width,
      apart: laneOffset(screen, rank),
    });
  });
  return groups.flat().length;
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
