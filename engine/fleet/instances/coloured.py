"""Meng et al. 2021's coloured travelling salesman instances: a file of cities, and one of their colours.

Each salesman has a colour, and may visit only the cities that have it.
"""

import numpy as np

from engine.arrays import Flags, Floats
from engine.errors import InputError
from engine.fleet.instances.instance import Instance, check_kind_count, distances, static_problem
from engine.fleet.instances.rows import number_rows, table_rows
from engine.fleet.problem import kind


def read_colours(text: str) -> Flags:
    """(salesmen, cities) Who may visit which city. A first row that counts each city's colours is passed over."""
    rows = table_rows(text)
    if len({len(row) for row in rows}) != 1:
        raise InputError("its rows are not all of one length. Give a row of 0 and 1 for each salesman.")
    table = np.array(rows)
    if _starts_with_counts(table):
        table = table[1:]
    if not np.isin(table, (0, 1)).all():
        raise InputError("it holds other numbers than 0 and 1. Give the file of colours.")
    check_kind_count(len(table))
    return table.astype(np.bool_)


def _starts_with_counts(table: Floats) -> bool:
    first, others = table[0], table[1:]
    if len(others) == 0:
        return False
    return bool(first.max() > 1 or (first == others.sum(axis=0)).all())


def read_cities(colours: Flags, text: str, rounding: str | None) -> Instance:
    """A row is x and y, perhaps after an id. The first city is the depot."""
    # A row that is lost shows in the number of cities, so any other line may be passed over.
    rows = number_rows(text)
    if any(len(row) > 3 for row in rows):
        raise InputError("a row has more than three numbers. Give each city's x and y, perhaps after its id.")
    points = np.array([row[-2:] for row in rows])
    if colours.shape[1] != len(points):
        raise InputError(
            f"it has {len(points)} cities, but the colours are for {colours.shape[1]}. Give files that match."
        )
    return coloured_instance(points, colours, rounding)


def coloured_instance(points: Floats, colours: Flags, rounding: str | None = None) -> Instance:
    """Each salesman becomes a kind of vehicle. `points` is (cities, 2), and `colours` is (salesmen, cities)."""
    city = (0.0, 0.0, ())
    salesman = kind(depot=0, end=0, count=1, capacity=np.inf)
    stops = [city] * (len(points) - 1)
    problem = static_problem(distances(points), rounding or "none", stops, [salesman] * len(colours))
    problem.allowed[:, problem.first_stop : -1] = colours[:, 1:]
    return Instance(problem, points=points)
