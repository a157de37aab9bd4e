"""The road network as parallel arrays that never change.

A *node* is a junction or the end of a road. An *arc* is one direction of a street, from its *tail* node to its *head*
node. Files and users name nodes by text ids. Inside the engine, nodes and arcs are positions in the arrays.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from engine.arrays import Flags, Floats, Ints
from engine.errors import InputError
from engine.fingerprints import fingerprint
from engine.network.backdrop import Area
from engine.network.geometry import Polylines, on_sphere
from engine.network.roads import Source
from engine.network.turns import Turn
from engine.wording import counted

_SNAPS_REMEMBERED = 10_000


class Graph(NamedTuple):
    """Which arcs meet at which nodes, as forward and backward stars. Arcs are sorted by their tails.

    Attributes:
        tail: (arcs,) The node that each arc leaves.
        head: (arcs,) The node that each arc enters.
        out_start: (nodes + 1,) The arcs that leave node n are `range(out_start[n], out_start[n + 1])`.
        in_start: (nodes + 1,) The arcs that enter node n are `in_arcs[in_start[n]:in_start[n + 1]]`.
        in_arcs: (arcs,) All arcs, sorted by their heads.
    """

    tail: Ints
    head: Ints
    out_start: Ints
    in_start: Ints
    in_arcs: Ints

    @classmethod
    def of(cls, tail: Ints, head: Ints, node_count: int) -> "Graph":
        """The graph of arcs that are already sorted by their tails."""

        def starts(nodes: Ints) -> Ints:
            return np.cumsum(np.bincount(nodes + 1, minlength=node_count + 1), dtype=np.int32)

        in_arcs = np.argsort(head, kind="stable").astype(np.int32)
        return cls(tail, head, out_start=starts(tail), in_start=starts(head), in_arcs=in_arcs)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A road network: nodes, and the directed arcs between them. Get one from `load_network`.

    A two-way street is two arcs. The methods take and return nodes and arcs as positions in the arrays below.
    `find_node` and `find_arc` turn ids into positions, and `node_ids` and `arc_ids` turn them back. A network may be
    shared between scenarios and threads, so do not write to its arrays.

    Attributes:
        node_ids: (nodes,) Each node's id, as text.
        node_lonlat: (nodes, 2) Each node's longitude and latitude, in degrees.
        graph: The two ends of each arc, and the arcs at each node.
        key: (arcs,) A number that tells apart arcs with the same two ends.
        length_m: (arcs,) The length in metres.
        free_flow_kmh: (arcs,) The speed on an empty road, in km/h.
        speed_assumed: (arcs,) True where the file had no usable speed, so that a default stands in.
        name: (arcs,) The street's name, or an empty text.
        road_class: (arcs,) The kind of road, such as "residential", or an empty text.
        no_stopping: (arcs,) True where a vehicle cannot stop, as on a motorway or in a tunnel.
        no_through: (arcs,) True where only traffic to or from a place on the street may drive.
        banned_turns: The runs of two or more arcs that may not be driven one straight after another.
        shapes: Each arc's line on the map, from its tail to its head.
        source: The file that it came from, and how that file's columns were understood.
        notes: What was assumed or left out when it was read.
        backdrop: The water and the parks that the map draws behind the roads.
    """

    node_ids: pd.Index
    node_lonlat: Floats
    graph: Graph
    key: Ints
    length_m: Floats
    free_flow_kmh: Floats
    speed_assumed: Flags
    name: pd.Categorical
    road_class: pd.Categorical
    no_stopping: Flags
    no_through: Flags
    banned_turns: tuple[Turn, ...]
    shapes: Polylines
    # These change no result, so they are no part of its fingerprint.
    source: Source = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)
    backdrop: tuple[Area, ...] = field(compare=False)

    def __repr__(self) -> str:
        return f"<Network of {self.node_count} nodes and {self.arc_count} arcs>"

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached properties out of a pickle, since they can be worked out again."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.node_ids)

    @property
    def arc_count(self) -> int:
        """The number of arcs. A two-way street counts twice."""
        return len(self.length_m)

    @cached_property
    def roads_fingerprint(self) -> str:
        """A text that is equal for networks with the same arcs, lengths and speeds, however they are named or drawn."""
        ends = (self.graph.tail, self.graph.head)
        return fingerprint(self.node_ids, ends, self.length_m.round(3), self.free_flow_kmh.round(6))

    def components(self, usable: Flags) -> Ints:
        """Number the strongly connected components: nodes share a number if each can be reached from the other.

        Args:
            usable: (arcs,) True for the arcs that may be driven.

        Returns:
            (nodes,) The number of each node's component.
        """
        ends = (self.graph.tail[usable], self.graph.head[usable])
        adjacency = csr_array((np.ones(usable.sum()), ends), shape=(self.node_count, self.node_count))
        component: Ints
        _, component = connected_components(adjacency, connection="strong")
        return component

    @cached_property
    def in_main_component(self) -> Flags:
        """For each node, whether it is in the largest set of nodes that can all be reached from each other."""
        component = self.components(np.ones(self.arc_count, np.bool_))
        in_main: Flags = component == np.bincount(component).argmax()
        return in_main

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was assumed or left out in reading, and on how many nodes are cut off."""
        cut_off = int((~self.in_main_component).sum())
        if not cut_off:
            return self.notes
        return (*self.notes, f"Found {counted(cut_off, 'node')} that cannot be both reached and left.")

    @cached_property
    def kerbside_nodes(self) -> Ints:
        """The nodes at which a vehicle can stop: those on an ordinary street that can be both reached and left."""
        in_main = self.in_main_component
        if in_main.sum() == 1:
            # No round trip exists, as in a one-way grid, so there is no main component to keep to.
            in_main = np.ones_like(in_main)
        tail, head = self.graph.tail, self.graph.head
        ordinary = in_main[tail] & in_main[head] & ~self.no_stopping
        if not ordinary.any():
            return np.flatnonzero(in_main).astype(np.int32)
        return np.union1d(tail[ordinary], head[ordinary]).astype(np.int32)

    @cached_property
    def node_xyz_m(self) -> Floats:
        """The nodes as (3, nodes) points in space, in metres, for lower bounds on the distance between them.

        The points are drawn together until no arc is shorter than the straight line between its ends.
        """
        xyz = on_sphere(self.node_lonlat)
        xyz -= xyz.mean(axis=0)
        straight_m = np.linalg.norm(xyz[self.graph.tail] - xyz[self.graph.head], axis=1)
        apart = straight_m > 0
        scale = (self.length_m[apart] / straight_m[apart]).min(initial=1.0)
        return np.ascontiguousarray(xyz.T * scale)

    @cached_property
    def _kerbside_tree(self) -> KDTree:
        return KDTree(on_sphere(self.node_lonlat[self.kerbside_nodes]))

    @cached_property
    def snap(self) -> Callable[[float, float], tuple[int, float]]:
        """`snap(lon, lat)` gives the nearest kerbside node, and the metres from the place to that node's streets."""
        # The function must not hold `self`: that cycle would keep an unused network in memory.
        tree = self._kerbside_tree
        kerbside_nodes = self.kerbside_nodes
        graph = self.graph
        shapes = self.shapes

        @lru_cache(maxsize=_SNAPS_REMEMBERED)
        def snap(lon: float, lat: float) -> tuple[int, float]:
            [point] = on_sphere(np.array([[lon, lat]]))
            _, nearest = tree.query(point)
            node = int(kerbside_nodes[nearest])
            entering = graph.in_arcs[graph.in_start[node] : graph.in_start[node + 1]]
            leaving = np.arange(graph.out_start[node], graph.out_start[node + 1])
            streets = shapes.take(np.r_[entering, leaving])
            return node, streets.metres_from(lon, lat)

        return snap

    def nodes_nearest(self, node: int, count: int) -> Ints:
        """Up to `count` kerbside nodes, nearest to `node` first. The node itself is one if it is kerbside."""
        ranks = range(1, min(count, len(self.kerbside_nodes)) + 1)
        [point] = on_sphere(self.node_lonlat[[node]])
        _, nearest = self._kerbside_tree.query(point, ranks)
        nodes: Ints = self.kerbside_nodes[nearest]
        return nodes

    def find_node(self, node_id: str) -> int:
        """The position of the node with this id.

        Raises:
            InputError: If the network has no such node.
        """
        if node_id not in self.node_ids:
            raise InputError(f'the network has no node "{node_id}". Use one of its ids, such as "{self.node_ids[0]}".')
        return int(self.node_ids.get_loc(node_id))

    def find_arc(self, from_id: str, to_id: str, key: int | None = None) -> int:
        """The position of the arc from one node to another.

        Args:
            from_id: The id of the node that the arc leaves.
            to_id: The id of the node that it enters.
            key: Which of several parallel arcs is meant. By default it is the one with the lowest key.

        Raises:
            InputError: If the network has no such arc. The message says which arcs it does have.
        """
        tail = self.find_node(from_id)
        head = self.find_node(to_id)
        parallel = self._arcs_between(tail, head)
        if not parallel:
            remedy = self._remedy_for_missing_arc(tail, head)
            raise InputError(f'the network has no arc from "{from_id}" to "{to_id}". {remedy}')
        for arc in parallel:
            if key is None or self.key[arc] == key:
                return arc
        keys = ", ".join(map(str, self.key[parallel]))
        raise InputError(f'no arc from "{from_id}" to "{to_id}" has key {key}. Use one of: {keys}.')

    def _remedy_for_missing_arc(self, tail: int, head: int) -> str:
        if self._arcs_between(head, tail):
            return "The road runs the other way only: swap from and to."
        neighbours = np.unique(self.graph.head[self.graph.out_start[tail] : self.graph.out_start[tail + 1]])
        if not len(neighbours):
            return f'No arc leaves "{self.node_ids[tail]}".'
        onward = ", ".join(f'"{self.node_ids[node]}"' for node in neighbours)
        return f'From "{self.node_ids[tail]}" arcs lead to {onward}.'

    def _arcs_between(self, tail: int, head: int) -> list[int]:
        leaving = range(self.graph.out_start[tail], self.graph.out_start[tail + 1])
        return [arc for arc in leaving if self.graph.head[arc] == head]

    def opposite_arc(self, arc: int) -> int | None:
        """The arc back between the same nodes, or None if there is none. Of several, it is the closest in length."""
        back = self._arcs_between(int(self.graph.head[arc]), int(self.graph.tail[arc]))
        return min(back, key=lambda other: abs(self.length_m[other] - self.length_m[arc]), default=None)

    def arc_ids(self, arc: int) -> tuple[str, str, int]:
        """An arc's `from`, `to` and `key`, which is how a scenario names it."""
        return self.node_ids[self.graph.tail[arc]], self.node_ids[self.graph.head[arc]], int(self.key[arc])

    def arc_table(self) -> pd.DataFrame:
        """A row for each arc, with the columns `from`, `to`, `key`, `length_m` and `free_flow_kmh`."""
        return pd.DataFrame(
            {
                "from": self.node_ids[self.graph.tail],
                "to": self.node_ids[self.graph.head],
                "key": self.key,
                "length_m": self.length_m,
                "free_flow_kmh": self.free_flow_kmh,
            }
        )

    def summary(self) -> dict[str, object]:
        """What `greenlane inspect` reports: `nodes`, `arcs`, `length_km`, `main_component_nodes` and `warnings`."""
        return {
            "nodes": self.node_count,
            "arcs": self.arc_count,
            "length_km": float(self.length_m.sum() / 1000),
            "main_component_nodes": int(self.in_main_component.sum()),
            "warnings": list(self.warnings),
        }
