"""Telling apart what the map sends: a click, a dropped marker, a card's button or fields, or a key."""

from collections.abc import Callable, Mapping
from typing import Any

from dashboard.session.edits import markers
from dashboard.session.edits.clicks import Click
from dashboard.session.session import Session


def take_gesture(session: Session, sent: Mapping[str, Any], on_click: Callable[[Session, Click], None] | None) -> None:
    """Do what static/editing.js or static/map.js has sent. `on_click` is what a plain click does in this view."""
    match sent:
        case {"step": "undo"}:
            session.undo()
        case {"step": "redo"}:
            session.redo()
        case {"cancel": True}:
            session.selection.cancel()
        case {"marker": marker, "select": True}:
            markers.select_marker(session, marker)
        case {"marker": marker, "button": button}:
            markers.press_button(session, marker, button)
        case {"marker": marker, "texts": texts}:
            markers.edit_marker(session, marker, texts)
        case {"drop": True}:
            markers.move_marker(session, _click_of(sent))
        case _ if on_click:
            on_click(session, _click_of(sent))


def _click_of(sent: Mapping[str, Any]) -> Click:
    box = None
    if "box" in sent:
        west, south, east, north = map(float, sent["box"])
        box = (west, south, east, north)
    return Click(sent["lon"], sent["lat"], sent["timeS"], sent["arc"], sent.get("marker", ""), box)
