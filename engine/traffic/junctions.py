"""Seconds lost at junctions (Xu and Li 2020)."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.network.network import Network


def junction_delays_s(network: Network, least_s: float, most_s: float, seed: int) -> Floats:
    """A random delay at each node where three or more roads meet. A mere bend or a dead end has none."""
    delays_s = np.random.default_rng(seed).uniform(least_s, most_s, network.node_count)
    return np.where(_neighbour_counts(network) >= 3, delays_s, 0.0)


def _neighbour_counts(network: Network) -> NDArray[np.intp]:
    """How many nodes each node is joined to, in either direction."""
    tail = network.graph.tail.astype(np.int64)
    head = network.graph.head.astype(np.int64)
    # One number for each pair of nodes, however many arcs join them.
    pairs = np.unique(np.minimum(tail, head) * network.node_count + np.maximum(tail, head))
    lower, higher = np.divmod(pairs, network.node_count)
    return np.bincount(np.r_[lower, higher], minlength=network.node_count)
