"""Routes from good solutions, and the cheapest way to combine them (set partitioning; Yıldırım 2014, chapter 7).

A search meets many good routes that never occur in one solution together. The pool keeps them, and an integer
program picks the cheapest set that serves every stop. In that program each route is a *column*. The linear
relaxation is solved first, because its reduced costs tell which few columns are worth giving to the integer solver.
"""

import importlib
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from engine.arrays import Flags, Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.search.routes import Routes

# A row of a pool holds a route's kind of vehicle, its number of stops, and from there on their sites.
_KIND, _SIZE, _FIRST_SITE = range(3)
# A prime that sets apart the keys of the same stops with different kinds of vehicle.
_KIND_KEY = 7919
# How many places in a row a route may take, from the one that its key points to.
_PROBES = 8
# The linear program starts with this many routes, and takes in more in each round.
_FIRST_COLUMNS = 6_000
_COLUMNS_PER_ROUND = 2_000
_MOST_ROUNDS = 12
# Without a time limit, the integer program stops after this many nodes of branch and bound.
_MOST_NODES = 20


@dataclass(frozen=True)
class Effort:
    """How hard `recombine` tries.

    Attributes:
        considered: How many of the pooled routes are looked at.
        columns: How many of those enter the integer program.
        seconds: The time limit. Without one, the answer is repeatable.
    """

    considered: int
    columns: int
    seconds: float | None


class Pool(NamedTuple):
    """A hash table with the cheapest order met for each kind of vehicle and set of stops.

    Attributes:
        keys: (places) The hash of the kind and the set of stops, or 0 while the place is empty.
        cost: (places) The route's cost.
        solution_cost: (places) The cost of the best solution that held the route. When the table is crowded, the
            routes for which this is highest go.
        rows: (places, positions) The route's kind, size and sites.
        site_keys: (sites) A random number for each site. Their sum is the same for any order of the stops.
    """

    keys: NDArray[np.int64]
    cost: Floats
    solution_cost: Floats
    rows: Ints
    site_keys: NDArray[np.int64]

    @classmethod
    def empty(cls, problem: Problem, routes: Routes, places: int = 1 << 14) -> "Pool":
        """Room for routes that are laid out like `routes`. `places` is a power of two."""
        return cls(
            keys=np.zeros(places, np.int64),
            cost=np.zeros(places),
            solution_cost=np.full(places, np.inf),
            rows=np.zeros((places, routes.sites.shape[1]), np.int32),
            site_keys=np.random.default_rng(0).integers(1, 2**50, len(problem.demand)),
        )


@lean_kernel
def remember(pool: Pool, routes: Routes, route: int, solution_cost: float) -> None:
    """Offer the pool a route of a solution. It may overwrite a dearer order, or a route of a worse solution."""
    summary = routes.summaries[route]
    key = summary["kind"] * _KIND_KEY
    for position in range(1, summary["size"] + 1):
        key += pool.site_keys[routes.sites[route, position]]

    # Find the place that has these stops already, or else the one whose route came from the worst solution.
    mask = len(pool.keys) - 1
    place = key & mask
    for probe in range(_PROBES):
        other = (key + probe) & mask
        if pool.keys[other] == key:
            place = other
            break
        if pool.solution_cost[other] > pool.solution_cost[place]:
            place = other

    is_known = pool.keys[place] == key
    is_cheaper_order = is_known and summary["cost"] < pool.cost[place]
    displaces_another = not is_known and solution_cost < pool.solution_cost[place]
    if is_cheaper_order or displaces_another:
        pool.keys[place] = key
        pool.cost[place] = summary["cost"]
        pool.rows[place, _KIND] = summary["kind"]
        pool.rows[place, _SIZE] = summary["size"]
        for index in range(summary["size"]):
            pool.rows[place, _FIRST_SITE + index] = routes.sites[route, index + 1]
    pool.solution_cost[place] = min(pool.solution_cost[place], solution_cost)


@lean_kernel
def remember_all(pool: Pool, routes: Routes, solution_cost: float) -> None:
    """Offer the pool every route of a solution that breaks no rule."""
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        if summary["size"] > 0 and summary["cost"] < np.inf:
            remember(pool, routes, route, solution_cost)


class _Columns:
    """The distinct routes of the best solutions in some pools.

    Attributes:
        cost: (columns) Each route's cost.
        solution_cost: (columns) The cost of the best solution that held it.
        kinds: (columns) Its kind of vehicle.
        sizes: (columns) Its number of stops.
        stops: (columns, positions) Its stops, followed by padding.
        uses: (stops + kinds, columns) A sparse matrix with a 1 for each stop that a route serves, and for its kind.
    """

    def __init__(self, problem: Problem, pools: Sequence[Pool], most: int) -> None:
        keys = np.concatenate([pool.keys for pool in pools])
        cost = np.concatenate([pool.cost for pool in pools])
        solution_cost = np.concatenate([pool.solution_cost for pool in pools])
        places = np.lexsort((cost, solution_cost))[: min(most, np.count_nonzero(keys))]

        # Several pools may hold the same stops. Sorting by cost makes the cheapest order the one that stays.
        places = places[np.argsort(cost[places], kind="stable")]
        _, cheapest, column_of = np.unique(keys[places], return_index=True, return_inverse=True)
        self.solution_cost = np.full(len(cheapest), np.inf)
        np.minimum.at(self.solution_cost, column_of, solution_cost[places])
        places = places[cheapest]

        rows = _rows_at(pools, places)
        self.cost = cost[places]
        self.kinds = rows[:, _KIND]
        self.sizes = rows[:, _SIZE]
        self.stops = rows[:, _FIRST_SITE:] - problem.first_stop
        self.uses = self._matrix(problem)

    def _matrix(self, problem: Problem) -> Any:
        padded = np.column_stack([problem.stop_count + self.kinds, self.stops])
        entry_counts = self.sizes + 1
        entries = padded[np.arange(padded.shape[1]) < entry_counts[:, None]]
        column_starts = np.r_[0, entry_counts.cumsum()]
        shape = (problem.stop_count + len(problem.kinds), len(self.cost))
        return csc_array((np.ones(len(entries)), entries, column_starts), shape)

    def tour(self, column: int) -> Tour:
        """A column as a tour, whose departure is still to be chosen."""
        stops = self.stops[column, : self.sizes[column]]
        return Tour(int(self.kinds[column]), tuple(stops.tolist()), 0.0)


def _rows_at(pools: Sequence[Pool], places: NDArray[np.intp]) -> Ints:
    """The rows at some places, which count on from one pool to the next. Joining whole pools would be slow."""
    rows = np.zeros((len(places), max(pool.rows.shape[1] for pool in pools)), np.int32)
    start = 0
    for pool in pools:
        end = start + len(pool.keys)
        is_here = (start <= places) & (places < end)
        rows[is_here, : pool.rows.shape[1]] = pool.rows[places[is_here] - start]
        start = end
    return rows


def _solve_linear(
    problem: Problem, columns: _Columns, active: Flags, cover: bool, seconds: float
) -> tuple[float, Floats] | None:
    """The relaxation over the active columns: its value, and the dual price of each stop and each kind of vehicle."""
    # SciPy's solvers are slow to import, and many runs never need them.
    from scipy.optimize import linprog

    stops = problem.stop_count
    cost = columns.cost[active]
    uses = columns.uses[:, active]
    limits = np.r_[np.ones(stops), problem.kinds["count"]]
    options = {"presolve": False, "time_limit": seconds}
    if cover:
        # The solver takes only upper limits, so "at least once" is written with both sides negated.
        sign = np.r_[np.full(stops, -1.0), np.ones(len(problem.kinds))]
        result = linprog(cost, A_ub=uses * sign[:, None], b_ub=limits * sign, options=options)
        if not result.success:
            return None
        return result.fun, result.ineqlin.marginals * sign
    result = linprog(
        cost, A_ub=uses[stops:], b_ub=limits[stops:], A_eq=uses[:stops], b_eq=limits[:stops], options=options
    )
    if not result.success:
        return None
    return result.fun, np.r_[result.eqlin.marginals, result.ineqlin.marginals]


def _relax(problem: Problem, columns: _Columns, cover: bool, seconds: float | None) -> tuple[float, Floats] | None:
    """The relaxation's value and each column's reduced cost. Columns are taken in only while some would help."""
    # Importing the solver is not to count against the time limit.
    importlib.import_module("scipy.optimize")

    active = np.zeros(len(columns.cost), np.bool_)
    active[np.argsort(columns.solution_cost, kind="stable")[:_FIRST_COLUMNS]] = True
    deadline = time.perf_counter() + (seconds or np.inf)
    relaxation = None
    for _ in range(_MOST_ROUNDS):
        left_s = deadline - time.perf_counter()
        if left_s <= 0:
            break
        solved = _solve_linear(problem, columns, active, cover, left_s)
        if solved is None:
            break
        value, dual_prices = solved
        reduced_cost = columns.cost - dual_prices @ columns.uses
        relaxation = (value, reduced_cost)

        helpful = np.flatnonzero(~active & (reduced_cost < -1e-6 * value / problem.stop_count))
        if len(helpful) == 0:
            break
        most_helpful = helpful[np.argsort(reduced_cost[helpful], kind="stable")[:_COLUMNS_PER_ROUND]]
        active[most_helpful] = True
    return relaxation


def _solve_integer(problem: Problem, cost: Floats, uses: Any, cover: bool, seconds: float | None) -> Any:
    """SciPy's result for the cheapest set of these columns that serves all stops with the vehicles there are."""
    from scipy.optimize import LinearConstraint, milp

    most_visits = np.inf if cover else 1
    least = np.r_[np.ones(problem.stop_count), np.zeros(len(problem.kinds))]
    most = np.r_[np.full(problem.stop_count, most_visits), problem.kinds["count"]]
    options: dict[str, Any] = {"mip_rel_gap": 1e-5, "presolve": False}
    if seconds:
        options["time_limit"] = seconds
    else:
        options["node_limit"] = _MOST_NODES
    return milp(cost, integrality=1, bounds=(0, 1), constraints=LinearConstraint(uses, least, most), options=options)


def recombine(
    problem: Problem, pools: Sequence[Pool], best: Solution, effort: Effort, *, cover: bool = False
) -> list[Tour] | None:
    """Pooled routes that serve each stop once, or with `cover` at least once. None if no such set beats `best`."""
    columns = _Columns(problem, pools, effort.considered)
    if len(columns.cost) <= len(best.tours):
        return None
    to_beat = np.inf if best.unserved else best.cost
    seconds_each = effort.seconds / 2 if effort.seconds else None

    relaxation = _relax(problem, columns, cover, seconds_each)
    if relaxation is None:
        return None
    lower_bound, reduced_cost = relaxation
    if lower_bound > to_beat * (1 - 1e-7):
        return None

    # The best solution's routes come first, and then the others by their reduced cost.
    outside_best = columns.solution_cost > columns.solution_cost.min()
    chosen = np.lexsort((reduced_cost, outside_best))[: effort.columns]
    # A route whose reduced cost exceeds the gap cannot be part of a better solution.
    chosen = chosen[reduced_cost[chosen] <= to_beat - lower_bound + 1e-6]

    result = _solve_integer(problem, columns.cost[chosen], columns.uses[:, chosen], cover, seconds_each)
    if result.x is None or result.fun > to_beat * (1 - 1e-9):
        return None
    return [columns.tour(column) for column in chosen[result.x > 0.5]]
