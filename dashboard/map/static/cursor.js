import { element } from "./dom.js";

/** Draw the map's time as a line over each chart (in a report, of its section) that has a `clockSpanS` in its layout's meta. */
export function showClockOnCharts({ root, clock: { timeS } }) {
  for (const chart of (root.closest("section[id]") ?? document).querySelectorAll(".js-plotly-plot")) {
    const spanS = chart.layout?.meta?.clockSpanS;
    const area = spanS && chart.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) continue;
    const line = chart.querySelector(".gl-cursor") ?? chart.appendChild(element("div", "gl-cursor"));
    const { left, top } = chart.getBoundingClientRect();
    const share = (timeS - spanS[0]) / (spanS[1] - spanS[0]);
    line.hidden = share < 0 || share > 1;
    line.style.height = `${area.height}px`;
    line.style.transform = `translate(${area.left - left + share * area.width}px, ${area.top - top}px)`;
  }
}
