"""Where a place lands on the streets.

A *place* is what a user gives: a trip's end, a stop or a depot. Its *spot* is the point of the network at which
vehicles start or stop for it. That is a node, or a point part of the way along a street.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from engine.arrays import Floats, Ints
from engine.network.geometry import LON, distance_m, offsets_m, on_sphere, wrapped
from engine.network.streets import Streets

# A point this near to the end of its street is at the node. Coordinates of six decimals are about that coarse.
_AT_THE_NODE_M = 0.25
# Streets whose distances from a place differ by less than this are equally near.
_TIE_M = 1e-3
_LEAST_SPACING_M = 20.0
_PLACES_REMEMBERED = 10_000


@dataclass(frozen=True, order=True)
class Spot:
    """A point of the network at which a drive can start or end.

    Attributes:
        node: The node that it is at, or else the nearer end of its street.
        lon: Its longitude.
        lat: Its latitude.
        sides: Each arc that passes it, with the share of that arc which lies before it. A two-way street gives two
            pairs, a one-way street one, and a node none.
    """

    node: int
    lon: float = field(compare=False)
    lat: float = field(compare=False)
    sides: tuple[tuple[int, float], ...] = ()

    @property
    def lonlat(self) -> tuple[float, float]:
        """Its longitude and latitude."""
        return self.lon, self.lat


class Kerbs:
    """Finds the nearest point of some arcs.

    Their lines consist of straight *segments*. Points are sampled along each segment, and a k-d tree of those tells
    which few segments can be the nearest. Only these are measured exactly.
    """

    def __init__(self, streets: Streets, arcs: Ints) -> None:
        self._streets = streets
        shapes = streets.shapes
        arc_of_point = shapes.line_of_point()
        starts_segment = np.isin(arc_of_point, arcs)
        starts_segment[shapes.start[1:] - 1] = False
        # A segment is known by the position of its first point in `shapes.points`.
        segments = np.flatnonzero(starts_segment).astype(np.int32)
        length_m = distance_m(shapes.points[segments], shapes.points[segments + 1])

        # A spacing of the mean length keeps the samples to at most two for each segment, on average.
        self._spacing_m = max(_LEAST_SPACING_M, float(length_m.mean()))
        counts = 1 + (length_m // self._spacing_m).astype(int)
        self._segment_of_sample = np.repeat(segments, counts)
        self._arc_of_sample = arc_of_point[self._segment_of_sample]
        rank = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        shares = (rank + 0.5) / np.repeat(counts, counts)
        self._tree = KDTree(on_sphere(self._points_along(self._segment_of_sample, shares)), balanced_tree=False)
        self._known: dict[tuple[float, float], tuple[Spot, float]] = {}

    def nearest(self, lon: float, lat: float) -> tuple[Spot, float]:
        """The nearest spot to a place, and the metres between the two."""
        found = self._known.get((lon, lat))
        if found is None:
            place = np.array([[lon, lat]])
            spot = self._nearest_spot(place)
            found = spot, float(distance_m(place, np.array([spot.lonlat]))[0])
            if len(self._known) >= _PLACES_REMEMBERED:
                self._known.clear()
            self._known[lon, lat] = found
        return found

    def _nearest_spot(self, place: Floats) -> Spot:
        [in_space] = on_sphere(place)
        to_sample_m, _ = self._tree.query(in_space)
        # Every point of a segment has a sample within half a spacing.
        samples = self._tree.query_ball_point(in_space, to_sample_m + self._spacing_m / 2 + _TIE_M, return_sorted=True)
        segments = self._segment_of_sample[samples]
        arcs = self._arc_of_sample[samples]

        points = self._streets.shapes.points
        lon, lat = place[0]
        first_m = offsets_m(points[segments], lon, lat)
        step_m = offsets_m(points[segments + 1], lon, lat) - first_m
        # The foot of the perpendicular from the place, kept within the segment.
        squared_m = (step_m**2).sum(axis=1)
        shares = (-(first_m * step_m).sum(axis=1) / np.maximum(squared_m, 1e-12)).clip(0, 1)
        away_m = np.hypot(*(first_m + shares[:, None] * step_m).T)

        # Of arcs that are drawn on top of each other, the shortest is taken to be the street.
        is_nearest = away_m <= away_m.min() + _TIE_M
        best = np.where(is_nearest, self._streets.length_m[arcs], np.inf).argmin()
        return self._spot(int(arcs[best]), int(segments[best]), float(shares[best]))

    def _spot(self, arc: int, segment: int, share_of_segment: float) -> Spot:
        """The spot that lies a share of the way along one of an arc's segments."""
        streets = self._streets
        line = streets.shapes.line(arc)
        segments_m = np.hypot(*np.diff(offsets_m(line, *line[0]), axis=0).T)
        passed = segment - streets.shapes.start[arc]
        before_m = float(segments_m[:passed].sum() + share_of_segment * segments_m[passed])
        after_m = float(segments_m.sum()) - before_m

        tail_is_nearer = before_m <= after_m
        node = int(streets.graph.tail[arc] if tail_is_nearer else streets.graph.head[arc])
        if min(before_m, after_m) < _AT_THE_NODE_M:
            lon, lat = line[0 if tail_is_nearer else -1].tolist()
            return Spot(node, lon, lat)

        share = before_m / (before_m + after_m)
        sides = [(arc, share)]
        if (back := streets.other_direction(arc)) is not None:
            sides.append((back, 1 - share))
        [[lon, lat]] = self._points_along(np.array([segment]), np.array([share_of_segment])).tolist()
        return Spot(node, lon, lat, tuple(sides))

    def _points_along(self, segments: Ints, shares: Floats) -> Floats:
        """The longitude and latitude that lie a share of the way along each segment."""
        points = self._streets.shapes.points
        step = points[segments + 1] - points[segments]
        step[:, LON] = wrapped(step[:, LON])
        along = points[segments] + shares[:, None] * step
        along[:, LON] = wrapped(along[:, LON])
        return along
