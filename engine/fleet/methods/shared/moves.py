"""Local moves on the working solution.

Each move writes the one or two routes that it would make into `working.drafts`, and has the evaluator price them.
It is made only if it adds less than `leeway` to the cost, and returns whether it was made. A route's stops are at the
positions 1 to its size.
"""

import numpy as np

from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.working_solution import WorkingSolution, size_of
from engine.fleet.problem import Problem
from engine.fleet.search.annealing import shortfall_cost
from engine.fleet.search.routes import price_sites, refresh

# The two usual leeways.
MUST_GAIN = 0.0
ANY_FEASIBLE = np.inf
# The rows of `working.drafts`: what would become of `route`, and of `other`.
DRAFT = 0
OTHER_DRAFT = 1
# A gain below this many typical legs is only rounding.
_ROUNDING_LEGS = 1e-9


@inline_kernel
def _append(working: WorkingSolution, draft: int, size: int, route: int, first: int, last: int) -> int:
    """Append a route's positions `first` to `last` to a draft that has `size` stops, and return its new size."""
    for position in range(first, last + 1):
        size += 1
        working.drafts[draft, size] = working.routes.sites[route, position]
    return size


@inline_kernel
def _price_draft(problem: Problem, working: WorkingSolution, draft: int, size: int, kind: int) -> tuple[float, float]:
    """A draft's cost, which is infinite if it breaks a rule, and its dissatisfaction."""
    if size == 0:
        return 0.0, 0.0
    load = 0.0
    for position in range(1, size + 1):
        load += problem.demand[working.drafts[draft, position]]
    cost, dissatisfaction, _ = price_sites(problem, working.workspace, kind, working.drafts[draft], size, load)
    return cost, dissatisfaction


@lean_kernel
def _adopt(
    problem: Problem, working: WorkingSolution, changed: tuple[int, int], sizes: tuple[int, int], leeway: float
) -> bool:
    """Replace the changed routes with their drafts, if that adds less than `leeway`, and tell whether it does.

    `changed` and `sizes` give each draft's route and its number of stops. If both name the same route, only the first
    draft counts.
    """
    routes = working.routes
    draft_count = 1 if changed[DRAFT] == changed[OTHER_DRAFT] else 2

    extra_cost = 0.0
    extra_dissatisfaction = 0.0
    for draft in range(draft_count):
        summary = routes.summaries[changed[draft]]
        cost, dissatisfaction = _price_draft(problem, working, draft, sizes[draft], summary["kind"])
        if cost == np.inf:
            return False
        extra_cost = extra_cost + cost - summary["cost"]
        extra_dissatisfaction = extra_dissatisfaction + dissatisfaction - summary["dissatisfaction"]

    # The limit on dissatisfaction is on all routes together, so no draft's own price includes it.
    if problem.terms.dissatisfaction_allowed < np.inf:
        total = 0.0
        for route in range(routes.slots_used[0]):
            total += routes.summaries[route]["dissatisfaction"]
        extra_cost += shortfall_cost(problem, total + extra_dissatisfaction, working.typical_leg)
        extra_cost -= shortfall_cost(problem, total, working.typical_leg)

    accepted: bool = extra_cost < leeway - _ROUNDING_LEGS * working.typical_leg
    if accepted:
        for draft in range(draft_count):
            _replace_route(problem, working, changed[draft], draft, sizes[draft])
    return accepted


@inline_kernel
def _replace_route(problem: Problem, working: WorkingSolution, route: int, draft: int, size: int) -> None:
    """Overwrite a route with a draft. An empty draft frees the route's vehicle."""
    routes = working.routes
    for position in range(1, size + 1):
        routes.sites[route, position] = working.drafts[draft, position]
    routes.summaries[route]["size"] = size
    if size == 0:
        working.workspace.in_use[routes.summaries[route]["kind"]] -= 1
    refresh(problem, routes, working.workspace, route)


@lean_kernel
def relocate(
    problem: Problem, working: WorkingSolution, route: int, at: int, other: int, after: int, leeway: float
) -> bool:
    """Move the stop at position `at` of `route` to follow position `after` of `other`.

    The two routes may be the same. With `after` 0, the stop comes first.
    """
    if route == other:
        size = 0
        for position in range(size_of(working, route) + 1):
            if position != 0 and position != at:
                size = _append(working, DRAFT, size, route, position, position)
            if position == after:
                size = _append(working, DRAFT, size, route, at, at)
        return _adopt(problem, working, (route, route), (size, size), leeway)

    size = _append(working, DRAFT, 0, route, 1, at - 1)
    size = _append(working, DRAFT, size, route, at + 1, size_of(working, route))
    other_size = _append(working, OTHER_DRAFT, 0, other, 1, after)
    other_size = _append(working, OTHER_DRAFT, other_size, route, at, at)
    other_size = _append(working, OTHER_DRAFT, other_size, other, after + 1, size_of(working, other))
    return _adopt(problem, working, (route, other), (size, other_size), leeway)


@lean_kernel
def exchange(
    problem: Problem, working: WorkingSolution, route: int, at: int, other: int, other_at: int, leeway: float
) -> bool:
    """Swap the stop at position `at` of `route` with the one at `other_at` of `other`, which may be the same route."""
    sites = working.routes.sites
    size = _append(working, DRAFT, 0, route, 1, size_of(working, route))
    working.drafts[DRAFT, at] = sites[other, other_at]
    if route == other:
        other_size = size
        working.drafts[DRAFT, other_at] = sites[route, at]
    else:
        other_size = _append(working, OTHER_DRAFT, 0, other, 1, size_of(working, other))
        working.drafts[OTHER_DRAFT, other_at] = sites[route, at]
    return _adopt(problem, working, (route, other), (size, other_size), leeway)


@lean_kernel
def reverse(problem: Problem, working: WorkingSolution, route: int, first: int, last: int, leeway: float) -> bool:
    """2-opt: visit the stops at the positions `first` to `last` in the opposite order."""
    size = _append(working, DRAFT, 0, route, 1, size_of(working, route))
    for position in range(first, last + 1):
        working.drafts[DRAFT, position] = working.routes.sites[route, first + last - position]
    return _adopt(problem, working, (route, route), (size, size), leeway)


@lean_kernel
def swap_two_pairs(
    problem: Problem, working: WorkingSolution, route: int, first: int, second: int, leeway: float
) -> bool:
    """Swap the stop at position `first` with the one that follows it, and likewise at `second`."""
    size = _append(working, DRAFT, 0, route, 1, size_of(working, route))
    draft = working.drafts[DRAFT]
    for position in (first, second):
        draft[position], draft[position + 1] = draft[position + 1], draft[position]
    return _adopt(problem, working, (route, route), (size, size), leeway)


@lean_kernel
def swap_tails(
    problem: Problem, working: WorkingSolution, route: int, kept: int, other: int, other_kept: int, leeway: float
) -> bool:
    """2-opt*: two different routes keep their first `kept` and `other_kept` stops, and swap the rest."""
    size = _append(working, DRAFT, 0, route, 1, kept)
    size = _append(working, DRAFT, size, other, other_kept + 1, size_of(working, other))
    other_size = _append(working, OTHER_DRAFT, 0, other, 1, other_kept)
    other_size = _append(working, OTHER_DRAFT, other_size, route, kept + 1, size_of(working, route))
    return _adopt(problem, working, (route, other), (size, other_size), leeway)
