"""The one solution that a method is changing, with the scratch space that the changes need.

Kernels allocate nothing, so a method makes one `WorkingSolution` for each thread and uses it again and again.
The solutions that it wants to keep go into a `Population`.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.legs import FIRST_SLOT, FIRST_TABLE
from engine.fleet.problem import Problem
from engine.fleet.search.annealing import score
from engine.fleet.search.recreate import insert
from engine.fleet.search.routes import NO_ROUTE, Routes, Workspace, count_in_use

# What an unserved stop counts for, in typical legs.
_UNSERVED_LEGS = 1e9
_FIRST_DEPOT = 0
_OPEN_ROUTE = np.dtype([("route", "i8"), ("here", "i8"), ("time_s", "f8"), ("load", "f8"), ("metres", "f8")])


class WorkingSolution(NamedTuple):
    """A solution that is open for changes.

    Attributes:
        routes: The solution itself.
        workspace: The random state, the count of vehicles in use, and the evaluator's scratch space.
        nearest: (sites, stops) For each site, the sites of all stops, the nearest first.
        typical_leg: The median cost of driving from the first depot to a stop. It scales penalties and tolerances.
        open_route: (1,) A record of the route that is being built: its number, its last site, when the vehicle can
            leave that site, and its load and metres so far.
        candidates: (sites,) The stops that can come next in the open route.
        weights: (sites,) Each candidate's weight in a draw by roulette.
        drafts: (2, sites + 2) The sites of up to two routes that are to be priced before they are adopted.
        listed: (sites,) Which stops `stops_in_order` has listed so far.
    """

    routes: Routes
    workspace: Workspace
    nearest: Ints
    typical_leg: float
    open_route: Any
    candidates: Ints
    weights: Floats
    drafts: Ints
    listed: Flags

    @classmethod
    def of(cls, problem: Problem, seed: np.random.SeedSequence) -> "WorkingSolution":
        """A solution that serves no stop yet, with random numbers of its own."""
        routes = Routes.empty(problem)
        site_count = len(problem.demand)
        stops = slice(problem.first_stop, -1)
        metres_to_stops = problem.timetable.metres[FIRST_TABLE, FIRST_SLOT, :, stops]
        nearest = (np.argsort(metres_to_stops, axis=1, kind="stable") + problem.first_stop).astype(np.int32)
        costs_from_depot = problem.timetable.cost[FIRST_TABLE, FIRST_SLOT, _FIRST_DEPOT, stops]
        typical_leg = np.median(costs_from_depot) * problem.kinds["rate"].mean()
        return cls(
            routes=routes,
            workspace=Workspace.of(problem, routes, nearest[stops], seed, blink_rate=0.0),
            nearest=nearest,
            typical_leg=float(typical_leg) or 1.0,
            open_route=np.zeros(1, _OPEN_ROUTE),
            candidates=np.zeros(site_count, np.int32),
            weights=np.zeros(site_count),
            drafts=np.zeros((2, site_count + 2), np.int32),
            listed=np.zeros(site_count, np.bool_),
        )


@inline_kernel
def size_of(working: WorkingSolution, route: int) -> int:
    """The number of stops in a route."""
    size: int = working.routes.summaries[route]["size"]
    return size


@inline_kernel
def has_room(problem: Problem, kind: int, load: float) -> bool:
    """Whether a kind of vehicle can carry a load."""
    fits: bool = load <= problem.kinds[kind]["capacity"]
    return fits


@lean_kernel
def clear(working: WorkingSolution) -> None:
    """Empty every route, which leaves every stop unserved."""
    routes = working.routes
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        summary["size"] = 0
        summary["cost"] = 0.0
        summary["dissatisfaction"] = 0.0
    for site in range(len(routes.route_of)):
        routes.route_of[site] = NO_ROUTE
    routes.slots_used[0] = 0
    count_in_use(routes, working.workspace)


@lean_kernel
def value_of(problem: Problem, working: WorkingSolution) -> float:
    """One number to rank solutions by: the cost, plus a huge penalty for each unserved stop. Lower is better."""
    unserved, cost = score(problem, working.routes, working.typical_leg)
    return cost + unserved * _UNSERVED_LEGS * working.typical_leg


@inline_kernel
def insert_cheapest(problem: Problem, working: WorkingSolution, site: int) -> None:
    """Put an unserved stop where it costs least, which may be a new route. If it fits nowhere, it stays unserved."""
    force_new_route = False
    insert(problem, working.routes, working.workspace, site, force_new_route)


@lean_kernel
def insert_the_rest(problem: Problem, working: WorkingSolution) -> int:
    """Insert each unserved stop where it costs least, and return how many found a place.

    The papers have vehicles to spare. This is what every method does where they run out.
    """
    routes = working.routes
    count_in_use(routes, working.workspace)
    inserted = 0
    for site in range(problem.first_stop, len(problem.demand) - 1):
        if routes.route_of[site] == NO_ROUTE:
            insert_cheapest(problem, working, site)
            if routes.route_of[site] != NO_ROUTE:
                inserted += 1
    return inserted
