export const DAY_S = 86400;

/**
 * A new element. Text goes in as text, so a name from a file can never become markup.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} label @param {string} path An SVG path on a 24-unit square. */
export function setIcon(button, label, path) {
  button.title = label;
  button.setAttribute("aria-label", label);
  button.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;
}

/** @param {string} label @param {string} path @param {() => void} onClick */
export function iconButton(label, path, onClick) {
  const button = element("button", "gl-button");
  setIcon(button, label, path);
  button.addEventListener("click", onClick);
  return button;
}

/**
 * Clear a canvas at a size in CSS pixels, and return its context.
 * @param {HTMLCanvasElement} canvas
 * @param {{width: number, height: number}} size
 */
export function freshContext(canvas, { width, height }) {
  const ratio = Math.min(devicePixelRatio, 2);
  const [columns, rows] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== columns || canvas.height !== rows) [canvas.width, canvas.height] = [columns, rows];
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(ratio, ratio);
  return context;
}

/** @param {number} timeS */
export function clockText(timeS) {
  const minutes = Math.floor((timeS % DAY_S) / 60 + 1e-6);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}
