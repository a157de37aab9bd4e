"""A lower bound on the CO2 from each node to a destination (Yıldırım 2014, 2.5.1.2)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.emissions import STEPS_PER_KMH, TABLE_KMH, rate_g_per_s
from engine.paths.driving import Conditions
from engine.paths.heap import Heap, pop, push


class _CurveFloor(NamedTuple):
    """Least grams a metre at or below, and at or above, each table speed; and lines (a, b) under the
    curve, such that any drive emits at least a x seconds + b x metres."""

    at_or_below: Floats
    at_or_above: Floats
    lines: Floats


@lru_cache(maxsize=16)
def _curve_floor(table: bytes) -> _CurveFloor:
    g_per_s = np.frombuffer(table)
    metres_per_s = TABLE_KMH[1:] / 3.6
    g_per_m = np.r_[np.inf, g_per_s[1:] / metres_per_s]
    per_second = g_per_s.min() * np.array([1.0, 0.8, 0.6, 0.4, 0.2])
    per_metre = ((g_per_s[1:] - per_second[:, None]) / metres_per_s).min(axis=1)
    at_or_above = np.minimum.accumulate(g_per_m[::-1])[::-1].copy()
    return _CurveFloor(np.minimum.accumulate(g_per_m), at_or_above, np.column_stack([per_second, per_metre]))


def least_co2_to(
    conditions: Conditions, origin: int, destination: int, depart_s: float, shortest_m: float, beat_g: float
) -> Floats:
    """Per node, grams that no drive on to the destination undercuts, on a trip that emits under `beat_g`."""
    speeds, floor = conditions.speeds, _curve_floor(conditions.curve.g_per_s.tobytes())
    # A trip that is to beat `beat_g` cannot last long, so only the next few bins matter.
    spare_g = beat_g - conditions.curve.payload_g_per_kg_m * conditions.payload_kg * shortest_m
    longest_s = max(0.0, ((spare_g - floor.lines[:, 1] * shortest_m) / floor.lines[:, 0]).min())
    bin_count = speeds.multiplier.shape[1]
    bins = speeds.bin_at(depart_s) + np.arange(
        min(bin_count, int((depart_s % speeds.bin_s + longest_s) // speeds.bin_s) + 1)
    )
    multipliers = speeds.multiplier[:, bins % bin_count]
    to_go = np.full(len(conditions.graph.out_start) - 1, np.inf)
    heap = Heap.with_room(len(conditions.length_m))
    extremes = multipliers.min(axis=1), multipliers.max(axis=1)
    radius_g = _search_back(conditions, floor, *extremes, int(origin), int(destination), to_go, heap)
    return np.minimum(to_go, radius_g, out=to_go)


@inline_kernel
def _least_co2_g(conditions: Conditions, floor: _CurveFloor, arc: int, lowest: float, highest: float) -> float:
    """The arc at its cleanest speed between two multipliers."""
    free_kmh, curve = conditions.speeds.free_flow_kmh[arc], conditions.curve
    least_kmh = min(free_kmh, conditions.speeds.min_speed_kmh)
    slow_kmh, fast_kmh = max(free_kmh * lowest, least_kmh), max(free_kmh * highest, least_kmh)
    g_per_m = rate_g_per_s(curve, fast_kmh) * 3.6 / fast_kmh
    if slow_kmh < fast_kmh:
        # Between table rows grams a metre are monotonic, so the least lies on a row or at an end.
        below = floor.at_or_below[int(fast_kmh * STEPS_PER_KMH)]
        above = floor.at_or_above[int(slow_kmh * STEPS_PER_KMH) + 1]
        g_per_m = min(g_per_m, rate_g_per_s(curve, slow_kmh) * 3.6 / slow_kmh, max(below, above))
    grams: float = conditions.length_m[arc] * (g_per_m + curve.payload_g_per_kg_m * conditions.payload_kg)
    return grams


@lean_kernel
def _search_back(
    conditions: Conditions,
    floor: _CurveFloor,
    lowest: Floats,
    highest: Floats,
    origin: int,
    destination: int,
    to_go: Floats,
    heap: Heap,
) -> float:
    """Dijkstra against the traffic as far as the origin. Every node beyond costs at least the result."""
    graph = conditions.graph
    to_go[destination] = grams = 0.0
    size = push(heap, 0, 0.0, destination)
    while size:
        grams, node, size = pop(heap, size)
        if node == origin:
            break
        if grams > to_go[node]:
            continue
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = graph.in_arcs[slot]
            tail, profile = graph.tail[arc], conditions.speeds.profile[arc]
            if to_go[tail] > grams:
                onward = grams + _least_co2_g(conditions, floor, arc, lowest[profile], highest[profile])
                if onward < to_go[tail]:
                    to_go[tail] = onward
                    size = push(heap, size, onward, tail)
    return grams
