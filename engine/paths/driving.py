"""Driving through changing speeds. `drive` prices every path, whichever search found it.

A vehicle changes speed at a bin boundary even in the middle of an arc (Ichoua et al. 2003),
so leaving later never arrives earlier. A closure only bars the way in: a vehicle that is already on the arc
drives on out at the speed that it had.

All of `engine.paths` works on a search graph, so its nodes and arcs are that graph's. Only a `Drive`, which leaves
this package, tells the two apart: its `edges` are the search graph's arcs, and its `arcs` the network's.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.clock import DAY_S, format_time
from engine.compiled import inline_kernel, lean_kernel
from engine.emissions import EmissionCurve, rate_g_per_s
from engine.network.graph import Graph
from engine.network.network import Network
from engine.network.search_graph import Layout, SearchGraph
from engine.paths.lines import bends
from engine.traffic.field import SpeedField, bin_of_day, speed_kmh

# The speed caps of a driver who always keeps up with the traffic.
NO_CAP = np.array([np.inf])
# Times this close are equal but for rounding.
SAME_TIME_S = 1e-6

# A vehicle counts as slowed below this share of the road's free-flow speed.
_SLOWED_BELOW = 0.8


class Objective(IntEnum):
    """What a search makes least. Only fleets have a cost.

    The value is also the position of that figure wherever the figures are stored together.
    """

    DISTANCE = 0
    TIME = 1
    CO2 = 2
    COST = 3


PATH_MEASURES = (Objective.DISTANCE, Objective.TIME, Objective.CO2)

# The columns of a drive's trace and of a search tree's totals. A kernel can index only with plain integers.
DISTANCE_M = Objective.DISTANCE.value
TIME_S = Objective.TIME.value
CO2_G = Objective.CO2.value
COLUMN_COUNT = len(PATH_MEASURES)


class Conditions(NamedTuple):
    """All that a drive depends on: the roads, the traffic and the vehicle.

    Attributes:
        graph: Which arcs join which nodes.
        length_m: (arcs,) Each arc's length.
        node_xyz_m: (3, nodes) Each node's place in space, for straight-line distances.
        layout: Where those nodes and arcs lie on the network.
        speeds: The traffic.
        delay_s: (nodes,) The time lost in passing through each node. It is empty if there are no such delays.
        curve: The vehicle's emissions.
        payload_kg: What the vehicle carries.
    """

    graph: Graph
    length_m: Floats
    node_xyz_m: Floats
    layout: Layout
    speeds: SpeedField
    delay_s: Floats
    curve: EmissionCurve
    payload_kg: float

    @classmethod
    def of(
        cls, roads: SearchGraph, speeds: SpeedField, curve: EmissionCurve, delay_s: Floats | None = None
    ) -> "Conditions":
        """The conditions for an empty vehicle on a search graph, from the speeds and delays of its network."""
        layout = roads.layout
        speeds = speeds._replace(
            free_flow_kmh=speeds.free_flow_kmh.take(layout.arc_of), profile=speeds.profile.take(layout.arc_of)
        )
        delay_s = np.zeros(0) if delay_s is None else delay_s.take(layout.node_of)
        return cls(roads.graph, roads.length_m, roads.node_xyz_m, layout, speeds, delay_s, curve, payload_kg=0.0)

    def carrying(self, payload_kg: float) -> "Conditions":
        """The same conditions with another payload."""
        return self._replace(payload_kg=float(payload_kg))

    def free_flow_avoiding(self, network_arcs: Collection[int]) -> SpeedField:
        """Empty roads, on which no part of these arcs of the network ever opens."""
        is_avoided = np.isin(self.layout.arc_of, list(network_arcs))
        return self.speeds.free_flow_avoiding(np.flatnonzero(is_avoided).tolist())

    @property
    def node_count(self) -> int:
        """How many nodes the roads have."""
        return len(self.graph.out_start) - 1

    @property
    def arc_count(self) -> int:
        """How many arcs the roads have."""
        return len(self.length_m)


@dataclass(frozen=True, eq=False, repr=False)
class Drive:
    """A path, as driven through the traffic. Its main figures are `distance_m`, `duration_s` and `co2_g`.

    Attributes:
        origin: The node of the search graph that it starts from.
        edges: The arcs of the search graph, in the order driven.
        arcs: The same as positions in the network's arrays. Where the path starts or ends along a street, only a
            part of the first or the last is driven. `node_ids` gives the path by the network's own ids.
        skipped_m: How much of the first arc lies behind the start.
        start_node: The network's node at the start, or the nearest one along its street.
        start_lonlat: Where the path starts, if that is along a street or at a junction with turn restrictions.
        trace: (rows, 3) The metres so far, the seconds after midnight and the grams of CO2 so far, in the columns
            DISTANCE_M, TIME_S and CO2_G. There is a row at each node, and wherever the speed may have changed.
        caps_kmh: The speed that the driver kept under on each arc. It is empty if the traffic alone set the pace.
        waits_s: The seconds spent before each arc, waiting for it to open.
        goes_round: Whether the driver left the roads that were planned, to get round a closure.
    """

    origin: int
    edges: Ints
    arcs: Ints
    skipped_m: float
    start_node: int
    start_lonlat: tuple[float, ...]
    trace: Floats
    caps_kmh: Floats
    waits_s: Floats
    goes_round: bool = False

    def __repr__(self) -> str:
        figures = f"{self.distance_m / 1000:,.2f} km, {self.duration_s / 60:,.1f} min, {self.co2_g:,.0f} g CO₂"
        return f"<Path: {figures}, leaving {format_time(self.depart_s)}>"

    @property
    def distance_m(self) -> float:
        """The length of the path, in metres."""
        return float(self.trace[-1, DISTANCE_M])

    @property
    def depart_s(self) -> float:
        """When the vehicle leaves, in seconds after midnight."""
        return float(self.trace[0, TIME_S])

    @property
    def arrive_s(self) -> float:
        """When the vehicle arrives, in seconds after the same midnight, and so over 86,400 on the next day."""
        return float(self.trace[-1, TIME_S])

    @property
    def duration_s(self) -> float:
        """The seconds from leaving to arriving, with all waits and delays."""
        return self.arrive_s - self.depart_s

    @property
    def co2_g(self) -> float:
        """The CO2 emitted, in grams, that of idling included."""
        return float(self.trace[-1, CO2_G])

    @property
    def waiting_s(self) -> float:
        """The seconds spent standing at closures. They are part of `duration_s`."""
        return float(self.waits_s.sum())

    @property
    def closed_arcs(self) -> list[int]:
        """The network's arcs that the vehicle had to wait for, the longest wait first."""
        waited = np.flatnonzero(self.waits_s)
        longest_first = waited[np.argsort(-self.waits_s[waited], kind="stable")]
        return [int(arc) for arc in self.arcs[longest_first]]

    def cost(self, objective: Objective) -> float:
        """The metres, the seconds or the grams of CO2, whichever one of PATH_MEASURES counts."""
        return (self.distance_m, self.duration_s, self.co2_g)[objective]

    def on_first_day(self) -> "Drive":
        """The same drive, moved by whole days so that `depart_s` is a time of day."""
        trace = self.trace.copy()
        trace[:, TIME_S] -= self.depart_s // DAY_S * DAY_S
        return replace(self, trace=trace)

    def held_kmh(self, conditions: Conditions) -> list[float]:
        """For each arc of a drive with caps, the cap in km/h if it held the vehicle back, and else infinity."""
        held = []
        time_s = self.depart_s
        for position, (arc, cap_kmh) in enumerate(zip(self.edges.tolist(), self.caps_kmh.tolist(), strict=True)):
            passing = position > 0
            uncapped_s, _ = cross(conditions, arc, time_s, passing, np.inf)
            time_s, _ = cross(conditions, arc, time_s, passing, cap_kmh)
            held.append(cap_kmh if time_s > uncapped_s + SAME_TIME_S else np.inf)
        return held

    def metres_on_arcs(self, network: Network) -> Floats:
        """The metres driven on each of `arcs`."""
        arc_ends_m = np.cumsum(network.length_m[self.arcs]) - self.skipped_m
        return np.diff(arc_ends_m.clip(max=self.distance_m), prepend=0.0)

    def slowed_spans(self, network: Network) -> list[tuple[float, float]]:
        """From when until when, in seconds after midnight, the vehicle went more than a fifth below free flow."""
        metres = np.diff(self.trace[:, DISTANCE_M])
        seconds = np.diff(self.trace[:, TIME_S])
        # The stretch between two rows of the trace is on the arc that holds its middle.
        middles_m = self.trace[:-1, DISTANCE_M] + metres / 2
        arc_ends_m = np.cumsum(self.metres_on_arcs(network))
        arcs = self.arcs[np.searchsorted(arc_ends_m, middles_m).clip(max=len(self.arcs) - 1)]
        is_slowed = 3.6 * metres < _SLOWED_BELOW * network.free_flow_kmh[arcs] * seconds
        change = np.diff(np.r_[0, is_slowed, 0])
        starts_s = self.trace[change > 0, TIME_S]
        ends_s = self.trace[change < 0, TIME_S]
        return list(zip(starts_s.tolist(), ends_s.tolist(), strict=True))

    def speed_steps(self) -> tuple[Floats, Floats]:
        """The metres at which each speed starts, and that speed in km/h. The last is repeated at the path's end."""
        metres = np.diff(self.trace[:, DISTANCE_M])
        seconds = np.diff(self.trace[:, TIME_S])
        takes_time = seconds > SAME_TIME_S
        starts_m = self.trace[:-1, DISTANCE_M][takes_time]
        kmh = 3.6 * metres[takes_time] / seconds[takes_time]
        last_kmh = kmh[-1] if len(kmh) else 0.0
        return np.r_[starts_m, self.distance_m], np.r_[kmh, last_kmh]

    def line(self, network: Network) -> Floats:
        """Rows of longitude and latitude, at the path's two ends and at every bend between."""
        points, _ = self._bends(network)
        return points

    def _bends(self, network: Network) -> tuple[Floats, Floats]:
        """The points of `line`, and the metres driven to each."""
        if not len(self.arcs):
            return np.array([self.start_lonlat or network.node_lonlat[self.start_node]]), np.zeros(1)
        return bends(network, self.arcs, self.skipped_m, self.distance_m)

    def track(self, network: Network) -> Floats:
        """Rows of longitude, latitude and seconds after midnight, at every bend and every change of speed."""
        points, bends_m = self._bends(network)
        if not len(self.arcs):
            return np.column_stack([points, [self.depart_s]])
        trace_m = self.trace[:, DISTANCE_M]
        trace_s = self.trace[:, TIME_S]
        bends_s = np.interp(bends_m, trace_m, trace_s)
        times_s = np.union1d(bends_s.round(2), trace_s.round(2))
        reached_m = np.interp(times_s, trace_s, trace_m)
        longitude, latitude = (np.interp(reached_m, bends_m, axis) for axis in points.T)
        return np.column_stack([longitude, latitude, times_s])

    def node_ids(self, network: Network) -> list[str]:
        """The ids of the nodes at both ends of every arc that the path touches, in the order driven."""
        first = network.graph.tail[self.arcs[0]] if len(self.arcs) else self.start_node
        return list(network.node_ids[np.r_[first, network.graph.head[self.arcs]]].tolist())


def drive(conditions: Conditions, origin: int, arcs: Ints, depart_s: float, caps_kmh: Floats | None = None) -> Drive:
    """Drive along some arcs, waiting at any that is closed until it opens.

    Args:
        conditions: The roads, the traffic and the vehicle.
        origin: The node that the first arc leaves.
        arcs: The path. None of its arcs may be closed all day.
        depart_s: When to leave, in seconds after midnight.
        caps_kmh: The speed to keep under on each arc. By default the traffic alone sets the pace.
    """
    arcs = np.ascontiguousarray(arcs, np.int32)
    if caps_kmh is None:
        caps_kmh = np.zeros(0)
    assert conditions.speeds.passable[conditions.speeds.profile[arcs]].all()
    waits_s = np.empty(len(arcs))
    # This is room enough for nearly every drive. One that needs more is driven again.
    trace = np.empty((2 * len(arcs) + 64, COLUMN_COUNT))
    rows = _fill_trace(conditions, arcs, caps_kmh, float(depart_s), trace, waits_s)
    if rows > len(trace):
        trace = np.empty((rows, COLUMN_COUNT))
        _fill_trace(conditions, arcs, caps_kmh, float(depart_s), trace, waits_s)

    layout = conditions.layout
    place = origin - layout.first_place
    return Drive(
        origin=origin,
        edges=arcs,
        arcs=layout.arc_of[arcs],
        skipped_m=float(layout.skipped_m[arcs[0]]) if len(arcs) else 0.0,
        start_node=int(layout.node_of[origin]),
        start_lonlat=tuple(layout.place_lonlat[place].tolist()) if place >= 0 else (),
        trace=trace[:rows],
        caps_kmh=caps_kmh,
        waits_s=waits_s,
    )


def stepped_co2_g(conditions: Conditions, path: Drive, step_s: float) -> float:
    """A path's grams of CO2 if every arrival is rounded up to a whole step."""
    now_s = path.depart_s
    co2_g = 0.0
    for position, arc in enumerate(path.edges.tolist()):
        time_s, grams = cross(conditions, arc, now_s, position > 0, np.inf)
        now_s = next_step_s(now_s, time_s, step_s)
        co2_g += grams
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
    # Profile 0 never slows.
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
def _drive_steadily(
    conditions: Conditions, kmh: float, time_s: float, until_s: float, left_m: float
) -> tuple[float, float, float, bool]:
    """Drive at one speed for the `left_m` that are left of an arc, or until a time if that comes first.

    Returns:
        The metres driven, the time then, the grams of CO2, and whether the arc has ended.
    """
    metres = left_m
    end_s = time_s + left_m * 3.6 / kmh if kmh > 0 else np.inf
    # The margin keeps rounding from leaving a sliver of the arc for the next bin.
    done = end_s <= until_s + SAME_TIME_S
    if not done:
        metres = (until_s - time_s) * kmh / 3.6
        end_s = until_s
    vehicle_g = rate_g_per_s(conditions.curve, kmh) * (end_s - time_s)
    return metres, end_s, vehicle_g + payload_g_per_m(conditions) * metres, done


@inline_kernel
def payload_g_per_m(conditions: Conditions) -> float:
    """The grams of CO2 that the payload adds to each metre, at any speed."""
    return conditions.curve.payload_g_per_kg_m * conditions.payload_kg


@inline_kernel
def junction(conditions: Conditions, arc: int, passing: bool) -> tuple[float, float]:
    """The seconds and grams of idling before an arc. Only a vehicle `passing` through its tail is held up."""
    seconds = 0.0
    if passing and len(conditions.delay_s):
        seconds = conditions.delay_s[conditions.graph.tail[arc]]
    idle_g_per_s = conditions.curve.g_per_s[0]
    return seconds, seconds * idle_g_per_s


@inline_kernel
def is_passable(conditions: Conditions, arc: int) -> bool:
    """Whether an arc is open at any time of day."""
    passable: bool = conditions.speeds.passable[conditions.speeds.profile[arc]]
    return passable


@inline_kernel
def is_place(conditions: Conditions, node: int) -> bool:
    """Whether a node is a place's own. A path can start or end there, but not pass through."""
    return node >= conditions.layout.first_place


@inline_kernel
def cross(conditions: Conditions, arc: int, time_s: float, passing: bool, cap_kmh: float) -> tuple[float, float]:
    """Drive one arc.

    Args:
        conditions: The roads, the traffic and the vehicle.
        arc: The arc.
        time_s: When the vehicle reaches its tail, in seconds after midnight.
        passing: Whether the vehicle passes through the tail, and so is delayed there, rather than starts from it.
        cap_kmh: The speed to keep under, which may be infinite.

    Returns:
        When the vehicle reaches the head, and the grams of CO2. Both are infinite if the arc never opens, or if
        its tail cannot be passed through.
    """
    if not is_passable(conditions, arc) or (passing and is_place(conditions, conditions.graph.tail[arc])):
        return np.inf, np.inf
    held_s, co2_g = junction(conditions, arc, passing)
    time_s += held_s
    left_m = conditions.length_m[arc]
    kmh = 0.0
    done = False
    while not done:
        kmh, until_s = _speed_now(conditions, arc, time_s, cap_kmh, kmh)
        metres, time_s, grams, done = _drive_steadily(conditions, kmh, time_s, until_s, left_m)
        left_m -= metres
        co2_g += grams
    return time_s, co2_g


@inline_kernel
def _add_row(trace: Floats, rows: int, distance_m: float, time_s: float, co2_g: float) -> int:
    """Write the next row of a trace if it fits, and return the new number of rows either way."""
    if rows < len(trace):
        trace[rows, DISTANCE_M] = distance_m
        trace[rows, TIME_S] = time_s
        trace[rows, CO2_G] = co2_g
    return rows + 1


@lean_kernel
def _fill_trace(
    conditions: Conditions, arcs: Ints, caps_kmh: Floats, time_s: float, trace: Floats, waits_s: Floats
) -> int:
    """Take the steps of `cross` along a whole path, and note each.

    It overwrites `waits_s` (arcs,) and as much of `trace` (rows, 3) as fits, and returns the rows that it needs.
    """
    distance_m = 0.0
    co2_g = 0.0
    rows = _add_row(trace, 0, distance_m, time_s, co2_g)
    for position in range(len(arcs)):
        arc = arcs[position]
        cap_kmh = caps_kmh[position] if len(caps_kmh) else np.inf
        held_s, idling_g = junction(conditions, arc, position > 0)
        if held_s:
            time_s += held_s
            co2_g += idling_g
            rows = _add_row(trace, rows, distance_m, time_s, co2_g)
        waits_s[position] = 0.0
        left_m = conditions.length_m[arc]
        kmh = 0.0
        done = False
        while not done:
            kmh, until_s = _speed_now(conditions, arc, time_s, cap_kmh, kmh)
            if kmh == 0:
                waits_s[position] += until_s - time_s
            metres, time_s, grams, done = _drive_steadily(conditions, kmh, time_s, until_s, left_m)
            left_m -= metres
            distance_m += metres
            co2_g += grams
            rows = _add_row(trace, rows, distance_m, time_s, co2_g)
    return rows
