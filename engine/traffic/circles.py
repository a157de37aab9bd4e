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
    """Rings are as wide as the jam says, or else as the arcs that it would reach are long."""
    width_m = jam.ring_length_m or max(1.0, network.length_m[jam.rings(network)[0]].mean())
    return float(width_m * jam.expansions)


def centre(jam: Jam, network: Network) -> Floats:
    return np.array([network.shapes.line(jam.arc)[[0, -1]].mean(axis=0)])


def circle_rings(jam: Jam, network: Network) -> tuple[Ints, Ints]:
    middles = (network.shapes.first + network.shapes.last) / 2
    rings = distance_m(middles, centre(jam, network)) * jam.expansions / radius_m(jam, network)
    arcs = np.flatnonzero(rings < jam.expansions).astype(np.int32)
    return arcs, rings[arcs].astype(np.int32)


def circle_effect(jam: Jam, network: Network, midpoints_s: Floats) -> Effect:
    return Effect(*circle_rings(jam, network), jam.multipliers(midpoints_s))


def wrongly_slowed(jams: tuple[Jam, ...], network: Network) -> Ints:
    """Arcs inside a circle that no jam's queue reaches."""
    wrong = np.zeros(network.arc_count, np.bool_)
    for jam in jams:
        wrong[circle_rings(jam, network)[0]] = True
    for jam in jams:
        wrong[jam.rings(network)[0]] = False
    return np.flatnonzero(wrong).astype(np.int32)
