"""What a map shows behind the roads, so that people recognise their town. It changes no result."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import shapely

Kind = Literal["water", "park"]
# A backdrop has at most this many corners, so that it is quick to save, to send and to draw.
MOST_POINTS = 60_000
# Corners are kept to this many decimals of a degree, which is about a metre.
DECIMALS = 5
METRES_PER_DEGREE = 111_195
# A patch is left out if it is smaller than a square with sides of this many tolerances.
_LEAST_SIDE = 6


@dataclass(frozen=True)
class Area:
    """A stretch of water or a park.

    Attributes:
        kind: Which of the two it is.
        name: What it is called, or an empty text.
        shape: A shapely polygon or multi-polygon, in degrees.
    """

    kind: Kind
    name: str
    shape: Any


def polygons_of(shape: Any) -> Any:
    """The polygons of any shape, as an array, without the lines and points that cutting or mending leaves."""
    # A collection may hold multi-polygons, so it is taken apart twice.
    parts = shapely.get_parts(shapely.get_parts(shape))
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def point_count(areas: Iterable[Area]) -> int:
    """How many corners these areas have together."""
    return int(shapely.get_num_coordinates([area.shape for area in areas]).sum())


def simplified(areas: Iterable[Area], tolerance_m: float) -> list[Area]:
    """The areas without any detail finer than the tolerance, which is doubled until they have `MOST_POINTS` at most."""
    kept = list(areas)
    tolerance = tolerance_m / METRES_PER_DEGREE
    while True:
        kept = [replace(area, shape=_coarser(area.shape, tolerance)) for area in kept]
        kept = [area for area in kept if not area.shape.is_empty]
        if point_count(kept) <= MOST_POINTS:
            return kept
        tolerance *= 2


def _coarser(shape: Any, tolerance: float) -> Any:
    """A shape with fewer corners, and without its smallest patches and holes. The tolerance is in degrees."""
    least_area = (_LEAST_SIDE * tolerance) ** 2
    patches = [
        shapely.Polygon(patch.exterior, [hole for hole in patch.interiors if shapely.Polygon(hole).area >= least_area])
        for patch in polygons_of(shape)
        if patch.area >= least_area
    ]
    coarse = shapely.simplify(shapely.MultiPolygon(patches), tolerance)
    return shapely.transform(coarse, lambda lonlat: np.round(lonlat, DECIMALS))
