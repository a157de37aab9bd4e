/**
 * What sits above the routes: markers, vehicles and the street under the pointer. It is painted afresh in every frame.
 * @import {Marker, Picture, Route, Screen} from "./types.js"
 */
import { paintRipples } from "./dots.js";
import { font, look } from "./look.js";
import { paintRings } from "./rings.js";
import { routeWidth } from "./routes.js";
import { laneOffset } from "./streets.js";

// With more markers than this, stops are small dots without numbers.
const CROWD = 80;
// The points of a route's track are longitude, latitude and time.
const TIME_S = 2;
// In line widths. With round caps, a dash of no length is a dot.
const LINK_DASH = [0, 2.2];
// SVG paths, in pixels from the marker's place. Arrows point along x, and are turned to the direction of travel.
const OUTLINES = {
  jamArrow: "M7 -8L22 0L7 8Z",
  vehicleArrow: "M8 -7L20 0L8 7Z",
  streetArrow: "M-4 -5L6 0L-4 5Z",
  house: "M0 -13L13 -2H9V11H3V3H-3V11H-9V-2H-13Z",
  diamond: "M0 -14L14 0L0 14L-14 0Z",
};

/** Paint a disc with a label on it, or a rounded square if `corner` is small. `size` is its radius. */
function badge(context, { x, y }, size, { fill, edge, label = "", text = look.paper, corner = 2 * size }) {
  const radius = size * look.size;
  context.beginPath();
  context.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, corner);
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: radius > 6 ? 2 : 1.5 });
  context.fill();
  context.stroke();
  context.font = font(radius * (label.length > 2 ? 0.95 : 1.25), 700);
  Object.assign(context, { fillStyle: text, textAlign: "center", textBaseline: "middle" });
  context.fillText(label, x, y + 0.5);
}

/** Paint one of OUTLINES, with a halo. */
function shape(context, { x, y, angle = 0 }, outline, fill) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  context.scale(look.size, look.size);
  Object.assign(context, { fillStyle: fill, strokeStyle: look.paper, lineWidth: 4, lineJoin: "round" });
  const path = new Path2D(outline);
  context.stroke(path);
  context.fill(path);
  context.restore();
}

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

function paintJam(context, { arc, label, radiusM, selected }, place, { speeds, screen }) {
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

function paintStop(context, { label, late, warning }, place, { crowded }) {
  const plain = { fill: look.paper, edge: look.ink, text: look.ink };
  if (late) {
    shape(context, place, OUTLINES.diamond, look.alert);
    badge(context, place, 8, { fill: look.alert, edge: look.alert, label });
  } else if (warning) {
    badge(context, place, 9, { fill: look.alert, edge: look.paper, label: "!" });
  } else if (crowded) {
    badge(context, place, 4, plain);
  } else {
    badge(context, place, 9, { ...plain, label });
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

/** The two neighbouring points of a track between which a time lies, or its last two. */
function pointsAround(track, timeS) {
  let before = 0;
  let after = track.length - 1;
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (track[middle][TIME_S] <= timeS) before = middle;
    else after = middle;
  }
  return [track[before], track[after]];
}

/**
 * Paint a route's vehicle where it is at a time. It appears when it leaves, and stays where it arrives.
 * @param {Route} route
 */
function paintVehicle(context, route, timeS, roads, screen) {
  const { track } = route;
  if (track.length < 2 || timeS <= track[0][TIME_S]) return;
  const [from, to] = pointsAround(track, timeS);
  const share = Math.min(1, (timeS - from[TIME_S]) / (to[TIME_S] - from[TIME_S] || 1));
  const [x0, y0] = roads.pixelOf(from, screen);
  const [x1, y1] = roads.pixelOf(to, screen);
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const aside = route.lane * routeWidth() * 2.5;
  const x = x0 + share * (x1 - x0) - Math.sin(angle) * aside;
  const y = y0 + share * (y1 - y0) + Math.cos(angle) * aside;
  const isMoving = share < 1 && (x0 !== x1 || y0 !== y1);
  if (isMoving) shape(context, { x, y, angle }, OUTLINES.vehicleArrow, route.colour);
  // A dashed route's vehicle is hollow, so that colour is not all that tells them apart.
  const isHollow = route.dash.length > 0;
  const fill = isHollow ? look.paper : route.colour;
  const edge = isHollow ? route.colour : look.paper;
  badge(context, { x, y }, 10, { fill, edge, text: edge, label: route.label, corner: 5 });
}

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
    if (marker.link) paintLink(context, marker, roads, screen);
  }
  const moment = { speeds, timeS, screen, crowded: markers.length > CROWD };
  for (const marker of markers) PAINTERS[marker.kind](context, marker, placeOf(marker, roads, screen), moment);
  paintRings(context, screen, roads, rings);
  if (stale) return;
  for (const route of routes) paintVehicle(context, route, timeS, roads, screen);
}
