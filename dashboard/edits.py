"""What clicks and buttons do to the scenario. Plain functions, so they are tested without a browser."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, count
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from dashboard.state import Session
from engine.clock import format_time
from engine.network.download import Box
from engine.network.network import Network
from engine.scenario.settings import StopSettings
from engine.scenario.stops import stops_of, stops_table
from engine.tables import Table

_QUARTER_S = 900
_DEMANDS = (5, 25)
_NEW_VEHICLES = {"count": 4, "capacity": 120}
_NEW_STOP = {"demand": 10, "service_minutes": 10}


@dataclass(frozen=True)
class Click:
    """Where and when the map was clicked, the nearest arc, and the marker hit, such as "jam:0".

    A press of the map's action button carries the `box` in view instead.
    """

    lon: float
    lat: float
    time_s: float
    arc: int
    marker: str = ""
    box: Box | None = None

    def index_of(self, kind: str) -> int | None:
        hit, _, index = self.marker.partition(":")
        return int(index) if hit == kind else None


def _arc_fields(network: Network, arc: int) -> dict[str, Any]:
    from_id, to_id, key = network.arc_ids(arc)
    return {"from": from_id, "to": to_id, "key": key}


def _place(network: Network, node: int) -> dict[str, str]:
    return {"node": network.node_ids[node]}


def jam_times(onset_s: float, *spans_s: float) -> dict[str, str]:
    times = map(format_time, accumulate([onset_s, *spans_s]))
    return dict(zip(("onset", "full", "offset", "clear"), times, strict=True))


def click_traffic(session: Session, click: Click) -> None:
    """Select the jam that was hit, or add one that is at its worst at the time on the map's clock."""
    arcs = [jam.arc for jam in session.scenario.jams]
    if (index := click.index_of("jam")) is None:
        index = arcs.index(click.arc) if click.arc in arcs else len(arcs)
    if index == len(arcs):
        full_s = click.time_s // _QUARTER_S * _QUARTER_S
        # A small town would vanish under a city-sized jam.
        expansions = int(np.clip(np.sqrt(session.network.arc_count) / 6, 3, 20))
        strength = {"expansions": expansions, "speed_decrease": round(1 - 0.2 ** (1 / expansions), 2)}
        times = jam_times(full_s - 3600, 3600, 3600, 4500)
        session.change({f"traffic.congestion.{index}": _arc_fields(session.network, click.arc) | times | strength})
    session.jam_index = index


def flip_jam(session: Session, index: int) -> None:
    if (opposite := session.network.opposite_arc(session.scenario.jams[index].arc)) is not None:
        fields = _arc_fields(session.network, opposite)
        session.change({f"traffic.congestion.{index}.{name}": value for name, value in fields.items()})


def click_trip(session: Session, click: Click) -> None:
    """Clicks set the origin and the destination in turn."""
    node, _ = session.network.snap(click.lon, click.lat)
    place = _place(session.network, node)
    if session.settings.trip:
        session.change({f"trip.{session.trip_tool}": place})
    elif session.lone_origin is None or session.trip_tool == "origin":
        session.lone_origin, session.trip_tool = node, "origin"
    else:
        session.change({"trip": {"origin": _place(session.network, session.lone_origin), "destination": place}})
        session.lone_origin = None
    session.trip_tool = "destination" if session.trip_tool == "origin" else "origin"


def swap_trip(session: Session) -> None:
    if trip := session.settings.trip:
        session.change({"trip.origin": trip.destination, "trip.destination": trip.origin})


def click_fleet(session: Session, click: Click) -> None:
    place = _place(session.network, session.network.snap(click.lon, click.lat)[0])
    if (fleet := session.settings.fleet) is None:
        session.change({"fleet": {"depots": [place], "vehicles": [_NEW_VEHICLES]}})
        session.fleet_tool = "add"
    elif session.fleet_tool == "depot":
        session.change({"fleet.depots.0": {"name": fleet.depots[0].name, **place}})
    elif session.fleet_tool == "add":
        taken = {stop.name for stop in fleet.stops}
        name = next(name for number in count(len(fleet.stops) + 1) if (name := f"Stop {number}") not in taken)
        session.change({f"fleet.stops.{len(fleet.stops)}": {"name": name, **place, **_NEW_STOP}})
    elif (index := click.index_of("stop")) is not None:
        session.change({f"fleet.stops.{index}": None})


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
        {**_NEW_STOP, "name": f"Stop {number}", **_place(network, node), "demand": demand}
        for number, (node, demand) in enumerate(zip(chosen, demands, strict=True), start=1)
    ]
    replace_stops(session, [StopSettings.model_validate(stop) for stop in stops], more_vehicles=True)


def replace_stops(session: Session, stops: Sequence[StopSettings], *, more_vehicles: bool = False) -> None:
    """With no fleet yet, this also makes one: a depot among the stops, and vehicles to carry the demand."""
    fleet, changes = session.settings.fleet, dict[str, Any]()
    capacity = fleet.vehicles[0].capacity if fleet else max(_NEW_VEHICLES["capacity"], *(stop.demand for stop in stops))
    if not fleet:
        centre = np.median([session.scenario.lonlat(stop) for stop in stops], axis=0)
        depot = _place(session.network, session.network.snap(*centre)[0])
        changes["fleet"] = {"depots": [depot], "vehicles": [{**_NEW_VEHICLES, "capacity": capacity}]}
    if more_vehicles or not fleet:
        needed = min(len(stops), ceil(1.15 * sum(stop.demand for stop in stops) / (capacity or 1)))
        changes["fleet.vehicles.0.count"] = max(needed, fleet.vehicles[0].count if fleet else _NEW_VEHICLES["count"])
    session.change({**changes, "fleet.stops": list(stops)})


def stop_mark(name: str, index: int) -> str:
    """The number that a stop carries on the map."""
    return name.removeprefix("Stop ") if re.fullmatch(r"Stop \d+", name) else str(index + 1)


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
