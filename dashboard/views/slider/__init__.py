"""A slider with a typed value. slider.js draws it, and knows nothing of numbers or units.

The browser gets the text of every stop, and reports a text, whether it was slid to or typed. The slider's scale reads
that here, so a value is written, read and refused in one place.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components import v1, v2

from dashboard import display
from dashboard.session.previews import Changes, Previews
from dashboard.session.session import Session
from dashboard.views.scales import Scale
from engine.errors import InputError

_HERE = Path(__file__).parent
_LOADER = """
const page = location.origin + location.pathname.replace(/\\/?$/, "/");
export default function (component) {
  import(`${page}component/%s/slider.js`).then((slider) => slider.receive(component, page));
  const root = component.parentElement.querySelector(".gl-slider");
  return () => root.slider?.remove();
}
"""
# The height of a slider, which is kept free until its script has arrived.
_PLACEHOLDER = '<div class="gl-slider" style="min-height: 3.2rem"></div>'


@dataclass(frozen=True)
class _Reply:
    """What became of a slider's last entry. Its message is shown until the scenario's `revision` has passed."""

    entry: int = 0
    revision: int = -1
    message: str = ""
    refused: bool = False


@dataclass
class _Sliders:
    """The sliders of one connection: their previews, and the last reply to each, by its key."""

    previews: Previews
    replies: dict[str, _Reply] = field(default_factory=dict)


@cache
def _script() -> str:
    """The script that loads slider.js, from an address that changes with the files, so no browser keeps old ones."""
    files = sorted([*_HERE.glob("*.js"), *_HERE.glob("*.css")])
    version = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:8]
    # This one is never mounted: declaring it makes Streamlit serve the folder.
    return _LOADER % v1.declare_component(f"files_{version}", path=_HERE).name


def slider(
    label: str,
    scale: Scale,
    *,
    key: str,
    on_change: Callable[[], None],
    help: str | None = None,
    preview: Callable[[Any], Changes] | None = None,
) -> None:
    """Draw a slider with a box for typing its value. A value that is a pair gets two thumbs and two boxes.

    Args:
        label: Its name.
        scale: Its stops, its unit and its limits.
        key: With `on_change`, the binding that one of the functions in `controls` gives.
        on_change: Called once for a whole slide, on its release.
        help: What it sets, in a sentence or two.
        preview: Gives the changes to the settings that a value stands for. The map's speeds then follow the thumb.
    """
    session: Session = st.session_state["session"]
    if "sliders" not in st.session_state:
        st.session_state["sliders"] = _Sliders(Previews(session))
    sliders: _Sliders = st.session_state["sliders"]
    element_key = f"slider:{key}"

    def new_entry() -> dict[str, Any] | None:
        # The browser repeats its last entry with every rerun, and even to a new connection.
        entry = st.session_state[element_key].get("entry")
        last = sliders.replies.get(key, _Reply())
        is_new = entry and entry["token"] == sliders.previews.token and entry["id"] > last.entry
        return dict(entry) if is_new else None

    def take_entry() -> None:
        if entry := new_entry():
            message, refused = _enter(session, scale, key, on_change, entry)
            sliders.replies[key] = _Reply(entry["id"], session.history.revision, message, refused)

    if preview:
        sliders.previews.offer(key, lambda text: preview(scale.read(text)))
    ends = _ends(st.session_state[key])
    reply = sliders.replies.get(key, _Reply())
    is_recent = reply.revision == session.history.revision
    data = {
        "key": key,
        "token": sliders.previews.token,
        "label": label,
        "help": help or "",
        "stops": scale.texts_with(ends),
        "texts": [scale.text(end) for end in ends],
        "previews": preview is not None,
        "answered": reply.entry,
        "message": reply.message if is_recent else "",
        "refused": reply.refused and is_recent,
    }
    mount = v2.component("greenlane_slider", html=_PLACEHOLDER, js=_script(), isolate_styles=False)
    mount(key=element_key, data=data, on_entry_change=take_entry)
    # Streamlit does not repeat a callback that another interaction has cut short.
    if new_entry():
        take_entry()
        st.rerun()


def _ends(value: Any) -> Sequence[float]:
    return value if isinstance(value, tuple) else (value,)


def _enter(
    session: Session, scale: Scale, key: str, on_change: Callable[[], None], entry: dict[str, Any]
) -> tuple[str, bool]:
    """Hand an entry to the binding. Return what there is to say about it, and whether it was refused."""
    shown = st.session_state[key]
    # The text is rounded, so to read it back would change a value that the user has left as it was.
    if entry["text"] == scale.text(_ends(shown)[entry["end"]]):
        return "", False
    try:
        value = scale.read(entry["text"])
    except InputError as error:
        return str(error), True
    if isinstance(shown, tuple):
        # An end that is typed past the other takes that one along.
        low, high = shown
        st.session_state[key] = (value, max(value, high)) if entry["end"] == 0 else (min(low, value), value)
    else:
        st.session_state[key] = value
    # Callbacks run before the page does, and so outside its choice of units.
    with display.showing(display.palette(), miles=session.preferences.miles):
        on_change()
    # What the edit had to say is shown under the slider, instead of at the top of the sidebar.
    if refusal := session.messages.errors.pop("edit", ""):
        return refusal, True
    return " ".join(session.messages.notes.pop("edit", ())), False
