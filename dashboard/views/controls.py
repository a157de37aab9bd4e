"""Widgets that show a value held elsewhere and report changes to it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from dashboard.session.session import Session
from engine.clock import DAY_S, format_time, parse_time
from engine.scenario.editing import value_at


def _reporting(key: str, shown: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """Keyword arguments that make a widget call `apply` when its value is no longer the one `shown`.

    The browser may report late, on a widget of an earlier page. That must not reach a scenario opened since.
    """
    session: Session = st.session_state["session"]
    opened, key = session.opened, f"{key}@{session.opened}"

    def changed() -> None:
        nonlocal shown
        if session.opened == opened and st.session_state[key] != shown:
            apply(shown := st.session_state[key])

    return {"key": key, "on_change": changed}


def bound(key: str, value: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """Keyword arguments that make a widget show `value` and call `apply` with a new one."""
    binding = _reporting(key, value, apply)
    # Writing an unchanged value would snap a slider back while it is being dragged.
    if binding["key"] not in st.session_state or st.session_state[binding["key"]] != value:
        st.session_state[binding["key"]] = value
    return binding


def table_edits(session: Session, name: str, apply: Callable[[Session, Any], object]) -> dict[str, Any]:
    """Bind a table, which starts afresh with each state of the scenario."""
    untouched: dict[str, object] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
    return _reporting(f"{name}:{session.revision}", untouched, lambda edit: apply(session, edit))


def setting(session: Session, path: str) -> dict[str, Any]:
    """Bind a widget to one setting of the scenario."""
    return bound(path, value_at(session.settings, path), lambda value: session.change({path: value}))


def attribute(session: Session, name: str) -> dict[str, Any]:
    """Bind a widget to something that is not part of the scenario, such as the current tool."""
    return bound(name, getattr(session, name), lambda chosen: setattr(session, name, chosen))


def whole_slider(session: Session, label: str, path: str, low: int, high: int, help: str) -> None:
    st.slider(label, low, max(high, value_at(session.settings, path)), help=help, **setting(session, path))


def percent_slider(session: Session, label: str, path: str, high: int, help: str) -> None:
    value = round(100 * value_at(session.settings, path))
    binding = bound(path, value, lambda percent: session.change({path: percent / 100}))
    st.slider(label, 0, max(high, value), format="%d%%", help=help, **binding)


def amount(session: Session, label: str, path: str, step: float, least: float = 0, scale: float = 1) -> None:
    """`scale` converts the setting to the unit shown."""
    value = float(value_at(session.settings, path))
    shown = value if scale == 1 else round(value * scale, 2)
    binding = bound(path, shown, lambda wanted: session.change({path: wanted / scale}))
    st.number_input(label, min(float(least), shown), step=float(step), format="%g", **binding)


def time_of_day(session: Session, label: str, path: str, help: str | None = None) -> None:
    minutes = parse_time(value_at(session.settings, path)) % DAY_S // 60
    binding = bound(
        path,
        dt.time(*divmod(minutes, 60)),
        lambda time: session.change({path: f"{time:%H:%M}"} if time else {}),
    )
    st.time_input(label, help=help, **binding)


def time_slider(label: str, key: str, time_s: float, apply: Callable[[int], object], help: str | None = None) -> None:
    minute = round(time_s / 60) % 1440
    st.select_slider(
        label,
        sorted({*range(0, 1440, 5), minute}),
        format_func=lambda minutes: format_time(minutes * 60),
        help=help,
        **bound(key, minute, lambda minutes: apply(minutes * 60)),
    )


def choice(session: Session, label: str, path: str, names: Mapping[Any, str], help: str | None = None) -> None:
    st.selectbox(label, names, format_func=names.__getitem__, help=help, **setting(session, path))


def buttons(label: str, names: Mapping[Any, str], **binding: Any) -> Any:
    """A row of buttons of which one is always chosen."""
    return st.segmented_control(label, names, format_func=names.__getitem__, required=True, width="stretch", **binding)


def upload(
    session: Session, label: str, suffixes: Sequence[str] | None, *, several: bool = False, help: str | None = None
) -> dict[str, bytes]:
    """Newly uploaded files by name, once."""
    key = f"upload:{label}:{session.uploads_taken}"
    given: Any = st.file_uploader(label, suffixes, accept_multiple_files=several, key=key, help=help)
    if not given:
        return {}
    session.uploads_taken += 1
    return {file.name: file.getvalue() for file in (given if several else [given])}


def switch(session: Session, label: str, path: str, on: Any, help: str | None = None) -> bool:
    """A toggle that gives an optional setting the value `on`, or removes it."""
    is_set = value_at(session.settings, path) is not None
    st.toggle(
        label, help=help, **bound(f"{path}:on", is_set, lambda wanted: session.change({path: on if wanted else None}))
    )
    return is_set
