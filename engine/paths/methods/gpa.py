"""Algorithm 2.1 of Yıldırım 2014, the Greenest Path Algorithm.

Without its bounds it is Heuristic 2 of Wen et al. 2014, as the thesis describes that in 2.5.1.1. Both take
one label at a time, the cheapest, where the thesis takes all of that label's node and must then revisit many.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.errors import InputError
from engine.heap import Heap, pop, push
from engine.paths.driving import Conditions, cross, next_step_s
from engine.paths.greenest import TOLERANCE
from engine.paths.labels import NO_LABEL, START, Labels, find, hold, hold_start, is_replaced, record
from engine.paths.methods.common import Answer, Task

_MOST_LABELS = 30_000_000
# A label that is replaced still takes up room, so there is room for this many times the labels that can be kept.
_ROOM_PER_KEPT = 4
_NO_ROOM = -2


def potential_cost_g(conditions: Conditions, destination: int) -> Floats:
    """For each node, the grams of the shortest way on to the destination, all of it at the cleanest speed."""
    graph = conditions.graph
    curve = conditions.curve
    backwards = csr_array(
        (conditions.length_m[graph.in_arcs], graph.tail[graph.in_arcs], graph.in_start),
        shape=(conditions.node_count, conditions.node_count),
    )
    cleanest_g_per_m = curve.least_at_or_above[0] + curve.payload_g_per_kg_m * conditions.payload_kg
    grams: Floats = dijkstra(backwards, indices=destination) * cleanest_g_per_m
    return grams


def gpa(
    conditions: Conditions, task: Task, interval_s: float, label_limit: int | None, upper_g: float, potential: bool
) -> Answer:
    """Search for the greenest path. Raises InputError if that needs too many labels.

    Args:
        conditions: The roads, the traffic and the vehicle.
        task: The trip and its horizon.
        interval_s: A node keeps one label for each interval of this length.
        label_limit: The most labels that a node keeps. None or 0 sets no limit.
        upper_g: A label that has emitted more is dropped. Infinity turns both bounds off.
        potential: Whether a label's potential cost counts towards `upper_g` too.
    """
    to_go_g = potential_cost_g(conditions, task.destination) if potential else np.zeros(conditions.node_count)
    limit = label_limit or _MOST_LABELS
    intervals = (task.latest_s - task.depart_s) / interval_s + 2
    room = int(min(_MOST_LABELS, _ROOM_PER_KEPT * conditions.node_count * min(limit, intervals)))
    labels = Labels.starting(task.origin, task.depart_s, interval_s, room)
    kept = np.zeros(conditions.node_count, np.int32)
    best = _search(conditions, task, labels, kept, Heap.with_room(room), limit, upper_g * (1 + TOLERANCE), to_go_g)
    if best == _NO_ROOM:
        raise InputError(f"the search needs over {room:,} labels. Lower label_limit, or raise interval_seconds.")
    way = None if best == NO_LABEL else labels.way_to(best)
    return Answer(way, int(kept.sum()), kept)


@lean_kernel
def _search(
    conditions: Conditions,
    task: Task,
    labels: Labels,
    kept: Ints,
    heap: Heap,
    limit: int,
    upper_g: float,
    to_go_g: Floats,
) -> int:
    """Extend labels, the cleanest first. Like the thesis's search, it runs until the queue is empty.

    It fills `labels`, counts each node's in `kept` (nodes,), which starts at zero, and overwrites `heap`.
    It returns the destination's cleanest label, NO_LABEL or _NO_ROOM.
    """
    graph = conditions.graph
    best = NO_LABEL
    hold_start(labels)
    kept[task.origin] = 1
    count = 1
    size = push(heap, 0, 0.0, START)
    while size:
        so_far_g, label, size = pop(heap, size)
        if is_replaced(labels, label):
            continue
        node = labels.node[label]
        now_s = labels.time_s[label]
        if node == task.destination and best == NO_LABEL:
            best = label
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            exact_s, arc_g = cross(conditions, arc, now_s, label > START, np.inf)
            time_s = next_step_s(now_s, exact_s, task.step_s)
            co2_g = arc_g + so_far_g
            if time_s > task.latest_s or co2_g + to_go_g[head] > upper_g:
                continue

            place, rival = find(labels, head, time_s)
            if rival == NO_LABEL:
                if kept[head] >= limit:
                    continue
                kept[head] += 1
            elif labels.co2_g[rival] <= co2_g:
                continue

            if count == len(labels.node):
                return _NO_ROOM
            record(labels, count, label, arc, head, time_s, co2_g)
            hold(labels, place, count)
            size = push(heap, size, co2_g, count)
            count += 1
    return best
