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
from engine.clock import DAY_S, format_time
from engine.emissions import g_per_km
from engine.network.download import Box
from engine.network.network import Network
from engine.scenario.editing import value_at
from engine.scenario.fleet_settings import StopSettings
from engine.scenario.loose_times import loose_time
from engine.scenario.stops import stops_of, stops_table
from engine.tables import Table
from engine.traffic.background import PRESETS, Profile

LISTS = {"jam": "congestion", "closure": "closures"}

_CURVE_KMH = np.array([10.0, 20, 30, 50, 70, 90, 110, 130])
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


def closure_times(start_s: float, length_s: float) -> dict[str, str]:
    if length_s >= DAY_S:
        return {"start": "00:00", "end": "24:00"}
    return {"start": format_time(start_s), "end": format_time(start_s + length_s)}


def click_traffic(session: Session, click: Click) -> None:
    """Select the jam or closure that was hit, or add one that is in full force at the time on the map's clock."""
    if (hit := click.marker.partition(":")[0]) in LISTS:
        session.traffic_tool = hit
    kind, scenario = session.traffic_tool, session.scenario
    arcs = [jam.arc for jam in scenario.jams] if kind == "jam" else [closure.arc for closure in scenario.closures]
    if (index := click.index_of(kind)) is None:
        index = arcs.index(click.arc) if click.arc in arcs else len(arcs)
    if index == len(arcs):
        now_s = click.time_s // _QUARTER_S * _QUARTER_S
        fields = _new_jam(session.network, now_s) if kind == "jam" else closure_times(now_s - 1800, 2 * 3600)
        session.change({f"traffic.{LISTS[kind]}.{index}": _arc_fields(session.network, click.arc) | fields})
    session.selection[kind] = index


def _new_jam(network: Network, full_s: float) -> dict[str, Any]:
    # A small town would vanish under a city-sized jam.
    expansions = int(np.clip(np.sqrt(network.arc_count) / 6, 3, 20))
    strength = {"expansions": expansions, "speed_decrease": round(1 - 0.2 ** (1 / expansions), 2)}
    return {**jam_times(full_s - 3600, 3600, 3600, 4500), **strength}


def flip(session: Session, path: str) -> None:
    """Move a jam or a closure to the other direction of its street."""
    arc = session.scenario.find_arc(value_at(session.settings, path))
    if (opposite := session.network.opposite_arc(arc)) is not None:
        session.change({f"{path}.{name}": value for name, value in _arc_fields(session.network, opposite).items()})


def _steps(profile: Profile) -> dict[str, float]:
    return {format_time(time_s): round(share, 3) for time_s, share in profile}


def choose_pattern(session: Session, name: str) -> None:
    """The pattern "own" starts as a copy of the one in use."""
    own = _steps(session.scenario.background.profile or PRESETS["zheng"]) if name == "own" else None
    changes = {"preset": name if name in PRESETS else None, "profile": own} | ({} if name else {"by_class": None})
    session.change({f"traffic.background.{field}": value for field, value in changes.items()})


def choose_classes(session: Session, names: Sequence[str]) -> None:
    background = session.scenario.background
    by_class = {name: _steps(background.by_class.get(name, background.profile)) for name in names}
    session.change({"traffic.background.by_class": by_class or None})


def set_profiles(session: Session, table: pd.DataFrame) -> None:
    """The table has a column of times, one of percentages for all roads, and one for each class."""
    session.revision += 1
    with session.reporting("profile"):
        shares = table.iloc[:, 1:].fillna(100).set_axis(list(map(loose_time, table.iloc[:, 0]))).sort_index() / 100
        profile, by_class = shares.iloc[:, 0].to_dict(), shares.iloc[:, 1:].to_dict()
        changes = {"preset": None, "profile": profile or None, "by_class": by_class or None}
        session.change({f"traffic.background.{field}": value for field, value in changes.items()})


def choose_emission_model(session: Session, model: str) -> None:
    """A first curve of one's own starts as points on the model in use."""
    changes: dict[str, Any] = {"emission_model": model}
    if model == "custom" and not session.settings.emission_curve:
        grams = g_per_km(session.scenario.conditions.curve, _CURVE_KMH).round()
        changes["emission_curve"] = np.column_stack([_CURVE_KMH, grams]).tolist()
    session.change(changes)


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
