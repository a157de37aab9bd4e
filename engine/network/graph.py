"""Which arcs meet at which nodes. The network has such a graph, and so has each search graph that is made from it."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from engine.arrays import Flags, Ints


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
        in_arcs = np.argsort(head, kind="stable").astype(np.int32)
        return cls(tail, head, _starts(tail, node_count), _starts(head, node_count), in_arcs)

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.out_start) - 1

    def leaving(self, node: int) -> range:
        """The arcs that leave a node."""
        return range(self.out_start[node], self.out_start[node + 1])

    def entering(self, node: int) -> list[int]:
        """The arcs that enter a node."""
        return list(self.in_arcs[self.in_start[node] : self.in_start[node + 1]].tolist())

    def between(self, tail: int, head: int) -> list[int]:
        """The arcs from one node to another."""
        return [arc for arc in self.leaving(tail) if self.head[arc] == head]


def _starts(nodes: Ints, node_count: int) -> Ints:
    """Where each node's arcs would start in a sorted list, given the node of each arc, and last where they all end."""
    return np.cumsum(np.bincount(nodes + 1, minlength=node_count + 1), dtype=np.int32)


def main_component(tail: Ints, head: Ints, node_count: int) -> Flags:
    """For each node, whether it is in the largest set of nodes that these arcs all join to each other, both ways."""
    adjacency = csr_array((np.ones(len(tail)), (tail, head)), shape=(node_count, node_count))
    _, component = connected_components(adjacency, connection="strong")
    in_main: Flags = component == np.bincount(component).argmax()
    return in_main
