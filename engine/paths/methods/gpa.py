"""Algorithm 2.1 of Yıldırım 2014, the Greenest Path Algorithm.

Without its bounds it is Heuristic 2 of Wen et al. 2014, as the thesis describes that in 2.5.1.1.
"""

from typing import NamedTuple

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


class _Nodes(NamedTuple):
    """Per node, the intervals in use and the first label yet to be evaluated; per label, the next such."""

    label_count: Ints
    first_waiting: Ints
    next_waiting: Ints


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
    # An interval's label can be replaced after it was evaluated, and the old one has to stay for its children.
    room = int(min(_MOST_LABELS, 4 * node_count * min(limit, (task.latest_s - task.depart_s) / interval_s + 2)))
    labels = Labels.starting(task.origin, task.depart_s, interval_s, room)
    nodes = _Nodes(np.zeros(node_count, np.int32), np.full(node_count, -1, np.int32), np.empty(room, np.int32))
    best = _search(conditions, task, labels, nodes, Heap.with_room(room), limit, upper_g * (1 + 1e-9), to_go_g)
    if best == -2:
        raise InputError(f"the search needs over {room:,} labels. Set a label_limit, or longer intervals.")
    return Answer(labels.way_to(best) if best >= 0 else None, int(nodes.label_count.sum()))


@lean_kernel
def _search(
    conditions: Conditions,
    task: Task,
    labels: Labels,
    nodes: _Nodes,
    heap: Heap,
    limit: int,
    upper_g: float,
    to_go_g: Floats,
) -> int:
    """The destination's cleanest label; -1 if it has none, and -2 if there is no room."""
    graph, best, count = conditions.graph, -1, 1
    hold(labels, find(labels, task.origin, task.depart_s)[0], 0)
    nodes.label_count[task.origin], nodes.first_waiting[task.origin], nodes.next_waiting[0] = 1, 0, -1
    size = push(heap, 0, 0.0, 0)
    while size:
        _, cheapest, size = pop(heap, size)
        node = labels.node[cheapest]
        # The cheapest label picks the node, and all of that node's new labels are then evaluated.
        while nodes.next_waiting[cheapest] != -2 and nodes.first_waiting[node] >= 0:
            label = nodes.first_waiting[node]
            nodes.first_waiting[node] = nodes.next_waiting[label]
            if label != cheapest:
                nodes.next_waiting[label] = -2
            if node == task.destination and (best < 0 or labels.co2_g[label] < labels.co2_g[best]):
                best = label
            for arc in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.head[arc]
                time_s, co2_g = cross(conditions, arc, labels.time_s[label], label > 0, np.inf)
                time_s, co2_g = next_step_s(labels.time_s[label], time_s, task.step_s), co2_g + labels.co2_g[label]
                if time_s > task.latest_s or co2_g + to_go_g[head] > upper_g:
                    continue
                place, rival = find(labels, head, time_s)
                if nodes.label_count[head] >= limit if rival < 0 else labels.co2_g[rival] <= co2_g:
                    continue
                if rival >= 0 and nodes.next_waiting[rival] != -2 and rival != cheapest:
                    # Still waiting, so nothing depends on it, and it can be overwritten.
                    record(labels, rival, label, arc, head, time_s, co2_g)
                    continue
                if count == len(labels.node):
                    return -2
                record(labels, count, label, arc, head, time_s, co2_g)
                hold(labels, place, count)
                nodes.label_count[head] += rival < 0
                nodes.next_waiting[count], nodes.first_waiting[head] = nodes.first_waiting[head], count
                size = push(heap, size, co2_g, count)
                count += 1
        nodes.next_waiting[cheapest] = -2
    return best
