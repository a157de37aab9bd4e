/** Ties charts to the map's clock. A chart takes part by having a `clockSpanS` in its layout's meta. */
import { element } from "./dom.js";

/**
 * Draw the map's time as a line over each chart that takes part. In a report, only those of the map's section do.
 * @param {import("./map.js").RoadMap} map
 */
export function showClockOnCharts({ root, clock }) {
  const scope = root.closest("section[id]") ?? document;
  for (const chart of scope.querySelectorAll(".js-plotly-plot")) {
    const spanS = chart.layout?.meta?.clockSpanS;
    if (!spanS) continue;
    // Plotly's element for dragging covers exactly the area between the axes.
    const area = chart.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) continue;
    const line = chart.querySelector(".gl-cursor") ?? chart.appendChild(element("div", "gl-cursor"));
    const { left, top } = chart.getBoundingClientRect();
    const [startS, endS] = spanS;
    const share = (clock.timeS - startS) / (endS - startS);
    line.hidden = share < 0 || share > 1;
    line.style.height = `${area.height}px`;
    line.style.transform = `translate(${area.left - left + share * area.width}px, ${area.top - top}px)`;
  }
}
