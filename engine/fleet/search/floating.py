"""The cheapest insertion in a floating problem, whose vehicles may leave late so as to keep their routes short.

A route's least duration follows in constant time from three figures for each position (Savelsbergh 1992), which
`refresh` keeps. This is apart from the other plain problems' insertion because the extra check would slow that down.
"""

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S
from engine.fleet.problem import CLOSES, OPENS, Problem
from engine.fleet.search.routes import (
    BUSY_S,
    EARLIEST_S,
    LAST_DEPARTURE_S,
    LATEST_S,
    LEG_COST,
    NO_ROUTE,
    SOONEST_RETURN_S,
    Routes,
    Workspace,
    blinks,
    can_join,
)

# A stop is offered to this many of the nearest routes, and to more only while it fits none.
_NEARBY_ROUTES = 12


@inline_kernel
def _duration_with(
    schedule: Floats, position: int, opens_s: float, closes_s: float, in_s: float, onward_s: float, rest_s: float
) -> float:
    """A route's least duration with one more stop, or infinity if that breaks a deadline.

    Args:
        schedule: (rows, positions) The route's schedule without the stop.
        position: The position that the stop follows.
        opens_s: When the stop's window opens.
        closes_s: When it closes.
        in_s: The drive to the stop.
        onward_s: Its service, and the drive to the next site.
        rest_s: The driving and serving from there until the vehicle is back.
    """
    first_start_s = max(opens_s, schedule[EARLIEST_S, position] + in_s)
    last_start_s = min(closes_s, schedule[LATEST_S, position + 1] - onward_s)
    if first_start_s > last_start_s + SLACK_S:
        return np.inf
    to_stop_s = schedule[BUSY_S, position] + in_s
    last_departure_s = min(schedule[LAST_DEPARTURE_S, position], last_start_s - to_stop_s)
    earliest_return_s = max(schedule[SOONEST_RETURN_S, position + 1], first_start_s + onward_s + rest_s)
    # The vehicle is busy throughout, or else it waits somewhere even if it leaves as late as it can.
    duration_s: float = max(to_stop_s + onward_s + rest_s, earliest_return_s - last_departure_s)
    return duration_s


@inline_kernel
def _cheapest_position(
    problem: Problem, routes: Routes, workspace: Workspace, site: int, route: int, to_beat: float
) -> tuple[float, int]:
    """The extra cost and the position of a stop's cheapest insertion in a route. The cost is at most `to_beat`."""
    summary = routes.summaries[route]
    sites = routes.sites[route]
    schedule = routes.schedule[route]
    vehicle = problem.kinds[summary["kind"]]
    table = vehicle["table"]
    cost_into = problem.cost_into[table, site]
    cost_out_of = problem.timetable.cost[table, 0, site]
    seconds = problem.timetable.seconds[table, 0]
    opens_s = problem.windows[site, 0, OPENS]
    closes_s = problem.windows[site, 0, CLOSES]
    service_s = problem.service_s[site]

    best_extra = to_beat
    best_position = 0
    for position in range(summary["size"] + 1):
        if schedule[LATEST_S, position + 1] + SLACK_S < opens_s + service_s:
            continue
        if schedule[EARLIEST_S, position] > closes_s + SLACK_S:
            # The positions that follow are later still.
            break
        # An unsigned index spares numba its check for a negative one.
        before = np.uint32(sites[position])
        after = np.uint32(sites[position + 1])
        detour = cost_into[before] + cost_out_of[after] - schedule[LEG_COST, position]
        extra = vehicle["rate"] * detour + vehicle["standing_price"] * service_s
        if extra >= best_extra:
            continue

        onward_s = service_s + seconds[site, after]
        rest_s = problem.service_s[after] + schedule[BUSY_S, summary["size"] + 1] - schedule[BUSY_S, position + 1]
        duration_s = _duration_with(schedule, position, opens_s, closes_s, seconds[before, site], onward_s, rest_s)
        if duration_s == np.inf or duration_s > vehicle["most_s"] + SLACK_S:
            continue
        if vehicle["most_m"] < np.inf:
            metres = problem.timetable.metres[table, 0]
            route_m = summary["metres"] + metres[before, site] + metres[site, after] - metres[before, after]
            if route_m > vehicle["most_m"]:
                continue
        if not blinks(workspace):
            best_extra = extra
            best_position = position
    return best_extra, best_position


@lean_kernel
def cheapest_floating(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> tuple[float, int, int]:
    """The cheapest insertion of a stop among the routes of its nearest neighbours.

    Returns:
        The extra cost, the route and the position. If the stop fits nowhere, they are infinity, NO_ROUTE and 0.
    """
    tried = workspace.tried
    for route in range(routes.slots_used[0]):
        tried[route] = False
    tried_count = 0
    best_extra = np.inf
    best_route = NO_ROUTE
    best_position = 0
    for neighbour in workspace.neighbours[site - problem.first_stop]:
        route = routes.route_of[neighbour]
        if route == NO_ROUTE or tried[route]:
            continue
        tried[route] = True
        tried_count += 1
        if can_join(problem, routes, route, site):
            extra, position = _cheapest_position(problem, routes, workspace, site, route, best_extra)
            if extra < best_extra:
                best_extra = extra
                best_route = route
                best_position = position
        is_enough = tried_count >= _NEARBY_ROUTES and best_route != NO_ROUTE
        if is_enough or tried_count == routes.slots_used[0]:
            break
    return best_extra, best_route, best_position
