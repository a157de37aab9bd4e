"""Finding room on a printed map for the stops' numbers, the arrows and the streets' names.

The method is greedy: each thing tries its places from best to worst, and takes the first that is still free.
All lengths are in pixels.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from engine.arrays import Floats

MARK_RADIUS = 9
# How far from its stop a mark may stand, nearest first, and in how many directions.
_MARK_DISTANCES = (16, 24, 36, 52, 72, 96)
_MARK_DIRECTIONS = 16
_ARROW_RADIUS = 6
_KERB_RADIUS = 4
_ROUTE_RADIUS = 2
# The size of a letter of a name, on average, in the font of sheets.css.
_LETTER_WIDTH = 5.0
_NAME_HEIGHT = 9
# The name of a street that is driven stands this far to one side, clear of the route's line.
_BESIDE = 9
_NAME_STEP = 8
# A stretch of street is straight enough for a name if its ends are this share of its length apart.
_STRAIGHT = 0.97


class Label(NamedTuple):
    """A street's name, with its middle and its slant."""

    text: str
    x: float
    y: float
    degrees: float
    is_by_the_route: bool


class Room:
    """The room on one map, which shrinks as things are placed.

    Args:
        width: The map's width.
        height: Its height.
        legs: The route, as shapely lines.
        places: (stops, 2) Where the vehicle stops.
    """

    def __init__(self, width: int, height: int, legs: Sequence[Any], places: Floats) -> None:
        self._frame = shapely.box(2, 2, width - 2, height - 2)
        self._route = shapely.union_all(shapely.buffer(legs, _ROUTE_RADIUS))
        shapely.prepare(self._route)
        self._taken = list(shapely.buffer(shapely.points(places), _KERB_RADIUS))

    def take(self, shape: Any) -> None:
        """Keep all that is placed from now on off a shapely shape."""
        self._taken.append(shape)

    def place_mark(self, place: Floats) -> Floats:
        """Return the middle of a stop's mark, which stands beside the route. With no room at all, it is the stop."""
        angles = np.linspace(0, 2 * np.pi, _MARK_DIRECTIONS, endpoint=False)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        centres: Floats = np.vstack([place + distance * directions for distance in _MARK_DISTANCES])
        for centre in centres:
            disc = shapely.Point(centre).buffer(MARK_RADIUS + 1.5)
            if not self._route.intersects(disc) and self._claim(disc):
                self.take(shapely.LineString([place, centre]))
                return np.array(centre)
        return place

    def place_arrow(self, point: Floats) -> bool:
        """Return whether an arrow fits at a point of the route. If so, it has that room."""
        return self._claim(shapely.Point(point).buffer(_ARROW_RADIUS))

    def place_name(self, name: str, street: Any, *, is_driven: bool) -> Label | None:
        """Return where a name fits along its street, which is shapely lines, or None if it fits nowhere."""
        width = _LETTER_WIDTH * len(name)
        stretches = list(_straight_stretches(street, width))
        if is_driven:
            # The name is of most use next to the part of the street that is driven.
            stretches.sort(key=lambda stretch: round(self._route.distance(shapely.Point(stretch[0])) / _NAME_STEP))
        for middle, (right, down) in stretches:
            along = np.array([right, down]) * width / 2
            for aside in (0, _BESIDE, -_BESIDE) if is_driven else (0,):
                centre = middle + aside * np.array([down, -right])
                box = shapely.LineString([centre - along, centre + along]).buffer(_NAME_HEIGHT / 2, cap_style="square")
                if not self._route.intersects(box) and self._claim(box):
                    x, y = centre
                    is_by_the_route = is_driven and self._route.distance(box) < _BESIDE
                    return Label(name, x, y, math.degrees(math.atan2(down, right)), is_by_the_route)
        return None

    def _claim(self, shape: Any) -> bool:
        """Take a shape's room if it is on the map and free, and return whether it was."""
        is_free = self._frame.contains(shape) and not shapely.intersects(shape, self._taken).any()
        if is_free:
            self.take(shape)
        return bool(is_free)


def _straight_stretches(street: Any, length: float) -> Iterator[tuple[Floats, Floats]]:
    """Yield the middle and the direction of each straight stretch of this length, from the street's middle outwards.

    A direction points to the right, so that a name along it is never upside down.
    """
    for line in sorted(shapely.get_parts(street), key=lambda line: -line.length):
        spare = line.length - length
        starts = np.array(sorted(np.arange(0, spare, _NAME_STEP), key=lambda start: abs(start - spare / 2)))
        firsts = shapely.get_coordinates(shapely.line_interpolate_point(line, starts))
        lasts = shapely.get_coordinates(shapely.line_interpolate_point(line, starts + length))
        for first, last in zip(firsts, lasts, strict=True):
            apart = math.dist(first, last)
            if apart >= _STRAIGHT * length:
                direction = (last - first) / apart
                yield (first + last) / 2, direction if direction[0] >= 0 else -direction
