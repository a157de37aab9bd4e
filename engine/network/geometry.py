"""Lines on the globe, held as flat arrays.

A city has hundreds of thousands of lines, so they share one array of points and are worked on all at once. A point is a
longitude and a latitude in degrees, and the earth is taken to be a sphere.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from engine.arrays import Flags, Floats, Ints

_EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = float(np.radians(_EARTH_RADIUS_M))
# The columns of an array of points.
LON = 0
LAT = 1
# A line of no length is given this one, so that it can be stretched.
_LEAST_LENGTH_M = 1e-9


def on_sphere(lonlat: Floats) -> Floats:
    """Longitudes and latitudes as (n, 3) metres from the earth's centre.

    Over a city, straight distances between these points are as good as distances on the ground.
    """
    lon, lat = np.radians(lonlat).T
    from_axis_m = _EARTH_RADIUS_M * np.cos(lat)
    return np.column_stack([from_axis_m * np.cos(lon), from_axis_m * np.sin(lon), _EARTH_RADIUS_M * np.sin(lat)])


def distance_m(a: Floats, b: Floats) -> Floats:
    """Great-circle metres between the rows of two (n, 2) arrays of longitude and latitude."""
    chord_m = np.linalg.norm(on_sphere(a) - on_sphere(b), axis=1)
    arc_m: Floats = 2 * _EARTH_RADIUS_M * np.arcsin(np.minimum(chord_m / (2 * _EARTH_RADIUS_M), 1))
    return arc_m


def offsets_m(points: Floats, lon: float, lat: float) -> Floats:
    """How many metres east and north of a place some (n, 2) points near it lie."""
    degrees = points - (lon, lat)
    # The short way east or west may cross the 180th meridian.
    degrees[:, LON] = wrapped(degrees[:, LON])
    metres: Floats = degrees * (METRES_PER_DEGREE * np.cos(np.radians(lat)), METRES_PER_DEGREE)
    return metres


def wrapped(degrees: Floats) -> Floats:
    """Longitudes, or differences between them, brought into the range from -180 to 180."""
    return degrees - 360 * np.round(degrees / 360)


def _starts(sizes: Any) -> Ints:
    """Where each line starts in an array of points, and last where they all end, given how many points each has."""
    starts: Ints = np.r_[0, np.cumsum(sizes)].astype(np.int32)
    return starts


class Polylines(NamedTuple):
    """Many lines, of at least two points each.

    Attributes:
        points: (points, 2) The longitudes and latitudes of all lines, one line after another.
        start: (lines + 1,) Line i is `points[start[i]:start[i + 1]]`.
    """

    points: Floats
    start: Ints

    @classmethod
    def straight(cls, first: Floats, last: Floats) -> "Polylines":
        """A straight line from each row of `first` to the same row of `last`."""
        points = np.stack([first, last], axis=1).reshape(-1, 2)
        return cls(points, np.arange(0, len(points) + 1, 2, dtype=np.int32))

    @classmethod
    def from_shapely(cls, lines: Any) -> "Polylines":
        """The lines of an array of shapely line strings, without any heights."""
        return cls(shapely.get_coordinates(lines), _starts(shapely.get_num_coordinates(lines)))

    def to_shapely(self) -> Any:
        """The lines as an array of shapely line strings."""
        return shapely.linestrings(self.points, indices=self.line_of_point())

    @property
    def first(self) -> Floats:
        """The first point of each line, as (lines, 2)."""
        return self.points[self.start[:-1]]

    @property
    def last(self) -> Floats:
        """The last point of each line, as (lines, 2)."""
        return self.points[self.start[1:] - 1]

    def line(self, index: int) -> Floats:
        """The points of one line."""
        return self.points[self.start[index] : self.start[index + 1]]

    def line_of_point(self) -> Ints:
        """For each point, the line that it belongs to."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))

    def take(self, lines: Ints, backwards: Flags | None = None) -> "Polylines":
        """A copy of the chosen lines in that order, turned round where `backwards` is true."""
        sizes = self.start[lines + 1] - self.start[lines]
        start = _starts(sizes)
        place_in_line = np.arange(start[-1]) - np.repeat(start[:-1], sizes)
        if backwards is not None:
            place_from_end = np.repeat(sizes, sizes) - 1 - place_in_line
            place_in_line = np.where(np.repeat(backwards, sizes), place_from_end, place_in_line)
        return Polylines(self.points[np.repeat(self.start[lines], sizes) + place_in_line], start)

    def slices(self, first: Any, last: Any) -> "Polylines":
        """New lines, of which line i has the points from `first[i]` up to and including `last[i]`."""
        sizes = last - first + 1
        start = _starts(sizes)
        shift = np.repeat(first - start[:-1], sizes)
        return Polylines(self.points[np.arange(start[-1]) + shift], start)

    def merged(self, owner: Any) -> "Polylines":
        """The lines with neighbours joined end to end where they have the same number in `owner`."""
        is_kept_start = np.ones(len(self.start), np.bool_)
        is_kept_start[1:-1] = owner[1:] != owner[:-1]
        return Polylines(self.points, self.start[is_kept_start])

    def replacing(self, others: "Polylines", lines: Any) -> "Polylines":
        """A copy in which line `lines[i]` is replaced by line i of `others`."""
        both = Polylines(np.vstack([self.points, others.points]), np.r_[self.start[:-1], others.start + self.start[-1]])
        own_count = len(self.start) - 1
        chosen = np.arange(own_count, dtype=np.int32)
        chosen[lines] = own_count + np.arange(len(lines))
        return both.take(chosen)

    def _steps_m(self) -> Floats:
        """The metres to each point from the one before it on its line."""
        steps_m: Floats = np.r_[0.0, distance_m(self.points[:-1], self.points[1:])]
        steps_m[self.start[:-1]] = 0
        return steps_m

    def lengths_m(self) -> Floats:
        """The length of each line as it is drawn."""
        lengths: Floats = np.add.reduceat(self._steps_m(), self.start[:-1])
        return lengths

    def metres_along(self, lengths_m: Floats) -> Floats:
        """Each point's distance along all the lines end to end, with each line stretched to its given length."""
        steps_m = self._steps_m()
        steps_m[self.start[1:] - 1] += _LEAST_LENGTH_M
        stretch = lengths_m / np.add.reduceat(steps_m, self.start[:-1])
        return np.cumsum(steps_m * stretch[self.line_of_point()])
