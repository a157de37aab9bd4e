/** The map's keyboard shortcuts. They work while it has the focus, and everywhere in a presentation. */

const STEPS_IN_SPAN = 96;
// What the server is asked to do in a presentation.
const COMMANDS = { PageDown: "next", n: "next", PageUp: "previous", p: "previous", Escape: "leave" };

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
}

/** What each key does at present. */
function actionsOf(map) {
  const { clock, sides } = map;
  const actions = { " ": () => clock.toggle(), b: () => sides.flip(), s: () => sides.toggleSplit() };
  if (!map.scene.presenting) {
    actions["/"] = () => map.finder.open();
    return actions;
  }
  for (const [key, command] of Object.entries(COMMANDS)) actions[key] = () => map.onClick({ command });
  const stepS = (clock.endS - clock.startS) / STEPS_IN_SPAN;
  actions.ArrowLeft = () => clock.seek(clock.timeS - stepS);
  actions.ArrowRight = () => clock.seek(clock.timeS + stepS);
  actions.f = toggleFullScreen;
  return actions;
}

/** Whether a key is meant for the map, and not for the browser or for a control that has the focus. */
function isForMap(map, event) {
  const { target, key } = event;
  if (!map.scene || !map.root.isConnected) return false;
  if (event.ctrlKey || event.metaKey || event.altKey) return false;
  if (target.closest("input:not([type=range]), textarea, select, [role=menu]")) return false;
  if (map.scene.presenting) return true;
  const pressesButton = key === " " && target.matches("button");
  return map.root.contains(target) && !pressesButton;
}

/**
 * Give a map its shortcuts.
 * @param {import("./map.js").RoadMap} map
 */
export function listenToKeys(map) {
  const press = (event) => {
    if (!isForMap(map, event)) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = actionsOf(map)[key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
    map.redraw();
  };
  addEventListener("keydown", press, { capture: true });
}
