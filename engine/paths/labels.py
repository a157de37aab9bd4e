"""Labels: the ways of reaching a node that a search keeps, at most one for each interval of arrival times."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel


class Labels(NamedTuple):
    """Parallel arrays by label; label 0 is the start. `holders` is a hash table by node and interval."""

    node: Ints
    arc: Ints
    parent: Ints
    time_s: Floats
    co2_g: Floats
    cap_kmh: Floats
    holders: Ints
    interval_s: float

    @classmethod
    def starting(cls, origin: int, depart_s: float, interval_s: float, room: int) -> "Labels":
        node, arc, parent = (np.empty(room, np.int32) for _ in range(3))
        time_s, co2_g, cap_kmh = (np.empty(room) for _ in range(3))
        node[0], time_s[0], co2_g[0] = origin, depart_s, 0.0
        # Zeros cost no memory until they are touched, so the table holds each label plus one.
        holders = np.zeros(1 << (3 * room // 2).bit_length(), np.int32)
        return cls(node, arc, parent, time_s, co2_g, cap_kmh, holders, float(interval_s))

    def way_to(self, label: int) -> "Way":
        chain = np.empty(label, np.int32)
        chain = chain[_walk_back(self.parent, label, chain) :]
        return Way(self.arc[chain], self.cap_kmh[chain], float(self.co2_g[label]))


class Way(NamedTuple):
    """Arcs, the speed not to exceed on each, and the CO2 as the search that found them reckons it."""

    arcs: Ints
    caps_kmh: Floats
    co2_g: float


@lean_kernel
def _walk_back(parent: Ints, label: int, chain: Ints) -> int:
    first = len(chain)
    while label > 0:
        first -= 1
        chain[first] = label
        label = parent[label]
    return first


@inline_kernel
def _interval(labels: Labels, time_s: float) -> int:
    return int((time_s - labels.time_s[0]) / labels.interval_s + 1e-7)


@inline_kernel
def find(labels: Labels, node: int, time_s: float) -> tuple[int, int]:
    """The place in the hash table for this node and time, and the label that holds it, or -1."""
    interval, mask = _interval(labels, time_s), len(labels.holders) - 1
    place = (((node * 2654435761 + interval * 40503001) * 2246822519) >> 24) & mask
    while labels.holders[place]:
        held = labels.holders[place] - 1
        if labels.node[held] == node and _interval(labels, labels.time_s[held]) == interval:
            return place, held
        place = (place + 1) & mask
    return place, -1


@inline_kernel
def hold(labels: Labels, place: int, label: int) -> None:
    labels.holders[place] = label + 1


@inline_kernel
def record(labels: Labels, label: int, parent: int, arc: int, node: int, time_s: float, co2_g: float) -> None:
    labels.node[label], labels.arc[label], labels.parent[label] = node, arc, parent
    labels.time_s[label], labels.co2_g[label], labels.cap_kmh[label] = time_s, co2_g, np.inf
