"""A lower bound on the CO2 from each node to a destination (Yıldırım 2014, 2.5.1.2)."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.emissions import STEPS_PER_KMH, rate_g_per_s
from engine.heap import Heap, pop, push
from engine.paths.driving import Conditions, junction
from engine.traffic.field import SpeedField, bin_of_day, speed_kmh


class Trip(NamedTuple):
    """A trip that is to emit less than `beat_g`, and the least metres and earliest time to each node."""

    origin: int
    destination: int
    depart_s: float
    beat_g: float
    least_m: Floats
    earliest_s: Floats
    # The lowest speed that the driver may choose.
    slowest_kmh: float = np.inf


def least_co2_to_go(conditions: Conditions, trip: Trip) -> Floats:
    """Per node, grams that the rest of such a trip cannot undercut."""
    to_go = np.full(len(trip.least_m), np.inf)
    radius_g = _search_back(conditions, trip, to_go, Heap.with_room(len(conditions.length_m)))
    np.minimum(to_go, radius_g, out=to_go)
    return to_go


@inline_kernel
def _latest_s(conditions: Conditions, trip: Trip, node: int, to_go_g: float) -> float:
    """A trip that got to the node any later would have emitted too much on the way."""
    metres = max(0.0, trip.least_m[node])
    spare_g = trip.beat_g - to_go_g - conditions.curve.payload_g_per_kg_m * conditions.payload_kg * metres
    longest_s, lines = np.inf, conditions.curve.lines_below
    for line in range(len(lines)):
        longest_s = min(longest_s, (spare_g - lines[line, 1] * metres) / lines[line, 0])
    return trip.depart_s + longest_s + 1e-6


@inline_kernel
def _extreme(speeds: SpeedField, arc: int, from_s: float, until_s: float, highest: bool) -> float:
    """The arc's highest multiplier between two times, or its lowest while it is open."""
    profile, bin_count = speeds.profile[arc], speeds.multiplier.shape[1]
    if profile == 0:
        return 1.0
    found, first = 0.0 if highest else np.inf, int(from_s / speeds.bin_s)
    for bins_past in range(first, int(min(until_s / speeds.bin_s + 1, first + bin_count))):
        multiplier = speeds.multiplier[profile, bin_of_day(speeds, bins_past)]
        found = max(found, multiplier) if highest else min(found, multiplier) if multiplier > 0 else found
    return found


@inline_kernel
def _least_co2_g(conditions: Conditions, arc: int, from_s: float, until_s: float, slowest_kmh: float) -> float:
    """The arc at its cleanest speed between two times, or down to a speed that the driver may choose."""
    speeds, curve = conditions.speeds, conditions.curve
    fast_kmh = speed_kmh(
        speeds, speeds.profile[arc], speeds.free_flow_kmh[arc], _extreme(speeds, arc, from_s, until_s, True)
    )
    if fast_kmh == 0:
        return np.inf
    g_per_m = rate_g_per_s(curve, fast_kmh) * 3.6 / fast_kmh
    # Between table rows grams a metre are monotonic, so the least lies on a row or at an end.
    below = curve.least_at_or_below[int(fast_kmh * STEPS_PER_KMH)]
    # At town speeds, no lower one is cleaner.
    if below < g_per_m:
        lowest = _extreme(speeds, arc, from_s, until_s, False)
        slow_kmh = min(speed_kmh(speeds, speeds.profile[arc], speeds.free_flow_kmh[arc], lowest), slowest_kmh)
        if slow_kmh < fast_kmh:
            above = curve.least_at_or_above[int(slow_kmh * STEPS_PER_KMH) + 1]
            g_per_m = min(g_per_m, rate_g_per_s(curve, slow_kmh) * 3.6 / slow_kmh, max(below, above))
    grams: float = conditions.length_m[arc] * (g_per_m + curve.payload_g_per_kg_m * conditions.payload_kg)
    return grams


@lean_kernel
def _search_back(conditions: Conditions, trip: Trip, to_go: Floats, heap: Heap) -> float:
    """Dijkstra against the traffic as far as the origin, on each arc's least CO2 in the minutes when
    the trip could be on it. Every node beyond costs at least the result."""
    graph = conditions.graph
    to_go[trip.destination] = 0.0
    size = push(heap, 0, 0.0, trip.destination)
    while size:
        grams, node, size = pop(heap, size)
        if node == trip.origin:
            return grams
        if grams > to_go[node]:
            continue
        latest_s = _latest_s(conditions, trip, node, grams)
        if latest_s < trip.earliest_s[node]:
            continue
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = graph.in_arcs[slot]
            tail = graph.tail[arc]
            earliest_s = max(trip.earliest_s[tail], trip.depart_s)
            if to_go[tail] > grams and earliest_s <= latest_s:
                onward = grams + _least_co2_g(conditions, arc, earliest_s, latest_s, trip.slowest_kmh)
                onward += junction(conditions, arc, tail != trip.origin)[1]
                if onward < to_go[tail]:
                    to_go[tail] = onward
                    size = push(heap, size, onward, tail)
    return trip.beat_g
