"""Stored solutions, each as one row of whole numbers.

A row lists the routes one after another. Each starts with a negative marker for its kind of vehicle: -1 for kind 0,
-2 for kind 1, and so on. The sites of its stops follow, which are positive. A 0 ends the row. For example,
`-1 3 1 -2 2 0` says that a vehicle of kind 0 visits the sites 3 and 1, and one of kind 1 visits the site 2.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.methods.shared.working_solution import WorkingSolution, clear, value_of
from engine.fleet.problem import Problem, Tour
from engine.fleet.search.routes import count_in_use, refresh

END_OF_ROW = 0
# The member of a population of one, such as holds a method's best solution.
ONLY_MEMBER = 0
_FIRST_MARKER = -1
# A value that is lower by less than this share differs only by rounding.
_ROUNDING = 1e-12


class Population(NamedTuple):
    """A fixed number of stored solutions, which are its members.

    Attributes:
        rows: (members, 2 × stops + 1) Each member's routes.
        values: (members,) Each member's `value_of`, which is infinite until a solution is stored there.
    """

    rows: Ints
    values: Floats

    @classmethod
    def of(cls, problem: Problem, size: int) -> "Population":
        """Room for `size` solutions."""
        # The longest row has a marker for every stop.
        longest_row = 2 * problem.stop_count + 1
        return cls(rows=np.zeros((size, longest_row), np.int32), values=np.full(size, np.inf))

    def ranking(self) -> list[int]:
        """All members, the best first. Equal ones keep their order."""
        members: list[int] = np.argsort(self.values, kind="stable").tolist()
        return members

    def best_member(self) -> int:
        """The first of the members with the lowest value."""
        return int(self.values.argmin())

    def tours(self, problem: Problem, member: int) -> list[Tour]:
        """A member's routes. Their departures are 0, and are left for the evaluator to choose."""
        length = np.argmax(self.rows[member] == END_OF_ROW)
        row = self.rows[member, :length]
        markers = np.flatnonzero(row < 0)
        tours = []
        # Nothing comes before the first marker, so the first piece is empty.
        for piece in np.split(row, markers)[1:]:
            kind = _FIRST_MARKER - int(piece[0])
            stops = piece[1:] - problem.first_stop
            tours.append(Tour(kind, tuple(stops.tolist()), depart_s=0.0))
        return tours

    def set_tours(self, problem: Problem, member: int, tours: Sequence[Tour]) -> None:
        """Overwrite a member's routes. Its value stays as it was."""
        row = []
        for tour in tours:
            row.append(_FIRST_MARKER - tour.kind)
            row.extend(problem.first_stop + stop for stop in tour.stops)
        row.append(END_OF_ROW)
        self.rows[member, : len(row)] = row


@lean_kernel
def store(problem: Problem, working: WorkingSolution, population: Population, member: int) -> None:
    """Overwrite a member with the working solution and its value. Empty routes are left out."""
    routes = working.routes
    row = population.rows[member]
    length = 0
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        if summary["size"] == 0:
            continue
        row[length] = _FIRST_MARKER - summary["kind"]
        length += 1
        for position in range(1, summary["size"] + 1):
            row[length] = routes.sites[route, position]
            length += 1
    row[length] = END_OF_ROW
    population.values[member] = value_of(problem, working)


@lean_kernel
def store_if_better(problem: Problem, working: WorkingSolution, population: Population, member: int) -> bool:
    """Overwrite a member if the working solution is better, and tell whether it was."""
    better: bool = value_of(problem, working) < population.values[member] * (1 - _ROUNDING)
    if better:
        store(problem, working, population, member)
    return better


@lean_kernel
def restore(problem: Problem, working: WorkingSolution, population: Population, member: int) -> None:
    """Overwrite the working solution with a member."""
    clear(working)
    routes = working.routes
    route_count = 0
    for number in population.rows[member]:
        if number == END_OF_ROW:
            break
        if number < 0:
            routes.summaries[route_count]["kind"] = _FIRST_MARKER - number
            routes.summaries[route_count]["size"] = 0
            route_count += 1
        else:
            route = route_count - 1
            routes.summaries[route]["size"] += 1
            routes.sites[route, routes.summaries[route]["size"]] = number
    for route in range(route_count):
        refresh(problem, routes, working.workspace, route)
    count_in_use(routes, working.workspace)


@lean_kernel
def copy_member(source: Population, member: int, target: Population, place: int) -> None:
    """Overwrite the target's member number `place` with a member of the source."""
    for index in range(source.rows.shape[1]):
        target.rows[place, index] = source.rows[member, index]
    target.values[place] = source.values[member]


@lean_kernel
def stops_in_order(
    problem: Problem, working: WorkingSolution, population: Population, member: int, order: Ints
) -> None:
    """Overwrite `order` (stops,) with the sites of a member's routes end to end, and then of its unserved stops."""
    listed = working.listed
    for site in range(len(listed)):
        listed[site] = False
    count = 0
    for number in population.rows[member]:
        if number == END_OF_ROW:
            break
        if number > 0:
            order[count] = number
            listed[number] = True
            count += 1
    for site in range(problem.first_stop, len(listed) - 1):
        if not listed[site]:
            order[count] = site
            count += 1
