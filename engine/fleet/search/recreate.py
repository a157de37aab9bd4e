"""Putting stops back: greedy insertion with blinks (Christiaens and Vanden Berghe 2020).

The unserved stops are sorted in an order that is drawn at random, and each goes where it adds least to the cost.
Now and then a position is overlooked, which is a *blink*, so that the same ruin can lead to different solutions.

An insertion is named by a route and a position, and puts the stop just after that position.
"""

from enum import IntEnum

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S, penalty, serve
from engine.fleet.problem import CLOSES, OPENS, Problem
from engine.fleet.search.floating import cheapest_floating
from engine.fleet.search.routes import (
    EARLIEST_S,
    LATEST_S,
    LEAVE_S,
    LEG_COST,
    NO_ROUTE,
    WAITING_S,
    Routes,
    Workspace,
    blinks,
    can_join,
    price_sites,
    refresh,
    uniform,
)
from engine.fleet.timetable import look_up


class Order(IntEnum):
    """Which stops are put back first. Far and near are measured from the first depot."""

    RANDOM = 0
    LARGEST_DEMAND = 1
    FARTHEST = 2
    NEAREST = 3
    NARROWEST_WINDOW = 4
    EARLIEST_DEADLINE = 5


# How often each order is drawn. Those that go by windows come last, and only a timed problem draws them.
_ORDER_WEIGHTS = (4, 4, 2, 1, 2, 2)
_WEIGHT_OF_ALL_ORDERS = sum(_ORDER_WEIGHTS)
_WEIGHT_OF_UNTIMED_ORDERS = sum(_ORDER_WEIGHTS[: Order.NARROWEST_WINDOW])

# How often the first stop starts a new route. Greedy insertion alone would seldom pay for a new vehicle.
_NEW_ROUTE_RATE = 0.04
# How often it goes into a random route. Greedy insertion would not take on a long wait, which later stops could fill.
_RANDOM_ROUTE_RATE = 0.15
_NO_KIND = -1


@lean_kernel
def _cheapest_plain(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> tuple[float, int, int]:
    """The cheapest insertion of a stop in a plain problem that is not floating, in constant time for each position.

    For speed, this repeats the evaluator's rules without what cannot occur in a plain problem.

    Returns:
        The extra cost, the route and the position. If the stop fits nowhere, they are infinity, NO_ROUTE and 0.
    """
    timetable = problem.timetable
    opens_s = problem.windows[site, 0, OPENS]
    closes_s = problem.windows[site, 0, CLOSES] + SLACK_S
    service_s = problem.service_s[site]
    best_extra = np.inf
    best_route = NO_ROUTE
    best_position = 0
    for route in range(routes.slots_used[0]):
        if not can_join(problem, routes, route, site):
            continue
        summary = routes.summaries[route]
        sites = routes.sites[route]
        schedule = routes.schedule[route]
        vehicle = problem.kinds[summary["kind"]]
        table = vehicle["table"]
        rate = vehicle["rate"]
        service_cost = vehicle["standing_price"] * service_s
        cost_into = problem.cost_into[table, site]
        cost_out_of = timetable.cost[table, 0, site]
        for position in range(summary["size"] + 1):
            before = sites[position]
            after = sites[position + 1]
            extra = rate * (cost_into[before] + cost_out_of[after] - schedule[LEG_COST, position]) + service_cost
            if extra >= best_extra:
                continue
            if problem.timed:
                if schedule[EARLIEST_S, position] > closes_s:
                    # The positions that follow are later still.
                    break
                arrive_s = schedule[EARLIEST_S, position] + timetable.seconds[table, 0, before, site]
                reach_after_s = max(arrive_s, opens_s) + service_s + timetable.seconds[table, 0, site, after]
                if arrive_s > closes_s or reach_after_s > schedule[LATEST_S, position + 1] + SLACK_S:
                    continue
            if vehicle["most_m"] < np.inf:
                metres = timetable.metres[table, 0]
                route_m = summary["metres"] + metres[before, site] + metres[site, after] - metres[before, after]
                if route_m > vehicle["most_m"]:
                    continue
            if not blinks(workspace):
                best_extra = extra
                best_route = route
                best_position = position
    return best_extra, best_route, best_position


@inline_kernel
def _estimate(problem: Problem, routes: Routes, workspace: Workspace, route: int, position: int, site: int) -> float:
    """Roughly what an insertion adds, or infinity if it breaks a deadline however early the vehicle leaves."""
    summary = routes.summaries[route]
    sites = routes.sites[route]
    schedule = routes.schedule[route]
    vehicle = problem.kinds[summary["kind"]]
    before = sites[position]
    after = sites[position + 1]
    service_s = problem.service_s[site]

    # Drive to the stop and on to the next site, as early as can be.
    earliest_s = schedule[EARLIEST_S, position]
    _, in_s, in_cost = look_up(problem.timetable, vehicle["table"], before, site, earliest_s)
    start_s, window_cost, dissatisfaction = serve(problem, site, earliest_s + in_s)
    if window_cost == np.inf:
        return np.inf
    _, out_s, out_cost = look_up(problem.timetable, vehicle["table"], site, after, start_s + service_s)
    driving_cost = vehicle["rate"] * (in_cost + out_cost - schedule[LEG_COST, position])

    # When the next site is reached without the stop: the start of its service, less the waiting there.
    old_arrive_s = schedule[LEAVE_S, position + 1] - problem.service_s[after] - schedule[WAITING_S, position]
    if position < summary["size"]:
        old_arrive_s += schedule[WAITING_S, position + 1]

    late_price = problem.terms.late_price
    deadline_s = schedule[LATEST_S, position + 1]
    if late_price < np.inf:
        # A route that is late already is charged only for getting later.
        deadline_s = max(deadline_s, old_arrive_s)
    window_cost += penalty(late_price, start_s + service_s + out_s - deadline_s)

    # Waiting further on absorbs some of the delay. What remains, and is not spent driving, is spent standing.
    leave_s = schedule[LEAVE_S, position]
    delay_s = max(start_s, leave_s + in_s) + service_s + out_s - old_arrive_s
    extra_driving_s = in_s + out_s - (old_arrive_s - leave_s)
    extra_standing_s = max(0.0, delay_s - schedule[WAITING_S, position]) - extra_driving_s
    standing_cost = vehicle["standing_price"] * extra_standing_s

    estimate: float = driving_cost + standing_cost + window_cost + workspace.dissatisfaction_price[0] * dissatisfaction
    return estimate


@inline_kernel
def _make_shortlist(
    problem: Problem, routes: Routes, workspace: Workspace, site: int, first_route: int, end_route: int
) -> None:
    """Overwrite the shortlist with the insertions whose estimates are lowest. Rows left over have infinite ones."""
    shortlist = workspace.shortlist
    last = len(shortlist) - 1
    for row in range(len(shortlist)):
        shortlist[row]["estimate"] = np.inf
    deadline_s = np.inf
    if problem.terms.late_price == np.inf:
        deadline_s = problem.windows[site, -1, CLOSES] + SLACK_S

    for route in range(first_route, end_route):
        if not can_join(problem, routes, route, site):
            continue
        for position in range(routes.summaries[route]["size"] + 1):
            if routes.schedule[route, EARLIEST_S, position] > deadline_s:
                break
            estimate = _estimate(problem, routes, workspace, route, position, site)
            if estimate < shortlist[last]["estimate"] and not blinks(workspace):
                row = last
                while row > 0 and shortlist[row - 1]["estimate"] > estimate:
                    shortlist[row] = shortlist[row - 1]
                    row -= 1
                shortlist[row]["estimate"] = estimate
                shortlist[row]["route"] = route
                shortlist[row]["position"] = position


@lean_kernel
def _cheapest_checked(
    problem: Problem, routes: Routes, workspace: Workspace, site: int, first_route: int, end_route: int
) -> tuple[float, int, int]:
    """As `_cheapest_plain`, for any problem, among the routes from `first_route` up to but not including `end_route`.

    Pricing every position would be too slow, so estimates make a shortlist, and the evaluator prices only that.
    """
    _make_shortlist(problem, routes, workspace, site, first_route, end_route)
    draft = workspace.sites
    best_extra = np.inf
    best_route = NO_ROUTE
    best_position = 0
    for row in range(len(workspace.shortlist)):
        insertion = workspace.shortlist[row]
        if insertion["estimate"] == np.inf:
            break
        route = insertion["route"]
        position = insertion["position"]
        summary = routes.summaries[route]
        for earlier in range(1, position + 1):
            draft[earlier] = routes.sites[route, earlier]
        draft[position + 1] = site
        for later in range(position + 1, summary["size"] + 1):
            draft[later + 1] = routes.sites[route, later]

        load = summary["load"] + problem.demand[site]
        cost, dissatisfaction, _ = price_sites(problem, workspace, summary["kind"], draft, summary["size"] + 1, load)
        extra = (
            cost - summary["cost"] + workspace.dissatisfaction_price[0] * (dissatisfaction - summary["dissatisfaction"])
        )
        if extra < best_extra:
            best_extra = extra
            best_route = route
            best_position = position
    return best_extra, best_route, best_position


@inline_kernel
def _kind_for_new_route(problem: Problem, workspace: Workspace, site: int, to_beat: float, favoured_kind: int) -> int:
    """The free kind of vehicle that serves a stop alone most cheaply, or _NO_KIND if none costs less than `to_beat`.

    If `favoured_kind` is free and can serve the stop, it is chosen whatever it costs.
    """
    best_kind = _NO_KIND
    for kind in range(len(problem.kinds)):
        vehicle = problem.kinds[kind]
        if workspace.in_use[kind] >= vehicle["count"]:
            continue
        lower_bound = vehicle["fixed"]
        if problem.plain:
            lower_bound += vehicle["rate"] * problem.cost_into[vehicle["table"], site, vehicle["depot"]]
        if kind != favoured_kind and lower_bound >= to_beat:
            continue

        workspace.sites[1] = site
        cost, dissatisfaction, _ = price_sites(problem, workspace, kind, workspace.sites, 1, problem.demand[site])
        if kind == favoured_kind and cost < np.inf:
            return kind
        cost += workspace.dissatisfaction_price[0] * dissatisfaction
        if cost < to_beat:
            to_beat = cost
            best_kind = kind
    return best_kind


@lean_kernel
def _put(problem: Problem, routes: Routes, workspace: Workspace, site: int, route: int, position: int) -> None:
    """Carry out an insertion."""
    summary = routes.summaries[route]
    sites = routes.sites[route]
    for later in range(summary["size"], position, -1):
        sites[later + 1] = sites[later]
    sites[position + 1] = site
    summary["size"] += 1
    refresh(problem, routes, workspace, route)


@lean_kernel
def insert(problem: Problem, routes: Routes, workspace: Workspace, site: int, alone: bool) -> None:
    """Put an unserved stop where it adds least, in a route or in a new one. If it fits nowhere, it stays unserved.

    With `alone`, it starts a new route with a random kind of vehicle, if that kind is free and can serve it.
    `workspace.in_use` must be up to date, and is kept so.
    """
    if problem.floating:
        extra, route, position = cheapest_floating(problem, routes, workspace, site)
    elif problem.plain:
        extra, route, position = _cheapest_plain(problem, routes, workspace, site)
    else:
        extra, route, position = _cheapest_checked(problem, routes, workspace, site, 0, routes.slots_used[0])

    favoured_kind = _NO_KIND
    if alone:
        favoured_kind = int(uniform(workspace) * len(problem.kinds))
    new_kind = _kind_for_new_route(problem, workspace, site, extra, favoured_kind)
    if new_kind != _NO_KIND:
        route = 0
        while routes.summaries[route]["size"] > 0:
            route += 1
        position = 0
        routes.summaries[route]["kind"] = new_kind
        workspace.in_use[new_kind] += 1

    if route != NO_ROUTE:
        _put(problem, routes, workspace, site, route, position)


@lean_kernel
def _insert_into_random_route(problem: Problem, routes: Routes, workspace: Workspace, site: int) -> bool:
    """Put a stop at its best position in a random route. Returns whether it fitted there."""
    chosen = int(uniform(workspace) * routes.slots_used[0])
    _, route, position = _cheapest_checked(problem, routes, workspace, site, chosen, chosen + 1)
    if route == NO_ROUTE:
        return False
    _put(problem, routes, workspace, site, route, position)
    return True


@inline_kernel
def _least_cost_with_kind(problem: Problem, routes: Routes, route: int, kind: int) -> float:
    """What a plain problem's route costs at least with another kind of vehicle. It is quicker to find than the cost."""
    vehicle = problem.kinds[kind]
    leg_costs = problem.timetable.cost[vehicle["table"], 0]
    here = vehicle["depot"]
    legs_cost = 0.0
    for position in range(1, routes.summaries[route]["size"] + 1):
        site = routes.sites[route, position]
        if not problem.allowed[kind, site]:
            return np.inf
        legs_cost += leg_costs[here, site]
        here = site
    cost: float = vehicle["fixed"] + vehicle["rate"] * (legs_cost + leg_costs[here, vehicle["end"]])
    return cost


@lean_kernel
def _give_to_cheapest_kind(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    """Give a route to a free vehicle of another kind, if that drives it more cheaply."""
    summary = routes.summaries[route]
    draft = workspace.sites
    for position in range(1, summary["size"] + 1):
        draft[position] = routes.sites[route, position]
    for kind in range(len(problem.kinds)):
        if kind == summary["kind"] or workspace.in_use[kind] >= problem.kinds[kind]["count"]:
            continue
        if problem.plain and _least_cost_with_kind(problem, routes, route, kind) >= summary["cost"]:
            continue
        cost, dissatisfaction, _ = price_sites(problem, workspace, kind, draft, summary["size"], summary["load"])
        cost += workspace.dissatisfaction_price[0] * (dissatisfaction - summary["dissatisfaction"])
        if cost < summary["cost"] - 1e-9:
            workspace.in_use[summary["kind"]] -= 1
            workspace.in_use[kind] += 1
            summary["kind"] = kind
            refresh(problem, routes, workspace, route)


@inline_kernel
def _draw_order(workspace: Workspace, timed: bool) -> int:
    """One of `Order`, drawn by its weight."""
    total_weight = _WEIGHT_OF_ALL_ORDERS if timed else _WEIGHT_OF_UNTIMED_ORDERS
    draw = uniform(workspace) * total_weight
    order = 0
    while draw >= _ORDER_WEIGHTS[order]:
        draw -= _ORDER_WEIGHTS[order]
        order += 1
    return order


@inline_kernel
def _rank(problem: Problem, site: int, order: int, draw: float) -> float:
    """A stop's place in an order, the lowest first. `draw` is a random number, which breaks ties."""
    if order == Order.RANDOM:
        return draw
    rank: float = draw * 1e-6
    if order == Order.LARGEST_DEMAND:
        rank -= problem.demand[site]
    elif order == Order.FARTHEST:
        rank -= problem.timetable.metres[0, 0, 0, site]
    elif order == Order.NEAREST:
        rank += problem.timetable.metres[0, 0, 0, site]
    elif order == Order.NARROWEST_WINDOW:
        rank = rank + problem.windows[site, -1, CLOSES] - problem.windows[site, 0, OPENS]
    elif order == Order.EARLIEST_DEADLINE:
        rank += problem.windows[site, -1, CLOSES]
    return rank


@inline_kernel
def _list_unserved(problem: Problem, routes: Routes, workspace: Workspace, unserved: Ints, ranks: Floats) -> int:
    """Sort the unserved stops into `unserved`, in an order that is drawn at random. Returns their number."""
    order = _draw_order(workspace, problem.timed)
    count = 0
    for site in range(problem.first_stop, len(problem.demand) - 1):
        if routes.route_of[site] != NO_ROUTE:
            continue
        rank = _rank(problem, site, order, uniform(workspace))
        # There are few of them, so an insertion sort is quickest.
        index = count
        while index > 0 and ranks[index - 1] > rank:
            ranks[index] = ranks[index - 1]
            unserved[index] = unserved[index - 1]
            index -= 1
        ranks[index] = rank
        unserved[index] = site
        count += 1
    return count


@lean_kernel
def recreate(problem: Problem, routes: Routes, workspace: Workspace, unserved: Ints, ranks: Floats) -> int:
    """Insert every unserved stop that fits, and then give each touched route to the cheapest kind of vehicle.

    `unserved` and `ranks` have room for all stops, and are overwritten.

    Returns:
        How many stops were unserved beforehand. Their sites are at the start of `unserved`.
    """
    count = _list_unserved(problem, routes, workspace, unserved, ranks)

    first = 0
    may_explore = count > 0 and problem.timed and not problem.plain
    explores = may_explore and uniform(workspace) < _RANDOM_ROUTE_RATE
    if explores and _insert_into_random_route(problem, routes, workspace, unserved[0]):
        first = 1
    for index in range(first, count):
        alone = index == 0 and uniform(workspace) < _NEW_ROUTE_RATE
        insert(problem, routes, workspace, unserved[index], alone)

    if len(problem.kinds) > 1:
        for route in range(routes.slots_used[0]):
            if workspace.touched[route] and routes.summaries[route]["size"] > 0:
                _give_to_cheapest_kind(problem, routes, workspace, route)
    return count
