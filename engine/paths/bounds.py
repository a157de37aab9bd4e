"""A lower bound on the CO2 from each node to a destination (Yıldırım 2014, 2.5.1.2).

The thesis prices the rest of a trip at the cleanest speed there is. This bound is tighter. A trip that is to beat a
known path can be on an arc only between two times, so the arc is priced at its cleanest speed between those.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.emissions import PER_METRE, PER_SECOND, STEPS_PER_KMH, rate_g_per_s
from engine.heap import Heap, pop, push
from engine.paths.driving import SAME_TIME_S, Conditions, is_place, junction, payload_g_per_m
from engine.traffic.field import SpeedField, bin_of_day, speed_kmh


class Trip(NamedTuple):
    """A trip, and what is known about any path that could be its greenest.

    Attributes:
        origin: The node that it leaves.
        destination: The node that it goes to.
        depart_s: When it leaves, in seconds after midnight.
        beat_g: Only paths that emit less than this matter.
        least_m: (nodes,) No path from the origin to the node is shorter.
        earliest_s: (nodes,) No path from the origin arrives at the node earlier.
        slowest_kmh: The lowest speed that the driver may choose. It is infinite if the traffic sets the pace.
    """

    origin: int
    destination: int
    depart_s: float
    beat_g: float
    least_m: Floats
    earliest_s: Floats
    slowest_kmh: float = np.inf


def least_co2_to_go(conditions: Conditions, trip: Trip) -> Floats:
    """For each node, grams that the rest of the trip cannot undercut on any path that beats `trip.beat_g`."""
    to_go_g = np.full(conditions.node_count, np.inf)
    beyond_g = _search_back(conditions, trip, to_go_g, Heap.with_room(conditions.arc_count))
    np.minimum(to_go_g, beyond_g, out=to_go_g)
    return to_go_g


@inline_kernel
def _latest_s(conditions: Conditions, trip: Trip, node: int, to_go_g: float) -> float:
    """The latest useful arrival at a node. A trip that got there any later would have emitted too much on the way."""
    metres = max(0.0, trip.least_m[node])
    spare_g = trip.beat_g - to_go_g - payload_g_per_m(conditions) * metres
    lines = conditions.curve.lines_below
    longest_s = np.inf
    for line in range(len(lines)):
        longest_s = min(longest_s, (spare_g - lines[line, PER_METRE] * metres) / lines[line, PER_SECOND])
    return trip.depart_s + longest_s + SAME_TIME_S


@inline_kernel
def _bins_between(speeds: SpeedField, from_s: float, until_s: float) -> tuple[int, int]:
    """The range of the bins that two times span, counted from the first midnight. It is at most a day long."""
    first = int(from_s / speeds.bin_s)
    bins_a_day = speeds.multiplier.shape[1]
    return first, int(min(until_s / speeds.bin_s + 1, first + bins_a_day))


@inline_kernel
def _fastest_kmh(speeds: SpeedField, arc: int, from_s: float, until_s: float) -> float:
    """An arc's highest speed between two times. It is 0 if the arc is closed throughout."""
    profile = speeds.profile[arc]
    highest = 1.0
    if profile != 0:
        highest = 0.0
        first, end = _bins_between(speeds, from_s, until_s)
        for bins_past in range(first, end):
            highest = max(highest, speeds.multiplier[profile, bin_of_day(speeds, bins_past)])
    return speed_kmh(speeds, profile, speeds.free_flow_kmh[arc], highest)


@inline_kernel
def _slowest_open_kmh(speeds: SpeedField, arc: int, from_s: float, until_s: float) -> float:
    """An arc's lowest speed while it is open between two times."""
    profile = speeds.profile[arc]
    lowest = 1.0
    if profile != 0:
        lowest = np.inf
        first, end = _bins_between(speeds, from_s, until_s)
        for bins_past in range(first, end):
            multiplier = speeds.multiplier[profile, bin_of_day(speeds, bins_past)]
            if multiplier > 0:
                lowest = min(lowest, multiplier)
    return speed_kmh(speeds, profile, speeds.free_flow_kmh[arc], lowest)


@inline_kernel
def _least_co2_g(conditions: Conditions, arc: int, from_s: float, until_s: float, slowest_kmh: float) -> float:
    """An arc's grams at its cleanest speed between two times, or down to a speed that the driver may choose."""
    curve = conditions.curve
    fast_kmh = _fastest_kmh(conditions.speeds, arc, from_s, until_s)
    if fast_kmh == 0:
        return np.inf
    g_per_m = rate_g_per_s(curve, fast_kmh) * 3.6 / fast_kmh
    # Between table rows grams a metre are monotonic, so the least lies on a row or at an end.
    below = curve.least_at_or_below[int(fast_kmh * STEPS_PER_KMH)]
    # At town speeds no lower one is cleaner, and the lowest need not be looked up.
    if below < g_per_m:
        slow_kmh = min(_slowest_open_kmh(conditions.speeds, arc, from_s, until_s), slowest_kmh)
        if slow_kmh < fast_kmh:
            above = curve.least_at_or_above[int(slow_kmh * STEPS_PER_KMH) + 1]
            g_per_m = min(g_per_m, rate_g_per_s(curve, slow_kmh) * 3.6 / slow_kmh, max(below, above))
    grams: float = conditions.length_m[arc] * (g_per_m + payload_g_per_m(conditions))
    return grams


@lean_kernel
def _search_back(conditions: Conditions, trip: Trip, to_go_g: Floats, heap: Heap) -> float:
    """Run Dijkstra's algorithm from the destination back as far as the origin, on each arc's least CO2.

    It lowers `to_go_g` (nodes,), which starts infinite, and overwrites `heap`. It returns the grams that are a bound
    for every node that it has not settled.
    """
    graph = conditions.graph
    to_go_g[trip.destination] = 0.0
    size = push(heap, 0, 0.0, trip.destination)
    while size:
        node_g, node, size = pop(heap, size)
        if node == trip.origin:
            return node_g
        if node_g > to_go_g[node] or (is_place(conditions, node) and node != trip.destination):
            continue
        latest_s = _latest_s(conditions, trip, node, node_g)
        if latest_s < trip.earliest_s[node]:
            continue
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = graph.in_arcs[slot]
            tail = graph.tail[arc]
            earliest_s = max(trip.earliest_s[tail], trip.depart_s)
            if to_go_g[tail] > node_g and earliest_s <= latest_s:
                arc_g = _least_co2_g(conditions, arc, earliest_s, latest_s, trip.slowest_kmh)
                _, idling_g = junction(conditions, arc, tail != trip.origin)
                tail_g = node_g + arc_g + idling_g
                if tail_g < to_go_g[tail]:
                    to_go_g[tail] = tail_g
                    size = push(heap, size, tail_g, tail)
    return trip.beat_g
