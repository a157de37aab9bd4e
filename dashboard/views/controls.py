"""Widgets that show a value held elsewhere and report changes to it.

Streamlit would keep each widget's value itself, where undo could not reach it. So a widget gets a *binding*: keyword
arguments that make it show the session's value on every run, and hand any change back.
"""

import datetime as dt
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard.session.previews import Changes
from dashboard.session.session import Session
from dashboard.views import scales
from dashboard.views.slider import slider as slider
from engine.clock import DAY_S, parse_time
from engine.scenario.editing import value_at

DAY_MINUTES = scales.DAY_MINUTES

Binding = dict[str, Any]


def _on_change(key: str, shown: Any, apply: Callable[[Any], object]) -> Binding:
    """Make a widget call `apply` when its value is no longer the one `shown`.

    The browser may report late, on a widget of an earlier page. That must not reach a scenario opened since.
    """
    session: Session = st.session_state["session"]
    opened = session.history.opened
    widget_key = f"{key}@{opened}"

    def changed() -> None:
        nonlocal shown
        if session.history.opened == opened and st.session_state[widget_key] != shown:
            shown = st.session_state[widget_key]
            apply(shown)

    return {"key": widget_key, "on_change": changed}


def bound(key: str, value: Any, apply: Callable[[Any], object]) -> Binding:
    """Make a widget show `value`, and call `apply` with a new one. `key` must be unique on the page."""
    binding = _on_change(key, value, apply)
    widget_key = binding["key"]
    # Writing an unchanged value would undo what the user is entering at that moment.
    if widget_key not in st.session_state or st.session_state[widget_key] != value:
        st.session_state[widget_key] = value
    return binding


def setting(session: Session, path: str) -> Binding:
    """Bind a widget to one setting of the scenario."""
    return shown_as(session, path, value_at(session.settings, path))


def shown_as(
    session: Session, path: str, shown: Any, to_setting: Callable[[Any], Any] = lambda value: value
) -> Binding:
    """Bind a widget to a setting that it shows in another form. `to_setting` turns the widget's value back."""
    return bound(path, shown, lambda value: session.change({path: to_setting(value)}))


def attribute(part: object, name: str, key: str | None = None) -> Binding:
    """Bind a widget to an attribute of a part of the session, such as a tool. `key` defaults to `name`."""
    return bound(key or name, getattr(part, name), partial(setattr, part, name))


def table_edits(session: Session, name: str, apply: Callable[[Session, Any], object]) -> Binding:
    """Bind a table, which starts afresh with each state of the scenario."""
    untouched: dict[str, object] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
    return _on_change(table_key(session, name), untouched, partial(apply, session))


def table_key(session: Session, name: str) -> str:
    """A key that changes with each state of the scenario, which is the only way to reset a table."""
    return f"{name}:{session.history.revision}"


def traffic_slider(
    session: Session,
    label: str,
    scale: scales.Scale,
    key: str,
    value: float,
    changes: Callable[[Any], Changes],
    help: str | None = None,
) -> None:
    """Draw a slider that the map's speeds follow while it moves. `changes` gives the settings for a value."""
    binding = bound(key, value, lambda wanted: session.change(changes(wanted)))
    slider(label, scale, help=help, preview=changes, **binding)


def setting_slider(session: Session, label: str, path: str, scale: scales.Scale, help: str | None = None) -> None:
    """Draw a slider for one setting. If that belongs to the traffic, the map's speeds follow it."""
    preview = (lambda value: {path: value}) if path.startswith("traffic.") else None
    slider(label, scale, help=help, preview=preview, **setting(session, path))


def percent_slider(session: Session, label: str, path: str, high: int, help: str) -> None:
    """Draw a slider in percent for a setting that is a share. More than `high` can be typed."""
    setting_slider(session, label, path, scales.percent(high), help)


def amount(session: Session, label: str, path: str, step: float, least: float = 0, scale: float = 1) -> None:
    """Draw a box for a setting that is a number. `scale` converts the setting to the unit shown."""
    value = float(value_at(session.settings, path))
    shown = value if scale == 1 else round(value * scale, 2)
    binding = shown_as(session, path, shown, lambda wanted: wanted / scale)
    st.number_input(label, min(float(least), shown), step=float(step), format="%g", **binding)


def time_of_day(session: Session, label: str, path: str, help: str | None = None) -> None:
    """Draw a box for a setting that is a time. Emptying the box changes nothing."""

    def apply(time: dt.time | None) -> None:
        session.change({path: f"{time:%H:%M}"} if time else {})

    minutes = parse_time(value_at(session.settings, path)) % DAY_S // 60
    hour, minute = divmod(minutes, 60)
    st.time_input(label, help=help, **bound(path, dt.time(hour, minute), apply))


def time_slider(label: str, key: str, time_s: float, apply: Callable[[int], object], help: str | None = None) -> None:
    """Draw a slider over the day in steps of five minutes. `apply` gets seconds after midnight."""
    slider(label, scales.TIME_OF_DAY, help=help, **bound(key, time_s % DAY_S, apply))


def select(label: str, names: Mapping[Any, str], **options: Any) -> None:
    """Draw a drop-down list of the keys of `names`, each shown by its name. `options` include the binding."""
    st.selectbox(label, names, format_func=names.__getitem__, **options)


def choice(session: Session, label: str, path: str, names: Mapping[Any, str], help: str | None = None) -> None:
    """Draw a drop-down list for a setting."""
    select(label, names, help=help, **setting(session, path))


def buttons(label: str, names: Mapping[Any, str], **options: Any) -> None:
    """Draw a row of buttons of which one is always chosen. `options` include the binding."""
    st.segmented_control(label, names, format_func=names.__getitem__, required=True, width="stretch", **options)


def switch(session: Session, label: str, path: str, on: Any, help: str | None = None) -> bool:
    """Draw a toggle that gives an optional setting the value `on`, or removes it. Return whether it is set."""
    is_set = value_at(session.settings, path) is not None
    binding = bound(f"{path}:on", is_set, lambda wanted: session.change({path: on if wanted else None}))
    st.toggle(label, help=help, **binding)
    return is_set


def upload(
    session: Session, label: str, suffixes: Sequence[str] | None, *, several: bool = False, help: str | None = None
) -> dict[str, bytes]:
    """Draw an uploader, and return the contents of newly uploaded files by name. Each upload is returned only once."""
    key = f"upload:{label}:{session.uploads.taken}"
    given: Any = st.file_uploader(label, suffixes, accept_multiple_files=several, key=key, help=help)
    if not given:
        return {}
    session.uploads.taken += 1
    files = given if several else [given]
    return {file.name: file.getvalue() for file in files}


def download(label: str, name: str, write: Callable[[Path], object], **options: Any) -> None:
    """Draw a button that gives a file called `name`. `write` makes the file, and only when the button is pressed."""

    def content() -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            write(path)
            return path.read_bytes()

    st.download_button(label, content, name, on_click="ignore", **options)
