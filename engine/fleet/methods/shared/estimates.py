"""Quick estimates of what a move would do, read from the routes' schedules.

Pricing a move takes time in proportion to its routes. A descent asks these first, and prices only the moves that
look promising. They decide nothing else: the evaluator still judges every move that is made.
"""

import numpy as np

from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S
from engine.fleet.methods.shared.legs import leg_cost, leg_seconds
from engine.fleet.methods.shared.windows import closes_s, is_too_late, opens_s
from engine.fleet.methods.shared.working_solution import WorkingSolution, size_of
from engine.fleet.problem import Problem
from engine.fleet.search.routes import EARLIEST_S, LATEST_S, LEAVE_S, LEG_COST

# For `may_be_in_time`: the stop comes from another route. No stop is at this position.
NO_GAP = 0


@inline_kernel
def detour(problem: Problem, working: WorkingSolution, route: int, before: int, site: int, after: int) -> float:
    """What a route's driving costs more if only this stop lies between the positions `before` and `after`.

    They are neighbours if the stop is inserted, and two apart if it replaces the stop between them.
    """
    sites = working.routes.sites
    schedule = working.routes.schedule
    vehicle = problem.kinds[working.routes.summaries[route]["kind"]]
    leave_s = schedule[route, LEAVE_S, before]
    new_legs = leg_cost(problem.timetable, vehicle["table"], sites[route, before], site, leave_s)
    new_legs += leg_cost(problem.timetable, vehicle["table"], site, sites[route, after], leave_s)
    old_legs = schedule[route, LEG_COST, before]
    if after > before + 1:
        old_legs += schedule[route, LEG_COST, before + 1]
    extra: float = vehicle["rate"] * (new_legs - old_legs)
    return extra


@inline_kernel
def saved_without(problem: Problem, working: WorkingSolution, route: int, at: int) -> float:
    """What a route saves without the stop at a position: some driving, and the vehicle if that is its only stop."""
    sites = working.routes.sites
    schedule = working.routes.schedule
    vehicle = problem.kinds[working.routes.summaries[route]["kind"]]
    leave_s = schedule[route, LEAVE_S, at - 1]
    old_legs = schedule[route, LEG_COST, at - 1] + schedule[route, LEG_COST, at]
    new_leg = leg_cost(problem.timetable, vehicle["table"], sites[route, at - 1], sites[route, at + 1], leave_s)
    saved: float = vehicle["rate"] * (old_legs - new_leg)
    if size_of(working, route) == 1:
        saved += vehicle["fixed"]
    return saved


@lean_kernel
def avoidable_cost(problem: Problem, working: WorkingSolution, route: int) -> float:
    """What a route pays for waiting, lateness and load. A move that adds less driving than this could still gain.

    It is infinite if the route has dissatisfaction and there is a limit on that.
    """
    if problem.plain:
        return 0.0
    summary = working.routes.summaries[route]
    if summary["dissatisfaction"] != 0 and problem.terms.dissatisfaction_allowed < np.inf:
        return np.inf
    vehicle = problem.kinds[summary["kind"]]
    rest: float = summary["cost"] - vehicle["fixed"]
    for position in range(summary["size"] + 1):
        rest -= vehicle["rate"] * working.routes.schedule[route, LEG_COST, position]
        rest -= vehicle["standing_price"] * problem.service_s[working.routes.sites[route, position]]
    return rest


@inline_kernel
def _has_hard_deadlines(problem: Problem) -> bool:
    return problem.timed and problem.terms.late_price == np.inf


@inline_kernel
def may_be_in_time(
    problem: Problem, working: WorkingSolution, route: int, before: int, site: int, after: int, gap: int
) -> bool:
    """Whether the deadlines could hold with only this stop between the positions `before` and `after` of a route.

    `gap` is the position that the stop leaves in this same route, or NO_GAP. The schedule's earliest times do not hold
    after the gap, nor its latest times before it, so looser bounds stand in for them.
    """
    if not _has_hard_deadlines(problem):
        return True
    sites = working.routes.sites
    schedule = working.routes.schedule
    table = problem.kinds[working.routes.summaries[route]["kind"]]["table"]

    if gap == NO_GAP or before < gap:
        depart_s = schedule[route, EARLIEST_S, before]
        arrive_s = depart_s + leg_seconds(problem.timetable, table, sites[route, before], site, depart_s)
    else:
        arrive_s = schedule[route, EARLIEST_S, gap - 1]
    if is_too_late(problem, site, arrive_s):
        return False

    next_site = sites[route, after]
    leave_s = max(arrive_s, opens_s(problem, site)) + problem.service_s[site]
    reach_next_s = leave_s + leg_seconds(problem.timetable, table, site, next_site, leave_s)
    latest_s = schedule[route, LATEST_S, after] if after > gap else closes_s(problem, next_site)
    in_time: bool = reach_next_s <= latest_s + SLACK_S
    return in_time


@inline_kernel
def last_in_time(problem: Problem, working: WorkingSolution, route: int, site: int) -> int:
    """The last position of a route after which a stop could still be served, or -1 if there is none."""
    position = size_of(working, route)
    if _has_hard_deadlines(problem) and working.routes.route_of[site] != route:
        while position >= 0 and is_too_late(problem, site, working.routes.schedule[route, EARLIEST_S, position]):
            position -= 1
    return position
