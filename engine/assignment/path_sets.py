"""The paths that each pair of an origin and a destination uses, and adding the cheapest one to them.

A city has too many paths to list. So each pair keeps only those that were the cheapest at some time and still carry
trips, which is called *column generation*.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.assignment.links import Links
from engine.compiled import inline_kernel, kernel, lean_kernel
from engine.heap import Heap, pop, push

_NO_ARC = -1
# A path is new only if it is cheaper than those in use by more than rounding.
_CHEAPER_BY = 1e-13


class Pairs(NamedTuple):
    """Trips between nodes. Pairs that share an origin lie side by side.

    Attributes:
        origin: (pairs,) The node that the trips leave.
        destination: (pairs,) The node that they go to.
        trips: (pairs,) How many there are.
    """

    origin: Ints
    destination: Ints
    trips: Floats


class PathSets(NamedTuple):
    """Each pair's paths.

    Attributes:
        first_path: (pairs + 1,) The paths of pair p are `range(first_path[p], first_path[p + 1])`.
        first_arc: (paths + 1,) The arcs of path k are `arcs[first_arc[k]:first_arc[k + 1]]`.
        arcs: The arcs of all paths, each from its destination back to its origin.
        flow: (paths,) The trips that take each path.
    """

    first_path: Ints
    first_arc: Ints
    arcs: Ints
    flow: Floats

    @classmethod
    def empty(cls, pair_count: int, path_room: int = 0, arc_room: int = 0) -> "PathSets":
        """No paths yet, with room for so many of them and of their arcs."""
        return cls(
            first_path=np.zeros(pair_count + 1, np.int32),
            first_arc=np.zeros(path_room + 1, np.int32),
            arcs=np.empty(arc_room, np.int32),
            flow=np.empty(path_room),
        )


class _Tree(NamedTuple):
    """Room for the cheapest paths from one origin: each node's `cost`, its `last_arc`, and whether it `is_wanted`."""

    cost: Floats
    last_arc: Ints
    is_wanted: Flags
    heap: Heap


def with_cheapest(links: Links, cost: Floats, pairs: Pairs, old: PathSets) -> tuple[PathSets, Floats]:
    """The paths that carry trips, and each pair's cheapest at these costs. A pair's first path takes all its trips.

    Returns:
        The new sets, and (pairs,) the cost of each pair's cheapest path, which is infinite if it has none.
    """
    node_count = links.graph.node_count
    pair_count = len(pairs.trips)
    heap = Heap.with_room(len(cost))
    tree = _Tree(np.empty(node_count), np.empty(node_count, np.int32), np.zeros(node_count, np.bool_), heap)
    least = np.empty(pair_count)
    arcs_in_use = int(old.first_arc[old.first_path[-1]])
    new = PathSets.empty(pair_count, int(old.first_path[-1]) + pair_count, arcs_in_use + 32 * pair_count)
    pair = 0
    while (pair := _extend(links, cost, pairs, old, new, least, tree, pair)) < pair_count:
        new = new._replace(arcs=np.concatenate([new.arcs, np.empty(len(new.arcs) + node_count, np.int32)]))
    return new, least


@inline_kernel
def path_cost(paths: PathSets, path: int, cost: Floats) -> float:
    """The sum of a path's arcs' costs."""
    total = 0.0
    for slot in range(paths.first_arc[path], paths.first_arc[path + 1]):
        total += cost[paths.arcs[slot]]
    return total


@kernel
def arc_flows(paths: PathSets, arc_count: int) -> Floats:
    """(arcs,) The trips of all paths that use each arc."""
    flow = np.zeros(arc_count)
    for path in range(paths.first_path[-1]):
        for slot in range(paths.first_arc[path], paths.first_arc[path + 1]):
            flow[paths.arcs[slot]] += paths.flow[path]
    return flow


@lean_kernel
def _grow(links: Links, cost: Floats, pairs: Pairs, first_pair: int, tree: _Tree) -> None:
    """Overwrite the tree by Dijkstra's algorithm from a pair's origin, until all of its destinations are reached."""
    graph = links.graph
    origin = pairs.origin[first_pair]
    for node in range(len(tree.cost)):
        tree.cost[node] = np.inf
        tree.is_wanted[node] = False
    wanted = 0
    pair = first_pair
    while pair < len(pairs.trips) and pairs.origin[pair] == origin:
        wanted += not tree.is_wanted[pairs.destination[pair]]
        tree.is_wanted[pairs.destination[pair]] = True
        pair += 1

    tree.cost[origin] = 0.0
    tree.last_arc[origin] = _NO_ARC
    size = push(tree.heap, 0, 0.0, origin)
    while size and wanted:
        node_cost, node, size = pop(tree.heap, size)
        if node_cost > tree.cost[node]:
            continue
        wanted -= tree.is_wanted[node]
        if node != origin and not links.is_through[node]:
            continue
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.head[arc]
            head_cost = node_cost + cost[arc]
            if head_cost < tree.cost[head]:
                tree.cost[head] = head_cost
                tree.last_arc[head] = arc
                size = push(tree.heap, size, head_cost, head)


@lean_kernel
def _extend(
    links: Links, cost: Floats, pairs: Pairs, old: PathSets, new: PathSets, least: Floats, tree: _Tree, first_pair: int
) -> int:
    """Fill `new` and `least` from a pair on. Returns the first pair for which `new.arcs` has no room, if any."""
    for pair in range(first_pair, len(pairs.trips)):
        path = new.first_path[pair]
        slot = new.first_arc[path]
        old_arcs = old.first_arc[old.first_path[pair + 1]] - old.first_arc[old.first_path[pair]]
        # No cheapest path visits a node twice.
        if slot + old_arcs + len(tree.cost) > len(new.arcs):
            return pair
        if pair == first_pair or pairs.origin[pair] != pairs.origin[pair - 1]:
            _grow(links, cost, pairs, pair, tree)

        cheapest_in_use = np.inf
        for old_path in range(old.first_path[pair], old.first_path[pair + 1]):
            if old.flow[old_path] == 0:
                continue
            cheapest_in_use = min(cheapest_in_use, path_cost(old, old_path, cost))
            for old_slot in range(old.first_arc[old_path], old.first_arc[old_path + 1]):
                new.arcs[slot] = old.arcs[old_slot]
                slot += 1
            new.flow[path] = old.flow[old_path]
            path += 1
            new.first_arc[path] = slot

        node = pairs.destination[pair]
        least[pair] = tree.cost[node]
        if least[pair] < cheapest_in_use * (1 - _CHEAPER_BY):
            while tree.last_arc[node] != _NO_ARC:
                new.arcs[slot] = tree.last_arc[node]
                node = links.graph.tail[tree.last_arc[node]]
                slot += 1
            new.flow[path] = pairs.trips[pair] if path == new.first_path[pair] else 0.0
            path += 1
            new.first_arc[path] = slot
        new.first_path[pair + 1] = path
    return len(pairs.trips)
