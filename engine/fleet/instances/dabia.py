"""Dabia et al. 2013's time-dependent instances. The cost is the routes' duration, and each picks its departure."""

import json
from itertools import pairwise
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.fleet.instances.instance import Instance, check_depot, crisp
from engine.fleet.problem import Problem, Terms, kind
from engine.fleet.timetable import Timetable, Zones

_HONOURED = {
    *("capacity", "vehicle_count", "demands", "service_times", "time_windows", "horizon"),
    *("start_depot", "end_depot", "digraph", "distances", "clusters", "cluster_speeds", "speed_zones"),
}
# These name the instance, or count what it lists anyway.
_DESCRIPTIVE = {"instance_name", "dataset_name", "cluster_count", "speed_zone_count"}


def read_dabia(text: str, rounding: str | None) -> Instance:
    """A JSON object, whose first site is the depot and whose last is the depot again. Nothing is rounded."""
    data = json.loads(text)
    _check_fields(data)
    timetable = _timetable(data)
    windows = data["time_windows"]
    end = len(windows) - 1
    stops = [(data["demands"][site], data["service_times"][site], crisp(*windows[site])) for site in range(1, end)]
    start, latest_start = windows[0]
    _, shift_end = windows[end]
    first, last = data.get("horizon", (start, shift_end))
    vehicles = kind(
        depot=0,
        end=end,
        count=data.get("vehicle_count", end),
        capacity=data["capacity"],
        standing_price=1.0,
        start_s=max(start, first),
        latest_start_s=min(latest_start, last),
        shift_end_s=min(shift_end, last),
    )
    notes = () if rounding in (None, "none") else ("The distances of a Dabia file are never rounded.",)
    return Instance(Problem.of(timetable, stops, [vehicles], Terms()), notes=notes)


def _check_fields(data: dict[str, Any]) -> None:
    """Refuse by name whatever would make it another problem than the one that is read."""
    if unknown := [name for name in data if name not in _HONOURED | _DESCRIPTIVE]:
        raise InputError(
            f"Greenlane cannot honour {', '.join(unknown)}. Use another instance, "
            "or delete that from the file to solve the problem without it."
        )
    sites = len(data["time_windows"])
    end = sites - 1
    for name in ("demands", "service_times"):
        if len(data[name]) != sites:
            raise InputError(f"{name} has {len(data[name])} entries, and time_windows {sites}. Give each site one.")
    if (data.get("start_depot", 0), data.get("end_depot", end)) != (0, end):
        raise InputError("start_depot and end_depot are not the first site and the last. Put the sites in that order.")
    for depot in (0, end):
        check_depot(data["demands"][depot], data["service_times"][depot])
    if data["time_windows"][end][0] > data["time_windows"][0][0]:
        raise InputError("in time_windows, the last depot opens after the first. Let them open together.")
    if any(earlier[1] != later[0] for earlier, later in pairwise(data["speed_zones"])):
        raise InputError("speed_zones has a gap or an overlap. Start each zone where the one before it ends.")

    # No route drives into the first site, out of the last, from one straight to the other, or from a site to itself.
    is_needed = ~np.eye(sites, dtype=np.bool_)
    is_needed[:, 0] = is_needed[end] = is_needed[0, end] = False
    if "digraph" in data and not np.array(data["digraph"]["arcs"])[is_needed].all():
        raise InputError("digraph leaves out some arcs, which Greenlane cannot honour. Give one with all arcs.")


def _timetable(data: dict[str, Any]) -> Timetable:
    metres = np.array(data["distances"], float)
    sites = len(data["time_windows"])
    ends_s = np.array([end for _, end in data["speed_zones"]], float)
    cluster = np.array(data["clusters"], np.int32)
    speed = np.array(data["cluster_speeds"], float)

    # The kernels do not check their indices.
    covers_every_leg = metres.shape == cluster.shape == (sites, sites)
    has_every_speed = cluster.max() < len(speed) and speed.shape[1:] == ends_s.shape and speed.min() > 0
    if not (covers_every_leg and has_every_speed and metres.min() >= 0):
        raise ValueError("its distances, clusters and speeds do not fit together")

    # There is one table, with one slot. A leg with a negative cluster is given the first.
    table = metres[None, None]
    return Timetable(table, table, table, zones=Zones(cluster.clip(0), speed, ends_s))
