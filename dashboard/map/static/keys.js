/**
 * The map's keyboard shortcuts. Most work while it has the focus, and everywhere in a presentation. Those that edit the
 * scenario work anywhere on the page, except where the user is typing.
 */

const STEPS_IN_SPAN = 96;
// What the server is asked to do in a presentation.
const COMMANDS = { PageDown: "next", n: "next", PageUp: "previous", p: "previous", Escape: "leave" };
// These have an undo and a Delete of their own.
const TYPED_INTO = "input:not([type=range], [type=checkbox], [type=radio]), textarea, [data-testid=stDataFrame]";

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

/** Which step through the history a key asks for, if any. */
function stepOf({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  if (!(ctrlKey || metaKey) || altKey) return null;
  if (key.toLowerCase() === "z") return shiftKey ? "redo" : "undo";
  return key.toLowerCase() === "y" && ctrlKey ? "redo" : null;
}

/** Undo, redo, delete or cancel, if a key means one of those. */
function edit(map, event) {
  const { editing, scene } = map;
  const { target, key } = event;
  if (!scene || scene.presenting || !map.root.isConnected) return;
  const isTyping = target.closest(TYPED_INTO) !== null;
  if (key === "Escape" && (!isTyping || editing.card.root.contains(target))) editing.escape();
  // A map in a report or a notebook has no server to ask.
  if (isTyping || !scene.cards) return;
  const step = stepOf(event);
  if (step) editing.step(step);
  const hasRemoved = (key === "Delete" || key === "Backspace") && !event.repeat && editing.remove();
  if (step || hasRemoved) event.preventDefault();
}

/**
 * Give a map its shortcuts.
 * @param {import("./map.js").RoadMap} map
 */
export function listenToKeys(map) {
  const press = (event) => {
    edit(map, event);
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
