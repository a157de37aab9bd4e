/** The map's keyboard shortcuts. They work while it has the focus, and everywhere in a presentation. */

const STEPS_IN_SPAN = 96;
const COMMANDS = { PageDown: "next", n: "next", PageUp: "previous", p: "previous", Escape: "leave" };

function actionsOf(map) {
  const { clock, sides } = map;
  const step = (sign) => () => clock.seek(clock.timeS + (sign * (clock.spanS[1] - clock.spanS[0])) / STEPS_IN_SPAN);
  const always = { " ": () => clock.toggle(), b: () => sides.flip(), s: () => sides.toggleSplit() };
  if (!map.scene.presenting) return { ...always, "/": () => map.finder.open() };
  const commands = Object.entries(COMMANDS).map(([key, command]) => [key, () => map.onClick({ command })]);
  const fullScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
  return { ...always, ...Object.fromEntries(commands), ArrowLeft: step(-1), ArrowRight: step(1), f: fullScreen };
}

export function listenToKeys(map) {
  const press = (event) => {
    const { target, key } = event;
    if (!map.scene || !map.root.isConnected || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest("input:not([type=range]), textarea, select, [role=menu]")) return;
    if (!map.scene.presenting && (!map.root.contains(target) || (key === " " && target.matches("button")))) return;
    const action = actionsOf(map)[key.length === 1 ? key.toLowerCase() : key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
    map.redraw();
  };
  addEventListener("keydown", press, { capture: true });
}
