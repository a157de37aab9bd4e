"""Routes from good solutions, and the cheapest way to combine them (set partitioning; Yıldırım 2014, chapter 7)."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.search.routes import Routes

_PROBES = 8
# The linear program starts with this many routes, and takes in a third as many more in each round.
_FIRST_COLUMNS = 6_000
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Effort:
    """How many routes are looked at, and how many enter the integer program. Without `seconds`, it is repeatable."""

    considered: int
    columns: int
    seconds: float | None


class Pool(NamedTuple):
    """A hash table with the cheapest order met for each kind and set of stops. `worth` is the cost of the best
    solution that held the route; when the table is crowded, the least worthy go."""

    keys: NDArray[np.int64]
    cost: Floats
    worth: Floats
    # Each row is the kind, the size, and the stops' sites.
    rows: Ints
    site_keys: NDArray[np.int64]

    @classmethod
    def empty(cls, problem: Problem, routes: Routes, places: int = 1 << 14) -> "Pool":
        """`places` is a power of two."""
        site_keys = np.random.default_rng(0).integers(1, 2**50, len(problem.demand))
        rows = np.zeros((places, routes.sites.shape[1]), np.int32)
        return cls(np.zeros(places, np.int64), np.zeros(places), np.full(places, np.inf), rows, site_keys)


@lean_kernel
def remember(pool: Pool, routes: Routes, route: int, worth: float) -> None:
    head = routes.heads[route]
    key = head["kind"] * 7919
    for position in range(1, head["size"] + 1):
        key += pool.site_keys[routes.sites[route, position]]
    place = key & (len(pool.keys) - 1)
    for probe in range(_PROBES):
        other = (key + probe) & (len(pool.keys) - 1)
        if pool.keys[other] == key:
            place = other
            break
        if pool.worth[other] > pool.worth[place]:
            place = other
    known = pool.keys[place] == key
    if (known and head["cost"] < pool.cost[place]) or (not known and worth < pool.worth[place]):
        pool.keys[place], pool.cost[place] = key, head["cost"]
        pool.rows[place, 0], pool.rows[place, 1] = head["kind"], head["size"]
        for position in range(1, head["size"] + 1):
            pool.rows[place, position + 1] = routes.sites[route, position]
    pool.worth[place] = min(pool.worth[place], worth)


@lean_kernel
def remember_all(pool: Pool, routes: Routes, worth: float) -> None:
    for route in range(routes.top[0]):
        if routes.heads[route]["size"] and routes.heads[route]["cost"] < np.inf:
            remember(pool, routes, route, worth)


class _Columns:
    """The worthiest distinct routes. `rules` has a row for each stop, then one for each kind of vehicle."""

    def __init__(self, problem: Problem, pools: Sequence[Pool], most: int) -> None:
        keys, cost, worth = (np.concatenate([pool[field] for pool in pools]) for field in range(3))
        order = np.lexsort((cost, worth))[: min(most, np.count_nonzero(keys))]
        order = order[np.argsort(cost[order], kind="stable")]
        _, first, same = np.unique(keys[order], return_index=True, return_inverse=True)
        self.worth = np.full(len(first), np.inf)
        np.minimum.at(self.worth, same, worth[order])
        order, start = order[first], 0
        rows = np.zeros((len(order), max(pool.rows.shape[1] for pool in pools)), np.int32)
        for pool in pools:
            own = (start <= order) & (order < start + len(pool.keys))
            rows[own, : pool.rows.shape[1]], start = pool.rows[order[own] - start], start + len(pool.keys)
        self.cost, self.kinds, self.sizes, self.stops = (
            cost[order],
            rows[:, 0],
            rows[:, 1],
            rows[:, 2:] - problem.first_stop,
        )
        entries = np.column_stack([problem.stop_count + self.kinds, self.stops])
        entries = entries[np.arange(entries.shape[1]) <= self.sizes[:, None]]
        shape = (problem.stop_count + len(problem.kinds), len(order))
        self.rules = csc_array((np.ones(len(entries)), entries, np.r_[0, (self.sizes + 1).cumsum()]), shape)

    def tour(self, column: int) -> Tour:
        return Tour(int(self.kinds[column]), tuple(self.stops[column, : self.sizes[column]].tolist()), 0.0)


def _relax(problem: Problem, columns: _Columns, cover: bool, seconds: float | None) -> tuple[float, Floats] | None:
    """The linear program's value and each route's reduced cost. Routes are taken in only while some would help."""
    from scipy.optimize import linprog

    active, stops, found = np.zeros(len(columns.cost), np.bool_), problem.stop_count, None
    active[np.argsort(columns.worth, kind="stable")[:_FIRST_COLUMNS]] = True
    sign = np.r_[np.full(stops, -1.0), np.ones(len(problem.kinds))]
    bounds, deadline = np.r_[np.ones(stops), problem.kinds["count"]], time.perf_counter() + (seconds or np.inf)
    for _ in range(_MOST_ROUNDS):
        if (left_s := deadline - time.perf_counter()) <= 0:
            break
        rules, options = columns.rules[:, active], {"presolve": False, "time_limit": left_s}
        terms = (
            (rules * sign[:, None], bounds * sign)
            if cover
            else (rules[stops:], bounds[stops:], rules[:stops], bounds[:stops])
        )
        if not (relaxed := linprog(columns.cost[active], *terms, options=options)).success:
            break
        prices = (
            relaxed.ineqlin.marginals * sign if cover else np.r_[relaxed.eqlin.marginals, relaxed.ineqlin.marginals]
        )
        found = relaxed.fun, (reduced := columns.cost - prices @ columns.rules)
        helpful = np.flatnonzero(~active & (reduced < -1e-6 * relaxed.fun / stops))
        if not len(helpful):
            break
        active[helpful[np.argsort(reduced[helpful], kind="stable")[: _FIRST_COLUMNS // 3]]] = True
    return found


def recombine(
    problem: Problem, pools: Sequence[Pool], best: Solution, effort: Effort, *, cover: bool = False
) -> list[Tour] | None:
    """Routes that serve each stop once, or with `cover` at least once, if some beat `best`."""
    from scipy.optimize import LinearConstraint, milp

    columns, to_beat = _Columns(problem, pools, effort.considered), np.inf if best.unserved else best.cost
    half_s = effort.seconds and effort.seconds / 2
    if len(columns.cost) <= len(best.tours) or not (relaxed := _relax(problem, columns, cover, half_s)):
        return None
    at_least, reduced = relaxed
    if at_least > to_beat * (1 - 1e-7):
        return None
    # A route whose reduced cost exceeds the gap cannot be part of a better solution.
    chosen = np.lexsort((reduced, columns.worth > columns.worth.min()))[: effort.columns]
    chosen = chosen[reduced[chosen] <= to_beat - at_least + 1e-6]
    least = np.r_[np.ones(problem.stop_count), np.zeros(len(problem.kinds))]
    most = np.r_[np.full(problem.stop_count, np.inf if cover else 1), problem.kinds["count"]]
    options: dict[str, Any] = {"mip_rel_gap": 1e-5, "presolve": False}
    options |= {"time_limit": half_s} if half_s else {"node_limit": 20}
    rules = LinearConstraint(columns.rules[:, chosen], least, most)
    result = milp(columns.cost[chosen], integrality=1, bounds=(0, 1), constraints=rules, options=options)
    if result.x is None or result.fun > to_beat * (1 - 1e-9):
        return None
    return [columns.tour(column) for column in chosen[result.x > 0.5]]
