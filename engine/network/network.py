"""The road network as parallel arrays that never change.

A *node* is a junction or the end of a road. An *arc* is one direction of a street, from its *tail* node to its *head*
node. Files and users name nodes by text ids. Inside the engine, nodes and arcs are positions in the arrays.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from engine.arrays import Flags, Floats, Ints
from engine.errors import InputError
from engine.fingerprints import fingerprint
from engine.network.backdrop import Area
from engine.network.geometry import Polylines, on_sphere
from engine.network.graph import Graph, main_component
from engine.network.roads import Source
from engine.network.spots import Kerbs, Spot
from engine.network.streets import Streets
from engine.network.turn_graph import TurnGraph
from engine.network.turns import Turn
from engine.wording import counted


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
        names_are_labels: Whether the names are only for people to read. If not, a jam's main road follows its name.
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
    names_are_labels: bool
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

    @cached_property
    def in_main_component(self) -> Flags:
        """For each node, whether it is in the largest set of nodes that can all be reached from each other."""
        return main_component(self.graph.tail, self.graph.head, self.node_count)

    @property
    def streets(self) -> Streets:
        """The arcs, seen as streets with one or two directions."""
        return Streets(self.graph, self.shapes, self.length_m)

    @cached_property
    def banned_turns_from(self) -> dict[int, list[Turn]]:
        """The banned turns, by their first arc."""
        by_first_arc: dict[int, list[Turn]] = {}
        for turn in self.banned_turns:
            by_first_arc.setdefault(turn[0], []).append(turn)
        return by_first_arc

    @cached_property
    def turn_graph(self) -> TurnGraph:
        """The graph in which every path keeps to the turn restrictions."""
        return TurnGraph(self.streets, self.banned_turns, self.no_through)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was assumed or left out in reading, and on how many nodes are cut off."""
        cut_off = int((~self.in_main_component).sum())
        if not cut_off:
            return self.notes
        return (*self.notes, f"Found {counted(cut_off, 'node')} that cannot be both reached and left.")

    @cached_property
    def kerbside_arcs(self) -> Ints:
        """The arcs on which a vehicle can stop: those of ordinary streets that can be both reached and left."""
        usable = self.turn_graph.arcs_on_round_trips()
        if not usable.any():
            # No round trip exists, as in a one-way grid, so there is no main component to keep to.
            usable[:] = True
        ordinary = usable & ~self.no_stopping
        return np.flatnonzero(ordinary if ordinary.any() else usable).astype(np.int32)

    @cached_property
    def kerbside_nodes(self) -> Ints:
        """The nodes at the ends of the kerbside arcs."""
        arcs = self.kerbside_arcs
        return np.union1d(self.graph.tail[arcs], self.graph.head[arcs]).astype(np.int32)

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
    def _kerbs(self) -> Kerbs:
        return Kerbs(self.streets, self.kerbside_arcs)

    def snap(self, lon: float, lat: float) -> tuple[Spot, float]:
        """The nearest point of a street on which a vehicle can stop, and the metres from the place to that point."""
        return self._kerbs.nearest(lon, lat)

    def spot_at(self, node: int) -> Spot:
        """A node, as a point at which a drive can start or end."""
        lon, lat = self.node_lonlat[node].tolist()
        return Spot(int(node), lon, lat)

    @cached_property
    def _kerbside_tree(self) -> KDTree:
        return KDTree(on_sphere(self.node_lonlat[self.kerbside_nodes]))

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
        parallel = self.graph.between(tail, head)
        if not parallel:
            remedy = self._remedy_for_missing_arc(tail, head)
            raise InputError(f'the network has no arc from "{from_id}" to "{to_id}". {remedy}')
        for arc in parallel:
            if key is None or self.key[arc] == key:
                return arc
        keys = ", ".join(map(str, self.key[parallel]))
        raise InputError(f'no arc from "{from_id}" to "{to_id}" has key {key}. Use one of: {keys}.')

    def _remedy_for_missing_arc(self, tail: int, head: int) -> str:
        if self.graph.between(head, tail):
            return "The road runs the other way only: swap from and to."
        neighbours = np.unique(self.graph.head[self.graph.leaving(tail)])
        if not len(neighbours):
            return f'No arc leaves "{self.node_ids[tail]}".'
        onward = ", ".join(f'"{self.node_ids[node]}"' for node in neighbours)
        return f'From "{self.node_ids[tail]}" arcs lead to {onward}.'

    def opposite_arc(self, arc: int) -> int | None:
        """The arc back between the same nodes, or None if there is none. Of several, it is the closest in length."""
        back = self.graph.between(int(self.graph.head[arc]), int(self.graph.tail[arc]))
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
