"""A solution as arrays, with what the search needs to know about each route to try insertions quickly.

A route's *positions* count from its depot at 0, through its stops at 1 to `size`, to its end at `size + 1`.
Whoever changes a route's stops or kind calls `refresh`, which works out the rest.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Flags, Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S, best_departure, can_take, departure_samples, price_route, serve
from engine.fleet.problem import CLOSES, OPENS, Problem
from engine.fleet.timetable import departure_for, look_up

# The route of a stop that is unserved.
NO_ROUTE = -1

# The rows of a route's schedule, each with a number for every position.
# The timetable's cost of the leg that leaves it.
LEG_COST = 0
# When it is left if the vehicle sets out as early as it may.
EARLIEST_S = 1
# When it is left if the vehicle sets out at its best departure. A plain problem does without this row.
LEAVE_S = 2
# The latest arrival that keeps every deadline from there on.
LATEST_S = 3
# All the waiting for windows that comes after it. A plain problem does without this row.
WAITING_S = 4
# Only a floating problem has the rows that follow.
# The driving and serving until it is left, without any waiting.
BUSY_S = 5
# The last departure from the depot that keeps every deadline up to there.
LAST_DEPARTURE_S = 6
# The soonest return that the windows from there on allow, however early it is reached.
SOONEST_RETURN_S = 7
_SCHEDULE_ROWS = 8

_SUMMARY = np.dtype(
    [
        ("size", "i8"),
        ("kind", "i8"),
        ("load", "f8"),
        ("cost", "f8"),
        ("dissatisfaction", "f8"),
        ("depart_s", "f8"),
        ("metres", "f8"),
    ]
)
_PRICED = np.dtype([("key", "u8"), ("cost", "f8"), ("dissatisfaction", "f8"), ("depart_s", "f8")])
_PRICES_KEPT = 1 << 16
# A stop to be put after a position of a route, and roughly what that would add to the cost.
_INSERTION = np.dtype([("estimate", "f8"), ("route", "i8"), ("position", "i8")])
_SHORTLISTED = 4


class Routes(NamedTuple):
    """A solution that kernels can change in place. A route of size 0 is not in use.

    Attributes:
        summaries: (routes) A record of each route's size, kind, load, cost, dissatisfaction, depart_s and metres.
            A plain problem counts the metres only where they are limited.
        sites: (routes, positions) The site at each position.
        schedule: (routes, rows, positions) The rows are named above, from LEG_COST to SOONEST_RETURN_S.
        route_of: (sites) The route that serves each stop, or NO_ROUTE.
        slots_used: One number, in an array so that a kernel can change it. The routes from there on are all empty.
    """

    summaries: Any
    sites: Ints
    schedule: Floats
    route_of: Ints
    slots_used: Ints

    @classmethod
    def empty(cls, problem: Problem) -> "Routes":
        """No stop is served, and there is room for any solution of the problem."""
        count = int(min(problem.kinds["count"].sum(), problem.stop_count)) + 1
        lightest_loads = np.sort(problem.demand[problem.first_stop : -1]).cumsum()
        most_stops = int(np.searchsorted(lightest_loads, problem.kinds["capacity"].max(), side="right"))
        # The depot and the end take a position each, and one is to spare.
        positions = most_stops + 3
        return cls(
            summaries=np.zeros(count, _SUMMARY),
            sites=np.zeros((count, positions), np.int32),
            schedule=np.zeros((count, _SCHEDULE_ROWS, positions)),
            route_of=np.full(len(problem.demand), NO_ROUTE, np.int32),
            slots_used=np.zeros(1, np.int32),
        )


class Workspace(NamedTuple):
    """One search's random state and scratch space. Kernels cannot set a field, so what changes is an array.

    Attributes:
        random: One number, the state of `uniform`.
        touched: (routes) Whether a route has been refreshed since the flag was last cleared.
        in_use: (kinds) How many vehicles of each kind have a route.
        sites: (positions) A draft of a route, to be priced.
        samples: Scratch space for `best_departure`.
        shortlist: Records of the most promising insertions of one stop, the best first.
        dissatisfaction_price: One number, what a unit of dissatisfaction counts for. The search varies it.
        priced: A hash table of the routes that were priced lately.
        blink_rate: How often an insertion overlooks a position.
        neighbours: (stops, stops) For each stop, the sites of all stops from the nearest.
        tried: (routes) Scratch space for `cheapest_floating`.
    """

    random: NDArray[np.uint64]
    touched: Flags
    in_use: Ints
    sites: Ints
    samples: Floats
    shortlist: Any
    dissatisfaction_price: Floats
    priced: Any
    blink_rate: float
    neighbours: Ints
    tried: Flags

    @classmethod
    def of(
        cls, problem: Problem, routes: Routes, neighbours: Ints, seed: np.random.SeedSequence, blink_rate: float = 0.01
    ) -> "Workspace":
        """A workspace for solutions that are laid out like `routes`."""
        return cls(
            random=seed.generate_state(1, np.uint64).astype(np.uint64),
            touched=np.zeros(len(routes.summaries), np.bool_),
            in_use=np.zeros(len(problem.kinds), np.int32),
            sites=routes.sites[0].copy(),
            samples=departure_samples(),
            shortlist=np.zeros(_SHORTLISTED, _INSERTION),
            dissatisfaction_price=np.zeros(1),
            priced=np.zeros(_PRICES_KEPT, _PRICED),
            blink_rate=blink_rate,
            neighbours=neighbours,
            tried=np.zeros(len(routes.summaries), np.bool_),
        )


@inline_kernel
def scrambled(bits: np.uint64) -> np.uint64:
    """SplitMix64's mixing step, which makes similar numbers look unrelated."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline_kernel
def uniform(workspace: Workspace) -> float:
    """The next random number, at least 0 and below 1 (SplitMix64)."""
    workspace.random[0] += np.uint64(0x9E3779B97F4A7C15)
    # A float holds 53 of the 64 bits.
    return float(scrambled(workspace.random[0]) >> np.uint64(11)) / 2.0**53


@inline_kernel
def can_join(problem: Problem, routes: Routes, route: int, site: int) -> bool:
    """Whether a route is in use, and its vehicle can take one more stop."""
    summary = routes.summaries[route]
    return summary["size"] > 0 and can_take(problem, summary["kind"], summary["load"], site)


@inline_kernel
def blinks(workspace: Workspace) -> bool:
    """Draw whether to overlook a position."""
    return uniform(workspace) < workspace.blink_rate


@lean_kernel
def price_sites(
    problem: Problem, workspace: Workspace, kind: int, sites: Ints, size: int, load: float
) -> tuple[float, float, float]:
    """Price the stops in sites[1 : size + 1] for a kind of vehicle, whose depot and end it writes around them.

    Returns:
        The cost, the dissatisfaction, and the best departure, which those two are for.
    """
    vehicle = problem.kinds[kind]
    sites[0] = vehicle["depot"]
    sites[size + 1] = vehicle["end"]
    dissatisfaction_price = workspace.dissatisfaction_price[0]

    # Choosing a departure is the dear part, and the search meets the same routes again and again. But while
    # dissatisfaction has a price, which keeps changing, an old answer is of no use.
    worth_keeping = vehicle["latest_start_s"] > vehicle["start_s"] and dissatisfaction_price == 0
    key = np.uint64(0)
    if worth_keeping:
        key = scrambled(np.uint64(kind + 1))
        for position in range(1, size + 1):
            key = scrambled(key + np.uint64(sites[position]))

    entry = workspace.priced[key % np.uint64(_PRICES_KEPT)]
    if not key or entry["key"] != key:
        depart_s = best_departure(problem, kind, sites, size, load, dissatisfaction_price, workspace.samples)
        entry["cost"], entry["dissatisfaction"] = price_route(problem, kind, sites, size, load, depart_s)
        entry["depart_s"] = depart_s
        entry["key"] = key
    return entry["cost"], entry["dissatisfaction"], entry["depart_s"]


@inline_kernel
def _leave_late(problem: Problem, routes: Routes, route: int, earliest_return_s: float) -> float:
    """Choose the departure at which a floating problem's route waits least, and return the route's duration then.

    Leaving later cuts the waiting, until none is left or a deadline is reached (Savelsbergh 1992).
    It overwrites the departure, and the rows BUSY_S, LAST_DEPARTURE_S and SOONEST_RETURN_S.
    """
    summary = routes.summaries[route]
    sites = routes.sites[route]
    schedule = routes.schedule[route]
    size = summary["size"]
    vehicle = problem.kinds[summary["kind"]]
    table = vehicle["table"]

    busy_s = 0.0
    last_departure_s = max(vehicle["start_s"], vehicle["latest_start_s"])
    for position in range(size + 1):
        site = sites[position + 1]
        schedule[BUSY_S, position] = busy_s
        schedule[LAST_DEPARTURE_S, position] = last_departure_s
        busy_s += problem.timetable.seconds[table, 0, sites[position], site]
        last_departure_s = min(last_departure_s, problem.windows[site, 0, CLOSES] - busy_s)
        busy_s += problem.service_s[site]
    schedule[BUSY_S, size + 1] = busy_s

    soonest_return_s = 0.0
    for position in range(size + 1, 0, -1):
        site = sites[position]
        leave_s = problem.windows[site, 0, OPENS] + problem.service_s[site]
        soonest_return_s = max(soonest_return_s, leave_s + busy_s - schedule[BUSY_S, position])
        schedule[SOONEST_RETURN_S, position] = soonest_return_s

    summary["depart_s"] = max(vehicle["start_s"], min(last_departure_s, earliest_return_s - busy_s))
    duration_s: float = max(busy_s, earliest_return_s - last_departure_s)
    return duration_s


@inline_kernel
def _refresh_plain(problem: Problem, routes: Routes, route: int) -> None:
    """Write the cost and the schedule of a plain problem's route.

    For speed, this repeats the evaluator without what cannot occur in a plain problem. It trusts that the vehicle can
    take the stops.
    """
    summary = routes.summaries[route]
    sites = routes.sites[route]
    schedule = routes.schedule[route]
    size = summary["size"]
    vehicle = problem.kinds[summary["kind"]]
    table = vehicle["table"]
    timetable = problem.timetable
    windows = problem.windows

    legs_cost = 0.0
    serving_s = 0.0
    for position in range(size + 1):
        schedule[LEG_COST, position] = timetable.cost[table, 0, sites[position], sites[position + 1]]
        legs_cost += schedule[LEG_COST, position]
        serving_s += problem.service_s[sites[position]]
    summary["cost"] = vehicle["fixed"] + vehicle["rate"] * legs_cost + vehicle["standing_price"] * serving_s
    summary["depart_s"] = vehicle["start_s"]

    if vehicle["most_m"] < np.inf:
        for position in range(size + 1):
            summary["metres"] += timetable.metres[table, 0, sites[position], sites[position + 1]]
    feasible = summary["metres"] <= vehicle["most_m"] + SLACK_S

    if problem.timed:
        # Forwards from the depot, as early as can be.
        time_s = vehicle["start_s"]
        for position in range(size + 1):
            site = sites[position + 1]
            schedule[EARLIEST_S, position] = time_s
            time_s += timetable.seconds[table, 0, sites[position], site]
            feasible &= time_s <= windows[site, 0, CLOSES] + SLACK_S
            time_s = max(time_s, windows[site, 0, OPENS]) + problem.service_s[site]
        last_departure_s = max(vehicle["start_s"], vehicle["latest_start_s"])
        latest_s = min(vehicle["shift_end_s"], last_departure_s + vehicle["most_s"])
        feasible &= time_s <= latest_s + SLACK_S

        # Backwards from the end, as late as can be.
        for position in range(size, -1, -1):
            site = sites[position]
            schedule[LATEST_S, position + 1] = latest_s
            leave_s = latest_s - timetable.seconds[table, 0, site, sites[position + 1]]
            latest_s = min(leave_s - problem.service_s[site], windows[site, 0, CLOSES])

        if problem.floating:
            feasible &= _leave_late(problem, routes, route, time_s) <= vehicle["most_s"] + SLACK_S

    if not feasible:
        summary["cost"] = np.inf


@inline_kernel
def _write_schedule(problem: Problem, routes: Routes, route: int) -> None:
    """Write the metres and every row of the schedule, for a route whose departure has been chosen."""
    summary = routes.summaries[route]
    sites = routes.sites[route]
    schedule = routes.schedule[route]
    size = summary["size"]
    vehicle = problem.kinds[summary["kind"]]
    table = vehicle["table"]
    timetable = problem.timetable

    # Forwards from the depot, for the chosen departure and for the earliest.
    schedule[LEAVE_S, 0] = summary["depart_s"]
    schedule[EARLIEST_S, 0] = vehicle["start_s"]
    for position in range(size + 1):
        here = sites[position]
        site = sites[position + 1]
        leave_s = schedule[LEAVE_S, position]
        metres, seconds, leg_cost = look_up(timetable, table, here, site, leave_s)
        start_s, _, _ = serve(problem, site, leave_s + seconds)
        summary["metres"] += metres
        schedule[LEG_COST, position] = leg_cost
        schedule[WAITING_S, position] = start_s - leave_s - seconds
        schedule[LEAVE_S, position + 1] = start_s + problem.service_s[site]

        earliest_s = schedule[EARLIEST_S, position]
        if earliest_s != leave_s:
            _, seconds, _ = look_up(timetable, table, here, site, earliest_s)
            start_s, _, _ = serve(problem, site, earliest_s + seconds)
        schedule[EARLIEST_S, position + 1] = start_s + problem.service_s[site]

    # Backwards from the end, for the latest arrivals, and to add up the waiting.
    last_departure_s = max(vehicle["start_s"], vehicle["latest_start_s"])
    schedule[LATEST_S, size + 1] = min(vehicle["shift_end_s"], last_departure_s + vehicle["most_s"])
    for position in range(size, 0, -1):
        site = sites[position]
        leave_s = departure_for(timetable, table, site, sites[position + 1], schedule[LATEST_S, position + 1])
        schedule[LATEST_S, position] = min(leave_s - problem.service_s[site], problem.windows[site, -1, CLOSES])
        schedule[WAITING_S, position - 1] += schedule[WAITING_S, position]


@lean_kernel
def refresh(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    """Work out everything about a route from its kind and its stops, and mark it as touched.

    It overwrites the rest of the route's summary, its depot and end, its schedule, and its stops' `route_of`.
    """
    summary = routes.summaries[route]
    sites = routes.sites[route]
    size = summary["size"]
    workspace.touched[route] = True
    routes.slots_used[0] = max(routes.slots_used[0], route + 1)

    load = 0.0
    for position in range(1, size + 1):
        load += problem.demand[sites[position]]
        routes.route_of[sites[position]] = route
    summary["load"] = load
    summary["cost"] = 0.0
    summary["dissatisfaction"] = 0.0
    summary["metres"] = 0.0
    if size == 0:
        return

    vehicle = problem.kinds[summary["kind"]]
    sites[0] = vehicle["depot"]
    sites[size + 1] = vehicle["end"]
    if problem.plain:
        _refresh_plain(problem, routes, route)
        return
    cost, dissatisfaction, depart_s = price_sites(problem, workspace, summary["kind"], sites, size, load)
    summary["cost"] = cost
    summary["dissatisfaction"] = dissatisfaction
    summary["depart_s"] = depart_s
    _write_schedule(problem, routes, route)


@inline_kernel
def rows_in_use(problem: Problem) -> int:
    """How many of a schedule's first rows mean anything in this problem."""
    if problem.plain and not problem.timed:
        return LEG_COST + 1
    return _SCHEDULE_ROWS if problem.floating else WAITING_S + 1


@lean_kernel
def copy_route(source: Routes, target: Routes, route: int, schedule_rows: int) -> None:
    """Overwrite a route of `target` with the same route of `source`, but only the first rows of its schedule."""
    target.summaries[route] = source.summaries[route]
    size = source.summaries[route]["size"]
    for position in range(size + 2):
        target.sites[route, position] = source.sites[route, position]
    for row in range(schedule_rows):
        for position in range(size + 2):
            target.schedule[route, row, position] = source.schedule[route, row, position]
    for position in range(1, size + 1):
        target.route_of[source.sites[route, position]] = route
    target.slots_used[0] = max(target.slots_used[0], route + 1)


@lean_kernel
def position_of(routes: Routes, site: int) -> int:
    """Where a stop is in its route. The stop must be served."""
    route = routes.route_of[site]
    position = 1
    while routes.sites[route, position] != site:
        position += 1
    return position


@lean_kernel
def count_in_use(routes: Routes, workspace: Workspace) -> int:
    """Count the routes of each kind into `workspace.in_use`, and return the total."""
    for kind in range(len(workspace.in_use)):
        workspace.in_use[kind] = 0
    total = 0
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        if summary["size"] > 0:
            workspace.in_use[summary["kind"]] += 1
            total += 1
    return total
