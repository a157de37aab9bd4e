"""Local moves. Each drafts one or two new routes, and has the evaluator price them.

A move is made only if it costs less than `leeway` more, so with no leeway it must gain, and with an infinite one
it need only be feasible. Positions count from 1.
"""

import numpy as np

from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.working_solution import WorkingSolution
from engine.fleet.problem import Problem
from engine.fleet.search.annealing import shortfall_cost
from engine.fleet.search.routes import price_sites, refresh


@inline_kernel
def _take(working: WorkingSolution, draft: int, size: int, route: int, first: int, last: int) -> int:
    """Add positions first to last of a route to a draft, and return its new size."""
    for position in range(first, last + 1):
        size += 1
        working.drafts[draft, size] = working.routes.sites[route, position]
    return size


@lean_kernel
def _adopt(
    problem: Problem, working: WorkingSolution, changed: tuple[int, int], sizes: tuple[int, int], leeway: float
) -> bool:
    """If both routes are the same one, there is only the first draft."""
    routes, extra, less_happy, drafts = working.routes, 0.0, 0.0, 1 + (changed[0] != changed[1])
    for draft in range(drafts):
        head, load, cost, dissatisfaction = routes.heads[changed[draft]], 0.0, 0.0, 0.0
        for position in range(1, sizes[draft] + 1):
            load += problem.demand[working.drafts[draft, position]]
        if sizes[draft]:
            cost, dissatisfaction, _ = price_sites(
                problem, working.workspace, head["kind"], working.drafts[draft], sizes[draft], load
            )
        if cost == np.inf:
            return False
        extra, less_happy = extra + cost - head["cost"], less_happy + dissatisfaction - head["dissatisfaction"]
    if problem.terms.dissatisfaction_allowed < np.inf:
        dissatisfaction = 0.0
        for route in range(routes.top[0]):
            dissatisfaction += routes.heads[route]["dissatisfaction"]
        extra += shortfall_cost(problem, dissatisfaction + less_happy, working.typical_leg)
        extra -= shortfall_cost(problem, dissatisfaction, working.typical_leg)
    if not extra < leeway - 1e-9 * working.typical_leg:
        return False
    for draft in range(drafts):
        for position in range(1, sizes[draft] + 1):
            routes.sites[changed[draft], position] = working.drafts[draft, position]
        routes.heads[changed[draft]]["size"] = sizes[draft]
        working.workspace.in_use[routes.heads[changed[draft]]["kind"]] -= sizes[draft] == 0
        refresh(problem, routes, working.workspace, changed[draft])
    return True


@inline_kernel
def size_of(working: WorkingSolution, route: int) -> int:
    size: int = working.routes.heads[route]["size"]
    return size


@lean_kernel
def relocate(
    problem: Problem, working: WorkingSolution, route: int, at: int, other: int, after: int, leeway: float
) -> bool:
    """Move one stop to follow position `after`, which may be 0, of the same or another route."""
    if route != other:
        ours = _take(working, 0, _take(working, 0, 0, route, 1, at - 1), route, at + 1, size_of(working, route))
        theirs = _take(working, 1, _take(working, 1, 0, other, 1, after), route, at, at)
        theirs = _take(working, 1, theirs, other, after + 1, size_of(working, other))
        return _adopt(problem, working, (route, other), (ours, theirs), leeway)
    size = 0
    for position in range(size_of(working, route) + 1):
        if position and position != at:
            size = _take(working, 0, size, route, position, position)
        if position == after:
            size = _take(working, 0, size, route, at, at)
    return _adopt(problem, working, (route, route), (size, 0), leeway)


@lean_kernel
def exchange(
    problem: Problem, working: WorkingSolution, route: int, at: int, other: int, there: int, leeway: float
) -> bool:
    """Two stops, of one route or of two, change places."""
    sizes = (
        _take(working, 0, 0, route, 1, size_of(working, route)),
        _take(working, 1, 0, other, 1, size_of(working, other)),
    )
    working.drafts[0, at] = working.routes.sites[other, there]
    working.drafts[int(route != other), there] = working.routes.sites[route, at]
    return _adopt(problem, working, (route, other), sizes, leeway)


@lean_kernel
def reverse(problem: Problem, working: WorkingSolution, route: int, first: int, last: int, leeway: float) -> bool:
    """2-opt."""
    size = _take(working, 0, 0, route, 1, size_of(working, route))
    for position in range(first, last + 1):
        working.drafts[0, position] = working.routes.sites[route, first + last - position]
    return _adopt(problem, working, (route, route), (size, 0), leeway)


@lean_kernel
def swap_two_pairs(
    problem: Problem, working: WorkingSolution, route: int, first: int, second: int, leeway: float
) -> bool:
    """The stops at each of the two positions change places with those that follow them."""
    size, draft = _take(working, 0, 0, route, 1, size_of(working, route)), working.drafts[0]
    for position in (first, second):
        draft[position], draft[position + 1] = draft[position + 1], draft[position]
    return _adopt(problem, working, (route, route), (size, 0), leeway)


@lean_kernel
def swap_tails(
    problem: Problem, working: WorkingSolution, route: int, kept: int, other: int, spared: int, leeway: float
) -> bool:
    """2-opt*: two routes keep their first `kept` and `spared` stops, and exchange the rest."""
    ours = _take(working, 0, _take(working, 0, 0, route, 1, kept), other, spared + 1, size_of(working, other))
    theirs = _take(working, 1, _take(working, 1, 0, other, 1, spared), route, kept + 1, size_of(working, route))
    return _adopt(problem, working, (route, other), (ours, theirs), leeway)
