/** @import {Key, Picture, Scene} from "./types.js" */
import { element } from "./dom.js";
import { look } from "./look.js";
import { FASTER_DASH } from "./streets.js";

/** What the lines mean: the routes, then the streets. @param {Picture[]} pictures @param {Scene} scene @returns {Key[][]} */
export function legendKeys(pictures, scene) {
  const routes = pictures.flatMap((picture) => [...picture.routes, ...picture.dots]);
  const keys = [...new Map(routes.map(({ name, colour, dash }) => [name, { label: name, colour, dash }])).values()];
  if (pictures.some((picture) => picture.markers.some((marker) => marker.late)))
    keys.push({ label: "◆ Late stop", alert: true });
  if (scene.wrongArcs.length) keys.push({ label: "Outlined: wrongly slowed by a circle", colour: look.wrong });
  const streets = pictures[0].against
    ? [
        { label: `In ${scene.switch.labels.after}` },
        { label: "slower", colour: look.alert },
        { label: "faster", colour: look.wrong, dash: FASTER_DASH },
      ]
    : [{ label: "Speed lost" }, ...look.bands];
  return [keys, streets];
}

/** @param {Key} key */
function keyElement({ label, colour, dash = [], alert }) {
  if (!colour) return element("b", alert ? "gl-alert" : "", label);
  const mark = element("i", "");
  const [on, off] = dash.map((length) => 2.5 * length);
  mark.style.background = on ? `repeating-linear-gradient(90deg, ${colour} 0 ${on}px, #0000 0 ${on + off}px)` : colour;
  return element("span", "", mark, label);
}

/** @param {HTMLElement} legend @param {Key[][]} groups */
export function showLegend(legend, groups) {
  legend.replaceChildren(...groups.map((keys) => element("div", "gl-keys", ...keys.map(keyElement))));
}
