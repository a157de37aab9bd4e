"""The road network as immutable parallel arrays."""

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
from engine.network.geometry import Polylines, on_sphere
from engine.network.roads import Source
from engine.wording import counted


class Graph(NamedTuple):
    """Forward and backward stars. Arcs are sorted by tail, so those leaving node n are
    out_start[n]:out_start[n + 1], and those entering it are in_arcs[in_start[n]:in_start[n + 1]]."""

    tail: Ints
    head: Ints
    out_start: Ints
    in_start: Ints
    in_arcs: Ints

    @classmethod
    def of(cls, tail: Ints, head: Ints, node_count: int) -> "Graph":
        def starts(nodes: Ints) -> Ints:
            return np.cumsum(np.bincount(nodes + 1, minlength=node_count + 1), dtype=np.int32)

        return cls(tail, head, starts(tail), starts(head), np.argsort(head, kind="stable").astype(np.int32))


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Directed arcs between nodes. Inside the engine both are positions in these arrays; ids are text."""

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
    shapes: Polylines
    # How it was read changes no result, so these two are no part of its fingerprint.
    source: Source = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)

    def __repr__(self) -> str:
        return f"<Network of {self.node_count} nodes and {self.arc_count} arcs>"

    def __getstate__(self) -> dict[str, object]:
        """What is cached is made again, not sent."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def arc_count(self) -> int:
        return len(self.length_m)

    @cached_property
    def roads_fingerprint(self) -> str:
        """Equal for networks with the same arcs, lengths and speeds, however their streets are named or drawn."""
        ends = (self.graph.tail, self.graph.head)
        return fingerprint(self.node_ids, ends, self.length_m.round(3), self.free_flow_kmh.round(6))

    def components(self, usable: Flags) -> Ints:
        """Each node's strongly connected component, over the usable arcs."""
        links = (np.ones(usable.sum()), (self.graph.tail[usable], self.graph.head[usable]))
        labels: Ints = connected_components(csr_array(links, shape=(self.node_count,) * 2), connection="strong")[1]
        return labels

    @cached_property
    def in_main_component(self) -> Flags:
        component = self.components(np.ones(self.arc_count, np.bool_))
        in_main: Flags = component == np.bincount(component).argmax()
        return in_main

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the import assumed and left out, and how much cannot be reached."""
        if not (apart := int((~self.in_main_component).sum())):
            return self.notes
        return (*self.notes, f"Found {counted(apart, 'node')} that cannot be both reached and left.")

    @cached_property
    def kerbside_nodes(self) -> Ints:
        """Nodes on an ordinary street that can be both reached and left."""
        tail, head, in_main = self.graph.tail, self.graph.head, self.in_main_component
        if in_main.sum() == 1:
            # No round trip exists, as in a one-way grid, so there is no main component to keep to.
            in_main = np.ones_like(in_main)
        ordinary = in_main[tail] & in_main[head] & ~self.no_stopping
        nodes = np.union1d(tail[ordinary], head[ordinary]) if ordinary.any() else np.flatnonzero(in_main)
        return nodes.astype(np.int32)

    @cached_property
    def node_xyz_m(self) -> Floats:
        """(3, nodes), shrunk until no road is shorter than the straight line between its ends."""
        xyz = on_sphere(self.node_lonlat)
        xyz -= xyz.mean(axis=0)
        straight_m = np.linalg.norm(xyz[self.graph.tail] - xyz[self.graph.head], axis=1)
        apart = straight_m > 0
        return np.ascontiguousarray(xyz.T * (self.length_m[apart] / straight_m[apart]).min(initial=1.0))

    @cached_property
    def _kerbside_tree(self) -> KDTree:
        return KDTree(on_sphere(self.node_lonlat[self.kerbside_nodes]))

    @cached_property
    def snap(self) -> Callable[[float, float], tuple[int, float]]:
        """From a longitude and latitude to the nearest kerbside node, and the metres to that node's streets."""
        tree, nodes, graph, shapes = self._kerbside_tree, self.kerbside_nodes, self.graph, self.shapes

        @lru_cache(maxsize=10_000)
        def snap(lon: float, lat: float) -> tuple[int, float]:
            node = int(nodes[tree.query(on_sphere(np.array([[lon, lat]]))[0])[1]])
            entering = graph.in_arcs[graph.in_start[node] : graph.in_start[node + 1]]
            streets = shapes.take(np.r_[entering, graph.out_start[node] : graph.out_start[node + 1]])
            return node, streets.metres_from(lon, lat)

        return snap

    def nodes_nearest(self, node: int, count: int) -> Ints:
        """Up to `count` kerbside nodes around a node."""
        ranks = range(1, min(count, len(self.kerbside_nodes)) + 1)
        nearest: Ints = self.kerbside_nodes[self._kerbside_tree.query(on_sphere(self.node_lonlat[[node]])[0], ranks)[1]]
        return nearest

    def find_node(self, node_id: str) -> int:
        if node_id not in self.node_ids:
            raise InputError(f'the network has no node "{node_id}". Use one of its ids, such as "{self.node_ids[0]}".')
        return int(self.node_ids.get_loc(node_id))

    def find_arc(self, from_id: str, to_id: str, key: int | None = None) -> int:
        """The arc between two nodes; with no key, the first of any parallel ones."""
        tail, head = self.find_node(from_id), self.find_node(to_id)
        leaving = np.arange(self.graph.out_start[tail], self.graph.out_start[tail + 1])
        parallel = leaving[self.graph.head[leaving] == head]
        if not len(parallel):
            onward = ", ".join(f'"{self.node_ids[node]}"' for node in np.unique(self.graph.head[leaving]))
            remedy = f'From "{from_id}" arcs lead to {onward}.' if onward else f'No arc leaves "{from_id}".'
            if self._arcs_between(head, tail):
                remedy = "The road runs the other way only: swap from and to."
            raise InputError(f'the network has no arc from "{from_id}" to "{to_id}". {remedy}')
        for arc in parallel:
            if key is None or self.key[arc] == key:
                return int(arc)
        keys = ", ".join(map(str, self.key[parallel]))
        raise InputError(f'no arc from "{from_id}" to "{to_id}" has key {key}. Use one of: {keys}.')

    def _arcs_between(self, tail: int, head: int) -> list[int]:
        leaving = range(self.graph.out_start[tail], self.graph.out_start[tail + 1])
        return [arc for arc in leaving if self.graph.head[arc] == head]

    def opposite_arc(self, arc: int) -> int | None:
        """The same street in the other direction, if it is two-way."""
        back = self._arcs_between(int(self.graph.head[arc]), int(self.graph.tail[arc]))
        return min(back, key=lambda other: abs(self.length_m[other] - self.length_m[arc]), default=None)

    def arc_ids(self, arc: int) -> tuple[str, str, int]:
        """From, to and key, as a scenario names the arc."""
        return self.node_ids[self.graph.tail[arc]], self.node_ids[self.graph.head[arc]], int(self.key[arc])

    def arc_table(self) -> pd.DataFrame:
        ends = {"from": self.node_ids[self.graph.tail], "to": self.node_ids[self.graph.head], "key": self.key}
        return pd.DataFrame({**ends, "length_m": self.length_m, "free_flow_kmh": self.free_flow_kmh})

    def summary(self) -> dict[str, object]:
        """What `greenlane inspect` reports."""
        return {
            "nodes": self.node_count,
            "arcs": self.arc_count,
            "length_km": float(self.length_m.sum() / 1000),
            "main_component_nodes": int(self.in_main_component.sum()),
            "warnings": list(self.warnings),
        }
