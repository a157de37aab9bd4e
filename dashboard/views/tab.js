/** What only the browser knows: the tab's memo, the link it was opened by, and its theme. See tab.py. */

const KEY = `greenlane:${location.pathname}`;
// Enough for the server to see that a link is too long.
const MOST_CHARACTERS = 100000;

function storage(use) {
  try {
    return use(sessionStorage);
  } catch {
    // Storage is switched off or full. The page works without it.
    return null;
  }
}

export default function ({ data, setStateValue }) {
  const app = document.querySelector("[data-testid=stApp]");
  const isDark = () => getComputedStyle(app).colorScheme === "dark";
  let dark = data.dark;
  const tellTheme = () => {
    if (dark === isDark()) return;
    dark = !dark;
    setStateValue("dark", dark);
  };
  if (data.ask) {
    const memo = storage((kept) => kept.getItem(KEY));
    setStateValue("hello", { ask: data.ask, memo, link: location.hash.slice(1, MOST_CHARACTERS), dark: isDark() });
    return;
  }
  storage((kept) => kept.setItem(KEY, data.memo));
  // From here on a reload is to bring back the edits, not the link.
  if (location.hash) history.replaceState(history.state, "", location.pathname + location.search);
  window.onhashchange = () => location.hash && location.reload();
  window.greenlaneTheme?.disconnect();
  window.greenlaneTheme = new MutationObserver(tellTheme);
  window.greenlaneTheme.observe(app, { attributeFilter: ["class"] });
  tellTheme();
}
