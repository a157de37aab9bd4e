"""The paths between the fastest and the greenest: each later than the one before, and cleaner."""

import numpy as np

from engine.arrays import Floats
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.bounds import Trip, least_co2_to_go
from engine.paths.compare import Greenest, ThreePaths, first_interval_s, tighten
from engine.paths.driving import Conditions, Drive, cross, drive
from engine.paths.greenest import Query
from engine.paths.labels import Labels, record

_MOST_LABELS = 2_000_000
# A later way to a node must save this share to be kept, which bounds the labels on near-equal streets.
_WORTHWHILE = 1e-4


def trade_off(conditions: Conditions, paths: ThreePaths) -> list[Drive]:
    trip = paths.trip._replace(beat_g=paths.fastest.co2_g)
    labels = Labels.starting(trip.origin, trip.depart_s, 1.0, _MOST_LABELS)
    to_go_g, heap = least_co2_to_go(conditions, trip), Heap.with_room(_MOST_LABELS)
    count = _search(conditions, trip, paths.greenest.arrive_s, to_go_g, labels, np.full(len(to_go_g), np.inf), heap)
    arrivals = np.flatnonzero(labels.node[:count] == trip.destination).tolist()
    found = [drive(conditions, trip.origin, labels.way_to(label).arcs, trip.depart_s) for label in arrivals]
    front: list[Drive] = []
    for path in sorted([paths.fastest, paths.greenest, *found], key=lambda path: (round(path.arrive_s, 6), path.co2_g)):
        if not front or path.co2_g < front[-1].co2_g * (1 - 1e-9):
            front.append(path)
    return front


def greenest_within(conditions: Conditions, trip: Trip, front: list[Drive], extra_s: float, labels: int) -> Greenest:
    """The front drops ways that are both later and dirtier half-way, yet one of those can win, so search again."""
    latest_s = front[0].arrive_s + extra_s + 1e-6
    start = [path for path in front if path.arrive_s <= latest_s][-1]
    to_go_g = least_co2_to_go(conditions, trip._replace(beat_g=start.co2_g))
    query = Query(trip.origin, trip.destination, trip.depart_s, to_go_g, start.co2_g, first_interval_s(start))
    return tighten(conditions, query._replace(latest_s=latest_s), start, labels)


@lean_kernel
def _search(
    conditions: Conditions, trip: Trip, latest_s: float, to_go_g: Floats, labels: Labels, cleanest_g: Floats, heap: Heap
) -> int:
    """Labels in order of time. One goes on only if it is cleaner than all that reached its node before."""
    graph, count, size = conditions.graph, 1, push(heap, 0, trip.depart_s, 0)
    while size:
        now_s, label, size = pop(heap, size)
        node = labels.node[label]
        if labels.co2_g[label] >= cleanest_g[node] * (1 - _WORTHWHILE):
            continue
        cleanest_g[node] = labels.co2_g[label]
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            time_s, co2_g = cross(conditions, arc, now_s, label > 0, np.inf)
            co2_g += labels.co2_g[label]
            promising = co2_g + to_go_g[head] < min(trip.beat_g, cleanest_g[trip.destination])
            if promising and time_s <= latest_s and co2_g < cleanest_g[head] and count < len(labels.node):
                record(labels, count, label, arc, head, time_s, co2_g)
                size = push(heap, size, time_s, count)
                count += 1
    return count
