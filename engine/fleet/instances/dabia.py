"""Dabia et al. 2013's time-dependent instances. The cost is the routes' duration, and each picks its departure."""

import json

import numpy as np

from engine.fleet.instances.instance import Instance, crisp
from engine.fleet.problem import Problem, Terms, kind
from engine.fleet.timetable import Timetable, Zones


def read_dabia(text: str, _: str | None) -> Instance:
    data = json.loads(text)
    table, windows = np.array(data["distances"], float)[None, None], data["time_windows"]
    ends_s = np.array([end for _, end in data["speed_zones"]], float)
    zones = Zones(np.array(data["clusters"], np.int32), np.array(data["cluster_speeds"], float), ends_s)
    end = len(windows) - 1
    # The kernels do not check their indices.
    square = table.shape[2:] == zones.cluster.shape == (end + 1, end + 1)
    known = zones.cluster.max() < len(zones.speed) and zones.speed.shape[1:] == ends_s.shape and zones.speed.min() > 0
    if not (square and known and table.min() >= 0):
        raise ValueError("its distances, clusters and speeds do not fit together")
    stops = [(data["demands"][site], data["service_times"][site], crisp(*windows[site])) for site in range(1, end)]
    hours = {"start_s": windows[0][0], "latest_start_s": windows[0][1], "shift_end_s": windows[end][1]}
    kinds = [kind(0, end, data.get("vehicle_count", end), data["capacity"], standing_price=1.0, **hours)]
    timetable = Timetable(table, table, table, zones=zones._replace(cluster=zones.cluster.clip(0)))
    return Instance(Problem.of(timetable, stops, kinds, Terms()))
