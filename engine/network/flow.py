"""Which roads carry the through traffic, told from the network alone.

It is a sampled edge betweenness: the more fastest paths use an arc, the more of a main road it is.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.network.graph import Graph
from engine.network.network import Network

# There are as many origins as keeps the searches to about this many arcs in all.
_ARC_VISITS = 8e6
_FEWEST_ORIGINS = 2
_MOST_ORIGINS = 64
# Added to each arc's time, so that a node always lies farther away than the one before it on its path.
_LEAST_TIME = 1e-9
_NO_ARC = -1


def through_traffic(network: Network) -> Floats:
    """For each arc, how many of the fastest paths at free flow use it, from some random nodes to all others."""
    graph = network.graph
    # Only the order of times matters here, so their unit is left as it falls.
    arc_time = network.length_m / network.free_flow_kmh + _LEAST_TIME
    adjacency = csr_array((arc_time, graph.head, graph.out_start), (network.node_count, network.node_count))
    origin_count = int(np.clip(_ARC_VISITS / network.arc_count, _FEWEST_ORIGINS, _MOST_ORIGINS))
    origins = np.random.default_rng(0).choice(np.flatnonzero(network.in_main_component), origin_count)

    flow = np.zeros(network.arc_count)
    for origin in origins:
        time_to_node, predecessor = dijkstra(adjacency, indices=origin, return_predecessors=True)
        farthest_first = np.argsort(-time_to_node).astype(np.int32)
        _add_tree(graph, arc_time, farthest_first, predecessor, np.ones(network.node_count), flow)
    return flow


@lean_kernel
def _add_tree(
    graph: Graph, arc_time: Floats, farthest_first: Ints, predecessor: Ints, subtree_size: Floats, flow: Floats
) -> None:
    """Add the paths of one shortest-path tree to `flow`, working from its leaves to its root.

    Args:
        graph: The network's arcs.
        arc_time: (arcs,) The time to drive each arc, which picks among parallel ones.
        farthest_first: (nodes,) The nodes, by falling time from the root.
        predecessor: (nodes,) The node before each on its path. It is negative where there is none.
        subtree_size: (nodes,) All ones. It is overwritten with how many paths reach or pass each node.
        flow: (arcs,) Each arc's entry grows by the number of paths that use it.
    """
    for node in farthest_first:
        tree_arc = _NO_ARC
        for arc in graph.in_arcs[graph.in_start[node] : graph.in_start[node + 1]]:
            if graph.tail[arc] != predecessor[node]:
                continue
            if tree_arc == _NO_ARC or arc_time[arc] < arc_time[tree_arc]:
                tree_arc = arc
        if tree_arc != _NO_ARC:
            flow[tree_arc] += subtree_size[node]
            subtree_size[predecessor[node]] += subtree_size[node]
