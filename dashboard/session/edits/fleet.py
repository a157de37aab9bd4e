"""What clicks, buttons and tables do to the scenario's fleet."""

from collections.abc import Mapping, Sequence
from itertools import count
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from dashboard.session.edits.scenario import Click, place_at
from dashboard.session.session import Session
from engine.formats.loose_times import loose_time
from engine.formats.stops import stops_of, stops_table
from engine.scenario.fleet_settings import StopSettings
from engine.tables import Table

_DEMANDS = (5, 25)
_NEW_VEHICLES = {"count": 4, "capacity": 120}
_NEW_STOP = {"demand": 10, "service_minutes": 10}


def click_fleet(session: Session, click: Click) -> None:
    place = place_at(session.network, session.network.snap(click.lon, click.lat)[0])
    if (fleet := session.settings.fleet) is None:
        session.change({"fleet": {"depots": [place], "vehicles": [_NEW_VEHICLES]}})
        session.fleet_tool = "add"
    elif session.fleet_tool == "depot":
        adding = session.depot_index < 0
        position = len(fleet.depots) if adding else min(session.depot_index, len(fleet.depots) - 1)
        name = _unused("Depot", [depot.name for depot in fleet.depots]) if adding else fleet.depots[position].name
        session.change({f"fleet.depots.{position}": {"name": name, **place}})
        session.depot_index = position
    elif session.fleet_tool == "add":
        name = _unused("Stop", [stop.name for stop in fleet.stops])
        session.change({f"fleet.stops.{len(fleet.stops)}": {"name": name, **place, **_NEW_STOP}})
    elif (index := click.index_of("stop")) is not None:
        session.change({f"fleet.stops.{index}": None})
    elif (index := click.index_of("depot")) is not None and len(fleet.depots) > 1:
        session.change({f"fleet.depots.{index}": None})


def _unused(word: str, taken: Sequence[str]) -> str:
    return next(name for number in count(len(taken) + 1) if (name := f"{word} {number}") not in taken)


def choose_objective(session: Session, objective: str) -> None:
    session.change({"fleet.objective": objective} | ({} if objective == "cost" else {"fleet.soft_windows": None}))


def soften_windows(session: Session, soft: bool) -> None:
    session.change({"fleet.soft_windows": soft, **({"fleet.objective": "cost"} if soft else {})})


def edit_vehicles(session: Session, edit: Mapping[str, Any]) -> None:
    """Apply what Streamlit's table reports. An emptied cell goes back to its default."""
    assert session.settings.fleet
    rows = [
        kind.model_dump() | edit["edited_rows"].get(index, {})
        for index, kind in enumerate(session.settings.fleet.vehicles)
    ]
    rows = [row for index, row in enumerate(rows) if index not in edit["deleted_rows"]] + list(edit["added_rows"])
    session.revision += 1
    with session.reporting("vehicles"):
        filled = [{name: value for name, value in row.items() if value not in (None, "")} for row in rows]
        for row in filled:
            row |= {name: loose_time(row[name]) for name in ("start", "latest_start", "shift_end") if name in row}
        session.change({"fleet.vehicles": filled})


def scatter_stops(session: Session, stop_count: int, seed: int | None = None) -> None:
    """Replace the stops with random ones in the depot's half of the city, and bring enough vehicles."""
    network, fleet, random = session.network, session.settings.fleet, np.random.default_rng(seed)
    depot, _ = (
        session.scenario.locate(fleet.depots[0]) if fleet else network.snap(*np.median(network.node_lonlat, axis=0))
    )
    nodes = network.nodes_nearest(depot, max(len(network.kerbside_nodes) // 2, stop_count, 500))
    chosen = random.choice(nodes, stop_count, replace=stop_count > len(nodes))
    capacity = fleet.vehicles[0].capacity if fleet else _NEW_VEHICLES["capacity"]
    demands = np.minimum(random.integers(*_DEMANDS, stop_count, endpoint=True), capacity).tolist()
    stops = [
        {**_NEW_STOP, "name": f"Stop {number}", **place_at(network, node), "demand": demand}
        for number, (node, demand) in enumerate(zip(chosen, demands, strict=True), start=1)
    ]
    replace_stops(session, [StopSettings.model_validate(stop) for stop in stops], more_vehicles=True)


def replace_stops(session: Session, stops: Sequence[StopSettings], *, more_vehicles: bool = False) -> None:
    """With no fleet yet, this also makes one: a depot among the stops, and vehicles to carry the demand."""
    fleet, changes = session.settings.fleet, dict[str, Any]()
    capacity = fleet.vehicles[0].capacity if fleet else max(_NEW_VEHICLES["capacity"], *(stop.demand for stop in stops))
    if not fleet:
        centre = np.median([session.scenario.lonlat(stop) for stop in stops], axis=0)
        depot = place_at(session.network, session.network.snap(*centre)[0])
        changes["fleet"] = {"depots": [depot], "vehicles": [{**_NEW_VEHICLES, "capacity": capacity}]}
    if more_vehicles or not fleet:
        needed = min(len(stops), ceil(1.15 * sum(stop.demand for stop in stops) / (capacity or 1)))
        changes["fleet.vehicles.0.count"] = max(needed, fleet.vehicles[0].count if fleet else _NEW_VEHICLES["count"])
    session.change({**changes, "fleet.stops": list(stops)})


def edit_stops(session: Session, edit: Mapping[str, Any]) -> None:
    """Apply what Streamlit's table reports: edited, added and deleted rows."""
    assert session.settings.fleet
    stops, rows = list(session.settings.fleet.stops), stops_table(session.scenario)

    def read(position: int, row: dict[str, Any]) -> StopSettings:
        cells = pd.DataFrame([row], [position + 1], dtype="str").fillna("")
        return stops_of(Table(cells, False, []), "row")[0]

    session.revision += 1
    with session.reporting("table"):
        for position, cells in edit["edited_rows"].items():
            row = rows.iloc[position].to_dict() | cells
            if stops[position].node is not None and not {"lat", "lon"} & set(cells):
                row |= {"node": stops[position].node, "lat": None, "lon": None}
            stops[position] = read(position, row)
        stops += [read(len(stops), row) for row in edit["added_rows"] if row]
        session.change(
            {"fleet.stops": [stop for position, stop in enumerate(stops) if position not in edit["deleted_rows"]]}
        )
