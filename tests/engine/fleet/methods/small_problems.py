"""Problems whose stops lie on a line, so that a test can state every distance."""

import numpy as np

from engine.fleet.instances.instance import crisp, distances, static_problem
from engine.fleet.methods.shared.population import ONLY_MEMBER, Population, restore, store
from engine.fleet.methods.shared.working_solution import WorkingSolution, clear
from engine.fleet.problem import Tour, kind

SEED = np.random.SeedSequence(0)


def on_a_line(*places, capacity=100, windows=None, kinds=None):
    """A stop at each place, with a demand of 1 and no service time. A distance is also a time and a cost.

    The depot is at place 0. It is site 0, so stop i is site i + 1.
    """
    stops = []
    for index in range(len(places)):
        own_windows = crisp(*windows[index]) if windows else ()
        stops.append((1.0, 0.0, own_windows))
    points = np.array([(x, 0.0) for x in (0, *places)])
    kinds = kinds or [kind(depot=0, end=0, count=len(places), capacity=capacity)]
    return static_problem(distances(points), "none", stops, kinds)


def tours(*routes):
    """A tour of the first kind of vehicle for each list of stops."""
    return [Tour(kind=0, stops=tuple(stops), depart_s=0) for stops in routes]


def empty_solution(problem):
    """A working solution that serves no stop."""
    working = WorkingSolution.of(problem, SEED)
    clear(working)
    return working


def solution_with(problem, *routes):
    """A working solution with a route for each list of stops."""
    working = WorkingSolution.of(problem, SEED)
    stored = Population.of(problem, 1)
    stored.set_tours(problem, ONLY_MEMBER, tours(*routes))
    restore(problem, working, stored, ONLY_MEMBER)
    return working


def routes_of(problem, working):
    """The stops of each route of a working solution."""
    stored = Population.of(problem, 1)
    store(problem, working, stored, ONLY_MEMBER)
    return [list(tour.stops) for tour in stored.tours(problem, ONLY_MEMBER)]


def ints(*values):
    """An array of the type that kernels take."""
    return np.array(values, np.int32)
