/**
 * The street on which a moving marker will land.
 * @import {Screen} from "./types.js"
 */
import { look } from "./look.js";

const STREET_PIXELS = 9;
const OPACITY = 0.3;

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
