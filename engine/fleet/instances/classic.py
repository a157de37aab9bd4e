"""The plain tables of numbers in which Solomon, Cordeau, and Golden and Taillard published their instances."""

import numpy as np

from engine.errors import InputError
from engine.fleet.instances.instance import Instance, crisp, distances, number_rows, static_problem
from engine.fleet.problem import StopRow, kind

# A row of Solomon's or Cordeau's starts with the site's number, and then has its coordinates.
_X_AND_Y = slice(1, 3)
# The types of Cordeau's files that are read: several depots, without and with windows.
_MULTI_DEPOT = 2
_MULTI_DEPOT_WITH_WINDOWS = 6
# Golden and Taillard write this, or 0, for no limit on a route.
_NO_LIMIT = 999_999


def _expect(rows: list[list[float]], count: float) -> None:
    if len(rows) != count:
        raise InputError(f"it has {len(rows)} rows of numbers where its first one promises {count:g}. Fetch it again.")


def read_solomon(text: str, rounding: str | None) -> Instance:
    """A row for the fleet, one for the depot, and one for each customer. By custom, distances keep one decimal."""
    (count, capacity), *rows = number_rows(text)
    table = np.array(rows)
    depot, *customers = table.tolist()
    stops = [(demand, service, crisp(opens, closes)) for *_, demand, opens, closes, service in customers]
    _number, _x, _y, _demand, start, shift_end, *_ = depot
    kinds = [kind(depot=0, end=0, count=int(count), capacity=capacity, start_s=start, shift_end_s=shift_end)]
    points = table[:, _X_AND_Y]
    return Instance(static_problem(distances(points), rounding or "truncate", stops, kinds), points=points)


def read_cordeau(text: str, rounding: str | None) -> Instance:
    """A row of counts, then the limits of each depot's vehicles, the customers, and the depots."""
    (variant, count, customer_count, depot_count), *rows = number_rows(text)
    if variant not in (_MULTI_DEPOT, _MULTI_DEPOT_WITH_WINDOWS):
        raise InputError(f"it is of Cordeau's type {variant:g}. Only the multi-depot types 2 and 6 are read.")
    _expect(rows, customer_count + 2 * depot_count)
    has_windows = variant == _MULTI_DEPOT_WITH_WINDOWS
    limits = rows[: int(depot_count)]
    customers = rows[int(depot_count) : -int(depot_count)]
    depots = rows[-int(depot_count) :]

    stops: list[StopRow] = []
    for customer in customers:
        _number, _x, _y, service, demand, *_ = customer
        *_, opens, closes = customer
        stops.append((demand, service, crisp(opens, closes) if has_windows else []))

    kinds = []
    for site, ((longest, capacity), depot) in enumerate(zip(limits, depots, strict=True)):
        hours = {"most_s": longest or np.inf}
        if has_windows:
            *_, opens, closes = depot
            hours |= {"start_s": opens, "latest_start_s": closes, "shift_end_s": closes}
        kinds.append(kind(depot=site, end=site, count=int(count), capacity=capacity, table=0, **hours))

    points = np.array([row[_X_AND_Y] for row in depots + customers])
    return Instance(static_problem(distances(points), rounding or "none", stops, kinds), points=points)


def read_golden_taillard(text: str, rounding: str | None) -> Instance:
    """A row of counts, then the kinds of vehicle, the depot, and the customers."""
    (customer_count, kind_count, longest, service, _, best_known), *rows = number_rows(text)
    _expect(rows, customer_count + kind_count + 1)
    fleet = rows[: int(kind_count)]
    places = rows[int(kind_count) :]
    most_s = longest if 0 < longest < _NO_LIMIT else np.inf
    kinds = [
        kind(depot=0, end=0, count=int(count), capacity=capacity, fixed=fixed, rate=rate, most_s=most_s)
        for count, capacity, fixed, rate in fleet
    ]
    stops = [(demand, service, ()) for _x, _y, demand, *_ in places[1:]]
    points = np.array([(x, y) for x, y, *_ in places])
    return Instance(static_problem(distances(points), rounding or "none", stops, kinds), best_known or None, points)
