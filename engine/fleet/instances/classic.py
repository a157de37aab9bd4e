"""The plain tables of numbers in which Solomon, Cordeau, and Golden and Taillard published their instances."""

import numpy as np

from engine.errors import InputError
from engine.fleet.instances.instance import (
    Instance,
    check_depot,
    check_kind_count,
    chosen_rounding,
    crisp,
    distances,
    static_problem,
)
from engine.fleet.instances.rows import Row, check_columns, table_rows
from engine.fleet.problem import StopRow, kind

# A row of Solomon's or Cordeau's starts with the site's number, and then has its coordinates.
_X_AND_Y = slice(1, 3)
# The types of Cordeau's files that are read: several depots, without and with windows.
_MULTI_DEPOT = 2
_MULTI_DEPOT_WITH_WINDOWS = 6
# Golden and Taillard write this, or 0, for no limit on a route.
_NO_LIMIT = 999_999


def _expect(rows: list[Row], count: float) -> None:
    if len(rows) != count:
        raise InputError(f"it has {len(rows)} rows of numbers where its first one promises {count:g}. Fetch it again.")


def read_solomon(text: str, rounding: str | None) -> Instance:
    """A row for the fleet, one for the depot, and one for each customer. By custom, distances keep one decimal."""
    (count, capacity), *rows = table_rows(text)
    check_columns(rows, "a site", "number", "x", "y", "demand", "ready time", "due date", "service time")
    depot, *customers = rows
    stops = [(demand, service, crisp(opens, closes)) for *_, demand, opens, closes, service in customers]
    *_, depot_demand, start, shift_end, depot_service = depot
    check_depot(depot_demand, depot_service)
    kinds = [kind(depot=0, end=0, count=int(count), capacity=capacity, start_s=start, shift_end_s=shift_end)]

    notes: list[str] = []
    points = np.array(rows)[:, _X_AND_Y]
    problem = static_problem(distances(points), chosen_rounding(rounding, "truncate", notes), stops, kinds)
    return Instance(problem, points=points, notes=tuple(notes))


def read_cordeau(text: str, rounding: str | None) -> Instance:
    """A row of counts, then the limits of each depot's vehicles, the customers, and the depots."""
    (variant, count, customer_count, depot_count), *rows = table_rows(text)
    if variant not in (_MULTI_DEPOT, _MULTI_DEPOT_WITH_WINDOWS):
        raise InputError(f"it is of Cordeau's type {variant:g}. Only the multi-depot types 2 and 6 are read.")
    _expect(rows, customer_count + 2 * depot_count)
    check_kind_count(int(depot_count))
    has_windows = variant == _MULTI_DEPOT_WITH_WINDOWS
    limits = rows[: int(depot_count)]
    customers = rows[int(depot_count) : -int(depot_count)]
    depots = rows[-int(depot_count) :]
    check_columns(limits, "a depot's limits", "duration", "capacity")

    stops: list[StopRow] = []
    for customer in customers:
        _check_visits(customer, len(depots), has_windows=has_windows)
        _number, _x, _y, service, demand, *_ = customer
        *_, opens, closes = customer
        stops.append((demand, service, crisp(opens, closes) if has_windows else []))

    kinds = []
    for site, ((longest, capacity), depot) in enumerate(zip(limits, depots, strict=True)):
        # Some copies end a depot's row after its coordinates.
        if has_windows or len(depot) > 3:
            _check_visits(depot, len(depots), has_windows=has_windows)
            _number, _x, _y, service, demand, *_ = depot
            check_depot(demand, service)
        hours = {"most_s": longest or np.inf}
        if has_windows:
            *_, opens, closes = depot
            hours |= {"start_s": opens, "latest_start_s": closes, "shift_end_s": closes}
        kinds.append(kind(depot=site, end=site, count=int(count), capacity=capacity, table=0, **hours))

    notes: list[str] = []
    points = np.array([row[_X_AND_Y] for row in depots + customers])
    problem = static_problem(distances(points), chosen_rounding(rounding, "none", notes), stops, kinds)
    return Instance(problem, points=points, notes=tuple(notes))


def _check_visits(row: Row, depot_count: int, *, has_windows: bool) -> None:
    """Refuse a row of Cordeau's that asks for anything but one visit from any depot.

    Between the demand and the window stand the frequency of visits, the number of visit combinations, and those.
    A combination is a set of depots, with a bit for each.
    """
    number, _x, _y, _service, _demand, *visits = row[:-2] if has_windows else row
    if not visits:
        return
    frequency, combination_count, *combinations = visits
    if len(combinations) != combination_count:
        raise InputError(
            f"the row of site {number:g} has too many or too few numbers for its {combination_count:g} visit "
            "combinations. Correct it, or the file's type: 6 has windows, and 2 has none."
        )
    if frequency > 1:
        raise InputError(f"site {number:g} has a frequency of {frequency:g} visits. Greenlane plans one, so give 1.")
    if combinations and sorted(combinations) != [2**depot for depot in range(depot_count)]:
        raise InputError(
            f"the visit combinations of site {number:g} are not one for each depot, which Greenlane cannot honour. "
            "List them all, as 1 2 4 and so on."
        )


def read_golden_taillard(text: str, rounding: str | None) -> Instance:
    """A row of counts, then the kinds of vehicle, the depot, and the customers."""
    (customer_count, kind_count, longest, service, _, best_known), *rows = table_rows(text)
    _expect(rows, customer_count + kind_count + 1)
    check_kind_count(int(kind_count))
    fleet = rows[: int(kind_count)]
    depot, *customers = rows[int(kind_count) :]
    check_columns(fleet, "a type of vehicle", "number", "capacity", "fixed cost", "cost per distance")
    check_columns(customers, "a customer", "x", "y", "demand")
    # Some copies give the depot a demand of 0.
    if depot[2:] != [0]:
        check_columns([depot], "the depot", "x", "y")

    most_s = longest if 0 < longest < _NO_LIMIT else np.inf
    kinds = [
        kind(depot=0, end=0, count=int(count), capacity=capacity, fixed=fixed, rate=rate, most_s=most_s)
        for count, capacity, fixed, rate in fleet
    ]
    stops = [(demand, service, ()) for _x, _y, demand in customers]

    notes: list[str] = []
    points = np.array([(x, y) for x, y, *_ in [depot, *customers]])
    problem = static_problem(distances(points), chosen_rounding(rounding, "none", notes), stops, kinds)
    return Instance(problem, best_known or None, points, notes=tuple(notes))
