"""Putting stops back, each where it costs least, now and then overlooking a place."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S, penalty, serve
from engine.fleet.problem import Problem
from engine.fleet.search.routes import (
    EARLIEST_S,
    LATEST_S,
    LEAVE_S,
    LEG_COST,
    WAITING_S,
    Routes,
    Workspace,
    price_sites,
    refresh,
    uniform,
)
from engine.fleet.timetable import look_up

# Greedy insertion alone would seldom pay for a new vehicle.
_NEW_ROUTE_RATE = 0.04
# Nor would it take on a long wait, though the stops that follow could fill it.
_STRAY_RATE = 0.15


@inline_kernel
def _has_room(problem: Problem, routes: Routes, route: int, site: int) -> bool:
    head = routes.heads[route]
    fits: bool = head["size"] > 0 and head["load"] + problem.demand[site] <= problem.kinds[head["kind"]]["capacity"]
    return fits and problem.allowed[head["kind"], site]


@lean_kernel
def _cheapest_plain(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> tuple[float, int, int]:
    """The extra cost, the route, and the position to follow. Exact, in constant time for each position."""
    best, best_route, best_position, timetable = np.inf, -1, 0, problem.timetable
    opens_s, closes_s, service_s = (
        problem.windows[site, 0, 0],
        problem.windows[site, 0, 3] + SLACK_S,
        problem.service_s[site],
    )
    for route in range(routes.top[0]):
        if not _has_room(problem, routes, route, site):
            continue
        head, sites, schedule = routes.heads[route], routes.sites[route], routes.schedule[route]
        vehicle = problem.kinds[head["kind"]]
        table, rate, serving = vehicle["table"], vehicle["rate"], vehicle["standing_price"] * service_s
        into, out_of = problem.cost_into[table, site], timetable.cost[table, 0, site]
        for position in range(head["size"] + 1):
            here, after = sites[position], sites[position + 1]
            extra = rate * (into[here] + out_of[after] - schedule[LEG_COST, position]) + serving
            if extra >= best:
                continue
            if problem.timed:
                if schedule[EARLIEST_S, position] > closes_s:
                    break
                arrive_s = schedule[EARLIEST_S, position] + timetable.seconds[table, 0, here, site]
                onward_s = max(arrive_s, opens_s) + service_s + timetable.seconds[table, 0, site, after]
                if arrive_s > closes_s or onward_s > schedule[LATEST_S, position + 1] + SLACK_S:
                    continue
            if vehicle["most_m"] < np.inf:
                metres = timetable.metres[table, 0]
                if head["metres"] + metres[here, site] + metres[site, after] - metres[here, after] > vehicle["most_m"]:
                    continue
            if uniform(workspace) >= workspace.blink_rate:
                best, best_route, best_position = extra, route, position
    return best, best_route, best_position


@inline_kernel
def _estimate(problem: Problem, routes: Routes, workspace: Workspace, route: int, position: int, site: int) -> float:
    """Roughly what an insertion adds, or infinity if it breaks a deadline however early the vehicle leaves."""
    sites, schedule, timetable = routes.sites[route], routes.schedule[route], problem.timetable
    vehicle, terms = problem.kinds[routes.heads[route]["kind"]], problem.terms
    here, after, table, leave_s = sites[position], sites[position + 1], vehicle["table"], schedule[EARLIEST_S, position]
    _, in_s, in_cost = look_up(timetable, table, here, site, leave_s)
    start_s, missed, dissatisfaction = serve(problem, site, leave_s + in_s)
    if missed == np.inf:
        return np.inf
    _, out_s, out_cost = look_up(timetable, table, site, after, start_s + problem.service_s[site])
    old_s = schedule[LEAVE_S, position + 1] - problem.service_s[after] - schedule[WAITING_S, position]
    old_s += schedule[WAITING_S, position + 1] if position < routes.heads[route]["size"] else 0.0
    # A route that is late already is charged only for getting later.
    deadline_s = (
        schedule[LATEST_S, position + 1] if terms.late_price == np.inf else max(schedule[LATEST_S, position + 1], old_s)
    )
    missed += penalty(terms.late_price, start_s + problem.service_s[site] + out_s - deadline_s)
    leave_s = schedule[LEAVE_S, position]
    delay_s = max(start_s, leave_s + in_s) + problem.service_s[site] + out_s - old_s
    standing_s = max(0.0, delay_s - schedule[WAITING_S, position]) - (in_s + out_s - (old_s - leave_s))
    driving = vehicle["rate"] * (in_cost + out_cost - schedule[LEG_COST, position])
    estimate: float = (
        driving + vehicle["standing_price"] * standing_s + missed + workspace.dissatisfaction_price[0] * dissatisfaction
    )
    return estimate


@lean_kernel
def _cheapest_checked(
    problem: Problem, routes: Routes, workspace: Workspace, site: int, among: tuple[int, int]
) -> tuple[float, int, int]:
    """As `_cheapest_plain`, for any problem and a range of routes: estimates make a shortlist,
    and the evaluator prices that."""
    shortlist, last = workspace.shortlist, len(workspace.shortlist) - 1
    for row in range(last + 1):
        shortlist[row, 0] = np.inf
    closes_s = problem.windows[site, -1, 3] + SLACK_S if problem.terms.late_price == np.inf else np.inf
    for route in range(among[0], among[1]):
        for position in range(routes.heads[route]["size"] + 1 if _has_room(problem, routes, route, site) else 0):
            if routes.schedule[route, EARLIEST_S, position] > closes_s:
                break
            estimate = _estimate(problem, routes, workspace, route, position, site)
            if estimate < shortlist[last, 0] and uniform(workspace) >= workspace.blink_rate:
                row = last
                while row and shortlist[row - 1, 0] > estimate:
                    for column in range(3):
                        shortlist[row, column] = shortlist[row - 1, column]
                    row -= 1
                shortlist[row, 0], shortlist[row, 1], shortlist[row, 2] = estimate, route, position
    best, best_route, best_position = np.inf, -1, 0
    for row in range(last + 1):
        if shortlist[row, 0] == np.inf:
            break
        route, position = int(shortlist[row, 1]), int(shortlist[row, 2])
        head = routes.heads[route]
        for index in range(1, head["size"] + 1):
            workspace.sites[index + (index > position)] = routes.sites[route, index]
        workspace.sites[position + 1] = site
        cost, dissatisfaction, _ = price_sites(
            problem, workspace, head["kind"], workspace.sites, head["size"] + 1, head["load"] + problem.demand[site]
        )
        extra = cost - head["cost"] + workspace.dissatisfaction_price[0] * (dissatisfaction - head["dissatisfaction"])
        if extra < best:
            best, best_route, best_position = extra, route, position
    return best, best_route, best_position


@lean_kernel
def insert(problem: Problem, routes: Routes, workspace: Workspace, site: int, alone: bool) -> None:
    """`alone` starts a new route with a random kind of vehicle, if one is free."""
    if problem.plain:
        best, route, position = _cheapest_plain(problem, routes, workspace, site)
    else:
        best, route, position = _cheapest_checked(problem, routes, workspace, site, (0, int(routes.top[0])))
    new_kind, forced = -1, int(uniform(workspace) * len(problem.kinds)) if alone else -1
    for kind in range(len(problem.kinds)):
        vehicle, at_least = problem.kinds[kind], problem.kinds[kind]["fixed"]
        if problem.plain:
            at_least += vehicle["rate"] * problem.cost_into[vehicle["table"], site, vehicle["depot"]]
        if workspace.in_use[kind] < vehicle["count"] and (kind == forced or at_least < best):
            workspace.sites[1] = site
            cost, dissatisfaction, _ = price_sites(problem, workspace, kind, workspace.sites, 1, problem.demand[site])
            cost = (
                -np.inf
                if kind == forced and cost < np.inf
                else cost + workspace.dissatisfaction_price[0] * dissatisfaction
            )
            if cost < best:
                best, new_kind = cost, kind
    if new_kind >= 0:
        route, position = 0, 0
        while routes.heads[route]["size"]:
            route += 1
        routes.heads[route]["kind"] = new_kind
        workspace.in_use[new_kind] += 1
    if route >= 0:
        _put(problem, routes, workspace, site, route, position)


@lean_kernel
def _put(problem: Problem, routes: Routes, workspace: Workspace, site: int, route: int, after: int) -> None:
    sites, head = routes.sites[route], routes.heads[route]
    for index in range(head["size"], after, -1):
        sites[index + 1] = sites[index]
    sites[after + 1] = site
    head["size"] += 1
    refresh(problem, routes, workspace, route)


@lean_kernel
def _stray(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> bool:
    """Put a stop into a random route, if it fits there."""
    chosen = int(uniform(workspace) * routes.top[0])
    _, route, position = _cheapest_checked(problem, routes, workspace, site, (chosen, chosen + 1))
    if route >= 0:
        _put(problem, routes, workspace, site, route, position)
    return route >= 0


@lean_kernel
def _cheapest_kind(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    head = routes.heads[route]
    for position in range(1, head["size"] + 1):
        workspace.sites[position] = routes.sites[route, position]
    for kind in range(len(problem.kinds)):
        if kind != head["kind"] and workspace.in_use[kind] < problem.kinds[kind]["count"]:
            cost, dissatisfaction, _ = price_sites(
                problem, workspace, kind, workspace.sites, head["size"], head["load"]
            )
            if (
                cost + workspace.dissatisfaction_price[0] * (dissatisfaction - head["dissatisfaction"])
                < head["cost"] - 1e-9
            ):
                workspace.in_use[head["kind"]] -= 1
                workspace.in_use[kind] += 1
                head["kind"] = kind
                refresh(problem, routes, workspace, route)


@lean_kernel
def recreate(problem: Problem, routes: Routes, workspace: Workspace, waiting: Ints, ranks: Floats) -> int:
    """Insert the unserved stops: at random, or the largest, farthest, nearest or most pressed first.
    Lists them in `waiting`, and returns how many there were."""
    rule, count = uniform(workspace) * (15 if problem.timed else 11), 0
    for site in range(problem.first_stop, len(problem.demand) - 1):
        if routes.route_of[site] >= 0:
            continue
        metres, rank = problem.timetable.metres[0, 0, 0, site], uniform(workspace)
        if rule >= 11:
            rank = rank * 1e-6 + problem.windows[site, -1, 3] - (problem.windows[site, 0, 0] if rule < 13 else 0)
        elif rule >= 4:
            rank = rank * 1e-6 + (-problem.demand[site] if rule < 8 else -metres if rule < 10 else metres)
        slot = count
        while slot and ranks[slot - 1] > rank:
            ranks[slot], waiting[slot] = ranks[slot - 1], waiting[slot - 1]
            slot -= 1
        ranks[slot], waiting[slot] = rank, site
        count += 1
    straying = count > 0 and problem.timed and not problem.plain and uniform(workspace) < _STRAY_RATE
    for slot in range(int(straying and _stray(problem, routes, workspace, waiting[0])), count):
        insert(problem, routes, workspace, waiting[slot], slot == 0 and uniform(workspace) < _NEW_ROUTE_RATE)
    for route in range(routes.top[0] if len(problem.kinds) > 1 else 0):
        if workspace.touched[route] and routes.heads[route]["size"]:
            _cheapest_kind(problem, routes, workspace, route)
    return count
