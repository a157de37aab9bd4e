"""Dabia et al. 2013's time-dependent instances. The cost is the routes' duration, and each picks its departure."""

import json
from typing import Any

import numpy as np

from engine.fleet.instances.instance import Instance, crisp
from engine.fleet.problem import Problem, Terms, kind
from engine.fleet.timetable import Timetable, Zones


def read_dabia(text: str, _rounding: str | None) -> Instance:
    """A JSON object, whose first site is the depot and whose last is the depot again. Nothing is rounded."""
    data = json.loads(text)
    timetable = _timetable(data)
    windows = data["time_windows"]
    end = len(windows) - 1
    stops = [(data["demands"][site], data["service_times"][site], crisp(*windows[site])) for site in range(1, end)]
    start, latest_start = windows[0]
    _, shift_end = windows[end]
    vehicles = kind(
        depot=0,
        end=end,
        count=data.get("vehicle_count", end),
        capacity=data["capacity"],
        standing_price=1.0,
        start_s=start,
        latest_start_s=latest_start,
        shift_end_s=shift_end,
    )
    return Instance(Problem.of(timetable, stops, [vehicles], Terms()))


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
