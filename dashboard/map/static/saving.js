/** The map as a picture or a video, with its headline, time, legend and credit. */
import { clockText, DAY_S, element } from "./dom.js";
import { legendKeys } from "./legend.js";
import { font, look, roundDistance } from "./look.js";

const MARGIN = 14;
const HEAD_HEIGHT = 46;
const ROW_HEIGHT = 24;
const VIDEO_MS = 12000;
// Presentation programs take MP4 more readily, but not every browser writes it.
const VIDEO_TYPES = ["video/mp4;codecs=avc1", "video/webm"];

function download(blob, name) {
  const link = Object.assign(element("a", ""), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function write(context, text, x, y, style) {
  Object.assign(context, { fillStyle: look.ink, textAlign: "left", textBaseline: "middle", font: font(14), ...style });
  context.fillText(text, x, y, style?.most);
}

/** The legend's keys, each with its place, wrapped to a width. */
function placedKeys(context, map, width) {
  context.font = font(14);
  let [x, row] = [MARGIN, 0];
  return legendKeys(
    map.panes.map((pane) => pane.picture),
    map.scene,
  )
    .flat()
    .map((key) => {
      const room = context.measureText(key.label).width + (key.colour ? 46 : 14);
      if (x + room > width) [x, row] = [MARGIN, row + 1];
      x += room;
      return { ...key, x: x - room, row };
    });
}

function paintPane(context, pane, left) {
  const { clientWidth: width, clientHeight: height } = pane.root;
  context.fillStyle = look.ground;
  context.fillRect(left, HEAD_HEIGHT, width, height);
  pane.camera.deck.redraw("saving");
  for (const layer of pane.root.querySelectorAll("canvas")) {
    const { opacity, filter } = getComputedStyle(layer.closest(".gl-layer") ?? layer);
    Object.assign(context, { globalAlpha: opacity, filter });
    context.drawImage(layer, left, HEAD_HEIGHT, width, height);
  }
  Object.assign(context, { globalAlpha: 1, filter: "none" });
  write(context, pane.picture.label, left + MARGIN, HEAD_HEIGHT + 22, { font: font(19, 700) });
}

/** Returns a function that paints the map as it is now onto one canvas, which it returns. */
function painter(map, ratio) {
  const { clientWidth: width, clientHeight: stageHeight } = map.stage;
  const canvas = element("canvas", "");
  const context = canvas.getContext("2d");
  const keys = placedKeys(context, map, width);
  const footY = HEAD_HEIGHT + stageHeight;
  // Video encoders want even sizes.
  const even = (size) => 2 * Math.ceil((size * ratio) / 2);
  [canvas.width, canvas.height] = [even(width), even(footY + ROW_HEIGHT * (keys.at(-1).row + 1) + 10)];
  return () => {
    context.reset();
    context.fillStyle = look.paper;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.scale(ratio, ratio);
    write(context, map.scene.title, MARGIN, HEAD_HEIGHT / 2, { font: font(20, 650), most: width - 110 });
    write(context, clockText(map.clock.timeS), width - MARGIN, HEAD_HEIGHT / 2, {
      font: font(24, 700),
      textAlign: "right",
    });
    for (const pane of map.panes) paintPane(context, pane, pane.root.offsetLeft);
    const { metresPerPixel } = map.panes[0].screen;
    const scale = roundDistance(110 * metresPerPixel);
    write(context, scale.text, width - MARGIN, footY - 40, { textAlign: "right" });
    context.fillRect(width - MARGIN, footY - 29, -scale.metres / metresPerPixel, 2);
    write(context, map.scene.credit, width - MARGIN, footY - 13, { textAlign: "right", font: font(12) });
    for (const { label, colour, dash = [], x, row } of keys) {
      const y = footY + 17 + row * ROW_HEIGHT;
      write(context, label, x + (colour ? 32 : 0), y);
      if (!colour) continue;
      Object.assign(context, { strokeStyle: colour, lineWidth: 5 });
      context.setLineDash(dash.map((length) => 2.5 * length));
      context.stroke(new Path2D(`M${x} ${y}h26`));
    }
    return canvas;
  };
}

export function savePicture(map) {
  const canvas = painter(map, Math.min(devicePixelRatio, 2))();
  canvas.toBlob((blob) => download(blob, `${map.scene.fileName}.png`));
}

/** Play the journey, or the congested part of the day, once. `going` gets the share done, and may end it early. */
export async function saveVideo(map, going) {
  const { clock } = map;
  const type = VIDEO_TYPES.find((candidate) => MediaRecorder.isTypeSupported(candidate));
  const [[startS, endS], wasS] = [clock.wholeDay ? map.speeds.busySpanS() : clock.spanS, clock.timeS];
  const paint = painter(map, Math.min(devicePixelRatio, 2));
  const show = async (timeS) => {
    clock.playing = false;
    clock.seek(clock.wholeDay ? timeS % DAY_S : timeS);
    await map.drawn();
    return paint();
  };
  const stream = (await show(startS)).captureStream(30);
  const recorder = new MediaRecorder(stream, { mimeType: type, videoBitsPerSecond: 6e6 });
  recorder.ondataavailable = ({ data }) => download(data, `${map.scene.fileName}.${type.match(/\/(\w+)/)[1]}`);
  recorder.start();
  const beganMs = performance.now();
  for (let share = 0; share < 1 && going(share); ) {
    share = Math.min(1, (performance.now() - beganMs) / VIDEO_MS);
    await show(startS + share * (endS - startS));
  }
  recorder.stop();
  await show(wasS);
}
