/** Brings a report's maps and charts to life from the blocks that assets.py packed. */
import { RoadMap } from "../map/static/map.js";
import { unpack } from "../map/static/packet.js";

function unzipped(name) {
  const bytes = Uint8Array.from(atob(document.getElementById(name).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

for (const name of ["deck-code", "plotly-code"]) {
  document.head.append(Object.assign(document.createElement("script"), { text: await unzipped(name).text() }));
}
const { scenes, figures } = await unzipped("findings").json();
const packets = {};
// Only a report that opens with a comparison has the other scenario's speeds.
for (const name of ["roads", "speeds", "otherSpeeds"].filter((id) => document.getElementById(id))) {
  packets[name] = unpack(await unzipped(name).arrayBuffer());
}

for (const slot of document.querySelectorAll("[data-scene]")) {
  const map = new RoadMap(() => {});
  slot.replaceChildren(map.root);
  for (const [kind, value] of Object.entries({ ...packets, scene: scenes[slot.dataset.scene] })) map.set(kind, value);
}
for (const slot of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = figures[slot.dataset.figure];
  await window.Plotly.newPlot(slot, data, layout, { displayModeBar: false, responsive: true });
}
