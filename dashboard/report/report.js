/** Fills a page's slots with maps and charts, from the blocks that assets.py packed. */
import { RoadMap } from "../map/static/map.js";
import { unpack } from "../map/static/packet.js";

/** Those of the named blocks that this page has. Only charts need Plotly, and only a comparison has other speeds. */
function present(...names) {
  return names.filter((name) => document.getElementById(name));
}

/** A block's content, as a response that can be read as text, JSON or bytes. */
function unzipped(name) {
  const zipped = atob(document.getElementById(name).textContent);
  const bytes = Uint8Array.from(zipped, (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

for (const name of present("deck-code", "plotly-code")) {
  const script = document.createElement("script");
  script.text = await unzipped(name).text();
  document.head.append(script);
}

const { scenes, figures } = await unzipped("findings").json();
const packets = {};
for (const kind of present("roads", "speeds", "otherSpeeds")) {
  packets[kind] = unpack(await unzipped(kind).arrayBuffer());
}

for (const slot of document.querySelectorAll("[data-scene]")) {
  // There is no server to tell of a click.
  const map = new RoadMap(() => {});
  slot.replaceChildren(map.root);
  for (const [kind, packet] of Object.entries(packets)) map.set(kind, packet);
  map.set("scene", scenes[slot.dataset.scene]);
}
for (const slot of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = figures[slot.dataset.figure];
  await window.Plotly.newPlot(slot, data, layout, { displayModeBar: false, responsive: true });
}
