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
from engine.paths.labels import Labels, find, hold, record
from engine.paths.methods.common import Answer, Task

_MOST_LABELS = 30_000_000
_NO_ROOM = -2


def potential_cost_g(conditions: Conditions, destination: int) -> Floats:
    """The shortest way on from each node, all of it at the cleanest speed."""
    graph, curve = conditions.graph, conditions.curve
    backwards = csr_array(
        (conditions.length_m[graph.in_arcs], graph.tail[graph.in_arcs], graph.in_start), (len(graph.in_start) - 1,) * 2
    )
    g_per_m = curve.least_at_or_above[0] + curve.payload_g_per_kg_m * conditions.payload_kg
    grams: Floats = dijkstra(backwards, indices=destination) * g_per_m
    return grams


def gpa(
    conditions: Conditions, task: Task, interval_s: float, label_limit: int | None, upper_g: float, potential: bool
) -> Answer:
    """An infinite `upper_g` turns both bounds off. `potential` adds the bound on the potential cost."""
    node_count = len(conditions.graph.out_start) - 1
    to_go_g = potential_cost_g(conditions, task.destination) if potential else np.zeros(node_count)
    limit = label_limit or _MOST_LABELS
    # A label that is replaced keeps its place in the arrays.
    room = int(min(_MOST_LABELS, 4 * node_count * min(limit, (task.latest_s - task.depart_s) / interval_s + 2)))
    labels = Labels.starting(task.origin, task.depart_s, interval_s, room)
    label_count = np.zeros(node_count, np.int32)
    best = _search(conditions, task, labels, label_count, Heap.with_room(room), limit, upper_g * (1 + 1e-9), to_go_g)
    if best == _NO_ROOM:
        raise InputError(f"the search needs over {room:,} labels. Lower label_limit, or raise interval_seconds.")
    return Answer(labels.way_to(best) if best >= 0 else None, int(label_count.sum()), label_count)


@lean_kernel
def _search(
    conditions: Conditions,
    task: Task,
    labels: Labels,
    label_count: Ints,
    heap: Heap,
    limit: int,
    upper_g: float,
    to_go_g: Floats,
) -> int:
    """Like the thesis's, it runs until the queue is empty. Returns the destination's cleanest label, or -1."""
    graph, best, count = conditions.graph, -1, 1
    hold(labels, find(labels, task.origin, task.depart_s)[0], 0)
    label_count[task.origin], size = 1, push(heap, 0, 0.0, 0)
    while size:
        so_far_g, label, size = pop(heap, size)
        node, now_s = labels.node[label], labels.time_s[label]
        if find(labels, node, now_s)[1] != label:
            continue
        if node == task.destination and best < 0:
            best = label
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            time_s, co2_g = cross(conditions, arc, now_s, label > 0, np.inf)
            time_s, co2_g = next_step_s(now_s, time_s, task.step_s), co2_g + so_far_g
            if time_s > task.latest_s or co2_g + to_go_g[head] > upper_g:
                continue
            place, rival = find(labels, head, time_s)
            if label_count[head] >= limit if rival < 0 else labels.co2_g[rival] <= co2_g:
                continue
            if count == len(labels.node):
                return _NO_ROOM
            record(labels, count, label, arc, head, time_s, co2_g)
            hold(labels, place, count)
            label_count[head] += rival < 0
            size = push(heap, size, co2_g, count)
            count += 1
    return best
