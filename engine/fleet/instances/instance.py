"""What a benchmark file says, and the problem that it becomes.

A file's numbers have no units. Its distances stand in the problem's metres, and its times in its seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.spatial.distance import cdist

from engine.arrays import Floats
from engine.errors import InputError
from engine.fleet.problem import OPENS, KindRow, Problem, StopRow, Terms, Tour, Window
from engine.fleet.timetable import Timetable

# What each rounding does to the distances.
_ROUNDED = {"none": "not rounded", "nearest": "rounded to whole numbers", "truncate": "cut off after one decimal"}
ROUNDINGS = tuple(_ROUNDED)
MOST_CUSTOMERS = 10_000
MOST_KINDS = 1_000
_LARGEST = 1e15


@dataclass(frozen=True)
class Instance:
    """A benchmark problem.

    Attributes:
        problem: What is to be solved.
        best_known: The best cost that the file itself claims, if any.
        points: (sites, 2) The coordinates of the depots and then the stops, if the file has them.
        vehicle_numbers: For each kind, the numbers of its vehicles, if the file numbers them.
        notes: Sentences that say what was assumed or left out in reading the file.
    """

    problem: Problem
    best_known: float | None = None
    points: Floats | None = None
    vehicle_numbers: tuple[Sequence[int], ...] = ()
    notes: tuple[str, ...] = ()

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

    def vehicles_for(self, tours: Sequence[Tour]) -> list[int]:
        """The number of the vehicle that drives each tour. Unless the file numbers them, they count on kind by kind."""
        counts = self.problem.kinds["count"].tolist()
        counted_on = [range(last - count + 1, last + 1) for count, last in zip(counts, accumulate(counts), strict=True)]
        free = [iter(numbers) for numbers in self.vehicle_numbers or counted_on]
        return [next(free[tour.kind]) for tour in tours]


def check_site_count(count: int) -> None:
    """Raise `InputError` if there are too many depots and customers."""
    if count > MOST_CUSTOMERS + 1:
        raise InputError(f"it has more than the limit of {MOST_CUSTOMERS:,} customers. Use a smaller instance.")


def check_kind_count(count: int) -> None:
    """Raise `InputError` if there are too many kinds of vehicle."""
    if count > MOST_KINDS:
        raise InputError(f"it has more than the limit of {MOST_KINDS:,} types of vehicle. Use a smaller instance.")


def check_depot(demand: float, service_s: float) -> None:
    """Raise `InputError` if a depot has what only a customer can have in the model."""
    for name, value in {"demand": demand, "service time": service_s}.items():
        if value != 0:
            raise InputError(
                f"a depot has a {name} of {value:g}, which Greenlane cannot honour. "
                "Make it 0, or check which site is the depot."
            )


def chosen_rounding(asked: str | None, usual: str, notes: list[str]) -> str:
    """The rounding that was asked for, or else the format's custom, which adds a sentence to `notes`."""
    if asked is None:
        notes.append(f"Distances are {_ROUNDED[usual]}, as is the custom for such a file.")
    return asked or usual


def distances(points: Floats) -> Floats:
    """The straight-line distance between every two points. Too many points raise `InputError`."""
    check_site_count(len(points))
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
    return Problem.of(Timetable(table, table, table), stops, kinds, Terms(), plain_durations=True)


def crisp(opens: float, closes: float) -> list[Window]:
    """The windows of a stop that has just one, in which every time is as good as any other."""
    return [Window.crisp(opens, closes)]
