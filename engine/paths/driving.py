"""Driving through changing speeds. `drive` prices every path, whichever search found it.

A vehicle changes speed at a bin boundary even in the middle of an arc (Ichoua et al. 2003),
so leaving later never arrives earlier. A closure only bars the way in: a vehicle that is already on the arc
drives on out at the speed that it had.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S
from engine.compiled import inline_kernel, lean_kernel
from engine.emissions import EmissionCurve, rate_g_per_s
from engine.network.network import Graph, Network
from engine.traffic.field import SpeedField, bin_of_day, speed_kmh

NO_CAP = np.array([np.inf])


class Objective(IntEnum):
    """Also the position of that figure wherever they are stored together. Only fleets have a cost."""

    DISTANCE = 0
    TIME = 1
    CO2 = 2
    COST = 3


PATH_MEASURES = (Objective.DISTANCE, Objective.TIME, Objective.CO2)


class Conditions(NamedTuple):
    """All that a drive depends on: the roads, the traffic and the vehicle. `delay_s` is by node, or empty."""

    graph: Graph
    length_m: Floats
    node_xyz_m: Floats
    speeds: SpeedField
    delay_s: Floats
    curve: EmissionCurve
    payload_kg: float

    @classmethod
    def of(
        cls, network: Network, speeds: SpeedField, curve: EmissionCurve, delay_s: Floats | None = None
    ) -> "Conditions":
        return cls(
            network.graph,
            network.length_m,
            network.node_xyz_m,
            speeds,
            np.zeros(0) if delay_s is None else delay_s,
            curve,
            0.0,
        )

    def carrying(self, payload_kg: float) -> "Conditions":
        return self._replace(payload_kg=float(payload_kg))


@dataclass(frozen=True, eq=False)
class Drive:
    """A path as driven. `trace` has a row of (metres, time, grams) so far at each node and change of bin."""

    origin: int
    arcs: Ints
    trace: Floats
    # The speed that the driver kept under on each arc. Empty if the traffic alone set the pace.
    caps_kmh: Floats
    # The seconds spent before each arc, waiting for it to open.
    waits_s: Floats
    # Whether the driver left the roads that were planned, to get round a closure.
    goes_round: bool = False

    @property
    def waiting_s(self) -> float:
        """The time spent standing at closures. It is part of `duration_s`."""
        return float(self.waits_s.sum())

    @property
    def closed_arcs(self) -> list[int]:
        """The arcs that the vehicle had to wait for, the longest wait first."""
        waited = np.flatnonzero(self.waits_s)
        return [int(self.arcs[position]) for position in waited[np.argsort(-self.waits_s[waited], kind="stable")]]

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

    def on_first_day(self) -> "Drive":
        return replace(self, trace=self.trace - (0, self.depart_s // DAY_S * DAY_S, 0))

    def held_kmh(self, conditions: Conditions) -> list[float]:
        """For each arc, the cap if it held the vehicle back, and else infinity."""
        held, time_s = [], self.depart_s
        for position, (arc, cap_kmh) in enumerate(zip(self.arcs.tolist(), self.caps_kmh.tolist(), strict=True)):
            unhindered_s, time_s = (cross(conditions, arc, time_s, position > 0, cap)[0] for cap in (np.inf, cap_kmh))
            held.append(cap_kmh if time_s > unhindered_s + 1e-6 else np.inf)
        return held

    def slowed_spans(self, network: Network) -> list[tuple[float, float]]:
        """From when until when the vehicle went a fifth or more below free flow."""
        (metres, seconds, _), ends_m = np.diff(self.trace, axis=0).T, np.cumsum(network.length_m[self.arcs])
        arcs = self.arcs[np.searchsorted(ends_m, self.trace[:-1, 0] + metres / 2).clip(max=len(ends_m) - 1)]
        edges = np.diff(np.r_[0, 3.6 * metres < 0.8 * network.free_flow_kmh[arcs] * seconds, 0])
        return list(zip(self.trace[edges > 0, 1].tolist(), self.trace[edges < 0, 1].tolist(), strict=True))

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


def drive(conditions: Conditions, origin: int, arcs: Ints, depart_s: float, caps_kmh: Floats | None = None) -> Drive:
    """No arc may be closed all day."""
    arcs, caps_kmh = np.ascontiguousarray(arcs, np.int32), np.zeros(0) if caps_kmh is None else caps_kmh
    assert conditions.speeds.passable[conditions.speeds.profile[arcs]].all()
    trace = np.empty((2 * len(arcs) + 64, 3))
    waits_s = np.empty(len(arcs))
    while (rows := _trace(conditions, arcs, caps_kmh, float(depart_s), trace, waits_s)) > len(trace):
        trace = np.empty((rows, 3))
    return Drive(origin, arcs, trace[:rows], caps_kmh, waits_s)


def stepped_co2_g(conditions: Conditions, path: Drive, step_s: float) -> float:
    """A path's CO2 if every arrival is rounded up to a whole step."""
    now_s, co2_g = path.depart_s, 0.0
    for position, arc in enumerate(path.arcs.tolist()):
        time_s, grams = cross(conditions, arc, now_s, position > 0, np.inf)
        now_s, co2_g = next_step_s(now_s, time_s, step_s), co2_g + grams
    return co2_g


@inline_kernel
def next_step_s(from_s: float, time_s: float, step_s: float) -> float:
    """A time rounded up to a whole number of steps after `from_s`, at least one. A step of 0 leaves it."""
    if step_s == 0:
        return time_s
    steps: float = max(1.0, np.ceil((time_s - from_s) / step_s - 1e-9))
    return from_s + steps * step_s


@inline_kernel
def _speed_now(
    conditions: Conditions, arc: int, time_s: float, cap_kmh: float, so_far_kmh: float
) -> tuple[float, float]:
    """A vehicle's km/h on an arc, and until when that holds. `so_far_kmh` is 0 until it has entered the arc."""
    speeds = conditions.speeds
    profile = speeds.profile[arc]
    if profile == 0:
        return min(speeds.free_flow_kmh[arc], cap_kmh), np.inf
    # The nudge keeps a time that sits on a boundary from rounding into the bin before.
    bins_past = int(time_s / speeds.bin_s + 1e-9)
    until_s = (bins_past + 1) * speeds.bin_s
    multiplier = speeds.multiplier[profile, bin_of_day(speeds, bins_past)]
    if multiplier == 0:
        return so_far_kmh, until_s
    return min(speed_kmh(speeds, profile, speeds.free_flow_kmh[arc], multiplier), cap_kmh), until_s


@inline_kernel
def _piece(
    conditions: Conditions, kmh: float, time_s: float, until_s: float, left_m: float
) -> tuple[float, float, float, bool]:
    """Drive at one speed until the arc ends, or until a time: metres, the time then, grams, and whether it ended."""
    metres = left_m
    end_s = time_s + left_m * 3.6 / kmh if kmh > 0 else np.inf
    # The microsecond keeps rounding from leaving a sliver of the arc for the next bin.
    done = end_s <= until_s + 1e-6
    if not done:
        metres = (until_s - time_s) * kmh / 3.6
        end_s = until_s
    grams = rate_g_per_s(conditions.curve, kmh) * (end_s - time_s)
    return metres, end_s, grams + conditions.curve.payload_g_per_kg_m * conditions.payload_kg * metres, done


@inline_kernel
def junction(conditions: Conditions, arc: int, passing: bool) -> tuple[float, float]:
    """The seconds and grams of idling before an arc. Only a vehicle `passing` through its tail is held up."""
    seconds = conditions.delay_s[conditions.graph.tail[arc]] if passing and len(conditions.delay_s) else 0.0
    return seconds, seconds * conditions.curve.g_per_s[0]


@inline_kernel
def is_passable(conditions: Conditions, arc: int) -> bool:
    passable: bool = conditions.speeds.passable[conditions.speeds.profile[arc]]
    return passable


@inline_kernel
def cross(conditions: Conditions, arc: int, time_s: float, passing: bool, cap_kmh: float) -> tuple[float, float]:
    """Reach an arc at a time: when its end is reached, and the grams of CO2. Infinite if it never opens."""
    if not is_passable(conditions, arc):
        return np.inf, np.inf
    held_s, co2_g = junction(conditions, arc, passing)
    time_s += held_s
    left_m = conditions.length_m[arc]
    kmh = 0.0
    done = False
    while not done:
        kmh, until_s = _speed_now(conditions, arc, time_s, cap_kmh, kmh)
        metres, time_s, grams, done = _piece(conditions, kmh, time_s, until_s, left_m)
        left_m -= metres
        co2_g += grams
    return time_s, co2_g


@inline_kernel
def _note(trace: Floats, rows: int, distance_m: float, time_s: float, co2_g: float) -> int:
    if rows < len(trace):
        trace[rows, 0], trace[rows, 1], trace[rows, 2] = distance_m, time_s, co2_g
    return rows + 1


@lean_kernel
def _trace(conditions: Conditions, arcs: Ints, caps_kmh: Floats, time_s: float, trace: Floats, waits_s: Floats) -> int:
    """Fill `waits_s` and as much of `trace` as fits, and return the rows that the trace needs."""
    distance_m, co2_g = 0.0, 0.0
    rows = _note(trace, 0, distance_m, time_s, co2_g)
    for position in range(len(arcs)):
        arc, cap_kmh = arcs[position], caps_kmh[position] if len(caps_kmh) else np.inf
        held_s, grams = junction(conditions, arc, position > 0)
        if held_s:
            time_s, co2_g = time_s + held_s, co2_g + grams
            rows = _note(trace, rows, distance_m, time_s, co2_g)
        waits_s[position] = 0.0
        left_m = conditions.length_m[arc]
        kmh = 0.0
        done = False
        while not done:
            kmh, until_s = _speed_now(conditions, arc, time_s, cap_kmh, kmh)
            if kmh == 0:
                waits_s[position] += until_s - time_s
            metres, time_s, grams, done = _piece(conditions, kmh, time_s, until_s, left_m)
            left_m, distance_m, co2_g = left_m - metres, distance_m + metres, co2_g + grams
            rows = _note(trace, rows, distance_m, time_s, co2_g)
    return rows
