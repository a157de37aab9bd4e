"""The line that a path draws on the map.

A fleet's plans drive the same legs again and again, at other times. So the lines that were worked out lately are kept.
"""

from weakref import WeakKeyDictionary

import numpy as np

from engine.arrays import Floats, Ints
from engine.network.network import Network

_SAME_PLACE_M = 1e-4
_MOST_KEPT = 2_000
_kept: WeakKeyDictionary[Network, dict[tuple[bytes, float, float], tuple[Floats, Floats]]] = WeakKeyDictionary()


def bends(network: Network, arcs: Ints, skipped_m: float, distance_m: float) -> tuple[Floats, Floats]:
    """The longitude and latitude of a path's two ends and every bend between, and the metres driven to each.

    Args:
        network: The roads.
        arcs: The path, which has at least one.
        skipped_m: How much of the first arc lies behind the start.
        distance_m: The path's length.
    """
    kept = _kept.setdefault(network, {})
    # The same roads at other times add up to a length that differs by rounding.
    key = (arcs.tobytes(), skipped_m, round(distance_m, 6))
    found = kept.get(key)
    if found is None:
        found = _bends(network, arcs, skipped_m, round(distance_m, 6))
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        kept[key] = found
    points, driven_m = found
    return points.copy(), driven_m.clip(max=distance_m)


def _bends(network: Network, arcs: Ints, skipped_m: float, distance_m: float) -> tuple[Floats, Floats]:
    shapes = network.shapes.take(arcs)
    bends_m = shapes.metres_along(network.length_m[arcs]) - skipped_m
    # What lies before the start or after the end is drawn together into those two points.
    driven_m = bends_m.clip(0, distance_m)
    is_cut = abs(driven_m - bends_m) > _SAME_PLACE_M
    points = shapes.points.copy()
    points[is_cut] = np.column_stack([np.interp(driven_m[is_cut], bends_m, axis) for axis in shapes.points.T])
    return points, driven_m
