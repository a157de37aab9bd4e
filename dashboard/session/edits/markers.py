"""What dragging a marker, and the buttons and fields of its card, do to the scenario. Each is one step to undo.

A marker's id is its kind and its index, such as "stop:3".
"""

import re
from collections.abc import Mapping
from typing import Any

from dashboard.findings.marker_cards import FIELD_LABELS
from dashboard.session.edits.clicks import Click, arc_fields, place_near
from dashboard.session.edits.traffic import change_fields
from dashboard.session.session import Session
from engine.errors import InputError
from engine.formats.loose_times import loose_time
from engine.scenario.editing import value_at
from engine.scenario.fleet_settings import FleetSettings

_LISTS = {"jam": "traffic.congestion", "closure": "traffic.closures", "stop": "fleet.stops", "depot": "fleet.depots"}
_ENDS = {"end:0": "trip.origin", "end:1": "trip.destination"}
_NO_PLACE = {"node": None, "lon": None, "lat": None}


def _path_of(session: Session, marker: str) -> str | None:
    """The path of a marker's settings, or None if an edit that the map has yet to show has removed them."""
    kind, _, index = marker.partition(":")
    path = _ENDS[marker] if kind == "end" else f"{_LISTS[kind]}.{index}"
    try:
        value_at(session.settings, path)
    except (AttributeError, IndexError):
        return None
    return path


def select_marker(session: Session, marker: str) -> None:
    """Bring a jam's or a closure's controls into the sidebar. Other markers have none."""
    kind, _, index = marker.partition(":")
    if kind == "jam":
        session.selection.select("jam", int(index))
    elif kind == "closure":
        session.selection.select("closure", int(index))


def move_marker(session: Session, drop: Click) -> None:
    """Put a marker where it was dropped, and keep all its other settings."""
    path = _path_of(session, drop.marker)
    if path is None:
        return
    if drop.index_of("jam") is None:
        change_fields(session, path, _NO_PLACE | place_near(session.network, drop.lon, drop.lat))
    else:
        change_fields(session, path, arc_fields(session.network, drop.arc))
    select_marker(session, drop.marker)


def press_button(session: Session, marker: str, button: str) -> None:
    """Do what a button on a marker's card stands for."""
    if button == "add_depot":
        session.selection.fleet_tool = "new_depot"
    elif path := _path_of(session, marker):
        # A trip cannot do without either of its ends.
        session.change({"trip" if marker in _ENDS else path: None})


def edit_marker(session: Session, marker: str, texts: Mapping[str, str]) -> None:
    """Take what was typed into a card's fields. If one of them is refused, none is taken."""
    path = _path_of(session, marker)
    if path is None:
        return
    owner = "trip" if marker in _ENDS else path
    with session.messages.reporting("edit"):
        changes = {f"{owner}.{name}": _value_of(name, text.strip()) for name, text in texts.items()}
        if marker.startswith("depot:") and "name" in texts and session.settings.fleet:
            old_name = value_at(session.settings, path).name
            changes |= _depot_renamed(session.settings.fleet, old_name, changes[f"{path}.name"])
        session.change(changes)


def _value_of(name: str, text: str) -> Any:
    """The setting that the text of one of `FIELD_LABELS` stands for."""
    try:
        if name == "name":
            return _name(text)
        if name == "windows":
            return _windows(text)
        return _number(text) if name in ("demand", "service_minutes") else loose_time(text)
    except InputError as error:
        raise InputError(f"{FIELD_LABELS[name]}: {error}") from error


def _name(text: str) -> str:
    if not text:
        raise InputError("it is empty. Type a name.")
    return text


def _number(text: str) -> float:
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", text):
        raise InputError(f'"{text}" is not a number from 0 up. Write it like 12 or 7.5.')
    return float(text)


def _windows(text: str) -> list[list[str]]:
    """The windows in a text such as "8-10; 14:00 to 16:00"."""
    windows = [re.split(r"[-–]|\bto\b", window) for window in text.split(";") if window.strip()]
    if any(len(times) not in (2, 4) for times in windows):
        raise InputError(f'"{text}" is not a window. Write it like 08:00-10:00, with a semicolon before another.')
    return [[loose_time(time.strip()) for time in times] for times in windows]


def _depot_renamed(fleet: FleetSettings, old: str, new: str) -> dict[str, Any]:
    """The changes that keep vehicles and stops tied to a depot under its new name."""
    if new != old and new in (depot.name for depot in fleet.depots):
        raise InputError(f'Name: another depot is called "{new}". Choose a different name.')
    changes: dict[str, Any] = {}
    for index, vehicle in enumerate(fleet.vehicles):
        if vehicle.depot == old:
            changes[f"fleet.vehicles.{index}.depot"] = new
    for index, stop in enumerate(fleet.stops):
        if stop.depots and old in stop.depots:
            changes[f"fleet.stops.{index}.depots"] = [new if name == old else name for name in stop.depots]
    return changes
