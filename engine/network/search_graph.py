"""The graph that the searches run on: the turn graph, with a node added for each place that needs one.

The network itself is never cut, because jams spread by its arcs and scenarios name them. A place along a street gets
a node of its own instead, with *pieces* of that street's arcs that lead to it and away from it. The whole arcs stay
for all who drive past. A place at a junction that has copies gets a node too, which all of the copies lead to.
Nobody drives through a place's node, so nobody turns round at a stop that is not their own.

An arc of the search graph is called an *edge*, to tell it from an arc of the network.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import kernel
from engine.network.graph import Graph
from engine.network.network import Network
from engine.network.spots import Spot
from engine.network.turn_graph import Phase, Situation
from engine.network.turns import Turn

# Each slider's move asks for the same graph again, so a few are kept for each network.
_GRAPHS_KEPT = 4
_kept: WeakKeyDictionary[Network, OrderedDict[Hashable, "SearchGraph"]] = WeakKeyDictionary()
_plain: WeakKeyDictionary[Network, "SearchGraph"] = WeakKeyDictionary()
_lock = Lock()


class Layout(NamedTuple):
    """Where the nodes and edges of a search graph lie on the network.

    Attributes:
        arc_of: (edges,) The network's arc that each edge is the whole or a piece of.
        skipped_m: (edges,) How much of that arc lies before the edge's start.
        onward: (edges,) The node to carry on from after a stop at the edge's end. It is the edge's head, unless the
            way in restricts the ways out.
        node_of: (nodes,) The network's node that each node stands for, or is nearest to along its street.
        place_lonlat: (places, 2) The longitude and latitude of each node from `first_place` on.
        first_place: The nodes from this one on belong to places, and cannot be driven through.
        arc_count: How many arcs the network has.
    """

    arc_of: Ints
    skipped_m: Floats
    onward: Ints
    node_of: Ints
    place_lonlat: Floats
    first_place: int
    arc_count: int

    def lonlat(self, network: Network, nodes: Ints) -> Floats:
        """The longitude and latitude of some of the search graph's nodes, as (nodes, 2)."""
        lonlat: Floats = network.node_lonlat[self.node_of[nodes]]
        is_place = nodes >= self.first_place
        lonlat[is_place] = self.place_lonlat[nodes[is_place] - self.first_place]
        return lonlat


@dataclass(frozen=True, eq=False)
class SearchGraph:
    """The roads between some spots, with the turn restrictions built in.

    Attributes:
        graph: Which edges join which nodes.
        length_m: (edges,) Each edge's length.
        node_xyz_m: (3, nodes) Each node's place in space. No edge is shorter than the line between its ends.
        layout: Where all these lie on the network.
        nodes: The node of each spot that the graph was made for.
    """

    graph: Graph
    length_m: Floats
    node_xyz_m: Floats
    layout: Layout
    nodes: Mapping[Spot, int]


def search_graph(network: Network, spots: Iterable[Spot] = (), *, drives_on: bool = False) -> SearchGraph:
    """The search graph in which drives can start and end at these spots.

    Args:
        network: The roads.
        spots: Where drives start and end.
        drives_on: Whether a vehicle that reaches a spot has to be able to leave it again, as on a delivery round.
    """
    spots = tuple(sorted(set(spots)))
    with _lock:
        if network not in _plain:
            _plain[network] = _without_places(network)
        kept = _kept.setdefault(network, OrderedDict())
        found = kept.pop((spots, drives_on), None)
    found = found or _Places(network, _plain[network], spots).search_graph(drives_on)
    with _lock:
        kept[spots, drives_on] = found
        if len(kept) > _GRAPHS_KEPT:
            kept.popitem(last=False)
    return found


def _without_places(network: Network) -> SearchGraph:
    turns = network.turn_graph
    layout = Layout(
        arc_of=turns.arc_of,
        skipped_m=np.zeros(len(turns.arc_of)),
        onward=turns.graph.head,
        node_of=turns.node_of,
        place_lonlat=np.zeros((0, 2)),
        first_place=len(turns.node_of),
        arc_count=network.arc_count,
    )
    node_xyz_m = np.ascontiguousarray(network.node_xyz_m[:, turns.node_of])
    return SearchGraph(turns.graph, network.length_m[turns.arc_of], node_xyz_m, layout, nodes={})


class _Piece(NamedTuple):
    """A new edge. It drives an arc of the network from one share of its length to another."""

    tail: int
    head: int
    onward: int
    arc: int
    from_share: float
    to_share: float


class _Places:
    """Works out the nodes and edges that some spots add to the search graph that has none."""

    def __init__(self, network: Network, plain: SearchGraph, spots: Sequence[Spot]) -> None:
        self.network = network
        self.turns = network.turn_graph
        self.plain = plain
        self.pieces: list[_Piece] = []
        # A spot has a node for leaving it freely. It gets another for each banned turn that may have begun before it.
        self.starts: list[tuple[Spot, Turn]] = []
        self.start_nodes: dict[tuple[Spot, Turn], int] = {}
        self.nodes = {spot: self._start(spot, ()) if self._needs_node(spot) else spot.node for spot in spots}

        # The places that each arc leads to, with the share of the arc that lies before them.
        self.on_arc: dict[int, list[tuple[Spot, float]]] = defaultdict(list)
        for spot, _ in self.starts:
            for arc, share in self._ways_in(spot):
                self.on_arc[arc].append((spot, share))

    def _needs_node(self, spot: Spot) -> bool:
        return bool(spot.sides) or spot.node in self.turns.copies

    def _ways_in(self, spot: Spot) -> Sequence[tuple[int, float]]:
        return spot.sides or [(arc, 1.0) for arc in self.network.graph.entering(spot.node)]

    def _start(self, spot: Spot, begun: Turn) -> int:
        """The node from which a vehicle leaves a spot, which is made if it is new."""
        if (spot, begun) not in self.start_nodes:
            self.start_nodes[spot, begun] = self.plain.layout.first_place + len(self.starts)
            self.starts.append((spot, begun))
        return self.start_nodes[spot, begun]

    def search_graph(self, drives_on: bool) -> SearchGraph:
        if not self.starts:
            return replace(self.plain, nodes=self.nodes)
        for arc in self.on_arc:
            junction = int(self.network.graph.tail[arc])
            for node in self.turns.copies.get(junction, [junction]):
                if at_head := self.turns.after(self.turns.situation_of(node), arc):
                    self._add_arrivals(node, arc, 0.0, at_head)
        # The list grows while the loop runs over it.
        for spot, begun in self.starts:
            self._add_departures(spot, begun)
        if drives_on:
            self._drop_traps()
        return self._assembled()

    def _add_arrivals(self, tail: int, arc: int, from_share: float, at_head: Situation) -> None:
        """Add a piece from a node to each place that lies ahead of it on an arc."""
        for spot, share in self.on_arc.get(arc, ()):
            if share > from_share:
                # Along a street, a ban that begins with that street holds for all who leave the place anyway.
                is_free = spot.sides and len(at_head.begun) < 2
                onward = self._start(spot, () if is_free else at_head.begun)
                self.pieces.append(_Piece(tail, self.nodes[spot], onward, arc, from_share, share))

    def _add_departures(self, spot: Spot, begun: Turn) -> None:
        """Add the pieces by which a vehicle leaves a spot, if it has just driven the arcs `begun`."""
        node = self.start_nodes[spot, begun]
        roads = self.network.graph
        for arc, share in spot.sides or [(arc, 0.0) for arc in roads.leaving(spot.node)]:
            # A vehicle may turn round at its own stop, whatever is banned there. That wipes the slate clean.
            before: Turn = ()
            if begun and spot.sides and arc == begun[-1]:
                before = begun[:-1]
            elif begun and not spot.sides and arc != self.network.streets.other_direction(begun[-1]):
                before = begun
            if at_head := self.turns.after(Situation(int(roads.tail[arc]), before, Phase.LEAVING), arc):
                head = self.turns.node_in(at_head)
                self.pieces.append(_Piece(node, head, head, arc, share, 1.0))
                self._add_arrivals(node, arc, share, at_head)

    def _drop_traps(self) -> None:
        """Drop the ways into a stop after which no legal way leads back to town, if the stop has a better one."""
        in_main = np.pad(self.turns.in_main, (0, len(self.starts)))
        leads_back = {piece.tail for piece in self.pieces if in_main[piece.head]}
        has_way_in = {piece.head for piece in self.pieces if in_main[piece.tail] and piece.onward in leads_back}
        self.pieces = [piece for piece in self.pieces if piece.onward in leads_back or piece.head not in has_way_in]

    def _assembled(self) -> SearchGraph:
        """The plain graph's arrays, with the new nodes at their ends and each piece after its tail's other edges."""
        plain = self.plain
        layout = plain.layout
        pieces = sorted(self.pieces)
        tail, head, onward, arc = np.array([piece[:4] for piece in pieces], np.int32).reshape(-1, 4).T.copy()
        from_share, to_share = np.array([piece[4:] for piece in pieces], float).reshape(-1, 2).T
        whole_m = self.network.length_m[arc]
        positions = plain.graph.tail.searchsorted(tail, side="right")
        spots = [spot for spot, _ in self.starts]

        tails = _inserted(plain.graph.tail, positions, tail)
        heads = _inserted(plain.graph.head, positions, head)
        stars = _stars(tails, heads, layout.first_place + len(spots))
        layout = layout._replace(
            arc_of=_inserted(layout.arc_of, positions, arc),
            skipped_m=_inserted(layout.skipped_m, positions, from_share * whole_m),
            onward=_inserted(layout.onward, positions, onward),
            node_of=np.concatenate([layout.node_of, [spot.node for spot in spots]], dtype=np.int32),
            place_lonlat=np.array([spot.lonlat for spot in spots]),
        )
        length_m = _inserted(plain.length_m, positions, (to_share - from_share) * whole_m)
        node_xyz_m = np.concatenate([plain.node_xyz_m, np.transpose([self._xyz_m(spot) for spot in spots])], axis=1)
        return SearchGraph(Graph(tails, heads, *stars), length_m, np.ascontiguousarray(node_xyz_m), layout, self.nodes)

    def _xyz_m(self, spot: Spot) -> Floats:
        """A spot along a street is put on the straight line between its ends, which keeps the searches' bounds true."""
        xyz_m = self.network.node_xyz_m
        if not spot.sides:
            return xyz_m[:, spot.node]
        arc, share = spot.sides[0]
        return (1 - share) * xyz_m[:, self.network.graph.tail[arc]] + share * xyz_m[:, self.network.graph.head[arc]]


# A graph is made for every click on the map, and NumPy's own `insert` and `argsort` would take as long as the search.
@kernel
def _inserted(old: Any, positions: Any, new: Any) -> Any:
    """An array with `new[i]` put in before `old[positions[i]]`. The positions are in rising order."""
    both = np.empty(len(old) + len(new), old.dtype)
    first = 0
    for inserted in range(len(new) + 1):
        end = positions[inserted] if inserted < len(new) else len(old)
        source = old[first:end]
        target = both[first + inserted : end + inserted]
        for index in range(len(source)):
            target[index] = source[index]
        if inserted < len(new):
            both[end + inserted] = new[inserted]
        first = end
    return both


@kernel
def _stars(tail: Ints, head: Ints, node_count: int) -> tuple[Ints, Ints, Ints]:
    """A `Graph`'s `out_start`, `in_start` and `in_arcs`, by counting sort."""
    out_start = np.zeros(node_count + 1, np.int32)
    in_start = np.zeros(node_count + 1, np.int32)
    for arc in range(len(tail)):
        out_start[tail[arc] + 1] += 1
        in_start[head[arc] + 1] += 1
    for node in range(node_count):
        out_start[node + 1] += out_start[node]
        in_start[node + 1] += in_start[node]

    in_arcs = np.empty(len(head), np.int32)
    next_free = in_start.copy()
    for arc in range(len(head)):
        in_arcs[next_free[head[arc]]] = arc
        next_free[head[arc]] += 1
    return out_start, in_start, in_arcs
