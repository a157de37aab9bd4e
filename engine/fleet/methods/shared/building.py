"""Building routes one stop after another, for the ant colonies and the genetic algorithms.

One route is open at a time. `start_route` opens it, `can_visit` says whether a stop can come next, `visit` appends one,
and `finish_route` prices the route. An ant picks among the stops of `list_candidates`. A genetic algorithm has its
order already, and `decode` follows it.

`engine.fleet` explains stops, sites, positions and kernels. A kernel can change only what is in an array, so
`open_route` and `slots_used` are arrays of one entry, and are read with [0].
"""

from engine.arrays import Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S
from engine.fleet.methods.shared.draws import random_below
from engine.fleet.methods.shared.windows import is_too_late, service_ends_s
from engine.fleet.methods.shared.working_solution import (
    WorkingSolution,
    clear,
    has_room,
    insert_the_rest,
    size_of,
)
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import NO_ROUTE, refresh
from engine.fleet.timetable import look_up


@inline_kernel
def can_visit(problem: Problem, working: WorkingSolution, site: int) -> bool:
    """Whether a stop can come next in the open route.

    It must be unserved, suit the vehicle, be reached in time, and leave the time and the distance to get home.
    """
    open_route = working.open_route[0]
    kind = working.routes.summaries[open_route["route"]]["kind"]
    vehicle = problem.kinds[kind]
    if working.routes.route_of[site] != NO_ROUTE:
        return False
    if not has_room(problem, kind, open_route["load"] + problem.demand[site]):
        return False

    # Each kind drives by its own table of legs. A leg's cost, which comes third, does not matter here.
    metres, seconds, _ = look_up(problem.timetable, vehicle["table"], open_route["here"], site, open_route["time_s"])
    arrive_s = open_route["time_s"] + seconds
    if not problem.allowed[kind, site] or is_too_late(problem, site, arrive_s):
        return False

    leave_s = service_ends_s(problem, site, arrive_s)
    home_m, home_s, _ = look_up(problem.timetable, vehicle["table"], site, vehicle["end"], leave_s)
    home_by_s = min(vehicle["shift_end_s"], vehicle["start_s"] + vehicle["most_s"])
    in_time: bool = leave_s + home_s <= home_by_s + SLACK_S
    # The slack is only for rounding, so it serves for metres as well as seconds.
    in_range: bool = open_route["metres"] + metres + home_m <= vehicle["most_m"] + SLACK_S
    return in_time and in_range


@lean_kernel
def list_candidates(problem: Problem, working: WorkingSolution, limit: int) -> int:
    """Overwrite `working.candidates` with the stops that can come next, the nearest first.

    It lists at most `limit`, which is 1 or more, and returns how many it listed.
    """
    here = working.open_route[0]["here"]
    count = 0
    for site in working.nearest[here]:
        if can_visit(problem, working, site):
            working.candidates[count] = site
            count += 1
            if count == limit:
                break
    return count


@lean_kernel
def start_route(problem: Problem, working: WorkingSolution) -> bool:
    """Open a route with a kind of vehicle that is free and can serve some stop.

    The kinds are tried in turn, starting from a random one. Returns False if none will do, or if the solution has no
    room for another route.
    """
    kind_count = len(problem.kinds)
    first_kind = random_below(working, kind_count)
    route = working.routes.slots_used[0]
    if route >= len(working.routes.summaries):
        return False
    summary = working.routes.summaries[route]
    open_route = working.open_route[0]
    for turn in range(kind_count):
        kind = (first_kind + turn) % kind_count
        vehicle = problem.kinds[kind]
        summary["kind"] = kind
        summary["size"] = 0
        open_route["route"] = route
        open_route["here"] = vehicle["depot"]
        open_route["time_s"] = vehicle["start_s"]
        open_route["load"] = 0.0
        open_route["metres"] = 0.0
        is_free = working.workspace.in_use[kind] < vehicle["count"]
        if is_free and list_candidates(problem, working, 1) > 0:
            return True
    return False


@lean_kernel
def visit(problem: Problem, working: WorkingSolution, site: int) -> None:
    """Append a stop to the open route. It must be one that `can_visit` accepts."""
    routes = working.routes
    open_route = working.open_route[0]
    route = open_route["route"]
    summary = routes.summaries[route]
    table = problem.kinds[summary["kind"]]["table"]
    metres, seconds, _ = look_up(problem.timetable, table, open_route["here"], site, open_route["time_s"])
    open_route["time_s"] = service_ends_s(problem, site, open_route["time_s"] + seconds)
    open_route["here"] = site
    open_route["load"] += problem.demand[site]
    open_route["metres"] += metres
    # Position 0 is the depot, so the last stop's position is the route's size.
    summary["size"] += 1
    routes.sites[route, summary["size"]] = site
    routes.route_of[site] = route


@lean_kernel
def finish_route(problem: Problem, working: WorkingSolution) -> None:
    """Price the open route and count its vehicle as in use, unless it has no stops."""
    route = working.open_route[0]["route"]
    summary = working.routes.summaries[route]
    if summary["size"] > 0:
        # This works out the route's cost and times, and moves `slots_used` past it.
        refresh(problem, working.routes, working.workspace, route)
        working.workspace.in_use[summary["kind"]] += 1


@lean_kernel
def decode(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    """Overwrite the working solution with routes that serve the sites in `order`, one after another.

    When the next stop does not fit a route that has stops, a new route starts. A stop that does not fit that one
    either is passed over. At the end, those are inserted where they cost least, by the evaluator's rules alone.
    """
    clear(working)
    is_open = start_route(problem, working)
    for index in range(count_stops(problem)):
        if not is_open:
            break
        site = order[index]
        has_stops = size_of(working, working.open_route[0]["route"]) > 0
        if has_stops and not can_visit(problem, working, site):
            finish_route(problem, working)
            is_open = start_route(problem, working)
        if is_open and can_visit(problem, working, site):
            visit(problem, working, site)
    if is_open:
        finish_route(problem, working)
    insert_the_rest(problem, working)
