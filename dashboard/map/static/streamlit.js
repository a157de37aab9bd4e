/** The bridge to Streamlit. The map lives here, outside any component, so its camera and clock survive reruns. */
import { RoadMap } from "./map.js";
import { unpack } from "./packet.js";

// A promise of the map, from the first call of `receive` on.
let ready = null;
let sendClicks = null;
// A rerun may drop a message, so each click is sent again with the next, until a scene shows that it has arrived.
let unanswered = [];
let lastClickId = 0;
// The network whose roads have arrived here.
let roadsHeld = "none";

/** Add a script or a style sheet to the page. Resolves once it has loaded. */
function load(tag, properties) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), { ...properties, onload, onerror }));
  });
}

/** Send a click to the server, and return its id. */
function onClick(click) {
  // Ids are times, so that they go on rising after the page is reloaded.
  lastClickId = Math.max(lastClickId + 1, Date.now());
  unanswered.push({ ...click, id: lastClickId });
  sendClicks([...unanswered]);
  return lastClickId;
}

async function start(deckAddress, sheets) {
  const styles = sheets.map((sheet) => load("link", { rel: "stylesheet", href: new URL(sheet, import.meta.url) }));
  await Promise.all([load("script", { src: deckAddress }), ...styles]);
  const map = new RoadMap(onClick);
  fillWindow(map.root);
  // From a slider that is being moved: see views/slider/preview.js.
  addEventListener("speedspreview", ({ detail }) => map.previewSpeeds(unpack(detail)));
  return map;
}

/** Keep the map's foot at the foot of the window, however tall the text above it is. */
function fillWindow(root) {
  const main = document.querySelector("[data-testid=stMain]");
  const measure = () => {
    if (!root.isConnected) return;
    const above = root.getBoundingClientRect().top + main.scrollTop;
    root.style.setProperty("--gl-above", `${above}px`);
  };
  const observer = new ResizeObserver(measure);
  observer.observe(root);
  observer.observe(main.querySelector("[data-testid=stMainBlockContainer]"));
}

function receivePacket(map, bytes) {
  const packet = unpack(bytes);
  if (packet.kind === "roads") roadsHeld = packet.network;
  map.set(packet.kind, packet);
}

function receiveScene(map, scene, parentElement, setTriggerValue) {
  sendClicks = (clicks) => setTriggerValue("clicks", clicks);
  unanswered = unanswered.filter((click) => click.id > scene.lastClick);
  if (map.root.parentNode !== parentElement) parentElement.append(map.root);
  map.set("scene", scene);
  // The server leaves out roads that it believes to be here, so it is told which are.
  if (!scene.roadsHeld) map.drawn().then(() => setTriggerValue("seen", map.roads.network));
  else if (scene.roadsHeld !== roadsHeld) setTriggerValue("seen", roadsHeld);
}

/**
 * Called whenever one of the map's Streamlit elements is mounted or gets new data.
 * @param {object} component Streamlit's arguments. Its `data` is a packet's bytes, or holds a scene.
 * @param {string} deckAddress Where the server offers deck.gl.
 * @param {string[]} sheets The names of the map's style sheets.
 */
export async function receive({ data, parentElement, setTriggerValue }, deckAddress, sheets) {
  ready ??= start(deckAddress, sheets);
  const map = await ready;
  if (data.scene) receiveScene(map, data.scene, parentElement, setTriggerValue);
  else receivePacket(map, data);
}
