"""From the shapes in a file to plain lines. A link's line may come in several *parts*, in any order."""

from typing import Any

import numpy as np
import shapely

from engine.arrays import Floats
from engine.network.cleaning.placing import Projection
from engine.network.geometry import Polylines

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
# A line with more parts than this is no single road, and they are left in their order.
_MOST_PARTS_ORDERED = 500


def only_lines(geometry: Any) -> Any:
    """An array of shapes with None for each that has no line. A collection keeps only its lines."""
    geometry = geometry.copy()
    for index in np.flatnonzero(shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION):
        members = shapely.get_parts(shapely.get_parts(geometry[index]))
        is_line = (shapely.get_type_id(members) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(members)
        geometry[index] = shapely.multilinestrings(members[is_line]) if is_line.any() else None
    has_line = np.isin(shapely.get_type_id(geometry), _LINE_TYPES) & (shapely.get_num_coordinates(geometry) > 1)
    return np.where(has_line, geometry, None)


def drawn_parts(geometry: Any, project: Projection) -> tuple[Polylines, Any]:
    """The parts of the links' lines in degrees, and the link of each."""
    shapes, link_of_shape = shapely.get_parts(geometry, return_index=True)
    is_line = shapely.get_num_coordinates(shapes) > 1
    parts = Polylines.from_shapely(shapes[is_line])
    if is_line.any():
        parts = parts._replace(points=project(parts.points))
    return parts, link_of_shape[is_line]


def chained(parts: Polylines, link_of_part: Any) -> Polylines:
    """One line for each link that has any parts, with those put end to end."""
    if not len(link_of_part):
        return parts
    first, last = parts.first, parts.last
    is_jump = (link_of_part[1:] == link_of_part[:-1]) & (first[1:] != last[:-1]).any(axis=1)
    order = np.arange(len(link_of_part), dtype=np.int32)
    backwards = np.zeros(len(order), np.bool_)
    for link in np.unique(link_of_part[1:][is_jump]):
        start, end = link_of_part.searchsorted([link, link + 1])
        if end - start <= _MOST_PARTS_ORDERED:
            chain = _chain(first[start:end], last[start:end])
            order[start:end] = [start + part for part, _ in chain]
            backwards[start:end] = [is_turned for _, is_turned in chain]
    return (parts.take(order, backwards) if is_jump.any() else parts).merged(link_of_part)


def _chain(first: Floats, last: Floats) -> list[tuple[int, bool]]:
    """Parts in order, each with whether it is turned round. The nearest is added to either end until none is left."""
    chain = [(0, False)]
    front, back = first[0], last[0]
    left = list(range(1, len(first)))
    while left:
        offsets = [first[left] - back, last[left] - front, last[left] - back, first[left] - front]
        way, position = divmod(int(np.linalg.norm(offsets, axis=2).argmin()), len(left))
        is_turned, goes_in_front = map(bool, divmod(way, 2))
        part = left.pop(position)
        start, end = (last[part], first[part]) if is_turned else (first[part], last[part])
        if goes_in_front:
            chain.insert(0, (part, is_turned))
            front = start
        else:
            chain.append((part, is_turned))
            back = end
    return chain
