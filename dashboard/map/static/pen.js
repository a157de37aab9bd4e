/** The two things that markers and vehicles are made of. */
import { font, look } from "./look.js";

/** Paint a disc with a label on it, or a rounded square if `corner` is small. `size` is its radius. */
export function badge(context, { x, y }, size, { fill, edge, label = "", text = look.paper, corner = 2 * size }) {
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

/** Paint an SVG path, in pixels from a place, with a halo. It is turned by the place's angle. */
export function shape(context, { x, y, angle = 0 }, outline, fill) {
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
