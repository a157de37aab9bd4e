"""Which roads carry the through traffic, told from the network alone."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.network.network import Graph, Network

# There are as many origins as keeps the searches to about this many arcs in all.
_ARC_VISITS = 8e6
_MOST_ORIGINS = 64


def through_traffic(network: Network) -> Floats:
    """For each arc, how many of the fastest paths at free flow use it, from some random nodes to all others."""
    graph, flow = network.graph, np.zeros(network.arc_count)
    hours = network.length_m / network.free_flow_kmh + 1e-9
    roads = csr_array((hours, graph.head, graph.out_start), (network.node_count,) * 2)
    origins = int(np.clip(_ARC_VISITS / network.arc_count, 2, _MOST_ORIGINS))
    for origin in np.random.default_rng(0).choice(np.flatnonzero(network.in_main_component), origins):
        reach, before = dijkstra(roads, indices=origin, return_predecessors=True)
        _add_tree(graph, hours, np.argsort(-reach).astype(np.int32), before, np.ones(network.node_count), flow)
    return flow


@lean_kernel
def _add_tree(graph: Graph, hours: Floats, farthest_first: Ints, before: Ints, beyond: Floats, flow: Floats) -> None:
    for node in farthest_first:
        best = -1
        for arc in graph.in_arcs[graph.in_start[node] : graph.in_start[node + 1]]:
            if graph.tail[arc] == before[node] and (best < 0 or hours[arc] < hours[best]):
                best = arc
        if best >= 0:
            flow[best] += beyond[node]
            beyond[before[node]] += beyond[node]
