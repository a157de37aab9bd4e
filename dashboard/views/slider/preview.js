/** Has the map's speeds follow a slider while it moves. The engine works them out: see dashboard/server.py. */

// While the page's body has this class, all that does not follow the slider is faded.
const SLIDING = "gl-sliding";

// Only one question is on its way at a time. Of those that come up meanwhile, only the latest is asked.
let waiting = null;
let asking = false;
let shownBytes = new Uint8Array();

function isShown(bytes) {
  return bytes.length === shownBytes.length && bytes.every((byte, index) => byte === shownBytes[index]);
}

async function speedsFor({ page, token, query }) {
  try {
    const address = `${page}preview?${new URLSearchParams(query)}`;
    const response = await fetch(address, { headers: { "Greenlane-Token": token } });
    return response.ok ? new Uint8Array(await response.arrayBuffer()) : null;
  } catch {
    // The connection is lost, which Streamlit tells the user.
    return null;
  }
}

async function ask(question) {
  waiting = question;
  if (asking) return;
  asking = true;
  while (waiting) {
    const asked = waiting;
    waiting = null;
    const bytes = await speedsFor(asked);
    if (bytes && !isShown(bytes)) {
      shownBytes = bytes;
      dispatchEvent(new CustomEvent("speedspreview", { detail: bytes }));
    }
    // Before the next slide, other edits may give the map other speeds.
    if (asked.isLast) shownBytes = new Uint8Array();
  }
  asking = false;
}

/**
 * Show the speeds that a slider would give at one of its stops.
 * @param {string} page The page's address.
 * @param {{token: string, key: string}} slider
 * @param {string} text The stop.
 */
export function preview(page, { token, key }, text) {
  document.body.classList.add(SLIDING);
  ask({ page, token, query: { key, text } });
}

/**
 * Go back to the scenario's own speeds. Streamlit does not send them if the slide has left them as they were.
 * @param {string} page The page's address.
 * @param {{token: string, key: string}} slider
 */
export function endPreview(page, { token, key }) {
  document.body.classList.remove(SLIDING);
  ask({ page, token, query: { key }, isLast: true });
}
