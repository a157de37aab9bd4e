"""Seconds lost at junctions (Xu and Li 2020)."""

import numpy as np

from engine.arrays import Floats
from engine.network.network import Network


def junction_delays_s(network: Network, least_s: float, most_s: float, seed: int) -> Floats:
    """A random delay at each node where three or more roads meet. A mere bend or a dead end has none."""
    tail, head = network.graph.tail.astype(np.int64), network.graph.head.astype(np.int64)
    streets = np.unique(np.minimum(tail, head) * network.node_count + np.maximum(tail, head))
    neighbours = np.bincount(np.concatenate(np.divmod(streets, network.node_count)), minlength=network.node_count)
    return np.where(neighbours >= 3, np.random.default_rng(seed).uniform(least_s, most_s, network.node_count), 0.0)
