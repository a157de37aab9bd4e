"""What clicks and buttons do to the traffic and the trip."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from dashboard.session.session import Session
from engine.clock import DAY_S, format_time
from engine.emissions import g_per_km
from engine.formats.loose_times import loose_time
from engine.network.download import Box
from engine.network.network import Network
from engine.scenario.editing import value_at
from engine.traffic.background import PRESETS, Profile

LISTS = {"jam": "congestion", "closure": "closures"}

_CURVE_KMH = np.array([10.0, 20, 30, 50, 70, 90, 110, 130])
_QUARTER_S = 900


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


def place_at(network: Network, node: int) -> dict[str, str]:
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
    place = place_at(session.network, node)
    if session.settings.trip:
        session.change({f"trip.{session.trip_tool}": place})
    elif session.lone_origin is None or session.trip_tool == "origin":
        session.lone_origin, session.trip_tool = node, "origin"
    else:
        session.change({"trip": {"origin": place_at(session.network, session.lone_origin), "destination": place}})
        session.lone_origin = None
    session.trip_tool = "destination" if session.trip_tool == "origin" else "origin"


def swap_trip(session: Session) -> None:
    if trip := session.settings.trip:
        session.change({"trip.origin": trip.destination, "trip.destination": trip.origin})
