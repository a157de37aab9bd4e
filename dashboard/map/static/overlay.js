/**
 * What sits above the routes: markers, vehicles and the street under the pointer.
 * @import {Marker, Route, Screen} from "./types.js"
 */
import { ROUTE_WIDTH } from "./routes.js";
import { laneOffset } from "./streets.js";

const INK = "#1c2529";
const ALERT = "#bd2140";
const REOPENED = "#98a3a6";
const CROWD = 80;

function badge(context, x, y, radius, { fill, edge, label = "", text = "#fff", corner = radius }) {
  context.beginPath();
  context.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, corner);
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: radius > 6 ? 2 : 1.5 });
  context.fill();
  context.stroke();
  context.font = `700 ${Math.round(radius * (label.length > 2 ? 0.95 : 1.25))}px "Source Sans", sans-serif`;
  Object.assign(context, { fillStyle: text, textAlign: "center", textBaseline: "middle" });
  context.fillText(label, x, y + 0.5);
}

function shape(context, { x, y, angle = 0 }, outline, fill) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  Object.assign(context, { fillStyle: fill, strokeStyle: "#fff", lineWidth: 4, lineJoin: "round" });
  const path = new Path2D(outline);
  context.stroke(path);
  context.fill(path);
  context.restore();
}

function highlight(context, roads, arc, screen) {
  context.beginPath();
  roads.trace(context, arc, screen, laneOffset(screen, roads.rank[arc]));
  Object.assign(context, { strokeStyle: INK, lineWidth: 3.5, lineCap: "round", lineJoin: "round" });
  context.stroke();
}

function outlineCircle(context, { x, y }, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { strokeStyle: INK, lineWidth: 1.5 });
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
    shape(context, place, "M7 -6L19 0L7 6Z", closed ? ALERT : REOPENED);
    badge(context, x, y, 10, { fill: closed ? ALERT : REOPENED, edge: "#fff" });
    context.fillRect(x - 6, y - 2, 12, 4);
  } else if (marker.kind === "sign") {
    badge(context, x, y, 12, { fill: "#fff", edge: ALERT, text: INK, label });
  } else if (marker.kind === "jam") {
    if (marker.radiusM) outlineCircle(context, place, marker.radiusM / screen.metresPerPixel);
    highlight(context, roads, marker.arc, screen);
    shape(context, place, "M7 -8L22 0L7 8Z", INK);
    const look = marker.selected ? { fill: INK, edge: "#fff" } : { fill: "#fff", edge: INK, text: INK };
    badge(context, x, y, marker.selected ? 12 : 10, { ...look, label });
  } else if (marker.kind === "end") {
    badge(context, x, y, 13, { fill: INK, edge: "#fff", label });
  } else if (marker.kind === "depot") {
    shape(context, place, "M0 -13L13 -2H9V11H3V3H-3V11H-9V-2H-13Z", INK);
  } else if (marker.late) {
    shape(context, place, "M0 -14L14 0L0 14L-14 0Z", ALERT);
    badge(context, x, y, 8, { fill: ALERT, edge: ALERT, label });
  } else if (marker.warning) {
    badge(context, x, y, 9, { fill: ALERT, edge: "#fff", label: "!" });
  } else {
    badge(context, x, y, crowded ? 4 : 9, {
      fill: "#fff",
      edge: INK,
      text: INK,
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
  const aside = route.lane * ROUTE_WIDTH * 2.5;
  const x = x0 + share * (x1 - x0) - Math.sin(angle) * aside;
  const y = y0 + share * (y1 - y0) + Math.cos(angle) * aside;
  if (share < 1 && (x0 !== x1 || y0 !== y1)) shape(context, { x, y, angle }, "M8 -7L20 0L8 7Z", route.colour);
  badge(context, x, y, 10, { fill: route.colour, edge: "#fff", label: route.label, corner: 5 });
}

/** @param {{markers: Marker[], routes: Route[], stale: boolean}} scene */
export function paintOverlay(context, screen, speeds, scene, timeS, hoveredArc) {
  const { roads } = speeds;
  if (hoveredArc >= 0) {
    highlight(context, roads, hoveredArc, screen);
    const apart = laneOffset(screen, roads.rank[hoveredArc]);
    shape(context, roads.middle(hoveredArc, screen, apart), "M-4 -5L6 0L-4 5Z", INK);
  }
  for (const marker of scene.markers) paintMarker(context, marker, speeds, timeS, screen, scene.markers.length > CROWD);
  if (scene.stale) return;
  for (const route of scene.routes) paintVehicle(context, route, timeS, roads, screen);
}
