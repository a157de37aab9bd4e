/**
 * What sits above the routes: markers, vehicles and the street under the pointer.
 * @import {Marker, Picture, Route, Screen} from "./types.js"
 */
import { paintRipples } from "./dots.js";
import { font, look } from "./look.js";
import { routeWidth } from "./routes.js";
import { laneOffset } from "./streets.js";

const CROWD = 80;

function badge(context, x, y, size, { fill, edge, label = "", text = look.paper, corner = 2 * size }) {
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

/** Where a marker is on the screen. @param {Marker} marker @param {Screen} screen */
export function placeOf(marker, roads, screen) {
  if (marker.at === undefined) return roads.middle(marker.arc, screen, laneOffset(screen, roads.rank[marker.arc]));
  const [x, y] = roads.pixelOf(marker.at, screen);
  return { x, y };
}

/** @param {Marker} marker */
function paintMarker(context, marker, speeds, timeS, screen, crowded) {
  const { roads } = speeds;
  const place = placeOf(marker, roads, screen);
  const { x, y } = place;
  const { label } = marker;
  if (marker.kind === "closure") {
    const closed = speeds.kmh(marker.arc, speeds.binAt(timeS)) === 0;
    if (closed) highlight(context, roads, marker.arc, screen);
    shape(context, place, "M7 -6L19 0L7 6Z", closed ? look.alert : look.streets[2]);
    badge(context, x, y, 10, { fill: closed ? look.alert : look.streets[2], edge: look.paper });
    context.fillRect(x - 6, y - 2, 12, 4);
  } else if (marker.kind === "sign") {
    badge(context, x, y, 12, { fill: look.paper, edge: look.alert, text: look.ink, label });
  } else if (marker.kind === "jam") {
    if (marker.radiusM) outlineCircle(context, place, marker.radiusM / screen.metresPerPixel);
    highlight(context, roads, marker.arc, screen);
    shape(context, place, "M7 -8L22 0L7 8Z", look.ink);
    const colours = marker.selected
      ? { fill: look.ink, edge: look.paper }
      : { fill: look.paper, edge: look.ink, text: look.ink };
    badge(context, x, y, marker.selected ? 12 : 10, { ...colours, label });
  } else if (marker.kind === "end") {
    badge(context, x, y, 13, { fill: look.ink, edge: look.paper, label });
  } else if (marker.kind === "depot") {
    shape(context, place, "M0 -13L13 -2H9V11H3V3H-3V11H-9V-2H-13Z", look.ink);
  } else if (marker.late) {
    shape(context, place, "M0 -14L14 0L0 14L-14 0Z", look.alert);
    badge(context, x, y, 8, { fill: look.alert, edge: look.alert, label });
  } else if (marker.warning) {
    badge(context, x, y, 9, { fill: look.alert, edge: look.paper, label: "!" });
  } else {
    badge(context, x, y, crowded ? 4 : 9, {
      fill: look.paper,
      edge: look.ink,
      text: look.ink,
      label: crowded ? "" : label,
    });
  }
}

/** @param {Route} route */
function paintVehicle(context, route, timeS, roads, screen) {
  const { track } = route;
  if (track.length < 2 || timeS <= track[0][2]) return;
  let [before, after] = [0, track.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (track[middle][2] <= timeS) before = middle;
    else after = middle;
  }
  const share = Math.min(1, (timeS - track[before][2]) / (track[after][2] - track[before][2] || 1));
  const [[x0, y0], [x1, y1]] = [before, after].map((index) => roads.pixelOf(track[index], screen));
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const aside = route.lane * routeWidth() * 2.5;
  const x = x0 + share * (x1 - x0) - Math.sin(angle) * aside;
  const y = y0 + share * (y1 - y0) + Math.cos(angle) * aside;
  if (share < 1 && (x0 !== x1 || y0 !== y1)) shape(context, { x, y, angle }, "M8 -7L20 0L8 7Z", route.colour);
  // A dashed route's vehicle is hollow, so that colour is not all that tells them apart.
  const [fill, edge] = route.dash.length ? [look.paper, route.colour] : [route.colour, look.paper];
  badge(context, x, y, 10, { fill, edge, text: edge, label: route.label, corner: 5 });
}

/** @param {Picture} picture */
export function paintOverlay(context, screen, { speeds, markers, routes, dots, stale }, timeS, hoveredArc) {
  const { roads } = speeds;
  paintRipples(context, screen, roads, dots, timeS);
  if (hoveredArc >= 0) {
    highlight(context, roads, hoveredArc, screen);
    const apart = laneOffset(screen, roads.rank[hoveredArc]);
    shape(context, roads.middle(hoveredArc, screen, apart), "M-4 -5L6 0L-4 5Z", look.ink);
  }
  for (const marker of markers) paintMarker(context, marker, speeds, timeS, screen, markers.length > CROWD);
  if (stale) return;
  for (const route of routes) paintVehicle(context, route, timeS, roads, screen);
}
