/** What only the browser knows: the tab's memo, its link, its theme, and its Back and Forward buttons. See tab.py. */

const KEY = `greenlane:${location.pathname}`;
// Enough for the server to see that a link is too long.
const MOST_CHARACTERS = 100000;
// In a window narrower than this, the sidebar would take a third of the room, so it starts closed.
const SMALL_SCREEN_PIXELS = 1000;

const app = document.querySelector("[data-testid=stApp]");
const isDark = () => getComputedStyle(app).colorScheme === "dark";
const isLink = () => /[#&](view|scenario)=/.test(location.hash);

function storage(use) {
  try {
    return use(sessionStorage);
  } catch {
    // Storage is switched off or full. The page works without it.
    return null;
  }
}

/** The answer to a new connection's question. */
function hello(ask) {
  return {
    ask,
    memo: storage((kept) => kept.getItem(KEY)),
    link: location.hash.slice(1, MOST_CHARACTERS),
    view: history.state?.view ?? "",
    dark: isDark(),
    smallScreen: innerWidth < SMALL_SCREEN_PIXELS,
  };
}

/** Tell the server whenever the theme is not the one that it draws for. */
function followTheme({ data, setStateValue }, signal) {
  let dark = data.dark;
  const tell = () => {
    if (dark === isDark()) return;
    dark = !dark;
    setStateValue("dark", dark);
  };
  const observer = new MutationObserver(tell);
  observer.observe(app, { attributeFilter: ["class"] });
  signal.addEventListener("abort", () => observer.disconnect());
  tell();
}

/** Give each view that is shown an entry in the browser's history, and tell the server when one is visited again. */
function followHistory({ data, setStateValue }, signal) {
  // The address has no link in it, so that a reload brings back the edits.
  const address = location.pathname + location.search;
  const entry = { view: data.view };
  // A page that was drawn before the server heard of the last visit still shows the view that was left.
  const isLate = (data.visit?.number ?? 0) < (window.greenlaneVisits ?? 0);
  if (!history.state?.view || isLink()) history.replaceState(entry, "", address);
  else if (history.state.view !== data.view && !isLate) history.pushState(entry, "", address);

  const visit = (event) => {
    // Streamlit would take it for a change of page.
    event.stopImmediatePropagation();
    if (!event.state?.view) return;
    window.greenlaneVisits += 1;
    setStateValue("visit", { view: event.state.view, number: window.greenlaneVisits });
  };
  addEventListener("popstate", visit, { capture: true, signal });
  addEventListener("hashchange", () => isLink() && location.reload(), { signal });
}

/** Mend what Streamlit's own markup lacks for the keyboard and for screen readers. */
function mendMarkup() {
  // An uploader has a name, but also a role that tells screen readers to ignore it.
  for (const zone of document.querySelectorAll("[data-testid=stFileUploaderDropzone][role=presentation]")) {
    zone.role = "group";
  }
  for (const toast of document.querySelectorAll("[data-testid=stToast]:not([aria-label])")) {
    toast.ariaLabel = "Message";
  }
  // A menu that opens does not always take the focus, and then no key reaches its entries.
  const menu = document.querySelector("[data-testid=stMenuButtonBody]:not(:focus-within)");
  menu?.querySelector("[role=menuitem]")?.focus({ preventScroll: true });
}

function keepMending(signal) {
  const observer = new MutationObserver(mendMarkup);
  observer.observe(document.body, { childList: true, subtree: true });
  signal.addEventListener("abort", () => observer.disconnect());
  mendMarkup();
}

/** Have the browser ask before it leaves the page while a file is on its way to the server. */
function guardUploads(signal) {
  const ask = (event) => {
    if (document.querySelector("[data-testid=stFileChipIconSpinner]")) event.preventDefault();
  };
  addEventListener("beforeunload", ask, { signal });
}

export default function (component) {
  const { data, setStateValue } = component;
  // This runs again whenever the data change, so the listeners of the last run are ended first.
  window.greenlaneListeners?.abort();
  window.greenlaneListeners = new AbortController();
  if (data.ask) {
    window.greenlaneVisits = 0;
    setStateValue("hello", hello(data.ask));
    return;
  }
  storage((kept) => kept.setItem(KEY, data.memo));
  const { signal } = window.greenlaneListeners;
  followTheme(component, signal);
  followHistory(component, signal);
  keepMending(signal);
  guardUploads(signal);
}
