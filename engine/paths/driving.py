"""Driving through changing speeds. `drive` prices every path, whichever search found it.

A vehicle changes speed at a bin boundary even in the middle of an arc (Ichoua et al. 2003),
so leaving later never arrives earlier.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.emissions import EmissionCurve, rate_g_per_s
from engine.network.network import Graph, Network
from engine.traffic.field import SpeedField


class Objective(IntEnum):
    """Also the position of that figure wherever the three are stored together."""

    DISTANCE = 0
    TIME = 1
    CO2 = 2


class Conditions(NamedTuple):
    """All that a drive depends on: the roads, the traffic and the vehicle."""

    graph: Graph
    length_m: Floats
    node_xyz_m: Floats
    speeds: SpeedField
    curve: EmissionCurve
    payload_kg: float

    @classmethod
    def of(cls, network: Network, speeds: SpeedField, curve: EmissionCurve) -> "Conditions":
        return cls(network.graph, network.length_m, network.node_xyz_m, speeds, curve, 0.0)

    def carrying(self, payload_kg: float) -> "Conditions":
        return self._replace(payload_kg=float(payload_kg))


@dataclass(frozen=True, eq=False)
class Drive:
    """A path as driven. `trace` has a row of (metres, time, grams) so far at each node and change of bin."""

    origin: int
    arcs: Ints
    trace: Floats

    @property
    def distance_m(self) -> float:
        return float(self.trace[-1, Objective.DISTANCE])

    @property
    def depart_s(self) -> float:
        return float(self.trace[0, Objective.TIME])

    @property
    def arrive_s(self) -> float:
        return float(self.trace[-1, Objective.TIME])

    @property
    def duration_s(self) -> float:
        return self.arrive_s - self.depart_s

    @property
    def co2_g(self) -> float:
        return float(self.trace[-1, Objective.CO2])

    def cost(self, objective: Objective) -> float:
        return (self.distance_m, self.duration_s, self.co2_g)[objective]

    def speed_steps(self) -> tuple[Floats, Floats]:
        """The metres at which each speed starts, and that speed in km/h; the last is repeated at the end."""
        metres, seconds, _ = np.diff(self.trace, axis=0).T
        moving = seconds > 1e-6
        kmh = 3.6 * metres[moving] / seconds[moving]
        return np.r_[self.trace[:-1, 0][moving], self.distance_m], np.r_[kmh, kmh[-1:] if len(kmh) else 0.0]

    def track(self, network: Network) -> Floats:
        """Rows of longitude, latitude and time, at every bend and every change of speed."""
        if not len(self.arcs):
            return np.array([[*network.node_lonlat[self.origin], self.depart_s]])
        shapes = network.shapes.take(self.arcs)
        bends_m = shapes.metres_along(network.length_m[self.arcs])
        metres, times_s, _ = self.trace.T
        times_s = np.union1d(np.interp(bends_m, metres, times_s).round(2), times_s.round(2))
        reached_m = np.interp(times_s, self.trace[:, 1], metres)
        return np.column_stack([*(np.interp(reached_m, bends_m, axis) for axis in shapes.points.T), times_s])

    def node_ids(self, network: Network) -> list[str]:
        return list(network.node_ids[np.r_[self.origin, network.graph.head[self.arcs]]])


def drive(conditions: Conditions, origin: int, arcs: Ints, depart_s: float) -> Drive:
    arcs = np.ascontiguousarray(arcs, np.int32)
    trace = np.empty((len(arcs) + 64, 3))
    while (rows := _trace(conditions, arcs, float(depart_s), trace)) > len(trace):
        trace = np.empty((rows, 3))
    return Drive(origin, arcs, trace[:rows])


@inline_kernel
def _piece(conditions: Conditions, arc: int, time_s: float, left_m: float) -> tuple[float, float, float]:
    """Drive on until the arc or the bin ends: the metres covered, the time then, and the grams."""
    speeds = conditions.speeds
    kmh, until_s = speeds.free_flow_kmh[arc], np.inf
    if speeds.profile[arc]:
        # The nudge keeps a time that sits on a boundary from rounding into the bin before.
        bins_past = int(time_s / speeds.bin_s + 1e-9)
        until_s = (bins_past + 1) * speeds.bin_s
        multiplier = speeds.multiplier[speeds.profile[arc], bins_past % speeds.multiplier.shape[1]]
        kmh = max(kmh * multiplier, min(kmh, speeds.min_speed_kmh))
    metres, end_s = left_m, time_s + left_m * 3.6 / kmh
    if end_s > until_s:
        metres, end_s = min(left_m, (until_s - time_s) * kmh / 3.6), until_s
    grams = rate_g_per_s(conditions.curve, kmh) * (end_s - time_s)
    return metres, end_s, grams + conditions.curve.payload_g_per_kg_m * conditions.payload_kg * metres


@inline_kernel
def cross(conditions: Conditions, arc: int, time_s: float) -> tuple[float, float]:
    """Enter an arc at a time: when its end is reached, and the grams of CO2."""
    left_m, co2_g = conditions.length_m[arc], 0.0
    while left_m > 0:
        metres, time_s, grams = _piece(conditions, arc, time_s, left_m)
        left_m -= metres
        co2_g += grams
    return time_s, co2_g


@lean_kernel
def _trace(conditions: Conditions, arcs: Ints, time_s: float, trace: Floats) -> int:
    """Fill as much of the trace as fits, and return the rows it needs."""
    distance_m, co2_g, rows = 0.0, 0.0, 1
    trace[0, 0], trace[0, 1], trace[0, 2] = distance_m, time_s, co2_g
    for arc in arcs:
        left_m = conditions.length_m[arc]
        while left_m > 0:
            metres, time_s, grams = _piece(conditions, arc, time_s, left_m)
            left_m -= metres
            distance_m += metres
            co2_g += grams
            if rows < len(trace):
                trace[rows, 0], trace[rows, 1], trace[rows, 2] = distance_m, time_s, co2_g
            rows += 1
    return rows
