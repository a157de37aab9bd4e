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
    for (const { name, colour, dash, vehicle, label, text, dimmed } of [...routes, ...dots]) {
      byName.set(name, vehicle ? { label, colour, dash, vehicle, text, dimmed } : { label: name, colour, dash });
    }
  }
  const keys = [...byName.values()];
  const { vehicle } = pictures[0];
  if (vehicle) keys.push({ label: byName.has(vehicle) ? "Stops are numbered in order" : `${vehicle} is not used` });
  const anyLate = pictures.some((picture) => picture.markers.some((marker) => marker.late && !marker.dimmed));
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

/** A short piece of a key's line. */
function lineElement({ colour, dash = [] }) {
  const line = element("i", "");
  const [on, off] = dash.map((length) => KEY_DASH_PIXELS * length);
  line.style.background = on ? `repeating-linear-gradient(90deg, ${colour} 0 ${on}px, #0000 0 ${on + off}px)` : colour;
  return line;
}

/** @param {Key} key */
function keyElement(key) {
  if (!key.colour) return element("b", key.alert ? "gl-alert" : "", key.label);
  return element("span", "", lineElement(key), key.label);
}

/**
 * A vehicle's label as its flag on the map shows it.
 * @param {Key} key
 */
function flagElement({ label, colour, text, dash }) {
  const flag = element("span", "gl-flag", label);
  flag.style.borderColor = colour;
  if (!dash.length) Object.assign(flag.style, { background: colour, color: text });
  return flag;
}

/**
 * A button for each vehicle, after one for all of them.
 * @param {Key[]} keys
 * @param {import("./sides.js").Sides} sides
 */
function vehicleButtons(keys, sides) {
  const button = (vehicle, title, ...parts) =>
    Object.assign(element("button", "", ...parts), {
      value: vehicle,
      title,
      ariaLabel: title,
      ariaPressed: vehicle === sides.vehicle,
      onclick: () => sides.chooseVehicle(vehicle),
    });
  const own = keys.map((key) =>
    button(key.vehicle, `${key.label}: ${key.vehicle}`, lineElement(key), flagElement(key)),
  );
  const group = element("div", "gl-vehicles", button("", "All vehicles", "All vehicles"), ...own);
  return Object.assign(group, { role: "group", ariaLabel: "Choose a vehicle" });
}

function groupElement(keys, sides) {
  const vehicles = keys.filter((key) => key.vehicle);
  const parts = keys.filter((key) => !key.vehicle).map(keyElement);
  if (vehicles.length) parts.unshift(vehicleButtons(vehicles, sides));
  return element("div", "gl-keys", ...parts);
}

// What each legend shows, as text.
const shownIn = new WeakMap();

/**
 * Fill the legend's element with groups of keys.
 * @param {HTMLElement} legend
 * @param {Key[][]} groups
 * @param {import("./sides.js").Sides} sides Holds the choice of a vehicle.
 */
export function showLegend(legend, groups, sides) {
  // A button that is replaced while it is pressed loses its click.
  const wanted = JSON.stringify(groups);
  if (shownIn.get(legend) === wanted) return;
  shownIn.set(legend, wanted);
  const focused = legend.querySelector(":focus")?.value;
  legend.replaceChildren(...groups.map((keys) => groupElement(keys, sides)));
  [...legend.querySelectorAll("button")].find((button) => button.value === focused)?.focus();
}
