"""A solution as arrays, with what the search needs to know about each route to try insertions quickly."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Flags, Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import SLACK_S, best_departure, departure_samples, price_route, serve
from engine.fleet.problem import Problem
from engine.fleet.timetable import departure_for, look_up

_HEAD = np.dtype(
    [
        ("size", "i8"),
        ("kind", "i8"),
        *((name, "f8") for name in ("load", "cost", "dissatisfaction", "depart_s", "metres")),
    ]
)
_PRICED = np.dtype([("key", "u8"), *((name, "f8") for name in ("cost", "dissatisfaction", "depart_s"))])
_PRICES_KEPT = 1 << 16
# What is kept for each position: the leg that leaves it, when it can be left at the earliest and when it is left,
# how late it can be reached, and the waiting after it.
LEG_COST, EARLIEST_S, LEAVE_S, LATEST_S, WAITING_S = range(5)


class Routes(NamedTuple):
    """Route r visits sites[r, 1 : size + 1]. `route_of` is -1 for an unserved stop. Routes from top[0] on are empty."""

    heads: Any
    sites: Ints
    schedule: Floats
    route_of: Ints
    top: Ints

    @classmethod
    def empty(cls, problem: Problem) -> "Routes":
        count = int(min(problem.kinds["count"].sum(), problem.stop_count)) + 1
        lightest = np.sort(problem.demand[problem.first_stop : -1]).cumsum()
        width = int(np.searchsorted(lightest, problem.kinds["capacity"].max(), side="right")) + 3
        route_of, top = np.full(len(problem.demand), -1, np.int32), np.zeros(1, np.int32)
        return cls(
            np.zeros(count, _HEAD), np.zeros((count, width), np.int32), np.zeros((count, 5, width)), route_of, top
        )


class Workspace(NamedTuple):
    """A chain's random state and scratch space. `dissatisfaction_price` is one number, which the search varies.
    `priced` is a hash table of the routes met lately."""

    random: NDArray[np.uint64]
    touched: Flags
    in_use: Ints
    sites: Ints
    samples: Floats
    shortlist: Floats
    dissatisfaction_price: Floats
    priced: Any
    # How often an insertion overlooks a place.
    blink_rate: float

    @classmethod
    def of(
        cls, problem: Problem, routes: Routes, seed: np.random.SeedSequence, blink_rate: float = 0.01
    ) -> "Workspace":
        random, touched = seed.generate_state(1, np.uint64).astype(np.uint64), np.zeros(len(routes.heads), np.bool_)
        in_use, shortlist = np.zeros(len(problem.kinds), np.int32), np.empty((4, 3))
        scratch = routes.sites[0].copy(), departure_samples(), shortlist
        return cls(random, touched, in_use, *scratch, np.zeros(1), np.zeros(_PRICES_KEPT, _PRICED), blink_rate)


@inline_kernel
def scrambled(bits: np.uint64) -> np.uint64:
    """SplitMix64's mixing step."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline_kernel
def uniform(workspace: Workspace) -> float:
    workspace.random[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(scrambled(workspace.random[0]) >> np.uint64(11)) / 2.0**53


@lean_kernel
def price_sites(
    problem: Problem, workspace: Workspace, kind: int, sites: Ints, size: int, load: float
) -> tuple[float, float, float]:
    """Give the stops in sites[1 : size + 1] to a kind of vehicle: the cost, the dissatisfaction and the departure."""
    sites[0], sites[size + 1] = problem.kinds[kind]["depot"], problem.kinds[kind]["end"]
    # Choosing a departure is the dear part, and the search meets the same routes again and again.
    key = np.uint64(0)
    if (
        problem.kinds[kind]["latest_start_s"] > problem.kinds[kind]["start_s"]
        and not workspace.dissatisfaction_price[0]
    ):
        key = scrambled(np.uint64(kind + 1))
        for position in range(1, size + 1):
            key = scrambled(key + np.uint64(sites[position]))
    known = workspace.priced[key % np.uint64(_PRICES_KEPT)]
    if not key or known["key"] != key:
        depart_s = best_departure(
            problem, kind, sites, size, load, workspace.dissatisfaction_price[0], workspace.samples
        )
        known["cost"], known["dissatisfaction"] = price_route(problem, kind, sites, size, load, depart_s)
        known["key"], known["depart_s"] = key, depart_s
    return known["cost"], known["dissatisfaction"], known["depart_s"]


@inline_kernel
def _refresh_plain(problem: Problem, routes: Routes, route: int) -> None:
    """The evaluator's answer for a plain problem, without what cannot occur there, for speed."""
    head, sites, schedule = routes.heads[route], routes.sites[route], routes.schedule[route]
    size, vehicle, timetable, windows = head["size"], problem.kinds[head["kind"]], problem.timetable, problem.windows
    table, driving, serving_s, time_s = vehicle["table"], 0.0, 0.0, vehicle["start_s"]
    for position in range(size + 1):
        schedule[LEG_COST, position] = timetable.cost[table, 0, sites[position], sites[position + 1]]
        driving, serving_s = driving + schedule[LEG_COST, position], serving_s + problem.service_s[sites[position]]
    for position in range(size + 1 if vehicle["most_m"] < np.inf else 0):
        head["metres"] += timetable.metres[table, 0, sites[position], sites[position + 1]]
    head["cost"] = vehicle["fixed"] + vehicle["rate"] * driving + vehicle["standing_price"] * serving_s
    head["depart_s"], feasible = time_s, head["metres"] <= vehicle["most_m"] + SLACK_S
    if problem.timed:
        latest_s = min(vehicle["shift_end_s"], time_s + vehicle["most_s"])
        for position in range(size + 1):
            site, schedule[EARLIEST_S, position] = sites[position + 1], time_s
            # The waiting row is not needed here, so it holds the legs' times for the way back.
            schedule[WAITING_S, position] = timetable.seconds[table, 0, sites[position], site]
            time_s += schedule[WAITING_S, position]
            feasible &= time_s <= windows[site, 0, 3] + SLACK_S
            time_s = max(time_s, windows[site, 0, 0]) + problem.service_s[site]
        feasible &= time_s <= latest_s + SLACK_S
        for position in range(size, -1, -1):
            site, schedule[LATEST_S, position + 1] = sites[position], latest_s
            latest_s = min(latest_s - schedule[WAITING_S, position] - problem.service_s[site], windows[site, 0, 3])
    if not feasible:
        head["cost"] = np.inf


@lean_kernel
def refresh(problem: Problem, routes: Routes, workspace: Workspace, route: int) -> None:
    """Work out everything about a route from its kind and its stops."""
    head, sites, schedule = routes.heads[route], routes.sites[route], routes.schedule[route]
    size, vehicle, timetable, load = head["size"], problem.kinds[head["kind"]], problem.timetable, 0.0
    workspace.touched[route], routes.top[0] = True, max(routes.top[0], route + 1)
    for position in range(1, size + 1):
        load += problem.demand[sites[position]]
        routes.route_of[sites[position]] = route
    head["load"], head["cost"], head["dissatisfaction"], head["metres"] = load, 0.0, 0.0, 0.0
    if size == 0:
        return
    table, sites[0], sites[size + 1] = vehicle["table"], vehicle["depot"], vehicle["end"]
    if problem.plain:
        _refresh_plain(problem, routes, route)
        return
    head["cost"], head["dissatisfaction"], head["depart_s"] = price_sites(
        problem, workspace, head["kind"], sites, size, load
    )
    schedule[EARLIEST_S, 0], schedule[LEAVE_S, 0] = vehicle["start_s"], head["depart_s"]
    for position in range(size + 1):
        here, site, leave_s = sites[position], sites[position + 1], schedule[LEAVE_S, position]
        metres, seconds, schedule[LEG_COST, position] = look_up(timetable, table, here, site, leave_s)
        head["metres"] += metres
        start_s = serve(problem, site, leave_s + seconds)[0]
        schedule[WAITING_S, position] = start_s - leave_s - seconds
        schedule[LEAVE_S, position + 1] = start_s + problem.service_s[site]
        if schedule[EARLIEST_S, position] != leave_s:
            seconds = look_up(timetable, table, here, site, schedule[EARLIEST_S, position])[1]
            start_s = serve(problem, site, schedule[EARLIEST_S, position] + seconds)[0]
        schedule[EARLIEST_S, position + 1] = start_s + problem.service_s[site]
    schedule[LATEST_S, size + 1] = min(
        vehicle["shift_end_s"], max(vehicle["start_s"], vehicle["latest_start_s"]) + vehicle["most_s"]
    )
    for position in range(size, 0, -1):
        site = sites[position]
        leave_s = departure_for(timetable, table, site, sites[position + 1], schedule[LATEST_S, position + 1])
        schedule[LATEST_S, position] = min(leave_s - problem.service_s[site], problem.windows[site, -1, 3])
        schedule[WAITING_S, position - 1] += schedule[WAITING_S, position]


@lean_kernel
def copy_route(source: Routes, target: Routes, route: int, schedule_rows: int) -> None:
    target.heads[route] = source.heads[route]
    size = source.heads[route]["size"]
    for position in range(size + 2):
        target.sites[route, position] = source.sites[route, position]
    for fact in range(schedule_rows):
        for position in range(size + 2):
            target.schedule[route, fact, position] = source.schedule[route, fact, position]
    for position in range(1, size + 1):
        target.route_of[source.sites[route, position]] = route
    target.top[0] = max(target.top[0], route + 1)


@lean_kernel
def position_of(routes: Routes, site: int) -> int:
    position = 1
    while routes.sites[routes.route_of[site], position] != site:
        position += 1
    return position


@lean_kernel
def count_in_use(routes: Routes, workspace: Workspace) -> int:
    """Count the routes of each kind, and return the total."""
    total = 0
    for kind in range(len(workspace.in_use)):
        workspace.in_use[kind] = 0
    for route in range(routes.top[0]):
        if routes.heads[route]["size"]:
            workspace.in_use[routes.heads[route]["kind"]] += 1
            total += 1
    return total
