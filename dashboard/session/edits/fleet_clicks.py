"""What a click on the Fleet view's map adds. Markers that are there already are edited in `markers.py`."""

from collections.abc import Sequence

from dashboard.session.edits.clicks import Click, place_near
from dashboard.session.edits.fleet import NEW_STOP, NEW_VEHICLES
from dashboard.session.session import Session

_HINTS = {"add": "Click to add a stop", "depot": "Click to place the depot", "new_depot": "Click to add a depot"}


def fleet_hint(session: Session) -> str:
    """What a click on the Fleet view's map does."""
    return _HINTS[session.selection.fleet_tool if session.settings.fleet else "depot"]


def click_fleet(session: Session, click: Click) -> None:
    """Add a stop, unless a depot waits to be placed. With no fleet yet, the click places its depot."""
    place = place_near(session.network, click.lon, click.lat)
    fleet = session.settings.fleet
    tool = session.selection.fleet_tool
    session.selection.fleet_tool = "add"
    if fleet is None:
        session.change({"fleet": {"depots": [place], "vehicles": [NEW_VEHICLES]}})
    elif tool == "depot":
        session.change({"fleet.depots.0": {"name": fleet.depots[0].name, **place}})
    elif tool == "new_depot":
        name = _unused_name("Depot", [depot.name for depot in fleet.depots])
        session.change({f"fleet.depots.{len(fleet.depots)}": {"name": name, **place}})
    else:
        name = _unused_name("Stop", [stop.name for stop in fleet.stops])
        session.change({f"fleet.stops.{len(fleet.stops)}": {"name": name, **place, **NEW_STOP}})


def _unused_name(word: str, taken: Sequence[str]) -> str:
    number = len(taken) + 1
    while f"{word} {number}" in taken:
        number += 1
    return f"{word} {number}"
