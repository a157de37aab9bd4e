"""The Greenest Path Algorithm's label search (Yıldırım 2014, 2.5.1.2), in A* order.

Part of a greenest path need not be greenest: a dirtier way to a node may get there at a better time.
So a node keeps its cleanest label for each interval of arrival times.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.paths.driving import Conditions, cross
from engine.paths.heap import Heap, pop, push

# Costs this close, as a share, are equal but for rounding.
TOLERANCE = 1e-9


class Query(NamedTuple):
    origin: int
    destination: int
    depart_s: float
    to_go_g: Floats
    beat_g: float
    interval_s: float


class Outcome(NamedTuple):
    """`arcs` is None unless a path beat the upper bound. No path emits less than `at_least_g`."""

    arcs: Ints | None
    at_least_g: float
    labels: int
    finished: bool


class _Labels(NamedTuple):
    """Parallel arrays by label, and a hash table from (node, interval) to the label that holds it."""

    node: Ints
    arc: Ints
    parent: Ints
    time_s: Floats
    co2_g: Floats
    holder: Ints


def search_labels(conditions: Conditions, query: Query, max_labels: int) -> Outcome:
    node, arc, parent = (np.empty(max_labels, np.int32) for _ in range(3))
    holder = np.full(1 << (2 * max_labels).bit_length(), -1, np.int32)
    labels = _Labels(node, arc, parent, np.empty(max_labels), np.empty(max_labels), holder)
    label, at_least_g, count, finished = _search(conditions, query, labels, Heap.with_room(max_labels))
    if label < 0:
        return Outcome(None, at_least_g, count, finished)
    arcs = []
    while label > 0:
        arcs.append(arc[label])
        label = parent[label]
    return Outcome(np.array(arcs[::-1], np.int32), at_least_g, count, finished)


@inline_kernel
def _place(labels: _Labels, query: Query, node: int, time_s: float) -> int:
    """Where in the hash table this node's label for this time belongs."""
    interval = int((time_s - query.depart_s) / query.interval_s)
    mask = len(labels.holder) - 1
    place = ((node * 2654435761 + interval * 40503001) >> 7) & mask
    while labels.holder[place] >= 0:
        held = labels.holder[place]
        if labels.node[held] == node and int((labels.time_s[held] - query.depart_s) / query.interval_s) == interval:
            break
        place = (place + 1) & mask
    return place


@lean_kernel
def _search(conditions: Conditions, query: Query, labels: _Labels, heap: Heap) -> tuple[int, float, int, bool]:
    graph = conditions.graph
    best, best_g = -1, query.beat_g
    # A label that loses its interval might have led somewhere better, so its promise limits the proof.
    dropped_g = np.inf
    labels.node[0], labels.time_s[0], labels.co2_g[0] = query.origin, query.depart_s, 0.0
    labels.holder[_place(labels, query, query.origin, query.depart_s)] = 0
    count, size = 1, push(heap, 0, query.to_go_g[query.origin], 0)
    while size:
        promise_g, label, size = pop(heap, size)
        if promise_g >= best_g * (1 - TOLERANCE):
            break
        node = labels.node[label]
        if labels.holder[_place(labels, query, node, labels.time_s[label])] != label:
            continue
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            time_s, co2_g = cross(conditions, arc, labels.time_s[label])
            co2_g += labels.co2_g[label]
            if co2_g + query.to_go_g[head] >= best_g * (1 - TOLERANCE):
                continue
            place = _place(labels, query, head, time_s)
            rival = labels.holder[place]
            if rival >= 0:
                if abs(labels.time_s[rival] - time_s) > 1e-6:
                    dropped_g = min(dropped_g, max(co2_g, labels.co2_g[rival]) + query.to_go_g[head])
                if labels.co2_g[rival] <= co2_g:
                    continue
            if count == len(labels.node):
                return best, min(promise_g, dropped_g), count, False
            labels.node[count], labels.arc[count], labels.parent[count] = head, arc, label
            labels.time_s[count], labels.co2_g[count], labels.holder[place] = time_s, co2_g, count
            if head == query.destination:
                best, best_g = count, co2_g
            else:
                size = push(heap, size, co2_g + query.to_go_g[head], count)
            count += 1
    return best, min(best_g, dropped_g), count, True
