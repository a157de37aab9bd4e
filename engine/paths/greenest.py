"""The Greenest Path Algorithm (Yıldırım 2014, 2.5.1.2) in A* order, with the speed choices of its section 4.5.

Part of a greenest path need not be greenest: a dirtier way to a node may get there at a better time.
So a node keeps its cleanest label for each interval of arrival times.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.driving import NO_CAP, Conditions, cross, next_step_s
from engine.paths.labels import Labels, Way, find, hold, record

# Costs this close, as a share, are equal but for rounding.
TOLERANCE = 1e-9


class Query(NamedTuple):
    """On each arc the driver keeps under one of `caps_kmh`, highest first. A `step_s` rounds every arrival up."""

    origin: int
    destination: int
    depart_s: float
    to_go_g: Floats
    beat_g: float
    interval_s: float
    caps_kmh: Floats = NO_CAP
    step_s: float = 0.0
    latest_s: float = np.inf


class Outcome(NamedTuple):
    """`way` is None unless a path beat the upper bound. No path emits less than `at_least_g`."""

    way: Way | None
    at_least_g: float
    labels: int
    finished: bool


def search_labels(conditions: Conditions, query: Query, max_labels: int) -> Outcome:
    labels = Labels.starting(query.origin, query.depart_s, query.interval_s, max_labels)
    best, at_least_g, count, finished = _search(conditions, query, labels, Heap.with_room(max_labels))
    return Outcome(labels.way_to(best) if best >= 0 else None, at_least_g, count, finished)


@lean_kernel
def _search(conditions: Conditions, query: Query, labels: Labels, heap: Heap) -> tuple[int, float, int, bool]:
    graph = conditions.graph
    best, best_g = -1, query.beat_g
    # A label that loses its interval might have led somewhere better, so its promise limits the proof.
    dropped_g = np.inf
    hold(labels, find(labels, query.origin, query.depart_s)[0], 0)
    count, size = 1, push(heap, 0, query.to_go_g[query.origin], 0)
    while size:
        promise_g, label, size = pop(heap, size)
        if promise_g >= best_g * (1 - TOLERANCE):
            break
        node, now_s = labels.node[label], labels.time_s[label]
        if find(labels, node, now_s)[1] != label:
            continue
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head, quicker_s = graph.head[arc], -1.0
            for cap_kmh in query.caps_kmh:
                time_s, co2_g = cross(conditions, arc, now_s, label > 0, cap_kmh)
                co2_g += labels.co2_g[label]
                # A cap above the traffic's speed changes nothing.
                if time_s == quicker_s or co2_g + query.to_go_g[head] >= best_g * (1 - TOLERANCE):
                    continue
                quicker_s, time_s = time_s, next_step_s(now_s, time_s, query.step_s)
                if time_s > query.latest_s:
                    break
                place, rival = find(labels, head, time_s)
                if rival >= 0:
                    if abs(labels.time_s[rival] - time_s) > 1e-6:
                        dropped_g = min(dropped_g, max(co2_g, labels.co2_g[rival]) + query.to_go_g[head])
                    if labels.co2_g[rival] <= co2_g:
                        continue
                if count == len(labels.node):
                    return best, min(promise_g, dropped_g), count, False
                record(labels, count, label, arc, head, time_s, co2_g)
                hold(labels, place, count)
                labels.cap_kmh[count] = cap_kmh
                if head == query.destination:
                    best, best_g = count, co2_g
                else:
                    size = push(heap, size, co2_g + query.to_go_g[head], count)
                count += 1
    return best, min(best_g, dropped_g), count, True
