/**
 * Shading that shows what is being edited: the marker whose card is open, and the street on which one will land.
 * @import {Screen} from "./types.js"
 */
import { look } from "./look.js";

const STREET_PIXELS = 9;
const HALO_PIXELS = 19;
const OPACITY = 0.3;

/** Shade a disc that is a little larger than a marker. */
export function paintHalo(context, { x, y }) {
  context.save();
  context.beginPath();
  context.arc(x, y, HALO_PIXELS * look.size, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: look.ink, globalAlpha: OPACITY });
  context.fill();
  context.restore();
}

/**
 * Shade all of an arc's street, since the marker may well hide the one block that it is over.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {import("./roads.js").Roads} roads
 * @param {number} landingArc
 */
export function paintLanding(context, screen, roads, landingArc) {
  const isNamed = roads.nameOf(landingArc) !== "";
  context.save();
  context.beginPath();
  for (let arc = 0; arc < roads.count; arc++) {
    const belongs = isNamed ? roads.name[arc] === roads.name[landingArc] : arc === landingArc;
    if (belongs) roads.trace(context, arc, screen, 0);
  }
  Object.assign(context, { strokeStyle: look.ink, globalAlpha: OPACITY, lineWidth: STREET_PIXELS * look.size });
  Object.assign(context, { lineCap: "round", lineJoin: "round" });
  context.stroke();
  context.restore();
}
