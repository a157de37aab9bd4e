"""What the map's clicks do to the scenario's stops and depots."""

from collections.abc import Mapping, Sequence
from typing import Any

from dashboard.session.edits.clicks import Click, place_near
from dashboard.session.edits.fleet import NEW_STOP, NEW_VEHICLES
from dashboard.session.selection import NEW_DEPOT
from dashboard.session.session import Session
from engine.scenario.fleet_settings import FleetSettings


def fleet_hint(session: Session) -> str:
    """What a click on the Fleet view's map does."""
    if session.settings.fleet is None:
        return "Click to place the depot"
    return "Click to add a depot" if session.selection.fleet_tool == "depot" else "Click to add a stop"


def click_fleet(session: Session, click: Click) -> None:
    """Use the Fleet view's tool. With no fleet yet, the click places its depot."""
    place = place_near(session.network, click.lon, click.lat)
    fleet = session.settings.fleet
    if fleet is None:
        session.change({"fleet": {"depots": [place], "vehicles": [NEW_VEHICLES]}})
        session.selection.fleet_tool = "add"
    elif session.selection.fleet_tool == "depot":
        _place_depot(session, fleet, place)
    elif session.selection.fleet_tool == "add":
        name = _unused_name("Stop", [stop.name for stop in fleet.stops])
        session.change({f"fleet.stops.{len(fleet.stops)}": {"name": name, **place, **NEW_STOP}})
    else:
        _remove_marker(session, fleet, click)


def _place_depot(session: Session, fleet: FleetSettings, place: Mapping[str, Any]) -> None:
    if session.selection.depot_index == NEW_DEPOT:
        index = len(fleet.depots)
        name = _unused_name("Depot", [depot.name for depot in fleet.depots])
    else:
        index = min(session.selection.depot_index, len(fleet.depots) - 1)
        name = fleet.depots[index].name
    session.change({f"fleet.depots.{index}": {"name": name, **place}})
    session.selection.depot_index = index


def _remove_marker(session: Session, fleet: FleetSettings, click: Click) -> None:
    """Remove the stop or the depot that was hit, but never the last depot."""
    stop = click.index_of("stop")
    depot = click.index_of("depot")
    if stop is not None:
        session.change({f"fleet.stops.{stop}": None})
    elif depot is not None and len(fleet.depots) > 1:
        session.change({f"fleet.depots.{depot}": None})


def _unused_name(word: str, taken: Sequence[str]) -> str:
    number = len(taken) + 1
    while f"{word} {number}" in taken:
        number += 1
    return f"{word} {number}"
