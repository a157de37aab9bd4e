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
_LARGEST = 1e15


@dataclass(frozen=True)
class Instance:
    """`best_known` is what the file itself claims, if anything. `points` are the depots', then the stops'."""

    problem: Problem
    best_known: float | None = None
    points: Floats | None = None

    def __post_init__(self) -> None:
        """The kernels check nothing, so no file may get a senseless number past here."""
        problem, kinds = self.problem, self.problem.kinds
        amounts = [problem.demand, problem.service_s, problem.timetable.metres, kinds["fixed"], kinds["rate"]]
        if not all(((values >= 0) & (values < _LARGEST)).all() for values in amounts):
            raise ValueError("a distance, demand, service time or price is negative, huge or no number")
        if not len(kinds) or not all((kinds[limit] >= 0).all() for limit in ("count", "capacity", "most_s")):
            raise ValueError("the number of vehicles, or one of their limits, is negative or missing")
        starts = [problem.windows[..., 0], kinds["start_s"], problem.timetable.zones.speed]
        ends = [problem.windows, kinds["shift_end_s"], kinds["latest_start_s"], problem.timetable.zones.ends_s]
        if not all((abs(values) < _LARGEST).all() for values in starts) or any(
            np.isnan(values).any() for values in ends
        ):
            raise ValueError("a time or a speed is no number")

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
    if len(points) > MOST_CUSTOMERS + 1:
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
    table = np.pad(matrix, (0, 1))[None, None]
    return Problem.of(Timetable(table, table, table), stops, kinds, Terms())


def crisp(opens: float, closes: float) -> list[Window]:
    return [Window.crisp(opens, closes)]


def number_rows(text: str) -> list[list[float]]:
    """The lines that hold only numbers."""
    rows = []
    for line in text.splitlines():
        try:
            rows.append([float(word) for word in line.split()])
        except ValueError:
            continue
    return [row for row in rows if row]
