"""Taking stops out: string removals (Christiaens and Vanden Berghe 2020), and the larger changes they cannot make."""

import numpy as np

from engine.arrays import Ints
from engine.compiled import lean_kernel
from engine.fleet.problem import Problem
from engine.fleet.search.routes import Routes, Workspace, count_in_use, position_of, refresh, uniform

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
# Now and then strings are three times as long, or long routes could seldom merge.
_BOLD_RATE = 0.04
_SPLIT_RATE = 0.5
_SWAP_RATE, _NEARBY = 0.2, 12
_TURN_RATE = 0.1
_KIND_CHANGE_RATE = 0.25


@lean_kernel
def _remove_string(routes: Routes, workspace: Workspace, site: int, longest: float) -> None:
    """Take out a run of stops around a site, half the time sparing some in its middle."""
    head, sites = routes.heads[routes.route_of[site]], routes.sites[routes.route_of[site]]
    size, centre = head["size"], position_of(routes, site) - 1
    removed, spared = min(size, int(1 + uniform(workspace) * min(size, longest))), 0
    if 1 < removed < size and uniform(workspace) < _SPLIT_RATE:
        spared = 1 + int(uniform(workspace) * (size - removed))
    earliest, latest = max(0, centre - removed - spared + 1), min(centre, size - removed - spared)
    first = earliest + int(uniform(workspace) * (latest - earliest + 1))
    gap, kept = first + 1 + int(uniform(workspace) * (removed - 1)), 0
    for position in range(size):
        if first <= position < first + removed + spared and not gap <= position < gap + spared:
            routes.route_of[sites[position + 1]] = -1
        else:
            kept += 1
            sites[kept] = sites[position + 1]
    head["size"] = kept


@lean_kernel
def _hand_over(problem: Problem, routes: Routes, workspace: Workspace, route: int, kind: int) -> None:
    """Give a route to another kind of vehicle, which drops the stops that it cannot take."""
    head, sites, load, kept = routes.heads[route], routes.sites[route], 0.0, 0
    for position in range(1, head["size"] + 1):
        site = sites[position]
        if problem.allowed[kind, site] and load + problem.demand[site] <= problem.kinds[kind]["capacity"]:
            kept, load = kept + 1, load + problem.demand[site]
            sites[kept] = site
        else:
            routes.route_of[site] = -1
    head["size"], head["kind"] = kept, kind
    refresh(problem, routes, workspace, route)


@lean_kernel
def _change_kind(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    old, new = routes.heads[route]["kind"], int(uniform(workspace) * len(problem.kinds))
    if problem.kinds[new]["count"] <= 0:
        return
    if workspace.in_use[new] >= problem.kinds[new]["count"]:
        # All of that kind are out, so two routes swap vehicles.
        turn = int(uniform(workspace) * workspace.in_use[new])
        for other in range(routes.top[0]):
            if routes.heads[other]["size"] and routes.heads[other]["kind"] == new:
                if turn == 0:
                    _hand_over(problem, routes, workspace, other, old)
                turn -= 1
    _hand_over(problem, routes, workspace, route, new)


@lean_kernel
def _swap_ends(problem: Problem, routes: Routes, workspace: Workspace, nearby: Ints) -> bool:
    """After one stop, go on along a nearby route, which takes over the rest of this one. Then take out the stops
    round both joins. Strings alone cannot do this to long routes that windows keep in order."""
    site, first = nearby[0], routes.route_of[nearby[0]]
    other = nearby[min(len(nearby) - 1, 1 + int(uniform(workspace) * _NEARBY))]
    second = routes.route_of[other]
    if first < 0 or second < 0 or first == second:
        return False
    ours, theirs = routes.sites[first], routes.sites[second]
    our_head, their_head = position_of(routes, site), position_of(routes, other) - 1
    our_tail, their_tail = routes.heads[first]["size"] - our_head, routes.heads[second]["size"] - their_head
    if max(our_head + their_tail, their_head + our_tail) + 2 > len(ours):
        return False
    for step in range(1, our_tail + 1):
        workspace.sites[step] = ours[our_head + step]
    for step in range(1, their_tail + 1):
        ours[our_head + step] = theirs[their_head + step]
    for step in range(1, our_tail + 1):
        theirs[their_head + step] = workspace.sites[step]
    routes.heads[first]["size"], routes.heads[second]["size"] = our_head + their_tail, their_head + our_tail
    for route, join in ((first, our_head), (second, max(their_head, 1))):
        if routes.heads[route]["size"]:
            routes.route_of[routes.sites[route, join]] = route
            _remove_string(routes, workspace, routes.sites[route, join], _LONGEST_STRING)
        _hand_over(problem, routes, workspace, route, routes.heads[route]["kind"])
    count_in_use(routes, workspace)
    return True


@lean_kernel
def _turn_round(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> None:
    """Drive a route, or the part from one stop on, the other way. Where the hour matters, so does the direction,
    and stops put back one by one only ever follow the direction that is there."""
    route = routes.route_of[site]
    sites, first, last = routes.sites[route], 1, routes.heads[route]["size"]
    if uniform(workspace) < 0.5:
        ends = position_of(routes, site), 1 + int(uniform(workspace) * last)
        first, last = min(ends), max(ends)
    for step in range((last - first + 1) // 2):
        sites[first + step], sites[last - step] = sites[last - step], sites[first + step]
    _remove_string(routes, workspace, sites[first if uniform(workspace) < 0.5 else last], _LONGEST_STRING)
    refresh(problem, routes, workspace, route)
    while routes.heads[route]["cost"] == np.inf:
        _remove_string(
            routes, workspace, sites[1 + int(uniform(workspace) * routes.heads[route]["size"])], _LONGEST_STRING
        )
        refresh(problem, routes, workspace, route)


@lean_kernel
def ruin(problem: Problem, routes: Routes, workspace: Workspace, neighbours: Ints) -> None:
    """`neighbours` lists, for each stop, all stops from the nearest."""
    boldness = 3 if uniform(workspace) < _BOLD_RATE else 1
    longest = min(boldness * _LONGEST_STRING, len(neighbours) / max(count_in_use(routes, workspace), 1))
    strings, first = int(1 + uniform(workspace) * (4 * boldness * _MEAN_REMOVED / (1 + longest) - 1)), -1
    nearby = neighbours[int(uniform(workspace) * len(neighbours))]
    if problem.timed and uniform(workspace) < _SWAP_RATE and _swap_ends(problem, routes, workspace, nearby):
        return
    if not problem.plain and routes.route_of[nearby[0]] >= 0 and uniform(workspace) < _TURN_RATE:
        _turn_round(problem, routes, workspace, nearby[0])
        strings -= 1
    for site in nearby:
        route = routes.route_of[site]
        if strings <= 0:
            break
        if route >= 0 and not workspace.touched[route]:
            _remove_string(routes, workspace, site, longest)
            refresh(problem, routes, workspace, route)
            strings, first = strings - 1, route if first < 0 else first
    count_in_use(routes, workspace)
    if len(problem.kinds) > 1 and first >= 0 and routes.heads[first]["size"] and uniform(workspace) < _KIND_CHANGE_RATE:
        _change_kind(problem, routes, workspace, first)
        count_in_use(routes, workspace)
