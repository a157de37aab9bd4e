"""Time-dependent Dijkstra and A*, with one label for each node.

One label is exact for distance, and for time because leaving later never arrives earlier. For CO2 it is only close:
see `greenest`.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from engine.arrays import Flags, Floats, Ints
from engine.compiled import lean_kernel
from engine.heap import Heap, pop, push
from engine.paths.driving import (
    CO2_G,
    COLUMN_COUNT,
    DISTANCE_M,
    TIME_S,
    Conditions,
    Drive,
    Objective,
    cross,
    drive,
    is_passable,
    is_place,
)

_NO_BOUND = np.zeros(0)
_NO_ARC = -1


class Tree(NamedTuple):
    """The best paths from one origin. `totals` and `last_arc` mean nothing at a node that was not reached.

    Attributes:
        cost: (nodes,) The least metres, arrival time or grams found. It is infinite at a node that was not reached.
        totals: (nodes, 3) That path's metres, arrival time and grams, in the columns DISTANCE_M, TIME_S and CO2_G.
        last_arc: (nodes,) The arc by which that path arrives, or -1 at the origin.
        settled: (nodes,) Whether the node's path is final.
    """

    cost: Floats
    totals: Floats
    last_arc: Ints
    settled: Flags

    @classmethod
    def empty(cls, nodes: int) -> "Tree":
        """Room for a search, with no node settled."""
        return cls(
            cost=np.empty(nodes),
            totals=np.empty((nodes, COLUMN_COUNT)),
            last_arc=np.empty(nodes, np.int32),
            settled=np.zeros(nodes, np.bool_),
        )


class Found(NamedTuple):
    """A best path, and for each node a cost that no path from the origin undercuts (for time, an arrival)."""

    path: Drive
    at_least: Floats


def search(
    conditions: Conditions, objective: Objective, origin: int, depart_s: float, targets: Ints | None = None
) -> Tree:
    """Grow best paths from an origin until every target is settled. By default every node is a target."""
    if targets is None:
        is_target = np.ones(conditions.node_count, np.bool_)
    else:
        is_target = np.zeros(conditions.node_count, np.bool_)
        is_target[targets] = True
    return _grown_tree(conditions, objective, origin, depart_s, is_target, _NO_BOUND)


def can_reach(conditions: Conditions, destination: int) -> Flags:
    """For each node, whether roads that ever open lead from it to the destination."""
    graph = conditions.graph
    is_open = conditions.speeds.passable[conditions.speeds.profile]
    leads_on = (graph.head < conditions.layout.first_place) | (graph.head == destination)
    arcs = np.flatnonzero(is_open & leads_on)
    backwards = csr_array((np.ones(len(arcs)), (graph.head[arcs], graph.tail[arcs])), (conditions.node_count,) * 2)
    reaches = np.zeros(conditions.node_count, np.bool_)
    reaches[breadth_first_order(backwards, destination, return_predecessors=False)] = True
    return reaches


def best_path(
    conditions: Conditions,
    objective: Objective,
    origin: int,
    destination: int,
    depart_s: float,
    to_go: Floats | None = None,
) -> Found | None:
    """Find one path by A*. None if the destination cannot be reached.

    Args:
        conditions: The roads, the traffic and the vehicle.
        objective: Distance, time or CO2.
        origin: The node to leave.
        destination: The node to reach.
        depart_s: When to leave, in seconds after midnight.
        to_go: (nodes,) A consistent lower bound on the cost that is left from each node, which steers the search.
            By default it comes from the straight line.
    """
    if to_go is None:
        to_go = np.empty(conditions.node_count)
        _fill_straight_line(conditions.node_xyz_m, int(destination), _least_per_metre(conditions, objective), to_go)
    is_target = np.zeros(conditions.node_count, np.bool_)
    is_target[destination] = True
    tree = _grown_tree(conditions, objective, origin, depart_s, is_target, to_go)
    if not tree.settled[destination]:
        return None
    arcs = np.empty(conditions.node_count, np.int32)
    first = _walk_back(conditions.graph.tail, tree.last_arc, int(destination), arcs)
    _lower_to_bounds(tree.cost, tree.cost[destination], to_go)
    return Found(drive(conditions, origin, arcs[first:].copy(), depart_s), tree.cost)


def _grown_tree(
    conditions: Conditions, objective: Objective, origin: int, depart_s: float, is_target: Flags, to_go: Floats
) -> Tree:
    tree = Tree.empty(conditions.node_count)
    heap = Heap.with_room(conditions.arc_count)
    # A plain integer crosses into a kernel faster than an enum does.
    _grow(conditions, int(objective), int(origin), float(depart_s), is_target, to_go, tree, heap)
    return tree


def _least_per_metre(conditions: Conditions, objective: Objective) -> float:
    """A cost that no metre of road undercuts."""
    if objective == Objective.DISTANCE:
        return 1.0
    if objective == Objective.TIME:
        return 3.6 / conditions.speeds.top_speed_kmh
    return 0.0


@lean_kernel
def _fill_straight_line(xyz_m: Floats, destination: int, per_metre: float, to_go: Floats) -> None:
    """Overwrite `to_go` (nodes,) with the cost of a straight line from each node to the destination."""
    x, y, z = xyz_m[0, destination], xyz_m[1, destination], xyz_m[2, destination]
    for node in range(len(to_go)):
        metres = np.sqrt((xyz_m[0, node] - x) ** 2 + (xyz_m[1, node] - y) ** 2 + (xyz_m[2, node] - z) ** 2)
        to_go[node] = per_metre * metres


@lean_kernel
def _lower_to_bounds(cost: Floats, best_cost: float, to_go: Floats) -> None:
    """Turn the costs that A* left, in place, into lower bounds.

    A node that is not settled would have been, if its cost and its `to_go` came to less than the best path's cost.
    """
    for node in range(len(cost)):
        cost[node] = min(cost[node], best_cost - to_go[node])


@lean_kernel
def _grow(
    conditions: Conditions,
    objective: int,
    origin: int,
    depart_s: float,
    is_target: Flags,
    to_go: Floats,
    tree: Tree,
    heap: Heap,
) -> None:
    """Settle nodes, the cheapest first, until no target is left. It fills an empty `tree`, and overwrites `heap`.

    With an empty `to_go` this is Dijkstra's algorithm, and all of the tree's totals are true. With a bound for each
    node it is A*, whose one path is driven afterwards, so it works out only the totals that its objective needs.
    """
    graph = conditions.graph
    totals = tree.totals
    is_steered = len(to_go) > 0
    targets_left = 0
    for node in range(len(is_target)):
        tree.cost[node] = np.inf
        targets_left += is_target[node]

    totals[origin, DISTANCE_M] = 0.0
    totals[origin, TIME_S] = depart_s
    totals[origin, CO2_G] = 0.0
    tree.last_arc[origin] = _NO_ARC
    tree.cost[origin] = totals[origin, objective]
    size = push(heap, 0, 0.0, origin)

    while size and targets_left:
        _, node, size = pop(heap, size)
        if tree.settled[node]:
            continue
        tree.settled[node] = True
        targets_left -= is_target[node]
        if is_place(conditions, node) and node != origin:
            continue
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            if tree.settled[head] or not is_passable(conditions, arc):
                continue

            time_s = 0.0
            arc_g = 0.0
            if objective == Objective.CO2 or not is_steered:
                time_s, arc_g = cross(conditions, arc, totals[node, TIME_S], node != origin, np.inf)
            elif objective == Objective.TIME:
                # A call of its own lets the compiler drop the work on the grams.
                time_s, _ = cross(conditions, arc, totals[node, TIME_S], node != origin, np.inf)
            distance_m = totals[node, DISTANCE_M] + conditions.length_m[arc]
            co2_g = totals[node, CO2_G] + arc_g

            if objective == Objective.DISTANCE:
                cost = distance_m
            elif objective == Objective.TIME:
                cost = time_s
            else:
                cost = co2_g
            if cost < tree.cost[head]:
                tree.cost[head] = cost
                tree.last_arc[head] = arc
                totals[head, DISTANCE_M] = distance_m
                totals[head, TIME_S] = time_s
                totals[head, CO2_G] = co2_g
                key = cost + to_go[head] if is_steered else cost
                size = push(heap, size, key, head)


@lean_kernel
def _walk_back(tail: Ints, last_arc: Ints, node: int, arcs: Ints) -> int:
    """Write the path to a node at the end of `arcs`, and return where it starts."""
    first = len(arcs)
    while last_arc[node] >= 0:
        first -= 1
        arcs[first] = last_arc[node]
        node = tail[arcs[first]]
    return first
