/**
 * The numbers of a jam's rings, on its roads.
 * @import {Pair, Screen} from "./types.js"
 */
import { font, look } from "./look.js";
import { laneOffset } from "./streets.js";

// In pixels: how far apart numbers stay, so that the roads show between them, and how far from a marker.
const SPACING = 27;
const MARKER_ROOM = 20;

/**
 * Paint as many of the numbers as have room. Zooming in makes room for more.
 * @param {CanvasRenderingContext2D} context
 * @param {Screen} screen
 * @param {import("./roads.js").Roads} roads
 * @param {Pair[]} rings Arcs with their rings. Those that come first get the room.
 */
export function paintRings(context, screen, roads, rings) {
  if (!rings.length) return;
  const places = rings.map(([arc, ring]) => ({
    ...roads.middle(arc, screen, laneOffset(screen, roads.rank[arc])),
    ring,
  }));
  // The jam's own marker covers the middle of its road, so that number goes to the right of the marker.
  const [head] = places;
  const taken = [{ ...head }];
  head.x -= Math.sin(head.angle) * MARKER_ROOM * look.size;
  head.y += Math.cos(head.angle) * MARKER_ROOM * look.size;

  for (const place of places) {
    const { x, y } = place;
    const isInView = x > 0 && y > 0 && x < screen.width && y < screen.height;
    const hasRoom = () => taken.every((other) => Math.hypot(other.x - x, other.y - y) > SPACING * look.size);
    if (!isInView || (place !== head && !hasRoom())) continue;
    taken.push(place);
    paintNumber(context, place);
  }
}

/** Paint a number with a halo, and no disc, so that it is not taken for a jam or a stop. */
function paintNumber(context, { x, y, ring }) {
  context.font = font(14 * look.size, 700);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 4.5 });
  Object.assign(context, { strokeStyle: look.paper, fillStyle: look.ink });
  context.strokeText(ring, x, y);
  context.fillText(ring, x, y);
}
