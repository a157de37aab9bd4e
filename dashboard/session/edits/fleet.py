"""What buttons and tables do to the scenario's fleet."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from dashboard.findings.fleet_map import MODES
from dashboard.session.edits.clicks import place_at, place_near
from dashboard.session.session import Session
from engine.clock import format_time, parse_time
from engine.formats.stops import stops_of, stops_table
from engine.scenario.fleet_settings import StopSettings, VehicleSettings
from engine.tables import Table

NEW_VEHICLES = {"count": 4, "capacity": 120}
NEW_STOP = {"demand": 10, "service_minutes": 10}
_LEAST_RANDOM_DEMAND = 5
_MOST_RANDOM_DEMAND = 25
_LEAST_NODES_TO_SCATTER_OVER = 500
# A random window lasts an hour, and opens on one of this many quarters of an hour from the vehicles' start.
_WINDOW_S = 3600
_QUARTER_S = 900
_OPENING_QUARTERS = 12
# Loads never fill vehicles exactly, so a fleet is sized to carry this multiple of the demand.
_CAPACITY_MARGIN = 1.15


class TableEdit(TypedDict):
    """What Streamlit reports of an edited table. Rows go by their position before the edit, and cells by column."""

    edited_rows: Mapping[int, dict[str, Any]]
    added_rows: Sequence[dict[str, Any]]
    deleted_rows: Sequence[int]


def show_choice(session: Session, mode: str, vehicle: str) -> None:
    """Follow the map, on which the user has set the switch to a mode, or has chosen a vehicle."""
    plans = {own_mode: name for name, own_mode in MODES.items()}
    session.selection.plan_shown = plans.get(mode, session.selection.plan_shown)
    session.selection.vehicle_shown = vehicle or None


def choose_objective(session: Session, objective: str) -> None:
    """Choose what the plans minimise. Soft windows are priced in money, so any objective but cost turns them off."""
    changes: dict[str, Any] = {"fleet.objective": objective}
    if objective != "cost":
        changes["fleet.soft_windows"] = None
    session.change(changes)


def soften_windows(session: Session, soft: bool) -> None:
    """Turn soft windows on or off. Turning them on makes cost the objective."""
    changes: dict[str, Any] = {"fleet.soft_windows": soft}
    if soft:
        changes["fleet.objective"] = "cost"
    session.change(changes)


def scatter_stops(session: Session, stop_count: int, seed: int | None = None, *, windows: bool = False) -> None:
    """Replace the stops with random ones in the depot's half of the city, and bring enough vehicles.

    With `windows`, each stop gets a random time window.
    """
    network = session.network
    fleet = session.settings.fleet
    if fleet:
        centre, _ = session.scenario.locate(fleet.depots[0])
        kind = fleet.vehicles[0]
    else:
        centre, _ = network.snap(*np.median(network.node_lonlat, axis=0))
        kind = VehicleSettings.model_validate(NEW_VEHICLES)
    half_the_city = len(network.kerbside_nodes) // 2
    candidates = network.nodes_nearest(centre.node, max(half_the_city, stop_count, _LEAST_NODES_TO_SCATTER_OVER))

    random = np.random.default_rng(seed)
    nodes = random.choice(candidates, stop_count, replace=stop_count > len(candidates))
    drawn = random.integers(_LEAST_RANDOM_DEMAND, _MOST_RANDOM_DEMAND, stop_count, endpoint=True)
    demands = np.minimum(drawn, kind.capacity).tolist()

    stops = []
    for number, (node, demand) in enumerate(zip(nodes, demands, strict=True), start=1):
        fields = {**NEW_STOP, "name": f"Stop {number}", **place_at(network, node), "demand": demand}
        if windows:
            opens_s = parse_time(kind.start) + _QUARTER_S * int(random.integers(_OPENING_QUARTERS))
            fields["windows"] = [[format_time(opens_s), format_time(opens_s + _WINDOW_S)]]
        stops.append(StopSettings.model_validate(fields))
    replace_stops(session, stops, more_vehicles=True)


def replace_stops(
    session: Session,
    stops: Sequence[StopSettings],
    *,
    more_vehicles: bool = False,
    depot: Mapping[str, Any] | None = None,
) -> None:
    """Replace all stops, and with `more_vehicles` add as many of the first kind as their demand needs.

    With `depot`, the first depot moves to that place. With no fleet yet, this also makes one: a depot at that place or
    else among the stops, and vehicles to carry the demand.
    """
    fleet = session.settings.fleet
    changes: dict[str, Any] = {}
    if fleet:
        capacity = fleet.vehicles[0].capacity
        vehicle_count = fleet.vehicles[0].count
        if depot:
            changes["fleet.depots.0"] = {"name": fleet.depots[0].name, **depot}
    else:
        capacity = max(NEW_VEHICLES["capacity"], *(stop.demand for stop in stops))
        vehicle_count = NEW_VEHICLES["count"]
        if not depot:
            lon, lat = np.median([session.scenario.lonlat(stop) for stop in stops], axis=0)
            depot = place_near(session.network, lon, lat)
        changes["fleet"] = {"depots": [depot], "vehicles": [{**NEW_VEHICLES, "capacity": capacity}]}
    if more_vehicles or not fleet:
        changes["fleet.vehicles.0.count"] = max(_vehicles_needed(stops, capacity), vehicle_count)
    changes["fleet.stops"] = list(stops)
    session.change(changes)


def _vehicles_needed(stops: Sequence[StopSettings], capacity: float) -> int:
    demand = sum(stop.demand for stop in stops)
    return min(len(stops), ceil(_CAPACITY_MARGIN * demand / (capacity or 1)))


def edit_stops(session: Session, edit: TableEdit) -> None:
    """Apply an edit of the table of stops."""
    assert session.settings.fleet
    stops = list(session.settings.fleet.stops)
    table = stops_table(session.scenario)
    session.history.reset_tables()
    with session.messages.reporting("table"):
        for position, cells in edit["edited_rows"].items():
            row = table.iloc[position].to_dict() | cells
            moved = "lat" in cells or "lon" in cells
            # The table shows coordinates even for a stop that names its node. Unless they are edited, the node stays.
            if stops[position].node is not None and not moved:
                row |= {"node": stops[position].node, "lat": None, "lon": None}
            stops[position] = _stop_of(row, position)
        stops += [_stop_of(row, len(stops)) for row in edit["added_rows"] if row]
        kept = [stop for position, stop in enumerate(stops) if position not in edit["deleted_rows"]]
        session.change({"fleet.stops": kept})


def _stop_of(row: dict[str, Any], position: int) -> StopSettings:
    """Read a row as if it came from an uploaded file, so that the same checks apply."""
    cells = pd.DataFrame([row], index=[position + 1], dtype="str").fillna("")
    return stops_of(Table(cells, False, []), "row")[0]
