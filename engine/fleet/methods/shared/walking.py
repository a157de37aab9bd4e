"""Building routes one stop after another, as an ant does, or a chromosome that is read from left to right."""

import numpy as np

from engine.arrays import Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S, serve
from engine.fleet.methods.shared.working_solution import WorkingSolution, below, clear, insert_the_rest
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import refresh
from engine.fleet.timetable import look_up


@inline_kernel
def can_visit(problem: Problem, working: WorkingSolution, site: int) -> bool:
    """The stop is unserved, fits the vehicle, is reached in time, and leaves time to get home."""
    walk = working.walk[0]
    kind = working.routes.heads[walk["route"]]["kind"]
    vehicle = problem.kinds[kind]
    if working.routes.route_of[site] >= 0 or walk["load"] + problem.demand[site] > vehicle["capacity"]:
        return False
    metres, seconds, _ = look_up(problem.timetable, vehicle["table"], walk["here"], site, walk["time_s"])
    if not problem.allowed[kind, site] or walk["time_s"] + seconds > problem.windows[site, -1, 3] + SLACK_S:
        return False
    leave_s = serve(problem, site, walk["time_s"] + seconds)[0] + problem.service_s[site]
    home_m, home_s, _ = look_up(problem.timetable, vehicle["table"], site, vehicle["end"], leave_s)
    in_time = leave_s + home_s <= min(vehicle["shift_end_s"], vehicle["start_s"] + vehicle["most_s"]) + SLACK_S
    fits: bool = in_time and walk["metres"] + metres + home_m <= vehicle["most_m"] + SLACK_S
    return fits


@lean_kernel
def list_candidates(problem: Problem, working: WorkingSolution, most: int) -> int:
    """Put the nearest stops that can come next in `working.found`, and return how many there are."""
    count = 0
    for site in working.nearest[working.walk[0]["here"]]:
        if can_visit(problem, working, site):
            working.found[count], count = site, count + 1
            if count == most:
                break
    return count


@lean_kernel
def set_out(problem: Problem, working: WorkingSolution) -> bool:
    """Start a route with a random kind of vehicle, among those that are free and can serve some stop."""
    walk, route, first = working.walk[0], working.routes.top[0], below(working, len(problem.kinds))
    for turn in range(len(problem.kinds) if route < len(working.routes.heads) else 0):
        kind = (first + turn) % len(problem.kinds)
        vehicle, head = problem.kinds[kind], working.routes.heads[route]
        head["kind"], head["size"], walk["route"], walk["here"] = kind, 0, route, vehicle["depot"]
        walk["time_s"], walk["load"], walk["metres"] = vehicle["start_s"], 0.0, 0.0
        if working.workspace.in_use[kind] < vehicle["count"] and list_candidates(problem, working, 1):
            return True
    return False


@lean_kernel
def visit(problem: Problem, working: WorkingSolution, site: int) -> None:
    walk, routes = working.walk[0], working.routes
    head = routes.heads[walk["route"]]
    table = problem.kinds[head["kind"]]["table"]
    metres, seconds, _ = look_up(problem.timetable, table, walk["here"], site, walk["time_s"])
    walk["time_s"] = serve(problem, site, walk["time_s"] + seconds)[0] + problem.service_s[site]
    walk["here"], walk["load"], walk["metres"] = site, walk["load"] + problem.demand[site], walk["metres"] + metres
    head["size"] += 1
    routes.sites[walk["route"], head["size"]], routes.route_of[site] = site, walk["route"]


@lean_kernel
def come_home(problem: Problem, working: WorkingSolution) -> None:
    route = working.walk[0]["route"]
    if working.routes.heads[route]["size"]:
        refresh(problem, working.routes, working.workspace, route)
        working.workspace.in_use[working.routes.heads[route]["kind"]] += 1


@lean_kernel
def decode(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    """Serve the stops in this order, and call another vehicle whenever the next stop does not fit."""
    clear(working)
    out = set_out(problem, working)
    for index in range(count_stops(problem)):
        if (
            out
            and working.routes.heads[working.walk[0]["route"]]["size"]
            and not can_visit(problem, working, order[index])
        ):
            come_home(problem, working)
            out = set_out(problem, working)
        if out and can_visit(problem, working, order[index]):
            visit(problem, working, order[index])
    if out:
        come_home(problem, working)
    insert_the_rest(problem, working)


@inline_kernel
def distance(problem: Problem, start: int, end: int) -> float:
    """Never 0, because methods divide by it."""
    metres: float = np.maximum(problem.timetable.metres[0, 0, start, end], 1e-6)
    return metres
