"""Labels: the ways of reaching a node that a search keeps.

A label is the end of a path from the origin, and points to the label that it extends. The time after the departure
is cut into intervals, and at most one label *holds* each node and interval. A hash table says which.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel

# The label of the origin at the departure.
START = 0
NO_LABEL = -1


class Way(NamedTuple):
    """Arcs, the speed not to exceed on each, and the CO2 as the search that found them reckons it."""

    arcs: Ints
    caps_kmh: Floats
    co2_g: float


class Labels(NamedTuple):
    """Parallel arrays with room for each label. The search keeps the count of those in use.

    Attributes:
        node: Where the label's path ends.
        arc: Its last arc.
        parent: The label of the path without that arc.
        time_s: When it arrives, in seconds after midnight.
        co2_g: What it has emitted.
        cap_kmh: The speed that it kept under on its last arc.
        holders: The hash table by node and interval. It stores each label plus one, so that 0 is a free place:
            zeros cost no memory until they are touched.
        interval_s: The length of an interval.
    """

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
        """Room for this many labels. START is recorded, but does not hold its interval yet."""
        # A power of two, and never more than two thirds full.
        table_size = 2 ** (3 * room // 2).bit_length()
        labels = cls(
            node=np.empty(room, np.int32),
            arc=np.empty(room, np.int32),
            parent=np.empty(room, np.int32),
            time_s=np.empty(room),
            co2_g=np.empty(room),
            cap_kmh=np.empty(room),
            holders=np.zeros(table_size, np.int32),
            interval_s=float(interval_s),
        )
        labels.node[START] = origin
        labels.time_s[START] = depart_s
        labels.co2_g[START] = 0.0
        return labels

    def way_to(self, label: int) -> Way:
        """The path from the origin that ends in a label."""
        # A parent has a lower number than its child, so no chain is longer than this.
        room = np.empty(label, np.int32)
        first = _walk_back(self.parent, label, room)
        chain = room[first:]
        return Way(self.arc[chain], self.cap_kmh[chain], float(self.co2_g[label]))


@lean_kernel
def _walk_back(parent: Ints, label: int, chain: Ints) -> int:
    """Write the labels from after START up to `label` at the end of `chain`, and return where they start."""
    first = len(chain)
    while label > START:
        first -= 1
        chain[first] = label
        label = parent[label]
    return first


@inline_kernel
def _interval(labels: Labels, time_s: float) -> int:
    # The nudge keeps a time that sits on a boundary from rounding into the interval before.
    return int((time_s - labels.time_s[START]) / labels.interval_s + 1e-7)


@inline_kernel
def find(labels: Labels, node: int, time_s: float) -> tuple[int, int]:
    """The place in the hash table for this node and time, and the label that holds it, or NO_LABEL."""
    interval = _interval(labels, time_s)
    mask = len(labels.holders) - 1
    # Large odd factors scatter neighbouring nodes and intervals over the table.
    place = (((node * 2654435761 + interval * 40503001) * 2246822519) >> 24) & mask
    while labels.holders[place]:
        holder = labels.holders[place] - 1
        if labels.node[holder] == node and _interval(labels, labels.time_s[holder]) == interval:
            return place, holder
        place = (place + 1) & mask
    return place, NO_LABEL


@inline_kernel
def hold(labels: Labels, place: int, label: int) -> None:
    """Give a label a place that `find` returned, instead of any label that held it."""
    labels.holders[place] = label + 1


@inline_kernel
def hold_start(labels: Labels) -> None:
    """Give START its place."""
    place, _ = find(labels, labels.node[START], labels.time_s[START])
    hold(labels, place, START)


@inline_kernel
def is_replaced(labels: Labels, label: int) -> bool:
    """Whether another label has taken over this one's node and interval."""
    _, holder = find(labels, labels.node[label], labels.time_s[label])
    return holder != label


@inline_kernel
def record(labels: Labels, label: int, parent: int, arc: int, node: int, time_s: float, co2_g: float) -> None:
    """Write a label that extends `parent` along an arc, with no cap on its speed."""
    labels.node[label] = node
    labels.arc[label] = arc
    labels.parent[label] = parent
    labels.time_s[label] = time_s
    labels.co2_g[label] = co2_g
    labels.cap_kmh[label] = np.inf
