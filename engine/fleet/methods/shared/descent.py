"""Making moves until none gains. A quick estimate picks the moves that are worth pricing."""

import numpy as np

from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S
from engine.fleet.methods.shared.moves import exchange, relocate, reverse, size_of
from engine.fleet.methods.shared.working_solution import WorkingSolution, shuffle_stops
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import EARLIEST_S, LATEST_S, LEAVE_S, LEG_COST, position_of
from engine.fleet.timetable import look_up


@inline_kernel
def _detour(problem: Problem, working: WorkingSolution, route: int, before: int, site: int, after: int) -> float:
    """What the driving costs more, if only this stop lies between two positions of a route."""
    sites, schedule, vehicle = (
        working.routes.sites,
        working.routes.schedule,
        problem.kinds[working.routes.heads[route]["kind"]],
    )
    leave_s, table = schedule[route, LEAVE_S, before], vehicle["table"]
    driving = look_up(problem.timetable, table, sites[route, before], site, leave_s)[2]
    driving += look_up(problem.timetable, table, site, sites[route, after], leave_s)[2]
    driving -= schedule[route, LEG_COST, before] + (
        schedule[route, LEG_COST, before + 1] if after > before + 1 else 0.0
    )
    extra: float = vehicle["rate"] * driving
    return extra


@inline_kernel
def _saved_without(problem: Problem, working: WorkingSolution, route: int, at: int) -> float:
    sites, schedule, vehicle = (
        working.routes.sites,
        working.routes.schedule,
        problem.kinds[working.routes.heads[route]["kind"]],
    )
    leave_s = schedule[route, LEAVE_S, at - 1]
    straight = look_up(problem.timetable, vehicle["table"], sites[route, at - 1], sites[route, at + 1], leave_s)[2]
    saved: float = vehicle["rate"] * (schedule[route, LEG_COST, at - 1] + schedule[route, LEG_COST, at] - straight)
    return saved + (vehicle["fixed"] if size_of(working, route) == 1 else 0.0)


@lean_kernel
def _avoidable(problem: Problem, working: WorkingSolution, route: int) -> float:
    """What a route pays for waiting, lateness and load. A longer drive could still gain that much."""
    head = working.routes.heads[route]
    if problem.plain:
        return 0.0
    if head["dissatisfaction"] and problem.terms.dissatisfaction_allowed < np.inf:
        return np.inf
    vehicle = problem.kinds[head["kind"]]
    rest: float = head["cost"] - vehicle["fixed"]
    for position in range(head["size"] + 1):
        rest -= vehicle["rate"] * working.routes.schedule[route, LEG_COST, position]
        rest -= vehicle["standing_price"] * problem.service_s[working.routes.sites[route, position]]
    return rest


@inline_kernel
def _may_be_in_time(
    problem: Problem, working: WorkingSolution, route: int, before: int, site: int, after: int, gap: int
) -> bool:
    """`gap` is where this route loses the stop, or 0. Times on that side of it no longer hold."""
    if not problem.timed or problem.terms.late_price < np.inf:
        return True
    sites, schedule, table = (
        working.routes.sites,
        working.routes.schedule,
        problem.kinds[working.routes.heads[route]["kind"]]["table"],
    )
    time_s = schedule[route, EARLIEST_S, before if gap == 0 or before < gap else gap - 1]
    if gap == 0 or before < gap:
        time_s += look_up(problem.timetable, table, sites[route, before], site, time_s)[1]
    if time_s > problem.windows[site, -1, 3] + SLACK_S:
        return False
    time_s = max(time_s, problem.windows[site, 0, 0]) + problem.service_s[site]
    time_s += look_up(problem.timetable, table, site, sites[route, after], time_s)[1]
    latest_s = schedule[route, LATEST_S, after] if after > gap else problem.windows[sites[route, after], -1, 3]
    in_time: bool = time_s <= latest_s + SLACK_S
    return in_time


@inline_kernel
def _has_room(problem: Problem, working: WorkingSolution, route: int, more: float) -> bool:
    head = working.routes.heads[route]
    fits: bool = head["load"] + more <= problem.kinds[head["kind"]]["capacity"]
    return fits


@inline_kernel
def _last_in_time(problem: Problem, working: WorkingSolution, route: int, site: int) -> int:
    """The last position after which the stop could still be served."""
    position, closes_s = size_of(working, route), problem.windows[site, -1, 3] + SLACK_S
    if problem.timed and problem.terms.late_price == np.inf and working.routes.route_of[site] != route:
        while position >= 0 and working.routes.schedule[route, EARLIEST_S, position] > closes_s:
            position -= 1
    return position


@inline_kernel
def _detours(problem: Problem, working: WorkingSolution, route: int, site: int, last: int) -> None:
    """Note in `working.detours` what the driving costs more with the stop after each position, then instead of each."""
    sites, legs, vehicle = (
        working.routes.sites[route],
        working.routes.schedule[route, LEG_COST],
        problem.kinds[working.routes.heads[route]["kind"]],
    )
    into, out_of = problem.cost_into[vehicle["table"], site], problem.timetable.cost[vehicle["table"], 0, site]
    after, instead, rate, size = working.detours[0], working.detours[1], vehicle["rate"], size_of(working, route)
    if problem.plain:
        for position in range(last + 1):
            there = into[np.uint32(sites[position])] - legs[position]
            after[position] = rate * (there + out_of[np.uint32(sites[position + 1])])
            if position < size:
                instead[position + 1] = rate * (there + out_of[np.uint32(sites[position + 2])] - legs[position + 1])
        return
    for position in range(last + 1):
        after[position] = _detour(problem, working, route, position, site, position + 1)
        if position < size:
            instead[position + 1] = _detour(problem, working, route, position, site, position + 2)


@inline_kernel
def _improve(problem: Problem, working: WorkingSolution, site: int, at: int, saved: float, other: int) -> bool:
    """Make the first move of a stop into a route, or exchange with one of its stops, that gains."""
    route, last = working.routes.route_of[site], _last_in_time(problem, working, other, site)
    same, threshold = route == other, -1e-9
    if not problem.plain:
        threshold += _avoidable(problem, working, route) + (0.0 if same else _avoidable(problem, working, other))
    _detours(problem, working, other, site, last)
    for after in range(last + 1 if same or _has_room(problem, working, other, problem.demand[site]) else 0):
        if (
            working.detours[0, after] - saved < threshold
            and not (same and at - 1 <= after <= at)
            and _may_be_in_time(problem, working, other, after, site, after + 1, at if same else 0)
            and relocate(problem, working, route, at, other, after, 0.0)
        ):
            return True
    # An exchange gains only if one of its halves does, so the other half is met from the other stop.
    for there in range(1, min(last + 1, size_of(working, other)) + 1):
        if 2 * working.detours[1, there] >= threshold or (same and abs(there - at) < 2):
            continue
        partner = working.routes.sites[other, there]
        if working.detours[1, there] + _detour(problem, working, route, at - 1, partner, at + 1) >= threshold:
            continue
        heavier = problem.demand[site] - problem.demand[partner]
        if same:
            early, late = min(at, there), max(at, there)
            fits = _may_be_in_time(
                problem, working, route, early - 1, working.routes.sites[route, late], early + 1, late
            )
        else:
            fits = (
                _has_room(problem, working, other, heavier)
                and _has_room(problem, working, route, -heavier)
                and _may_be_in_time(problem, working, other, there - 1, site, there + 1, 0)
                and _may_be_in_time(problem, working, route, at - 1, partner, at + 1, 0)
            )
        if fits and exchange(problem, working, route, at, other, there, 0.0):
            return True
    return False


@lean_kernel
def move_and_exchange(problem: Problem, working: WorkingSolution) -> None:
    """1-move and 1-exchange, taking the first improvement. A stop is tried again only where something has changed."""
    routes, clock, improved, order = working.routes, 1, True, working.found[: count_stops(problem)]
    shuffle_stops(problem, working, order)
    for route in range(len(working.changed)):
        working.changed[route] = 1
    for site in range(len(working.tried)):
        working.tried[site] = 0
    while improved:
        improved = False
        for site in order:
            since, working.tried[site], at, saved = working.tried[site], clock, 0, 0.0
            for other in range(routes.top[0] if routes.route_of[site] >= 0 else 0):
                route = routes.route_of[site]
                if max(working.changed[route], working.changed[other]) <= since or not size_of(working, other):
                    continue
                if not at:
                    at = position_of(routes, site)
                    saved = _saved_without(problem, working, route, at)
                if _improve(problem, working, site, at, saved, other):
                    clock, improved, at = clock + 1, True, 0
                    working.changed[route], working.changed[other] = clock, clock


@lean_kernel
def two_opt(problem: Problem, working: WorkingSolution, route: int) -> None:
    """Reverse stretches of one route until none gains."""
    sites, schedule, improved = working.routes.sites[route], working.routes.schedule[route], True
    vehicle = problem.kinds[working.routes.heads[route]["kind"]]
    while improved:
        improved, threshold = False, _avoidable(problem, working, route) - 1e-9
        for first in range(1, size_of(working, route)):
            for last in range(first + 1, size_of(working, route) + 1):
                leave_s = schedule[LEAVE_S, first - 1]
                extra = look_up(problem.timetable, vehicle["table"], sites[first - 1], sites[last], leave_s)[2]
                extra += look_up(problem.timetable, vehicle["table"], sites[first], sites[last + 1], leave_s)[2]
                if vehicle["rate"] * (extra - schedule[LEG_COST, first - 1] - schedule[LEG_COST, last]) < threshold:
                    improved |= reverse(problem, working, route, first, last, 0.0)
