/**
 * What sits above the routes: markers, vehicles and the street under the pointer. It is painted afresh in every frame.
 * @import {Marker, Picture, Screen} from "./types.js"
 */
import { paintRipples } from "./dots.js";
import { look } from "./look.js";
import { badge, shape } from "./pen.js";
import { paintRings } from "./rings.js";
import { laneOffset } from "./streets.js";
import { paintFleet, paintLoneVehicles } from "./vehicles.js";

// With more markers than this in view, stops are small dots without numbers.
const CROWD = 50;
const DIMMED_OPACITY = 0.45;
// In line widths. With round caps, a dash of no length is a dot.
const LINK_DASH = [0, 2.2];
// SVG paths, in pixels from the marker's place. Arrows point along x, and are turned to the direction of travel.
const OUTLINES = {
  jamArrow: "M7 -8L22 0L7 8Z",
  streetArrow: "M-4 -5L6 0L-4 5Z",
  warningSign: "M0 -11L11 8H-11Z",
  house: "M0 -13L13 -2H9V11H3V3H-3V11H-9V-2H-13Z",
  diamond: "M0 -14L14 0L0 14L-14 0Z",
};

function highlight(context, roads, arc, screen) {
  context.beginPath();
  roads.trace(context, arc, screen, laneOffset(screen, roads.rank[arc]));
  Object.assign(context, { strokeStyle: look.ink, lineWidth: 3.5, lineCap: "round", lineJoin: "round" });
  context.stroke();
}

function outlineCircle(context, { x, y }, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { strokeStyle: look.ink, lineWidth: 1.5 });
  context.setLineDash([6, 5]);
  context.stroke();
  context.setLineDash([]);
}

/**
 * Where a marker is on the screen. One on an arc also gets the direction of travel there.
 * @param {Marker} marker
 * @param {import("./roads.js").Roads} roads
 * @param {Screen} screen
 * @returns {{x: number, y: number, angle?: number}}
 */
export function placeOf(marker, roads, screen) {
  if (marker.at === undefined) return middleOf(marker.arc, roads, screen);
  const [x, y] = roads.pixelOf(marker.at, screen);
  return { x, y };
}

function middleOf(arc, roads, screen) {
  return roads.middle(arc, screen, laneOffset(screen, roads.rank[arc]));
}

/** Paint a dotted line from a marker to the point of the street at which it is served. */
function paintLink(context, { at, link }, roads, screen) {
  const colour = link.long ? look.alert : look.ink;
  const [x, y] = roads.pixelOf(link.to, screen);
  const width = (link.long ? 2.5 : 1.75) * look.size;
  context.beginPath();
  context.moveTo(x, y);
  context.lineTo(...roads.pixelOf(at, screen));
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
  context.setLineDash(LINK_DASH.map((length) => length * width));
  context.stroke();
  context.setLineDash([]);
  badge(context, { x, y }, 3, { fill: colour, edge: look.paper });
}

/** Paint a no-entry sign, which is grey while the road is open. */
function paintClosure(context, marker, place, { speeds, timeS }) {
  const isClosed = speeds.kmh(marker.arc, speeds.binAt(timeS)) === 0;
  const fill = isClosed ? look.alert : look.muted;
  badge(context, place, 10, { fill, edge: look.paper });
  context.fillRect(place.x - 6, place.y - 2, 12, 4);
}

function paintSign(context, { label }, place) {
  badge(context, place, 12, { fill: look.paper, edge: look.alert, text: look.ink, label });
}

function paintJam(context, { arc, label, radiusM, selected, quiet }, place, { speeds, screen }) {
  if (quiet) {
    // Among numbered stops, a numbered disc would pass for one of them.
    shape(context, { ...place, angle: 0 }, OUTLINES.warningSign, look.muted);
    badge(context, { x: place.x, y: place.y + 1.5 }, 9, { fill: "transparent", edge: "transparent", label: "!" });
    return;
  }
  if (radiusM) outlineCircle(context, place, radiusM / screen.metresPerPixel);
  highlight(context, speeds.roads, arc, screen);
  shape(context, place, OUTLINES.jamArrow, look.ink);
  if (selected) badge(context, place, 12, { fill: look.ink, edge: look.paper, label });
  else badge(context, place, 10, { fill: look.paper, edge: look.ink, text: look.ink, label });
}

function paintEnd(context, { label }, place) {
  badge(context, place, 13, { fill: look.ink, edge: look.paper, label });
}

function paintDepot(context, _marker, place) {
  shape(context, place, OUTLINES.house, look.ink);
}

function paintStop(context, { label, late, warning, colour, text, hollow, dimmed, inOrder }, place, { crowded }) {
  // A stop has the colour of the vehicle that serves it, and is hollow if that vehicle's line is dashed.
  const isFilled = colour && !hollow;
  const disc = isFilled
    ? { fill: colour, edge: look.paper, text }
    : { fill: look.paper, edge: colour ?? look.ink, text: look.ink };
  if (dimmed) {
    context.globalAlpha = DIMMED_OPACITY;
    badge(context, place, 4, disc);
    context.globalAlpha = 1;
  } else if (late) {
    shape(context, place, OUTLINES.diamond, look.alert);
    badge(context, place, 8, { fill: look.alert, edge: look.alert, label });
  } else if (warning) {
    badge(context, place, 9, { fill: look.alert, edge: look.paper, label: "!" });
  } else if (crowded && !inOrder) {
    badge(context, place, isFilled ? 5.5 : 4, disc);
  } else {
    badge(context, place, isFilled ? 10 : 9, { ...disc, label });
  }
}

// By a marker's kind.
const PAINTERS = {
  closure: paintClosure,
  sign: paintSign,
  jam: paintJam,
  end: paintEnd,
  depot: paintDepot,
  stop: paintStop,
};

/**
 * Paint a picture's ripples, markers and vehicles as they are at a time.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {Picture} picture
 * @param {number} timeS
 * @param {number[]} hoveredArcs The arcs to highlight.
 */
export function paintOverlay(context, screen, { speeds, markers, routes, dots, rings, stale }, timeS, hoveredArcs) {
  const { roads } = speeds;
  paintRipples(context, screen, roads, dots, timeS);
  for (const arc of hoveredArcs) {
    highlight(context, roads, arc, screen);
    shape(context, middleOf(arc, roads, screen), OUTLINES.streetArrow, look.ink);
  }
  for (const marker of markers) {
    if (marker.link && !marker.dimmed) paintLink(context, marker, roads, screen);
  }
  const placed = markers.map((marker) => ({ marker, place: placeOf(marker, roads, screen) }));
  const places = placed.filter(({ marker }) => !marker.dimmed).map(({ place }) => place);
  const inView = places.filter(({ x, y }) => x >= 0 && y >= 0 && x <= screen.width && y <= screen.height);
  const moment = { speeds, timeS, screen, crowded: inView.length > CROWD };
  const paint = ({ marker, place }) => PAINTERS[marker.kind](context, marker, place, moment);
  placed.filter(({ marker }) => marker.dimmed).forEach(paint);
  if (!stale) paintFleet(context, routes, inView, timeS, roads, screen);
  placed.filter(({ marker }) => !marker.dimmed).forEach(paint);
  paintRings(context, screen, roads, rings);
  if (!stale) paintLoneVehicles(context, routes, timeS, roads, screen);
}
