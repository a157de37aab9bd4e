/** @import {Scene, Screen} from "./types.js" */
import { distanceText, element, iconButton } from "./dom.js";
import { WRONG_COLOUR } from "./streets.js";

function swatch(colour, ...label) {
  const mark = element("i", "");
  mark.style.background = colour;
  return element("span", "", mark, ...label);
}

/** The hint, zoom buttons, legend, scale, credit and tooltip. */
export class Furniture {
  hint = element("div", "gl-hint");
  action = element("button", "gl-action");
  legend = element("div", "gl-legend");
  scale = element("div", "gl-scale");
  credit = element("div", "gl-credit");
  tooltip = element("div", "gl-tooltip");

  /** @param {{zoomBy: (steps: number) => void, fit: () => void, act: () => void}} actions */
  constructor({ zoomBy, fit, act }) {
    this.action.addEventListener("click", act);
    const buttons = element(
      "div",
      "gl-zoom",
      iconButton("Zoom in", "M11 5h2v6h6v2h-6v6h-2v-6H5v-2h6z", () => zoomBy(1)),
      iconButton("Zoom out", "M5 11h14v2H5z", () => zoomBy(-1)),
      iconButton("Show the scenario", "M5 5h5v2H7v3H5zm9 0h5v5h-2V7h-3zM5 14h2v3h3v2H5zm12 0h2v5h-5v-2h3z", fit),
    );
    this.tooltip.hidden = true;
    this.parts = [this.hint, this.action, buttons, element("div", "gl-corner", this.scale, this.credit), this.tooltip];
  }

  /** @param {Scene} scene */
  showScene(scene, bands) {
    this.hint.textContent = scene.hint;
    this.action.textContent = scene.action;
    this.credit.textContent = scene.credit;
    const routes = new Map(scene.routes.map((route) => [route.name, route.colour]));
    if (scene.markers.some((marker) => marker.late)) routes.set("◆ Late stop", "#bd2140");
    if (scene.wrongArcs.length) routes.set("Wrongly slowed by a circle", WRONG_COLOUR);
    this.legend.replaceChildren(
      element("div", "gl-keys", ...[...routes].map(([name, colour]) => swatch(colour, name))),

      element(
        "div",
        "gl-keys",
        element("b", "", "Speed lost"),
        ...bands.map((band) => swatch(band.colour, band.label)),
      ),
    );
  }

  /** @param {Screen} screen */
  showScale({ metresPerPixel }) {
    const most = 110 * metresPerPixel;
    const unit = 10 ** Math.floor(Math.log10(most));
    const metres = unit * [5, 2, 1].find((step) => step * unit <= most);
    this.scale.style.width = `${metres / metresPerPixel}px`;
    this.scale.textContent = distanceText(metres);
  }

  /** @param {string[]} lines None hides the tooltip. @param {Screen} screen */
  showTooltip(lines, pointer, screen) {
    this.tooltip.hidden = !lines.length;
    if (!lines.length) return;
    this.tooltip.replaceChildren(...lines.map((line) => element("div", "", line)));
    const [x, y] = pointer;
    const across = x > screen.width / 2 ? `calc(${x - 14}px - 100%)` : `${x + 14}px`;
    const down = y > screen.height - 80 ? `calc(${y - 14}px - 100%)` : `${y + 14}px`;
    this.tooltip.style.transform = `translate(${across}, ${down})`;
  }
}
