"""Congestion circles (Lecluyse et al. 2013): a jam's stages by straight-line distance, whatever is connected.

They are here to show what that gets wrong (Yıldırım 2014, 3.2).
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.network.geometry import distance_m
from engine.network.network import Network
from engine.traffic.congestion import Jam
from engine.traffic.field import Effect


def radius_m(jam: Jam, network: Network) -> float:
    """A circle's radius: that of the jam's rings in metres, or else enough for nine in ten of the arcs in its queue."""
    if jam.ring_length_m:
        return jam.ring_length_m * jam.expansions
    queued, _ = jam.rings(network)
    return max(1.0, float(np.percentile(_metres_from(jam, network, queued), 90)))


def _metres_from(jam: Jam, network: Network, arcs: Ints) -> Floats:
    """The straight-line distance from the middle of the jam's arc to the middle of each of these."""

    def middles(chosen: Ints) -> Floats:
        return (network.node_lonlat[network.graph.tail[chosen]] + network.node_lonlat[network.graph.head[chosen]]) / 2

    return distance_m(middles(arcs), middles(np.array([jam.arc], np.int32)))


def circle_rings(jam: Jam, network: Network) -> tuple[Ints, Ints]:
    """The arcs inside a jam's circle, and the ring of each. The rings are equally wide."""
    metres = _metres_from(jam, network, np.arange(network.arc_count, dtype=np.int32))
    rings = metres * jam.expansions / radius_m(jam, network)
    arcs = np.flatnonzero(rings < jam.expansions).astype(np.int32)
    return arcs, rings[arcs].astype(np.int32)


def circle_effect(jam: Jam, network: Network, midpoints_s: Floats) -> Effect:
    """How a jam slows the arcs inside its circle, in the bins with these midpoints."""
    arcs, rings = circle_rings(jam, network)
    return Effect(arcs, rings, jam.multipliers(midpoints_s))


def wrongly_slowed(jams: tuple[Jam, ...], network: Network) -> Ints:
    """Arcs inside a circle that no jam's queue reaches."""
    wrong = np.zeros(network.arc_count, np.bool_)
    for jam in jams:
        encircled, _ = circle_rings(jam, network)
        wrong[encircled] = True
    for jam in jams:
        queued, _ = jam.rings(network)
        wrong[queued] = False
    return np.flatnonzero(wrong).astype(np.int32)
