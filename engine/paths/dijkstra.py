"""Time-dependent Dijkstra with one label per node: exact for distance and time, close for CO2."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.driving import Conditions, Drive, Objective, cross, drive, is_passable


class Tree(NamedTuple):
    """Per node: least cost (infinite if unreached), its path's metres, arrival and grams, and last arc."""

    cost: Floats
    totals: Floats
    last_arc: Ints


def search(
    conditions: Conditions,
    objective: Objective,
    origin: int,
    depart_s: float,
    targets: Ints | None = None,
    to_go: Floats | None = None,
) -> Tree:
    """Grow best paths until every target is settled; by default that is every node.

    `to_go`, a consistent lower bound on each node's remaining cost, turns the search into A*.
    """
    node_count = len(conditions.graph.out_start) - 1
    wanted = np.full(node_count, targets is None)
    if targets is not None:
        wanted[targets] = True
    tree = Tree(np.full(node_count, np.inf), np.empty((node_count, 3)), np.empty(node_count, np.int32))
    tree.totals[origin], tree.last_arc[origin] = (0.0, depart_s, 0.0), -1
    tree.cost[origin] = tree.totals[origin, int(objective)]
    heap, settled = Heap.with_room(len(conditions.length_m)), np.zeros(node_count, np.bool_)
    to_go = np.zeros(0) if to_go is None else to_go
    _grow(conditions, int(objective), int(origin), wanted, int(np.count_nonzero(wanted)), to_go, tree, heap, settled)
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
    """None if the destination cannot be reached. Without `to_go`, A* steers by the straight line."""
    if to_go is None:
        per_metre = (1.0, 3.6 / conditions.speeds.top_speed_kmh, 0.0)[objective]
        to_go = np.empty(conditions.node_xyz_m.shape[1])
        _straight_to(conditions.node_xyz_m, int(destination), per_metre, to_go)
    tree = search(conditions, objective, origin, depart_s, np.array([destination], np.int32), to_go)
    if tree.cost[destination] == np.inf:
        return None
    arcs = np.empty(len(tree.cost), np.int32)
    first = _walk_back(conditions.graph.tail, tree.last_arc, int(destination), arcs)
    at_least = np.minimum(tree.cost, tree.cost[destination] - to_go)
    return Found(drive(conditions, origin, arcs[first:].copy(), depart_s), at_least)


@lean_kernel
def _straight_to(xyz: Floats, destination: int, per_metre: float, to_go: Floats) -> None:
    x, y, z = xyz[0, destination], xyz[1, destination], xyz[2, destination]
    for node in range(len(to_go)):
        to_go[node] = per_metre * np.sqrt((xyz[0, node] - x) ** 2 + (xyz[1, node] - y) ** 2 + (xyz[2, node] - z) ** 2)


@lean_kernel
def _grow(
    conditions: Conditions,
    objective: int,
    origin: int,
    wanted: Flags,
    wanted_count: int,
    to_go: Floats,
    tree: Tree,
    heap: Heap,
    settled: Flags,
) -> None:
    graph = conditions.graph
    size = push(heap, 0, 0.0, origin)
    while size and wanted_count:
        _, node, size = pop(heap, size)
        if settled[node]:
            continue
        settled[node] = True
        wanted_count -= wanted[node]
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            if settled[head] or not is_passable(conditions, arc):
                continue
            # A shortest path to one place is driven afterwards, so its search can ignore the clock.
            time_s, grams = 0.0, 0.0
            if objective != 0 or not len(to_go):
                time_s, grams = cross(conditions, arc, tree.totals[node, 1], node != origin, np.inf)
            metres, grams = tree.totals[node, 0] + conditions.length_m[arc], tree.totals[node, 2] + grams
            cost = metres if objective == 0 else time_s if objective == 1 else grams
            if cost < tree.cost[head]:
                tree.cost[head], tree.last_arc[head] = cost, arc
                tree.totals[head, 0], tree.totals[head, 1], tree.totals[head, 2] = metres, time_s, grams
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
