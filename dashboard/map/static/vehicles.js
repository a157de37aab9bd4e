/**
 * The vehicles that drive along the routes. One of a fleet carries its label on a flag, which keeps clear of the stops.
 * @import {Route, Screen} from "./types.js"
 */
import { font, look } from "./look.js";
import { badge, shape } from "./pen.js";
import { Room } from "./room.js";
import { routeWidth, TIME_S } from "./routes.js";

const ARROW = "M8 -7L20 0L8 7Z";
const SMALL_ARROW = "M-5 -5.5L7 0L-5 5.5Z";
const MARKER_RADIUS = 9;
const FLAG_HEIGHT = 18;
// Where a flag may stand, in pixels from its vehicle: as near as can be, and above if there is room.
const FLAG_PLACES = [27, 44, 64, 88].flatMap((pixels) =>
  [-90, -45, -135, 0, 180, 45, 135, 90].map((degrees) => {
    const angle = (degrees * Math.PI) / 180;
    return [pixels * Math.cos(angle), pixels * Math.sin(angle)];
  }),
);

// The place that each track's flag had last. It stays there for as long as it can, so that it does not flutter.
const lastPlaces = new WeakMap();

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
 * Where a route's vehicle is at a time, or null before it has left. It stays where it arrives.
 * @param {Route} route
 */
function whereabouts({ track, lane }, timeS, roads, screen) {
  if (track.length < 2 || timeS <= track[0][TIME_S]) return null;
  const [from, to] = pointsAround(track, timeS);
  const share = Math.min(1, (timeS - from[TIME_S]) / (to[TIME_S] - from[TIME_S] || 1));
  const [x0, y0] = roads.pixelOf(from, screen);
  const [x1, y1] = roads.pixelOf(to, screen);
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const aside = lane * routeWidth() * 2.5;
  return {
    x: x0 + share * (x1 - x0) - Math.sin(angle) * aside,
    y: y0 + share * (y1 - y0) + Math.cos(angle) * aside,
    angle,
    isMoving: share < 1 && (x0 !== x1 || y0 !== y1),
    hasArrived: share === 1,
  };
}

/**
 * Paint the vehicles that have no label, such as those of a trip, as they are at a time.
 * @param {Route[]} routes
 */
export function paintLoneVehicles(context, routes, timeS, roads, screen) {
  for (const route of routes) {
    const place = !route.label && whereabouts(route, timeS, roads, screen);
    if (!place) continue;
    if (place.isMoving) shape(context, place, ARROW, route.colour);
    // A dashed route's vehicle is hollow, so that colour is not all that tells them apart.
    const [fill, edge] = route.dash.length ? [look.paper, route.colour] : [route.colour, look.paper];
    badge(context, place, 10, { fill, edge, corner: 5 });
  }
}

/**
 * Paint the labelled vehicles that are out at a time. The markers are painted after them, and so are never hidden.
 * @param {Route[]} routes
 * @param {{x: number, y: number}[]} markerPlaces What the flags keep clear of.
 * @param {Screen} screen
 */
export function paintFleet(context, routes, markerPlaces, timeS, roads, screen) {
  const labelled = routes.filter((route) => route.label && !route.dimmed);
  if (!labelled.length) return;
  const room = new Room(screen);
  const radius = MARKER_RADIUS * look.size;
  for (const { x, y } of markerPlaces) room.takeBox(x - radius, y - radius, x + radius, y + radius);
  for (const route of labelled) {
    // It keeps to the middle of the street, so that it is hidden by the very stop that it serves.
    const place = whereabouts({ track: route.track, lane: 0 }, timeS, roads, screen);
    if (!place || place.hasArrived) continue;
    paintFlag(context, route, place, room);
    if (place.isMoving) shape(context, place, SMALL_ARROW, route.colour);
  }
}

/** Paint a vehicle's label on a pole, in a free place if there is one, and take that place. */
function paintFlag(context, { track, label, colour, text = look.paper, dash }, vehicle, room) {
  context.font = font(12.5 * look.size, 700);
  const width = context.measureText(label).width + 10 * look.size;
  const height = FLAG_HEIGHT * look.size;
  const middleAt = ([right, down]) => [vehicle.x + right * look.size, vehicle.y + down * look.size];
  const isFree = (place) => {
    const [x, y] = middleAt(place);
    const beyondSquare = (width - height) / 2;
    return room.isFree([x - beyondSquare, y], [x + beyondSquare, y], height / 2);
  };
  const last = lastPlaces.get(track) ?? FLAG_PLACES[0];
  const place = [last, ...FLAG_PLACES].find(isFree) ?? last;
  lastPlaces.set(track, place);
  const [x, y] = middleAt(place);
  room.takeBox(x - width / 2, y - height / 2, x + width / 2, y + height / 2);

  Object.assign(context, { strokeStyle: look.ink, lineWidth: 1.25 });
  context.stroke(new Path2D(`M${vehicle.x} ${vehicle.y}L${x} ${y}`));
  const isHollow = dash.length > 0;
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, 4);
  context.fillStyle = isHollow ? look.paper : colour;
  Object.assign(context, { strokeStyle: isHollow ? colour : look.paper, lineWidth: 2 });
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: isHollow ? look.ink : text, textAlign: "center", textBaseline: "middle" });
  context.fillText(label, x, y + 0.5);
}
