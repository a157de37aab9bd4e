"""A method's workshop: one solution open for changes, and solutions put away as rows of numbers.

A row lists each route as -1 - its kind, then its sites. A 0 ends it.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.problem import Problem, Tour, count_stops
from engine.fleet.search.annealing import score
from engine.fleet.search.recreate import insert
from engine.fleet.search.routes import Routes, Workspace, count_in_use, refresh, uniform

# What an unserved stop counts for, in typical legs.
_UNSERVED_LEGS = 1e9
_WALK = np.dtype([("route", "i8"), ("here", "i8"), *((name, "f8") for name in ("time_s", "load", "metres"))])


class WorkingSolution(NamedTuple):
    """`nearest` lists, for each site, all stops from the nearest. The other arrays are scratch space."""

    routes: Routes
    workspace: Workspace
    nearest: Ints
    typical_leg: float
    walk: Any
    found: Ints
    weights: Floats
    drafts: Ints
    # When each route last changed, and when each site's moves were last tried.
    changed: Ints
    tried: Ints
    detours: Floats

    @classmethod
    def of(cls, problem: Problem, seed: np.random.SeedSequence) -> "WorkingSolution":
        routes, sites, stops = Routes.empty(problem), len(problem.demand), slice(problem.first_stop, -1)
        nearest = np.argsort(problem.timetable.metres[0, 0, :, stops], axis=1, kind="stable") + problem.first_stop
        typical = np.median(problem.timetable.cost[0, 0, 0, stops]) * problem.kinds["rate"].mean()
        workspace = Workspace.of(problem, routes, seed, blink_rate=0.0)
        scratch = np.zeros(1, _WALK), np.zeros(sites, np.int32), np.zeros(sites), np.zeros((2, sites + 2), np.int32)
        stamps = np.zeros(len(routes.heads), np.int32), np.zeros(sites, np.int32)
        return cls(
            routes,
            workspace,
            nearest.astype(np.int32),
            float(typical) or 1.0,
            *scratch,
            *stamps,
            np.zeros((2, sites + 2)),
        )


class Population(NamedTuple):
    """A lower value is better."""

    rows: Ints
    values: Floats

    @classmethod
    def of(cls, problem: Problem, size: int) -> "Population":
        return cls(np.zeros((size, 2 * problem.stop_count + 1), np.int32), np.full(size, np.inf))

    def tours(self, problem: Problem, member: int) -> list[Tour]:
        row = self.rows[member, : np.argmin(self.rows[member] != 0)]
        routes = np.split(row, np.flatnonzero(row < 0))[1:]
        return [Tour(-1 - int(route[0]), tuple((route[1:] - problem.first_stop).tolist()), 0.0) for route in routes]

    def put(self, problem: Problem, member: int, tours: list[Tour] | tuple[Tour, ...]) -> None:
        row = [number for tour in tours for number in (-1 - tour.kind, *(problem.first_stop + s for s in tour.stops))]
        self.rows[member, : len(row) + 1] = [*row, 0]


@inline_kernel
def below(working: WorkingSolution, count: int) -> int:
    """A random whole number from 0 up to, but without, `count`."""
    return int(uniform(working.workspace) * count)


@lean_kernel
def roulette(working: WorkingSolution, weights: Floats, count: int) -> int:
    total = 0.0
    for index in range(count):
        total += weights[index]
    if not 0 < total < np.inf:
        return below(working, count)
    left = uniform(working.workspace) * total
    for index in range(count - 1):
        left -= weights[index]
        if left < 0:
            return index
    return count - 1


@lean_kernel
def shuffle_stops(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    for index in range(count_stops(problem)):
        other = below(working, index + 1)
        order[index] = order[other]
        order[other] = problem.first_stop + index


@lean_kernel
def clear(working: WorkingSolution) -> None:
    routes = working.routes
    for route in range(routes.top[0]):
        routes.heads[route]["size"], routes.heads[route]["cost"], routes.heads[route]["dissatisfaction"] = 0, 0.0, 0.0
    for site in range(len(routes.route_of)):
        routes.route_of[site] = -1
    routes.top[0] = 0
    count_in_use(routes, working.workspace)


@lean_kernel
def value(problem: Problem, working: WorkingSolution) -> float:
    unserved, cost = score(problem, working.routes, working.typical_leg)
    return cost + unserved * _UNSERVED_LEGS * working.typical_leg


@lean_kernel
def put_away(problem: Problem, working: WorkingSolution, population: Population, member: int) -> None:
    routes, row, length = working.routes, population.rows[member], 0
    for route in range(routes.top[0]):
        size = routes.heads[route]["size"]
        for position in range(size + 1 if size else 0):
            row[length] = routes.sites[route, position] if position else -1 - routes.heads[route]["kind"]
            length += 1
    row[length], population.values[member] = 0, value(problem, working)


@lean_kernel
def keep_if_better(problem: Problem, working: WorkingSolution, population: Population, member: int) -> bool:
    better: bool = value(problem, working) < population.values[member] * (1 - 1e-12)
    if better:
        put_away(problem, working, population, member)
    return better


@lean_kernel
def take_out(problem: Problem, working: WorkingSolution, population: Population, member: int) -> None:
    clear(working)
    routes, route = working.routes, -1
    for number in population.rows[member]:
        if number <= 0 <= route:
            refresh(problem, routes, working.workspace, route)
        if number == 0:
            break
        if number < 0:
            route += 1
            routes.heads[route]["kind"], routes.heads[route]["size"] = -1 - number, 0
        else:
            routes.heads[route]["size"] += 1
            routes.sites[route, routes.heads[route]["size"]] = number
    count_in_use(routes, working.workspace)


@lean_kernel
def copy_member(source: Population, member: int, target: Population, place: int) -> None:
    for index in range(source.rows.shape[1]):
        target.rows[place, index] = source.rows[member, index]
    target.values[place] = source.values[member]


@lean_kernel
def stops_in_order(
    problem: Problem, working: WorkingSolution, population: Population, member: int, order: Ints
) -> None:
    """A member's routes end to end, followed by the stops that it leaves out."""
    count = 0
    for site in range(len(working.tried)):
        working.tried[site] = 0
    for number in population.rows[member]:
        if number == 0:
            break
        if number > 0:
            order[count], working.tried[number], count = number, 1, count + 1
    for site in range(problem.first_stop, len(working.tried) - 1):
        if not working.tried[site]:
            order[count], count = site, count + 1


@lean_kernel
def insert_the_rest(problem: Problem, working: WorkingSolution) -> int:
    """The papers have vehicles to spare. Where they run out, each stop left over goes where it costs least."""
    inserted = 0
    count_in_use(working.routes, working.workspace)
    for site in range(problem.first_stop, len(problem.demand) - 1):
        if working.routes.route_of[site] < 0:
            insert(problem, working.routes, working.workspace, site, False)
            inserted += working.routes.route_of[site] >= 0
    return inserted
