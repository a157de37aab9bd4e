"""What a benchmark file says, and the problem that it becomes.

A file's numbers have no units. Its distances stand in the problem's metres, and its times in its seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.problem import OPENS, KindRow, Problem, StopRow, Terms, Window
from engine.fleet.timetable import Timetable

# Distances are left as they are, rounded to whole numbers, or cut off after one decimal.
ROUNDINGS = ("none", "nearest", "truncate")
MOST_CUSTOMERS = 10_000
_LARGEST = 1e15


@dataclass(frozen=True)
class Instance:
    """A benchmark problem.

    Attributes:
        problem: What is to be solved.
        best_known: The best cost that the file itself claims, if any.
        points: (sites, 2) The coordinates of the depots and then the stops, if the file has them.
    """

    problem: Problem
    best_known: float | None = None
    points: Floats | None = None

    def __post_init__(self) -> None:
        """The kernels check nothing, so no file may get a senseless number past here."""
        problem = self.problem
        kinds = problem.kinds
        zones = problem.timetable.zones

        amounts = [problem.demand, problem.service_s, problem.timetable.metres, kinds["fixed"], kinds["rate"]]
        if not all(((values >= 0) & (values < _LARGEST)).all() for values in amounts):
            raise ValueError("a distance, demand, service time or price is negative, huge or no number")

        limits = [kinds["count"], kinds["capacity"], kinds["most_s"]]
        if len(kinds) == 0 or not all((values >= 0).all() for values in limits):
            raise ValueError("the number of vehicles, or one of their limits, is negative or missing")

        must_be_finite = [problem.windows[..., OPENS], kinds["start_s"], zones.speed]
        may_be_infinite = [problem.windows, kinds["shift_end_s"], kinds["latest_start_s"], zones.ends_s]
        are_finite = all((abs(values) < _LARGEST).all() for values in must_be_finite)
        are_numbers = not any(np.isnan(values).any() for values in may_be_infinite)
        if not (are_finite and are_numbers):
            raise ValueError("a time or a speed is no number")

    @property
    def places(self) -> Floats:
        """(sites, 2) Where to draw the sites. Without coordinates, they are laid out to match their distances."""
        if self.points is not None:
            return self.points
        # Classical multidimensional scaling: centre the squared distances, and keep the two largest eigenvalues.
        squares = self.problem.timetable.metres[0, 0, :-1, :-1] ** 2
        squares = (squares + squares.T) / 2
        centred = (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean()) / 2
        values, vectors = np.linalg.eigh(centred)
        places: Floats = vectors[:, -2:] * np.sqrt(values[-2:].clip(0))
        return places


def distances(points: Floats) -> Floats:
    """The straight-line distance between every two points. Too many points raise `InputError`."""
    if len(points) > MOST_CUSTOMERS + 1:
        raise InputError(f"it has more than the limit of {MOST_CUSTOMERS:,} customers. Use a smaller instance.")
    matrix: Floats = cdist(points, points)
    return matrix


def static_problem(matrix: Floats, rounding: str, stops: Sequence[StopRow], kinds: Sequence[KindRow]) -> Problem:
    """A problem without traffic, in which a distance is also a time and a cost.

    Args:
        matrix: The distances between the depots and then the stops.
        rounding: One of ROUNDINGS.
        stops: Each stop's demand, service time and windows.
        kinds: The kinds of vehicle.
    """
    if rounding == "nearest":
        matrix = np.floor(matrix + 0.5)
    elif rounding != "none":
        matrix = np.floor(matrix * 10 + 1e-9) / 10
    # One more site is the end of open routes. There is one table, with one slot.
    table = np.pad(matrix, (0, 1))[None, None]
    return Problem.of(Timetable(table, table, table), stops, kinds, Terms())


def crisp(opens: float, closes: float) -> list[Window]:
    """The windows of a stop that has just one, in which every time is as good as any other."""
    return [Window.crisp(opens, closes)]


def number_rows(text: str) -> list[list[float]]:
    """The lines that hold only numbers."""
    rows = []
    for line in text.splitlines():
        try:
            row = [float(word) for word in line.split()]
        except ValueError:
            continue
        if row:
            rows.append(row)
    return rows
