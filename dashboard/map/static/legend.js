/**
 * The legend. Its keys are plain data, so that the page and a saved picture show the same ones.
 * @import {Key, Picture, Scene} from "./types.js"
 */
import { element } from "./dom.js";
import { look } from "./look.js";
import { NO_THROUGH_DASH } from "./restrictions.js";
import { FASTER_DASH } from "./streets.js";

/** The width in pixels that a key's dashes are measured in. */
export const KEY_DASH_PIXELS = 2.5;

/**
 * What the lines mean, in two groups: the routes, and then the streets.
 * @param {Picture[]} pictures
 * @param {Scene} scene
 * @returns {Key[][]}
 */
export function legendKeys(pictures, scene) {
  return [routeKeys(pictures, scene), streetKeys(pictures, scene)];
}

function routeKeys(pictures, scene) {
  // Routes that share a name, such as those of one plan, share a key.
  const byName = new Map();
  for (const { routes, dots } of pictures) {
    for (const { name, colour, dash } of [...routes, ...dots]) byName.set(name, { label: name, colour, dash });
  }
  const keys = [...byName.values()];
  const anyLate = pictures.some((picture) => picture.markers.some((marker) => marker.late));
  if (anyLate) keys.push({ label: "◆ Late stop", alert: true });
  const anyFar = pictures.some((picture) => picture.markers.some((marker) => marker.link?.long));
  if (anyFar) keys.push({ label: "Far from its street", colour: look.alert, dash: [1, 1] });
  if (scene.wrongArcs.length) keys.push({ label: "Outlined: wrongly slowed by a circle", colour: look.wrong });
  return [...keys, ...restrictionKeys(pictures[0])];
}

function restrictionKeys({ restrictions, speeds: { roads } }) {
  const keys = [];
  if (restrictions && roads.bannedTurns.length) keys.push({ label: "● Banned turn", alert: true });
  if (restrictions && roads.hasNoThrough) {
    keys.push({ label: "No through traffic", colour: look.caution, dash: NO_THROUGH_DASH });
  }
  return keys;
}

function streetKeys(pictures, scene) {
  const showsDifference = pictures[0].against;
  if (!showsDifference) return [{ label: "Speed lost" }, ...look.bands];
  return [
    { label: `In ${scene.switch.labels.after}` },
    { label: "slower", colour: look.alert },
    { label: "faster", colour: look.wrong, dash: FASTER_DASH },
  ];
}

/** @param {Key} key */
function keyElement({ label, colour, dash = [], alert }) {
  if (!colour) return element("b", alert ? "gl-alert" : "", label);
  const mark = element("i", "");
  const [on, off] = dash.map((length) => KEY_DASH_PIXELS * length);
  mark.style.background = on ? `repeating-linear-gradient(90deg, ${colour} 0 ${on}px, #0000 0 ${on + off}px)` : colour;
  return element("span", "", mark, label);
}

/**
 * Fill the legend's element with groups of keys.
 * @param {HTMLElement} legend
 * @param {Key[][]} groups
 */
export function showLegend(legend, groups) {
  legend.replaceChildren(...groups.map((keys) => element("div", "gl-keys", ...keys.map(keyElement))));
}
