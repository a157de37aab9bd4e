"""Routes from good solutions, and the cheapest way to combine them (set partitioning; Yıldırım 2014, chapter 7)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.search.routes import Routes

_PLACES = 1 << 14
_PROBES = 8
_MOST_COLUMNS = 1_500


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
    def empty(cls, problem: Problem, routes: Routes) -> "Pool":
        site_keys = np.random.default_rng(0).integers(1, 2**50, len(problem.demand))
        rows = np.zeros((_PLACES, routes.sites.shape[1]), np.int32)
        return cls(np.zeros(_PLACES, np.int64), np.zeros(_PLACES), np.full(_PLACES, np.inf), rows, site_keys)


@lean_kernel
def remember(pool: Pool, routes: Routes, route: int, worth: float) -> None:
    head = routes.heads[route]
    key = head["kind"] * 7919
    for position in range(1, head["size"] + 1):
        key += pool.site_keys[routes.sites[route, position]]
    place = key & (_PLACES - 1)
    for probe in range(_PROBES):
        other = (key + probe) & (_PLACES - 1)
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


def recombine(problem: Problem, pools: Sequence[Pool], best: Solution, seconds: float | None) -> list[Tour] | None:
    """Routes that serve each stop once, if some beat `best`. Without `seconds`, it is repeatable."""
    from scipy.optimize import LinearConstraint, linprog, milp

    keys, cost, worth, rows = (np.concatenate([pool[field] for pool in pools]) for field in range(4))
    order = np.lexsort((cost, worth))[: min(4 * _MOST_COLUMNS, np.count_nonzero(keys))]
    order = order[np.argsort(cost[order], kind="stable")]
    order = order[np.unique(keys[order], return_index=True)[1]]
    if len(order) <= len(best.tours):
        return None
    cost, worth, kinds, sizes, sites = cost[order], worth[order], rows[order, 0], rows[order, 1], rows[order, 2:]
    stops = sites[np.arange(sites.shape[1]) < sizes[:, None]] - problem.first_stop
    serves = csc_array((np.ones(len(stops)), stops, np.r_[0, sizes.cumsum()]), (problem.stop_count, len(cost)))
    uses = csc_array((np.ones(len(cost)), kinds, np.arange(len(cost) + 1)), (len(problem.kinds), len(cost)))
    counts, limit = problem.kinds["count"], {"time_limit": seconds / 2} if seconds else {}
    relaxed = linprog(cost, uses, counts, serves, np.ones(problem.stop_count), options={"presolve": False, **limit})
    if not relaxed.success or relaxed.fun > best.cost * (1 - 1e-7):
        return None
    # A route whose reduced cost exceeds the gap cannot be part of a better solution.
    reduced = relaxed.lower.marginals
    # Without a time limit, fewer columns keep the solver quick.
    chosen = np.lexsort((reduced, worth > worth.min()))[: _MOST_COLUMNS if seconds else _MOST_COLUMNS // 4]
    chosen = chosen[reduced[chosen] <= best.cost - relaxed.fun + 1e-6]
    constraints = [LinearConstraint(serves[:, chosen], 1, 1), LinearConstraint(uses[:, chosen], 0, counts)]
    options = {"mip_rel_gap": 1e-5, "presolve": False, **(limit or {"node_limit": 20})}
    result = milp(cost[chosen], integrality=1, bounds=(0, 1), constraints=constraints, options=options)
    if result.x is None or result.fun > best.cost * (1 - 1e-9):
        return None
    taken = chosen[result.x > 0.5]
    return [Tour(int(kinds[c]), tuple((sites[c, : sizes[c]] - problem.first_stop).tolist()), 0.0) for c in taken]
