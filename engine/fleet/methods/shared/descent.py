"""Local search: making moves until none gains.

Both descents take the first move that gains, and price only the moves that a quick estimate lets through.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.draws import shuffle_stops
from engine.fleet.methods.shared.estimates import (
    NO_GAP,
    avoidable_cost,
    detour,
    last_in_time,
    may_be_in_time,
    saved_without,
)
from engine.fleet.methods.shared.legs import FIRST_SLOT, leg_cost
from engine.fleet.methods.shared.moves import MUST_GAIN, exchange, relocate, reverse
from engine.fleet.methods.shared.working_solution import WorkingSolution, has_room, size_of
from engine.fleet.problem import Problem
from engine.fleet.search.routes import LEAVE_S, LEG_COST, NO_ROUTE, position_of

# An estimated gain below this is only rounding.
_ROUNDING = 1e-9
# Stands for a stop's position until that is looked up. No stop is at this position.
_UNKNOWN = 0


class Descent(NamedTuple):
    """Scratch space for `move_and_exchange`. Its clock ticks once for each move that is made.

    Attributes:
        order: (stops,) The sites of the stops, in the order in which they are tried.
        changed_at: (routes,) The clock when each route last changed.
        tried_at: (sites,) The clock when each stop's moves were last tried.
        detour_after: (positions,) What one route's driving costs more with one stop after each position.
        detour_instead: (positions,) The same, with that stop instead of the one at each position.
    """

    order: Ints
    changed_at: Ints
    tried_at: Ints
    detour_after: Floats
    detour_instead: Floats

    @classmethod
    def of(cls, problem: Problem, working: WorkingSolution) -> "Descent":
        """Room for descents on this working solution."""
        site_count = len(problem.demand)
        return cls(
            order=np.zeros(problem.stop_count, np.int32),
            changed_at=np.zeros(len(working.routes.summaries), np.int32),
            tried_at=np.zeros(site_count, np.int32),
            detour_after=np.zeros(site_count + 2),
            detour_instead=np.zeros(site_count + 2),
        )


@inline_kernel
def _note_detours(
    problem: Problem, working: WorkingSolution, descent: Descent, route: int, site: int, last: int
) -> None:
    """Overwrite the descent's detours for a stop in a route: after positions up to `last`, and instead of the next."""
    size = size_of(working, route)
    if not problem.plain:
        for position in range(last + 1):
            descent.detour_after[position] = detour(problem, working, route, position, site, position + 1)
            if position < size:
                descent.detour_instead[position + 1] = detour(problem, working, route, position, site, position + 2)
        return

    # A plain problem's costs do not depend on the time, so they come straight from two rows of the timetable.
    sites = working.routes.sites[route]
    legs = working.routes.schedule[route, LEG_COST]
    vehicle = problem.kinds[working.routes.summaries[route]["kind"]]
    rate = vehicle["rate"]
    into = problem.cost_into[vehicle["table"], site]
    out_of = problem.timetable.cost[vehicle["table"], FIRST_SLOT, site]
    for position in range(last + 1):
        # An unsigned index spares numba its check for a negative one.
        way_in = into[np.uint32(sites[position])] - legs[position]
        descent.detour_after[position] = rate * (way_in + out_of[np.uint32(sites[position + 1])])
        if position < size:
            way_out = out_of[np.uint32(sites[position + 2])]
            descent.detour_instead[position + 1] = rate * (way_in + way_out - legs[position + 1])


@inline_kernel
def _exchange_may_fit(
    problem: Problem, working: WorkingSolution, route: int, at: int, other: int, other_at: int
) -> bool:
    """Whether the capacities and the deadlines could hold if two stops changed places."""
    routes = working.routes
    if route == other:
        early = min(at, other_at)
        late = max(at, other_at)
        return may_be_in_time(problem, working, route, early - 1, routes.sites[route, late], early + 1, late)
    site = routes.sites[route, at]
    partner = routes.sites[other, other_at]
    heavier_by = problem.demand[site] - problem.demand[partner]
    return (
        has_room(problem, routes.summaries[other]["kind"], routes.summaries[other]["load"] + heavier_by)
        and has_room(problem, routes.summaries[route]["kind"], routes.summaries[route]["load"] - heavier_by)
        and may_be_in_time(problem, working, other, other_at - 1, site, other_at + 1, NO_GAP)
        and may_be_in_time(problem, working, route, at - 1, partner, at + 1, NO_GAP)
    )


@inline_kernel
def _improve(
    problem: Problem, working: WorkingSolution, descent: Descent, site: int, at: int, saved: float, other: int
) -> bool:
    """Move a stop into the route `other`, or else exchange it with a stop there. Returns whether either gained.

    `at` is the stop's position in its own route, and `saved` is what that route saves without it.
    """
    route = working.routes.route_of[site]
    same_route = route == other
    last = last_in_time(problem, working, other, site)
    _note_detours(problem, working, descent, other, site, last)

    # A move is priced only if it adds less driving than this.
    threshold = -_ROUNDING
    if not problem.plain:
        avoidable = avoidable_cost(problem, working, route)
        if not same_route:
            avoidable += avoidable_cost(problem, working, other)
        threshold += avoidable

    # Move the stop.
    summary = working.routes.summaries[other]
    if same_route or has_room(problem, summary["kind"], summary["load"] + problem.demand[site]):
        gap = at if same_route else NO_GAP
        for after in range(last + 1):
            promising = descent.detour_after[after] - saved < threshold
            if not promising or (same_route and at - 1 <= after <= at):
                continue
            if not may_be_in_time(problem, working, other, after, site, after + 1, gap):
                continue
            if relocate(problem, working, route, at, other, after, MUST_GAIN):
                return True

    # Exchange it. Neighbours are left out, since exchanging them is the same as moving one.
    for other_at in range(1, min(last + 1, size_of(working, other)) + 1):
        # Of an exchange that gains, one half has at least half of the gain. It is found from that half's stop.
        this_half = descent.detour_instead[other_at]
        if 2 * this_half >= threshold or (same_route and abs(other_at - at) < 2):
            continue
        partner = working.routes.sites[other, other_at]
        if this_half + detour(problem, working, route, at - 1, partner, at + 1) >= threshold:
            continue
        if not _exchange_may_fit(problem, working, route, at, other, other_at):
            continue
        if exchange(problem, working, route, at, other, other_at, MUST_GAIN):
            return True
    return False


@lean_kernel
def move_and_exchange(problem: Problem, working: WorkingSolution, descent: Descent) -> None:
    """Improve the working solution by moving one stop (1-move) or swapping two (1-exchange), until neither gains.

    The stops are tried in random order, each against every route. A stop is tried against a route again only if that
    route or its own has changed since. All of `descent` is overwritten.
    """
    routes = working.routes
    shuffle_stops(problem, working, descent.order)
    clock = 1
    for route in range(len(descent.changed_at)):
        descent.changed_at[route] = clock
    for site in range(len(descent.tried_at)):
        descent.tried_at[site] = 0

    improved = True
    while improved:
        improved = False
        for site in descent.order:
            last_tried = descent.tried_at[site]
            descent.tried_at[site] = clock
            if routes.route_of[site] == NO_ROUTE:
                continue
            # Most stops have nothing new to try, so these two are worked out only when they are needed.
            at = _UNKNOWN
            saved = 0.0
            for other in range(routes.slots_used[0]):
                route = routes.route_of[site]
                last_changed = max(descent.changed_at[route], descent.changed_at[other])
                if last_changed <= last_tried or size_of(working, other) == 0:
                    continue
                if at == _UNKNOWN:
                    at = position_of(routes, site)
                    saved = saved_without(problem, working, route, at)
                if _improve(problem, working, descent, site, at, saved, other):
                    improved = True
                    at = _UNKNOWN
                    clock += 1
                    descent.changed_at[route] = clock
                    descent.changed_at[other] = clock


@lean_kernel
def two_opt(problem: Problem, working: WorkingSolution, route: int) -> None:
    """Improve one route of the working solution by reversing stretches of it, until none gains."""
    sites = working.routes.sites[route]
    schedule = working.routes.schedule[route]
    vehicle = problem.kinds[working.routes.summaries[route]["kind"]]
    size = size_of(working, route)
    improved = True
    while improved:
        improved = False
        threshold = avoidable_cost(problem, working, route) - _ROUNDING
        for first in range(1, size):
            for last in range(first + 1, size + 1):
                # The estimate counts only the two legs at the stretch's ends.
                leave_s = schedule[LEAVE_S, first - 1]
                new_legs = leg_cost(problem.timetable, vehicle["table"], sites[first - 1], sites[last], leave_s)
                new_legs += leg_cost(problem.timetable, vehicle["table"], sites[first], sites[last + 1], leave_s)
                extra = vehicle["rate"] * (new_legs - schedule[LEG_COST, first - 1] - schedule[LEG_COST, last])
                if extra < threshold and reverse(problem, working, route, first, last, MUST_GAIN):
                    improved = True
