/** Small helpers for elements, canvases and times of day, which stand in for a framework. */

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

/**
 * Give a button an icon, and a name for the tooltip and for screen readers.
 * @param {HTMLButtonElement} button
 * @param {string} label
 * @param {string} path An SVG path on a 24-unit square.
 */
export function setIcon(button, label, path) {
  button.title = label;
  button.setAttribute("aria-label", label);
  button.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;
}

/**
 * A new button that shows only an icon.
 * @param {string} label
 * @param {string} path An SVG path on a 24-unit square.
 * @param {() => void} onClick
 */
export function iconButton(label, path, onClick) {
  const button = element("button", "gl-button");
  setIcon(button, label, path);
  button.addEventListener("click", onClick);
  return button;
}

/** A canvas's pixels for each CSS pixel. More than two cost time, and hardly show. */
export function pixelRatio() {
  return Math.min(devicePixelRatio, 2);
}

/**
 * Clear a canvas at a size in CSS pixels, and return its context.
 * @param {HTMLCanvasElement} canvas
 * @param {{width: number, height: number}} size
 */
export function freshContext(canvas, { width, height }) {
  const ratio = pixelRatio();
  const columns = Math.round(width * ratio);
  const rows = Math.round(height * ratio);
  if (canvas.width !== columns || canvas.height !== rows) {
    canvas.width = columns;
    canvas.height = rows;
  }
  const context = canvas.getContext("2d");
  context.reset();
  context.scale(ratio, ratio);
  return context;
}

/** A time in seconds as HH:MM, rounded down to the minute. */
export function clockText(timeS) {
  // The small addition keeps a rounding error from turning 08:00 into 07:59.
  const minutes = Math.floor((timeS % DAY_S) / 60 + 1e-6);
  const twoDigits = (number) => String(number).padStart(2, "0");
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}
