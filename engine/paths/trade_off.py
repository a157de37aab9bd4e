"""The paths between the fastest and the greenest: the Pareto front of time and CO2."""

import numpy as np

from engine.arrays import Floats
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.bounds import Trip, least_co2_to_go
from engine.paths.compare import Greenest, ThreePaths, query_to_beat, tighten
from engine.paths.driving import SAME_TIME_S, Conditions, Drive, cross, drive
from engine.paths.greenest import TOLERANCE
from engine.paths.labels import START, Labels, record

_MOST_LABELS = 2_000_000
# A later way to a node must save this share to be kept, which bounds the labels on near-equal streets.
_WORTHWHILE = 1e-4


def trade_off(conditions: Conditions, paths: ThreePaths) -> list[Drive]:
    """Paths from the fastest to the greenest, each later than the one before, and cleaner."""
    candidates = [paths.fastest, paths.greenest, *_paths_between(conditions, paths)]
    candidates.sort(key=lambda path: (round(path.arrive_s, 6), path.co2_g))
    front = [candidates[0]]
    for path in candidates[1:]:
        if path.co2_g < front[-1].co2_g * (1 - TOLERANCE):
            front.append(path)
    return front


def greenest_within(conditions: Conditions, trip: Trip, front: list[Drive], extra_s: float, labels: int) -> Greenest:
    """The greenest path that arrives at most `extra_s` after the fastest.

    The `front` from `trade_off` drops ways that are both later and dirtier half-way, yet one of those can win.
    So it only gives the path to beat, in a search whose proof has a budget of `labels`.
    """
    latest_s = front[0].arrive_s + extra_s + SAME_TIME_S
    in_time = [path for path in front if path.arrive_s <= latest_s]
    to_beat = in_time[-1]
    to_go_g = least_co2_to_go(conditions, trip._replace(beat_g=to_beat.co2_g))
    query = query_to_beat(to_beat, trip, to_go_g)._replace(latest_s=latest_s)
    return tighten(conditions, query, to_beat, labels)


def _paths_between(conditions: Conditions, paths: ThreePaths) -> list[Drive]:
    """Paths that are cleaner than the fastest and no later than the greenest."""
    trip = paths.trip._replace(beat_g=paths.fastest.co2_g)
    to_go_g = least_co2_to_go(conditions, trip)
    # This search looks up no intervals, so any length serves.
    labels = Labels.starting(trip.origin, trip.depart_s, interval_s=1.0, room=_MOST_LABELS)
    cleanest_g = np.full(conditions.node_count, np.inf)
    heap = Heap.with_room(_MOST_LABELS)
    count = _search(conditions, trip, paths.greenest.arrive_s, to_go_g, labels, cleanest_g, heap)
    arrivals = np.flatnonzero(labels.node[:count] == trip.destination).tolist()
    return [drive(conditions, trip.origin, labels.way_to(label).arcs, trip.depart_s) for label in arrivals]


@lean_kernel
def _search(
    conditions: Conditions, trip: Trip, latest_s: float, to_go_g: Floats, labels: Labels, cleanest_g: Floats, heap: Heap
) -> int:
    """Extend labels in order of time, each only if it is cleaner than all that reached its node before.

    It fills `labels`, lowers `cleanest_g` (nodes,) from infinity, overwrites `heap`, and returns the count of labels.
    """
    graph = conditions.graph
    count = 1
    size = push(heap, 0, trip.depart_s, START)
    while size:
        now_s, label, size = pop(heap, size)
        node = labels.node[label]
        if labels.co2_g[label] >= cleanest_g[node] * (1 - _WORTHWHILE):
            continue
        cleanest_g[node] = labels.co2_g[label]
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            time_s, arc_g = cross(conditions, arc, now_s, label > START, np.inf)
            co2_g = arc_g + labels.co2_g[label]
            could_win = co2_g + to_go_g[head] < min(trip.beat_g, cleanest_g[trip.destination])
            if not could_win or time_s > latest_s:
                continue
            if co2_g < cleanest_g[head] and count < len(labels.node):
                record(labels, count, label, arc, head, time_s, co2_g)
                size = push(heap, size, time_s, count)
                count += 1
    return count
