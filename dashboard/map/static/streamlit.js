/** The bridge to Streamlit. The map lives here, outside any component, so its camera and clock survive reruns. */
import { RoadMap } from "./map.js";
import { unpack } from "./packet.js";

let ready = null;
let sendClicks = null;
let unanswered = [];
let lastClickId = 0;
let roadsHeld = "none";

function load(tag, properties) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), { ...properties, onload, onerror }));
  });
}

function onClick(click) {
  lastClickId = Math.max(lastClickId + 1, Date.now());
  unanswered.push({ ...click, id: lastClickId });
  sendClicks([...unanswered]);
}

async function start(deckAddress) {
  const styles = { rel: "stylesheet", href: new URL("map.css", import.meta.url) };
  await Promise.all([load("script", { src: deckAddress }), load("link", styles)]);
  const map = new RoadMap(onClick);
  fillWindow(map.root);
  return map;
}

/** Keep the map's foot at the foot of the window, however tall the text above it is. */
function fillWindow(root) {
  const main = document.querySelector("[data-testid=stMain]");
  const measure = () => {
    if (root.isConnected)
      root.style.setProperty("--gl-above", `${root.getBoundingClientRect().top + main.scrollTop}px`);
  };
  const observer = new ResizeObserver(measure);
  for (const part of [root, main.querySelector("[data-testid=stMainBlockContainer]")]) observer.observe(part);
}

/** Called whenever one of the elements is mounted or gets new data. */
export async function receive({ data, parentElement, setTriggerValue }, deckAddress) {
  ready ??= start(deckAddress);
  const map = await ready;
  if (!data.scene) {
    const packet = unpack(data);
    if (packet.kind === "roads") roadsHeld = packet.network;
    map.set(packet.kind, packet);
    return;
  }
  sendClicks = (clicks) => setTriggerValue("clicks", clicks);
  unanswered = unanswered.filter((click) => click.id > data.scene.lastClick);
  if (map.root.parentNode !== parentElement) parentElement.append(map.root);
  map.set("scene", data.scene);
  if (!data.scene.roadsHeld) map.drawn().then(() => setTriggerValue("seen", map.roads.network));
  else if (data.scene.roadsHeld !== roadsHeld) setTriggerValue("seen", roadsHeld);
}
