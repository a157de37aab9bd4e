"""Time-dependent Dijkstra with one label per node: exact for distance and time, close for CO2."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.driving import Conditions, Drive, Objective, cross, drive, is_passable

_NO_BOUND = np.zeros(0)


class Tree(NamedTuple):
    """Per node: least cost (infinite if unreached), its path's metres, arrival and grams, and last arc."""

    cost: Floats
    totals: Floats
    last_arc: Ints
    settled: Flags

    @classmethod
    def empty(cls, nodes: int) -> "Tree":
        return cls(np.empty(nodes), np.empty((nodes, 3)), np.empty(nodes, np.int32), np.zeros(nodes, np.bool_))


def search(
    conditions: Conditions, objective: Objective, origin: int, depart_s: float, targets: Ints | None = None
) -> Tree:
    """Grow best paths until every target is settled; by default that is every node."""
    tree, heap = Tree.empty(len(conditions.graph.out_start) - 1), Heap.with_room(len(conditions.length_m))
    wanted = np.full(len(tree.cost), targets is None)
    if targets is not None:
        wanted[targets] = True
    _grow(conditions, int(objective), int(origin), float(depart_s), wanted, _NO_BOUND, tree, heap)
    return tree


class Found(NamedTuple):
    """A best path, and per node a cost that no path from the origin undercuts (for time, an arrival)."""

    path: Drive
    at_least: Floats


def best_path(
    conditions: Conditions,
    objective: Objective,
    origin: int,
    destination: int,
    depart_s: float,
    to_go: Floats | None = None,
) -> Found | None:
    """A*, steered by `to_go`, a consistent lower bound on each node's remaining cost, or else by the straight line.
    None if the destination cannot be reached."""
    tree, heap = Tree.empty(len(conditions.graph.out_start) - 1), Heap.with_room(len(conditions.length_m))
    if to_go is None:
        per_metre, to_go = (1.0, 3.6 / conditions.speeds.top_speed_kmh, 0.0)[objective], np.empty(len(tree.cost))
        _straight_to(conditions.node_xyz_m, int(destination), per_metre, to_go)
    wanted, arcs = np.zeros(len(to_go), np.bool_), np.empty(len(to_go), np.int32)
    wanted[destination] = True
    _grow(conditions, int(objective), int(origin), float(depart_s), wanted, to_go, tree, heap)
    if not tree.settled[destination]:
        return None
    first = _walk_back(conditions.graph.tail, tree.last_arc, int(destination), arcs)
    _cap(tree.cost, tree.cost[destination], to_go)
    return Found(drive(conditions, origin, arcs[first:].copy(), depart_s), tree.cost)


@lean_kernel
def _straight_to(xyz: Floats, destination: int, per_metre: float, to_go: Floats) -> None:
    x, y, z = xyz[0, destination], xyz[1, destination], xyz[2, destination]
    for node in range(len(to_go)):
        to_go[node] = per_metre * np.sqrt((xyz[0, node] - x) ** 2 + (xyz[1, node] - y) ** 2 + (xyz[2, node] - z) ** 2)


@lean_kernel
def _cap(cost: Floats, total: float, to_go: Floats) -> None:
    """A node that A* left open would have been settled if it cost less than this."""
    for node in range(len(cost)):
        cost[node] = min(cost[node], total - to_go[node])


@lean_kernel
def _grow(
    conditions: Conditions,
    objective: int,
    origin: int,
    depart_s: float,
    wanted: Flags,
    to_go: Floats,
    tree: Tree,
    heap: Heap,
) -> None:
    graph, totals, wanted_count = conditions.graph, tree.totals, 0
    for index in range(len(wanted)):
        tree.cost[index], wanted_count = np.inf, wanted_count + wanted[index]
    totals[origin, 0], totals[origin, 1], totals[origin, 2], tree.last_arc[origin] = 0.0, depart_s, 0.0, -1
    tree.cost[origin], size = totals[origin, objective], push(heap, 0, 0.0, origin)
    while size and wanted_count:
        _, node, size = pop(heap, size)
        if tree.settled[node]:
            continue
        tree.settled[node] = True
        wanted_count -= wanted[node]
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            if tree.settled[head] or not is_passable(conditions, arc):
                continue
            # A path to one place is driven afterwards, so its search can ignore all but its own measure.
            time_s, grams = 0.0, 0.0
            if objective == 2 or not len(to_go):
                time_s, grams = cross(conditions, arc, totals[node, 1], node != origin, np.inf)
            elif objective == 1:
                time_s = cross(conditions, arc, totals[node, 1], node != origin, np.inf)[0]
            metres, grams = totals[node, 0] + conditions.length_m[arc], totals[node, 2] + grams
            cost = metres if objective == 0 else time_s if objective == 1 else grams
            if cost < tree.cost[head]:
                tree.cost[head], tree.last_arc[head] = cost, arc
                totals[head, 0], totals[head, 1], totals[head, 2] = metres, time_s, grams
                size = push(heap, size, cost + to_go[head] if len(to_go) else cost, head)


@lean_kernel
def _walk_back(tail: Ints, last_arc: Ints, node: int, arcs: Ints) -> int:
    """Write the path to a node at the end of `arcs`, and return where it starts."""
    first = len(arcs)
    while last_arc[node] >= 0:
        first -= 1
        arcs[first] = last_arc[node]
        node = tail[arcs[first]]
    return first
