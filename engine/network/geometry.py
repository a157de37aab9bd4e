"""Lines on the globe, held as flat arrays."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from engine.arrays import Flags, Floats, Ints

_EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = float(np.radians(_EARTH_RADIUS_M))


def on_sphere(lonlat: Floats) -> Floats:
    """(n, 3) metres from the earth's centre. Over a city, straight distances there are ground distances."""
    lon, lat = np.radians(lonlat).T
    ring_m = _EARTH_RADIUS_M * np.cos(lat)
    return np.column_stack([ring_m * np.cos(lon), ring_m * np.sin(lon), _EARTH_RADIUS_M * np.sin(lat)])


def distance_m(a: Floats, b: Floats) -> Floats:
    """Great-circle metres between the rows of two (n, 2) arrays of longitude and latitude."""
    chord_m = np.linalg.norm(on_sphere(a) - on_sphere(b), axis=1)
    arc_m: Floats = 2 * _EARTH_RADIUS_M * np.arcsin(np.minimum(chord_m / (2 * _EARTH_RADIUS_M), 1))
    return arc_m


class Polylines(NamedTuple):
    """Line i is points[start[i]:start[i + 1]], and has at least two points."""

    points: Floats
    start: Ints

    @classmethod
    def straight(cls, first: Floats, last: Floats) -> "Polylines":
        points = np.stack([first, last], axis=1).reshape(-1, 2)
        return cls(points, np.arange(0, len(points) + 1, 2, dtype=np.int32))

    @classmethod
    def from_shapely(cls, lines: Any) -> "Polylines":
        start = np.r_[0, np.cumsum(shapely.get_num_coordinates(lines))]
        return cls(shapely.get_coordinates(lines), start.astype(np.int32))

    def to_shapely(self) -> Any:
        return shapely.linestrings(self.points, indices=self.line_of_point())

    @property
    def first(self) -> Floats:
        return self.points[self.start[:-1]]

    @property
    def last(self) -> Floats:
        return self.points[self.start[1:] - 1]

    def line(self, index: int) -> Floats:
        return self.points[self.start[index] : self.start[index + 1]]

    def line_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))

    def take(self, lines: Ints, backwards: Flags | None = None) -> "Polylines":
        """The chosen lines in that order, turned round where `backwards`."""
        sizes = self.start[lines + 1] - self.start[lines]
        start = np.r_[0, np.cumsum(sizes)].astype(np.int32)
        step = np.arange(start[-1]) - np.repeat(start[:-1], sizes)
        if backwards is not None:
            step = np.where(np.repeat(backwards, sizes), np.repeat(sizes, sizes) - 1 - step, step)
        return Polylines(self.points[np.repeat(self.start[lines], sizes) + step], start)

    def slices(self, first: Any, last: Any) -> "Polylines":
        """New lines, each made of the points from first[i] to last[i]."""
        sizes = last - first + 1
        start = np.r_[0, np.cumsum(sizes)].astype(np.int32)
        return Polylines(self.points[np.arange(start[-1]) + np.repeat(first - start[:-1], sizes)], start)

    def merged(self, owner: Any) -> "Polylines":
        """Neighbouring lines with the same owner, joined end to end."""
        begins = np.r_[True, owner[1:] != owner[:-1], True][-len(self.start) :]
        return Polylines(self.points, self.start[begins])

    def replacing(self, others: "Polylines", lines: Any) -> "Polylines":
        """A copy with `others` in the places `lines`."""
        both = Polylines(np.vstack([self.points, others.points]), np.r_[self.start[:-1], others.start + self.start[-1]])
        chosen = np.arange(len(self.start) - 1, dtype=np.int32)
        chosen[lines] = len(chosen) + np.arange(len(lines))
        return both.take(chosen)

    def _steps_m(self) -> Floats:
        """Metres to each point from the one before it on its line."""
        steps_m: Floats = np.r_[0.0, distance_m(self.points[:-1], self.points[1:])]
        steps_m[self.start[:-1]] = 0
        return steps_m

    def lengths_m(self) -> Floats:
        lengths: Floats = np.add.reduceat(self._steps_m(), self.start[:-1])
        return lengths

    def metres_from(self, lon: float, lat: float) -> float:
        """The distance from a place to the nearest of these lines."""
        offsets = self.points - (lon, lat)
        # The short way east or west may cross the 180th meridian.
        offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
        offsets_m = offsets * METRES_PER_DEGREE * (np.cos(np.radians(lat)), 1)
        return float(shapely.distance(self._replace(points=offsets_m).to_shapely(), shapely.Point(0, 0)).min())

    def metres_along(self, lengths_m: Floats) -> Floats:
        """Each point's distance along all the lines end to end, with each stretched to its given length."""
        steps_m = self._steps_m()
        steps_m[self.start[1:] - 1] += 1e-9
        stretch = lengths_m / np.add.reduceat(steps_m, self.start[:-1])
        return np.cumsum(steps_m * stretch[self.line_of_point()])
