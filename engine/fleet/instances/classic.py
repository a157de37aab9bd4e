"""The plain tables of numbers in which Solomon, Cordeau, and Golden and Taillard published their instances."""

import numpy as np

from engine.errors import InputError
from engine.fleet.instances.instance import Instance, crisp, distances, number_rows, static_problem
from engine.fleet.problem import kind


def _expect(rows: list[list[float]], count: float) -> None:
    if len(rows) != count:
        raise InputError(f"it has {len(rows)} rows of numbers where its first one promises {count:g}. Fetch it again.")


def read_solomon(text: str, rounding: str | None) -> Instance:
    (count, capacity), *rows = number_rows(text)
    table = np.array(rows)
    stops = [(demand, service, crisp(opens, closes)) for *_, demand, opens, closes, service in table[1:].tolist()]
    kinds = [kind(0, 0, int(count), capacity, start_s=table[0, 4], shift_end_s=table[0, 5])]
    return Instance(
        static_problem(distances(table[:, 1:3]), rounding or "truncate", stops, kinds), points=table[:, 1:3]
    )


def read_cordeau(text: str, rounding: str | None) -> Instance:
    (variant, count, customers, depots), *rows = number_rows(text)
    if variant not in (2, 6):
        raise InputError(f"it is of Cordeau's type {variant:g}. Only the multi-depot types 2 and 6 are read.")
    _expect(rows, customers + 2 * depots)
    limits, visits, bases = rows[: int(depots)], rows[int(depots) : -int(depots)], rows[-int(depots) :]
    stops = [(row[4], row[3], crisp(*row[-2:]) if variant == 6 else []) for row in visits]
    kinds = []
    for index, ((longest, capacity), base) in enumerate(zip(limits, bases, strict=True)):
        hours = {"start_s": base[-2], "latest_start_s": base[-1], "shift_end_s": base[-1]} if variant == 6 else {}
        kinds.append(kind(index, index, int(count), capacity, 0, most_s=longest or np.inf, **hours))
    points = np.array([row[1:3] for row in bases + visits])
    return Instance(static_problem(distances(points), rounding or "none", stops, kinds), points=points)


def read_golden_taillard(text: str, rounding: str | None) -> Instance:
    (customers, types, longest, service, _, best_known), *rows = number_rows(text)
    _expect(rows, customers + types + 1)
    fleet, places = rows[: int(types)], rows[int(types) :]
    limit = longest if 0 < longest < 999_999 else np.inf
    kinds = [
        kind(0, 0, int(count), capacity, fixed=fixed, rate=rate, most_s=limit) for count, capacity, fixed, rate in fleet
    ]
    stops = [(row[2], service, ()) for row in places[1:]]
    points = np.array([row[:2] for row in places])
    return Instance(static_problem(distances(points), rounding or "none", stops, kinds), best_known or None, points)
