/**
 * The names of parks, water and streets. They are placed one by one, the most deserving first, each at its best spot
 * that is still free. A name that finds none is left out, so zooming in brings more.
 * @import {Name, Picture, Screen} from "./types.js"
 */
import { areaSpots } from "./area_spots.js";
import { font, look } from "./look.js";
import { placeOf } from "./overlay.js";
import { clipped, Room } from "./room.js";
import { streetSpots, streetsInView } from "./street_spots.js";
import { MAIN_ROAD, streetWidth } from "./streets.js";

// Sizes are in pixels. `gap` is how far a name keeps from the others, so lesser streets need more room.
const AREA_STYLE = { size: 13, weight: 600, gap: 10 };
const STREET_STYLES = [
  { size: 11, weight: 500, gap: 34 },
  { size: 11, weight: 500, gap: 26 },
  { size: 12, weight: 600, gap: 15 },
];
const JAM_GAP = 40;
const LINE_HEIGHT = 1.1;
// An area is named once it covers this many square pixels, and is this wide in parts of its name's width.
const LEAST_AREA = 900;
const LEAST_AREA_WIDTH = { park: 0.35, water: 0.9 };
// A name comes again only this far from where it stands.
const REPEAT_PIXELS = 420;
// Only so many streets and areas are tried, which bounds the time that a large city takes.
const MOST_TRIED = 120;
// How far names keep from the middle of a marker and of a route.
const MARKER_PIXELS = 15;
const ROUTE_PIXELS = 5;
// Once a block is this long on the screen, there is room beside a street, and its name need not cover it.
const ROOMY_BLOCK_PIXELS = 20;
// A town's arcs may be much shorter than its blocks.
const LEAST_BLOCK_M = 80;
// A name is written straight, so its street may stray only this far from that line.
const MOST_STRAY_PIXELS = { under: 4, beside: 8 };

/** The names that have found a place so far, and the room that is left. */
class Layout {
  /** @type {Name[]} */
  names = [];

  /** @param {Room} things What names must not cover. */
  constructor(context, screen, things) {
    Object.assign(this, { context, screen, things });
    this.lettered = new Room(screen);
  }

  /** A text's lines in a style, with their font and their size in pixels. */
  measure(lines, { size, weight, gap }) {
    const style = font(size * look.size, weight);
    this.context.font = style;
    const width = Math.max(...lines.map((line) => this.context.measureText(line).width));
    const lineHeight = size * look.size * LINE_HEIGHT;
    return { lines, text: lines.join(" "), font: style, gap, width, lineHeight };
  }

  /** Put a measured name at a spot, if it is all on the screen and there is room. Tells whether there was. */
  put(name, { x, y, angle }) {
    const isRepeat = (other) => other.text === name.text && Math.hypot(other.x - x, other.y - y) < REPEAT_PIXELS;
    if (this.names.some(isRepeat)) return false;
    const reach = (name.lines.length * name.lineHeight) / 2;
    const half = Math.max(0, name.width / 2 - reach + 2);
    const ends = [-half, half].map((along) => [x + along * Math.cos(angle), y + along * Math.sin(angle)]);
    const { width, height } = this.screen;
    const isInside = ([endX, endY]) => Math.min(endX, endY, width - endX, height - endY) > reach + 2;
    if (!ends.every(isInside) || !this.things.isFree(...ends, reach - 1)) return false;
    if (!this.lettered.isFree(...ends, reach + name.gap)) return false;
    this.lettered.take(...ends, reach);
    this.names.push({ ...name, x, y, angle });
    return true;
  }
}

/** Take the room of a picture's markers and routes. */
function takeScene(room, { speeds: { roads }, markers, routes }, screen) {
  for (const marker of markers) {
    const { x, y } = placeOf(marker, roads, screen);
    room.take([x, y], [x, y], MARKER_PIXELS * look.size);
  }
  for (const { track } of routes) {
    const line = track.map((point) => roads.pixelOf(point, screen));
    for (let index = 1; index < line.length; index++) {
      const shown = clipped(line[index - 1], line[index], screen);
      if (shown) room.take(...shown, ROUTE_PIXELS * look.size);
    }
  }
}

/** A name on two lines that are as even as can be, or on one if it is a single word. */
function twoLines(name) {
  const spaces = [...name.matchAll(/ /g)].map((match) => match.index);
  const [space] = spaces.sort((one, other) => Math.abs(one - name.length / 2) - Math.abs(other - name.length / 2));
  return space ? [name.slice(0, space), name.slice(space + 1)] : [name];
}

function nameAreas(layout, backdrop) {
  const { screen } = layout;
  const named = backdrop.inView(screen, Math.sqrt(LEAST_AREA)).filter((area) => area.name);
  for (const area of named.slice(0, MOST_TRIED)) {
    const { spots, squarePixels } = areaSpots(backdrop, area, screen);
    if (squarePixels < LEAST_AREA) continue;
    const { fill, ink } = look.areas[area.kind];
    const [long, short] = [[area.name], twoLines(area.name)].map((lines) => ({
      ...layout.measure(lines, AREA_STYLE),
      colour: ink,
      halo: fill,
    }));
    for (const spot of spots) {
      const name = long.width < 0.9 * spot.width ? long : short;
      if (spot.width >= LEAST_AREA_WIDTH[area.kind] * name.width && layout.put(name, spot)) break;
    }
  }
}

function nameStreets(layout, speeds, leastRank) {
  const { screen } = layout;
  const blockM = Math.max(LEAST_BLOCK_M, speeds.roads.medianArcM);
  const isClose = blockM / screen.metresPerPixel > ROOMY_BLOCK_PIXELS;
  const mostStray = isClose ? MOST_STRAY_PIXELS.beside : MOST_STRAY_PIXELS.under;
  for (const street of streetsInView(speeds.roads, screen, leastRank).slice(0, MOST_TRIED)) {
    const name = {
      ...layout.measure([street.name], STREET_STYLES[street.rank]),
      colour: look.muted,
      halo: look.ground,
    };
    if (street.shownM / screen.metresPerPixel < name.width) continue;
    const beside = streetWidth(screen, street.rank) + name.lineHeight / 2 + 1;
    const besideRoute = Math.max(beside, 2 * ROUTE_PIXELS * look.size + name.lineHeight / 2);
    const shifts = isClose ? [beside, -beside, besideRoute, -besideRoute] : [0];
    for (const { x, y, angle, onJam } of streetSpots(speeds, street.arcs, screen, name.width, mostStray)) {
      // From afar a name covers its street. Only a few main roads' are worth hiding some of a jam for.
      const hidesJam = onJam && !isClose;
      if (hidesJam && street.rank < MAIN_ROAD) continue;
      const spaced = hidesJam ? { ...name, gap: JAM_GAP } : name;
      shifts.some((up) => layout.put(spaced, { x: x + up * Math.sin(angle), y: y - up * Math.cos(angle), angle }));
    }
  }
}

function write(context, { lines, x, y, angle, width, lineHeight, font, colour, halo }) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  Object.assign(context, { font, fillStyle: colour, strokeStyle: halo, lineWidth: 3.5, lineJoin: "round" });
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  // The street would else show between the words, like a hyphen.
  if (lines.length === 1) context.strokeRect(-width / 2, -1, width, 2);
  lines.forEach((line, index) => {
    const down = (index - (lines.length - 1) / 2) * lineHeight;
    context.strokeText(line, 0, down);
    context.fillText(line, 0, down);
  });
  context.restore();
}

/**
 * Write as many names as there is room for.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Picture} picture
 * @param {number[][]} covered The left, top, right and bottom of each button or sign that lies on the map.
 * @param {number} leastRank Streets of a lower rank are not drawn, and so are not named.
 * @returns {Name[]}
 */
export function paintNames(context, screen, picture, covered, leastRank) {
  const things = new Room(screen);
  for (const box of covered) things.takeBox(...box);
  takeScene(things, picture, screen);
  const layout = new Layout(context, screen, things);
  nameAreas(layout, picture.speeds.roads.backdrop);
  nameStreets(layout, picture.speeds, leastRank);
  for (const name of layout.names) write(context, name);
  return layout.names;
}
