"""Taking stops out: string removals (Christiaens and Vanden Berghe 2020), and the larger changes they cannot make.

A *string* is a run of stops that follow each other in a route. Taking strings out of a few routes that pass near one
stop frees both capacity and time in one area, so the stops have many ways to go back. Now and then a ruin also swaps
the tails of two routes, reverses a route, or gives a route to another kind of vehicle.
"""

import numpy as np

from engine.arrays import Ints
from engine.compiled import lean_kernel
from engine.fleet.evaluation import can_take
from engine.fleet.problem import Problem
from engine.fleet.search.routes import NO_ROUTE, Routes, Workspace, count_in_use, position_of, refresh, uniform

# How many stops a ruin takes out on average, and how many one string may have.
_MEAN_REMOVED = 10
_LONGEST_STRING = 10
# Now and then both are several times as large, or long routes could seldom merge.
_LARGE_RUIN_RATE = 0.04
_LARGE_RUIN_SCALE = 3
# How often a string is split, by sparing some stops in its middle.
_SPLIT_RATE = 0.5
# How often tails are swapped, and among how many of a stop's nearest neighbours the other route is sought.
_SWAP_RATE = 0.2
_SWAP_NEIGHBOURS = 12
# Swapping tails is how a floating route moves to other hours, so there it is done more often.
_FLOATING_SWAP_RATE = 0.4
# The longest string that is taken off the end of a route that lasts too long.
_LONGEST_TRIM = 4
_REVERSAL_RATE = 0.1
_KIND_CHANGE_RATE = 0.25


@lean_kernel
def _remove_string(routes: Routes, workspace: Workspace, site: int, longest: float) -> None:
    """Take out a string of random length around a served stop. The route must be refreshed afterwards."""
    route = routes.route_of[site]
    summary = routes.summaries[route]
    sites = routes.sites[route]
    size = summary["size"]

    removed = min(size, int(1 + uniform(workspace) * min(size, longest)))
    spared = 0
    if 1 < removed < size and uniform(workspace) < _SPLIT_RATE:
        spared = 1 + int(uniform(workspace) * (size - removed))
    span = removed + spared

    # The span covers the stop, and lies within the route.
    centre = position_of(routes, site)
    lowest_first = max(1, centre - span + 1)
    highest_first = min(centre, size - span + 1)
    first = lowest_first + int(uniform(workspace) * (highest_first - lowest_first + 1))
    first_spared = first + 1 + int(uniform(workspace) * (removed - 1))

    kept = 0
    for position in range(1, size + 1):
        is_in_span = first <= position < first + span
        is_spared = first_spared <= position < first_spared + spared
        if is_in_span and not is_spared:
            routes.route_of[sites[position]] = NO_ROUTE
        else:
            kept += 1
            sites[kept] = sites[position]
    summary["size"] = kept


@lean_kernel
def _give_to_kind(problem: Problem, routes: Routes, workspace: Workspace, route: int, kind: int) -> None:
    """Give a route to a kind of vehicle, which drops the stops that it cannot take."""
    summary = routes.summaries[route]
    sites = routes.sites[route]
    load = 0.0
    kept = 0
    for position in range(1, summary["size"] + 1):
        site = sites[position]
        if can_take(problem, kind, load, site):
            load += problem.demand[site]
            kept += 1
            sites[kept] = site
        else:
            routes.route_of[site] = NO_ROUTE
    summary["size"] = kept
    summary["kind"] = kind
    refresh(problem, routes, workspace, route)


@lean_kernel
def _change_kind(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    """Give a route to a random kind of vehicle. If all of that kind are out, it swaps with a random one of them."""
    old_kind = routes.summaries[route]["kind"]
    new_kind = int(uniform(workspace) * len(problem.kinds))
    vehicles = problem.kinds[new_kind]["count"]
    if vehicles <= 0:
        return
    if workspace.in_use[new_kind] >= vehicles:
        to_skip = int(uniform(workspace) * workspace.in_use[new_kind])
        for other in range(routes.slots_used[0]):
            if routes.summaries[other]["size"] > 0 and routes.summaries[other]["kind"] == new_kind:
                if to_skip == 0:
                    _give_to_kind(problem, routes, workspace, other, old_kind)
                    break
                to_skip -= 1
    _give_to_kind(problem, routes, workspace, route, new_kind)


@lean_kernel
def _trim(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    """Take short strings off either end of a route until it breaks no rule."""
    summary = routes.summaries[route]
    while summary["cost"] == np.inf:
        position = 1 if uniform(workspace) < 0.5 else summary["size"]
        _remove_string(routes, workspace, routes.sites[route, position], _LONGEST_TRIM)
        refresh(problem, routes, workspace, route)


@lean_kernel
def _swap_tails(problem: Problem, routes: Routes, workspace: Workspace, nearby: Ints) -> bool:
    """Swap the tails of two routes, so that one goes from `nearby[0]` to a neighbour. Returns whether it could.

    Then the stops round both joins are taken out. Strings alone cannot do this to long routes that windows keep
    in order.
    """
    site = nearby[0]
    neighbour = nearby[min(len(nearby) - 1, 1 + int(uniform(workspace) * _SWAP_NEIGHBOURS))]
    our_route = routes.route_of[site]
    their_route = routes.route_of[neighbour]
    are_served = our_route != NO_ROUTE and their_route != NO_ROUTE
    if not are_served or our_route == their_route:
        return False

    # How many stops each route keeps, and how many it gives away.
    our_kept = position_of(routes, site)
    their_kept = position_of(routes, neighbour) - 1
    our_tail = routes.summaries[our_route]["size"] - our_kept
    their_tail = routes.summaries[their_route]["size"] - their_kept
    most_stops = routes.sites.shape[1] - 2
    if max(our_kept + their_tail, their_kept + our_tail) > most_stops:
        return False

    ours = routes.sites[our_route]
    theirs = routes.sites[their_route]
    for step in range(1, max(our_tail, their_tail) + 1):
        ours[our_kept + step], theirs[their_kept + step] = theirs[their_kept + step], ours[our_kept + step]
    routes.summaries[our_route]["size"] = our_kept + their_tail
    routes.summaries[their_route]["size"] = their_kept + our_tail

    for route, join in ((our_route, our_kept), (their_route, max(their_kept, 1))):
        if routes.summaries[route]["size"] > 0:
            site_at_join = routes.sites[route, join]
            routes.route_of[site_at_join] = route
            _remove_string(routes, workspace, site_at_join, _LONGEST_STRING)
        # The vehicle stays the same, but may not be able to take all of its new tail.
        _give_to_kind(problem, routes, workspace, route, routes.summaries[route]["kind"])
        if problem.floating:
            # An early head and a late tail often last too long together.
            _trim(problem, routes, workspace, route)
    count_in_use(routes, workspace)
    return True


@lean_kernel
def _reverse(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> None:
    """Reverse a stop's route, or a part that ends at the stop. Then take out strings until it breaks no rule.

    Where the hour matters, so does the direction, and stops put back one by one only follow the one that is there.
    """
    route = routes.route_of[site]
    summary = routes.summaries[route]
    sites = routes.sites[route]
    first = 1
    last = summary["size"]
    if uniform(workspace) < 0.5:
        one_end = position_of(routes, site)
        other_end = 1 + int(uniform(workspace) * summary["size"])
        first = min(one_end, other_end)
        last = max(one_end, other_end)
    for step in range((last - first + 1) // 2):
        sites[first + step], sites[last - step] = sites[last - step], sites[first + step]

    join = first if uniform(workspace) < 0.5 else last
    _remove_string(routes, workspace, sites[join], _LONGEST_STRING)
    refresh(problem, routes, workspace, route)
    while summary["cost"] == np.inf:
        position = 1 + int(uniform(workspace) * summary["size"])
        _remove_string(routes, workspace, sites[position], _LONGEST_STRING)
        refresh(problem, routes, workspace, route)


@lean_kernel
def ruin(problem: Problem, routes: Routes, workspace: Workspace) -> None:
    """Take some stops out of the routes near a random stop.

    No route may be marked as touched beforehand. Afterwards those that changed are, and `workspace.in_use` is up to
    date.
    """
    neighbours = workspace.neighbours
    stop_count = len(neighbours)
    scale = _LARGE_RUIN_SCALE if uniform(workspace) < _LARGE_RUIN_RATE else 1
    mean_route_size = stop_count / max(count_in_use(routes, workspace), 1)
    longest = min(scale * _LONGEST_STRING, mean_route_size)
    # The shorter the strings, the more of them, so that the mean number of stops removed stays the same.
    most_strings = 4 * scale * _MEAN_REMOVED / (1 + longest) - 1
    strings_left = int(1 + uniform(workspace) * most_strings)
    nearby = neighbours[int(uniform(workspace) * stop_count)]

    swap_rate = _FLOATING_SWAP_RATE if problem.floating else _SWAP_RATE
    tries_swap = problem.timed and uniform(workspace) < swap_rate
    if tries_swap and _swap_tails(problem, routes, workspace, nearby):
        return
    may_reverse = not problem.plain and routes.route_of[nearby[0]] != NO_ROUTE
    if may_reverse and uniform(workspace) < _REVERSAL_RATE:
        _reverse(problem, routes, workspace, nearby[0])
        strings_left -= 1

    # One string from each of the nearest routes.
    first_ruined = NO_ROUTE
    for site in nearby:
        if strings_left <= 0:
            break
        route = routes.route_of[site]
        if route == NO_ROUTE or workspace.touched[route]:
            continue
        _remove_string(routes, workspace, site, longest)
        refresh(problem, routes, workspace, route)
        strings_left -= 1
        if first_ruined == NO_ROUTE:
            first_ruined = route
    count_in_use(routes, workspace)

    may_change_kind = len(problem.kinds) > 1 and first_ruined != NO_ROUTE and routes.summaries[first_ruined]["size"] > 0
    if may_change_kind and uniform(workspace) < _KIND_CHANGE_RATE:
        _change_kind(problem, routes, workspace, first_ruined)
        count_in_use(routes, workspace)
