/** The map as a picture or a video, with its headline, time, legend and credit. */
import { clockText, DAY_S, element, pixelRatio } from "./dom.js";
import { KEY_DASH_PIXELS, legendKeys } from "./legend.js";
import { font, look, scaleBar } from "./look.js";

const MARGIN = 14;
const HEAD_HEIGHT = 46;
const ROW_HEIGHT = 24;
const VIDEO_MS = 12000;
const FRAMES_PER_S = 30;
// Presentation programs take MP4 more readily, but not every browser writes it.
const VIDEO_TYPES = [
  { mimeType: "video/mp4;codecs=avc1", suffix: "mp4" },
  { mimeType: "video/webm", suffix: "webm" },
];

function download(blob, name) {
  const link = Object.assign(element("a", ""), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** Write a line of text. `style` has settings of the context, and may have a `maxWidth`. */
function write(context, text, x, y, style) {
  Object.assign(context, { fillStyle: look.ink, textAlign: "left", textBaseline: "middle", font: font(14), ...style });
  context.fillText(text, x, y, style?.maxWidth);
}

/** The legend's keys, each with its place, wrapped to a width. */
function placedKeys(context, map, width) {
  context.font = font(14);
  const pictures = map.panes.map((pane) => pane.picture);
  const placed = [];
  let x = MARGIN;
  let row = 0;
  for (const key of legendKeys(pictures, map.scene).flat()) {
    const room = context.measureText(key.label).width + (key.colour ? 46 : 14);
    if (x + room > width) {
      x = MARGIN;
      row++;
    }
    placed.push({ ...key, x, row });
    x += room;
  }
  return placed;
}

function paintHead(context, map, width) {
  const y = HEAD_HEIGHT / 2;
  write(context, map.scene.title, MARGIN, y, { font: font(20, 650), maxWidth: width - 110 });
  write(context, clockText(map.clock.timeS), width - MARGIN, y, { font: font(24, 700), textAlign: "right" });
}

/** Copy a pane's layers, each as faded and filtered as the page shows it. */
function paintPane(context, pane) {
  const { offsetLeft: left, clientWidth: width, clientHeight: height } = pane.root;
  context.fillStyle = look.ground;
  context.fillRect(left, HEAD_HEIGHT, width, height);
  for (const layer of pane.root.querySelectorAll("canvas")) {
    const { opacity, filter } = getComputedStyle(layer.closest(".gl-layer") ?? layer);
    Object.assign(context, { globalAlpha: opacity, filter });
    context.drawImage(layer, left, HEAD_HEIGHT, width, height);
  }
  Object.assign(context, { globalAlpha: 1, filter: "none" });
  write(context, pane.picture.label, left + MARGIN, HEAD_HEIGHT + 22, { font: font(19, 700) });
}

/** Paint the scale bar and the credit into the corner of the map that is at `right` and `bottom`. */
function paintCorner(context, map, right, bottom) {
  const scale = scaleBar(map.panes[0].screen);
  write(context, scale.text, right, bottom - 40, { textAlign: "right" });
  context.fillRect(right, bottom - 29, -scale.pixels, 2);
  write(context, map.scene.credit, right, bottom - 13, { textAlign: "right", font: font(12) });
}

function paintKeys(context, keys, top) {
  for (const { label, colour, dash = [], x, row } of keys) {
    const y = top + 17 + row * ROW_HEIGHT;
    write(context, label, x + (colour ? 32 : 0), y);
    if (!colour) continue;
    Object.assign(context, { strokeStyle: colour, lineWidth: 5 });
    context.setLineDash(dash.map((length) => KEY_DASH_PIXELS * length));
    context.stroke(new Path2D(`M${x} ${y}h26`));
  }
}

/** Returns a function that paints the map as it is at that moment onto one canvas, which it returns. */
function painter(map) {
  const { clientWidth: width, clientHeight: stageHeight } = map.stage;
  const ratio = pixelRatio();
  const canvas = element("canvas", "");
  const context = canvas.getContext("2d");
  const keys = placedKeys(context, map, width);
  const legendTop = HEAD_HEIGHT + stageHeight;
  const legendHeight = ROW_HEIGHT * (keys.at(-1).row + 1) + 10;
  // Video encoders want even sizes.
  const even = (size) => 2 * Math.ceil((size * ratio) / 2);
  canvas.width = even(width);
  canvas.height = even(legendTop + legendHeight);
  return () => {
    context.reset();
    context.fillStyle = look.paper;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.scale(ratio, ratio);
    paintHead(context, map, width);
    for (const pane of map.panes) paintPane(context, pane);
    paintCorner(context, map, width - MARGIN, legendTop);
    paintKeys(context, keys, legendTop);
    return canvas;
  };
}

/**
 * Download the map as a PNG.
 * @param {import("./map.js").RoadMap} map
 */
export function savePicture(map) {
  const paint = painter(map);
  paint().toBlob((blob) => download(blob, `${map.scene.fileName}.png`));
}

/**
 * Play the journey, or the congested part of the day, once, and download that as a video.
 * @param {import("./map.js").RoadMap} map
 * @param {(share: number) => boolean} goOn Gets the share that is done, and may end the video early.
 */
export async function saveVideo(map, goOn) {
  const { clock } = map;
  const { mimeType, suffix } = VIDEO_TYPES.find((type) => MediaRecorder.isTypeSupported(type.mimeType));
  const [startS, endS] = clock.wholeDay ? map.speeds.busySpanS() : [clock.startS, clock.endS];
  const timeBeforeS = clock.timeS;
  const paint = painter(map);
  const show = async (timeS) => {
    clock.playing = false;
    clock.seek(clock.wholeDay ? timeS % DAY_S : timeS);
    await map.drawn();
    return paint();
  };
  const canvas = await show(startS);
  const recorder = new MediaRecorder(canvas.captureStream(FRAMES_PER_S), { mimeType, videoBitsPerSecond: 6e6 });
  recorder.ondataavailable = ({ data }) => download(data, `${map.scene.fileName}.${suffix}`);
  recorder.start();
  const beganMs = performance.now();
  let share = 0;
  while (share < 1 && goOn(share)) {
    share = Math.min(1, (performance.now() - beganMs) / VIDEO_MS);
    await show(startS + share * (endS - startS));
  }
  recorder.stop();
  await show(timeBeforeS);
}
