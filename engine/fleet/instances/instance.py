"""What a benchmark file says, and the problem that it becomes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.problem import Problem, Terms, Window
from engine.fleet.timetable import Timetable

ROUNDINGS = ("none", "nearest", "truncate")
MOST_CUSTOMERS = 10_000


@dataclass(frozen=True)
class Instance:
    """`best_known` is what the file itself claims, if anything. `points` are the depots', then the stops'."""

    problem: Problem
    best_known: float | None = None
    points: Floats | None = None

    @property
    def places(self) -> Floats:
        """Where to draw the sites. Without coordinates, they are laid out to match their distances."""
        if self.points is not None:
            return self.points
        squares = self.problem.timetable.metres[0, 0, :-1, :-1] ** 2
        squares = (squares + squares.T) / 2
        values, vectors = np.linalg.eigh((squares.mean(0) + squares.mean(1)[:, None] - squares - squares.mean()) / 2)
        places: Floats = vectors[:, -2:] * np.sqrt(values[-2:].clip(0))
        return places


def distances(points: Floats) -> Floats:
    if len(points) > MOST_CUSTOMERS:
        raise InputError(f"it has more than the limit of {MOST_CUSTOMERS:,} customers. Use a smaller instance.")
    matrix: Floats = cdist(points, points)
    return matrix


def static_problem(
    matrix: Floats,
    rounding: str,
    stops: Sequence[tuple[float, float, Sequence[Window]]],
    kinds: Sequence[tuple[float, ...]],
) -> Problem:
    """The matrix covers the depots and then the stops. A distance is also a time and a cost."""
    if rounding != "none":
        matrix = np.floor(matrix + 0.5) if rounding == "nearest" else np.floor(matrix * 10 + 1e-9) / 10
    if not (np.isfinite(matrix) & (matrix >= 0)).all() or not all(stop[0] >= 0 and stop[1] >= 0 for stop in stops):
        raise ValueError("a distance, demand or service time is negative or no number")
    table = np.pad(matrix, (0, 1))[None, None]
    return Problem.of(Timetable(table, table, table), stops, kinds, Terms())


def crisp(opens: float, closes: float) -> list[Window]:
    return [(opens, opens, closes, closes)]


def number_rows(text: str) -> list[list[float]]:
    """The lines that hold only numbers."""
    rows = []
    for line in text.splitlines():
        try:
            rows.append([float(word) for word in line.split()])
        except ValueError:
            continue
    return [row for row in rows if row]
