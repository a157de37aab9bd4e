"""The time-based ant system (Yıldırım 2014, chapters 5 and 6).

A leg that is good in the morning may be bad at noon. So the day is cut into equal intervals, and each has a layer of
pheromone of its own. In each iteration:

1. Every ant builds a solution. It draws each next stop from the nearest ones that fit, by the pheromone on the layer
   of the time at which it leaves (equation 4). Distance has no other say.
2. A local search improves each ant's solution, by moving and exchanging stops.
3. Some pheromone evaporates, and the best ants lay more, weighted by their rank (equation 5). Each leg gets it only
   on the layer of the time at which it was driven (equation 6).

Where the thesis leaves a choice: pheromone starts at w(w + 1) / 2ρ over the cost of the nearest-neighbour solution.
The layers divide the vehicles' hours or, if a shift has no end, that solution's. The local search takes the first
improvement, in random order. A solution's "length" is the problem's cost. In a mixed fleet, each new route takes a
random free kind of vehicle.
"""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.building import finish_route, list_candidates, start_route, visit
from engine.fleet.methods.shared.descent import Descent, move_and_exchange
from engine.fleet.methods.shared.draws import random_below, roulette
from engine.fleet.methods.shared.legs import leg_seconds
from engine.fleet.methods.shared.method import Method, Parameter, Run
from engine.fleet.methods.shared.needs import at_most_stops
from engine.fleet.methods.shared.population import ONLY_MEMBER, Population, copy_member, restore, store
from engine.fleet.methods.shared.windows import service_ends_s
from engine.fleet.methods.shared.working_solution import WorkingSolution, clear, insert_the_rest
from engine.fleet.problem import Problem

PARAMETERS = {
    "layers": Parameter("Pheromone layers (Z)", default=3, least=1, most=8),
    "ants": Parameter("Ants", default=100, least=2, most=1000),
    "elite": Parameter("Elite ants (w)", default=12, least=1, most=100),
    "evaporation": Parameter("Evaporation (ρ)", default=0.15, least=0.01, most=0.99),
    "candidates": Parameter("Candidate list size (CL)", default=25, least=1, most=500),
    "preliminary": Parameter("Iterations before the best ant deposits (P)", default=25, least=0, most=1000),
}
MOST_STOPS = 400
# Ants work in this many groups, each with its own random numbers, so that the result does not depend on the threads.
_GROUPS = 4
# Each group sends out this many ants between two looks at the budget.
_ANTS_BETWEEN_CHECKS = 5
# A leg from the depot belongs to the first layer, whenever its vehicle starts.
_FIRST_LAYER = 0
# These keep a solution's length and the layers' span above 0, since both are divided by.
_LEAST_LENGTH = 1e-9
_LEAST_SPAN_S = 1e-6

# The times at which the first layer begins and the last one ends.
Span = tuple[float, float]


@inline_kernel
def layer_at(pheromone: Floats, span_s: Span, time_s: float) -> int:
    """The layer for a time. The first and the last layer also hold all earlier and later times."""
    first_s, last_s = span_s
    layers = len(pheromone)
    layer = int(layers * (time_s - first_s) / (last_s - first_s))
    return max(0, min(layers - 1, layer))


@inline_kernel
def _first_stop(problem: Problem, working: WorkingSolution, pheromone: Floats) -> int:
    """Of all stops that can begin the open route, the one with most pheromone from its depot."""
    count = list_candidates(problem, working, len(working.candidates))
    from_depot = pheromone[_FIRST_LAYER, working.open_route[0]["here"]]
    # Looking from a random candidate on breaks ties at random.
    offset = random_below(working, count)
    strongest: int = working.candidates[offset]
    for index in range(count):
        site = working.candidates[(offset + index) % count]
        if from_depot[site] > from_depot[strongest]:
            strongest = site
    return strongest


@lean_kernel
def construct(problem: Problem, working: WorkingSolution, pheromone: Floats, span_s: Span, list_size: int) -> None:
    """Equation 4: overwrite the working solution with one ant's routes.

    `pheromone` is (layers, sites, sites). Each stop after a route's first is drawn from the `list_size` nearest that
    fit. If the vehicles run out, some stops stay unserved.
    """
    open_route = working.open_route[0]
    clear(working)
    while start_route(problem, working):
        visit(problem, working, _first_stop(problem, working, pheromone))
        count = list_candidates(problem, working, list_size)
        while count > 0:
            layer = layer_at(pheromone, span_s, open_route["time_s"])
            from_here = pheromone[layer, open_route["here"]]
            for index in range(count):
                working.weights[index] = from_here[working.candidates[index]]
            chosen = roulette(working, working.weights, count)
            visit(problem, working, working.candidates[chosen])
            count = list_candidates(problem, working, list_size)
        finish_route(problem, working)


@lean_kernel
def _construct_and_improve(
    problem: Problem, working: WorkingSolution, descent: Descent, pheromone: Floats, span_s: Span, list_size: int
) -> None:
    """Overwrite the working solution with one ant's, after its local search."""
    construct(problem, working, pheromone, span_s, list_size)
    move_and_exchange(problem, working, descent)
    if insert_the_rest(problem, working) > 0:
        move_and_exchange(problem, working, descent)


@inline_kernel
def _after_leg_s(problem: Problem, kind: int, start: int, end: int, depart_s: float) -> float:
    """When a vehicle that sets out on a leg can leave its end."""
    seconds = leg_seconds(problem.timetable, problem.kinds[kind]["table"], start, end, depart_s)
    return service_ends_s(problem, end, depart_s + seconds)


@lean_kernel
def deposit(problem: Problem, working: WorkingSolution, pheromone: Floats, span_s: Span, weight: float) -> None:
    """Equation 6: add `weight` over the working solution's length to each of its legs, on the layer of its time."""
    routes = working.routes
    length = _LEAST_LENGTH
    for route in range(routes.slots_used[0]):
        length += routes.summaries[route]["cost"]
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        time_s = problem.kinds[summary["kind"]]["start_s"]
        for position in range(summary["size"] + 1):
            start = routes.sites[route, position]
            end = routes.sites[route, position + 1]
            layer = _FIRST_LAYER if position == 0 else layer_at(pheromone, span_s, time_s)
            pheromone[layer, start, end] += weight / length
            time_s = _after_leg_s(problem, summary["kind"], start, end, time_s)


@lean_kernel
def _last_return_s(problem: Problem, working: WorkingSolution) -> float:
    """When the working solution's last route ends, if every vehicle leaves as early as it may."""
    routes = working.routes
    last_s = 0.0
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        sites = routes.sites[route]
        time_s = problem.kinds[summary["kind"]]["start_s"]
        for position in range(summary["size"] + 1):
            time_s = _after_leg_s(problem, summary["kind"], sites[position], sites[position + 1], time_s)
        last_s = max(last_s, time_s)
    return last_s


def _span_of_layers(problem: Problem, nearest_neighbour: WorkingSolution) -> Span:
    """From the first start to the last end of a shift or, if a shift has no end, to this solution's last return."""
    first_s = problem.kinds["start_s"].min()
    last_s = problem.kinds["shift_end_s"].max()
    if last_s == np.inf:
        last_s = _last_return_s(problem, nearest_neighbour)
    return float(first_s), float(max(last_s, first_s + _LEAST_SPAN_S))


class Colony:
    """The ants that work on one problem, and their pheromone.

    Attributes:
        problem: The problem.
        run: The run, which has the settings and the budget.
        group_solutions: A working solution for each group of ants.
        working: The first group's working solution, which the colony itself uses while no ant is out.
        ants: The latest iteration's solutions.
        best: The best solution so far, as a population of one.
        pheromone: (layers, sites, sites) The pheromone on each leg.
        span_s: The times that the layers divide.
    """

    def __init__(self, problem: Problem, run: Run, seed: np.random.SeedSequence, ant_count: int) -> None:
        self.problem = problem
        self.run = run
        self.group_solutions = [WorkingSolution.of(problem, group_seed) for group_seed in seed.spawn(_GROUPS)]
        self._descents = [Descent.of(problem, working) for working in self.group_solutions]
        self.working = self.group_solutions[0]
        self.ants = Population.of(problem, ant_count)
        self.best = Population.of(problem, 1)
        site_count = len(problem.demand)
        self.pheromone = np.ones((run.settings["layers"], site_count, site_count))

        # An ant with a list of one makes the nearest-neighbour solution. All layers are still alike, so any span does.
        construct(problem, self.working, self.pheromone, span_s=(0.0, 1.0), list_size=1)
        self.span_s = _span_of_layers(problem, self.working)
        length = self.working.routes.summaries["cost"].sum() + _LEAST_LENGTH
        elite = run.settings["elite"]
        self.pheromone *= elite * (elite + 1) / 2 / run.settings["evaporation"] / length

    def send_ants(self, *, parallel: bool = False) -> None:
        """Have each ant build a solution, and update `best`. If the run must end, the later ants stay at home."""
        self.ants.values[:] = np.inf
        all_ants = range(len(self.ants.values))
        batch_size = _GROUPS * _ANTS_BETWEEN_CHECKS
        for first in all_ants[::batch_size]:
            if first > 0 and not self.run.may_continue():
                break
            send_group = partial(self._send_group, all_ants[first : first + batch_size])
            if parallel:
                # Taking the results waits for every group.
                list(self.run.executor.map(send_group, range(_GROUPS)))
            else:
                for group in range(_GROUPS):
                    send_group(group)
        best_ant = self.ants.best_member()
        if self.ants.values[best_ant] < self.best.values[ONLY_MEMBER]:
            copy_member(self.ants, best_ant, self.best, ONLY_MEMBER)

    def _send_group(self, batch: range, group: int) -> None:
        """Build the solutions of one group's share of a batch of ants."""
        working = self.group_solutions[group]
        list_size = self.run.settings["candidates"]
        for ant in batch[group::_GROUPS]:
            _construct_and_improve(self.problem, working, self._descents[group], self.pheromone, self.span_s, list_size)
            store(self.problem, working, self.ants, ant)
            self.ant_finished(group)

    def ant_finished(self, group: int) -> None:
        """A hook for subclasses. It is called on a group's thread while its working solution holds a finished ant."""

    def update_pheromone(self) -> None:
        """Equation 5: some evaporates, and the elite ants lay more by their rank.

        After the preliminary iterations, the best solution so far lays most of all.
        """
        settings = self.run.settings
        elite = settings["elite"]
        self.pheromone *= 1 - settings["evaporation"]
        for rank, ant in enumerate(self.ants.ranking()[: elite - 1], start=1):
            self.lay(self.ants, ant, weight=elite - rank)
        if self.run.iteration >= settings["preliminary"]:
            self.lay(self.best, ONLY_MEMBER, weight=elite)

    def lay(self, population: Population, member: int, weight: float) -> None:
        """Lay pheromone along a stored solution, unless its value is infinite, as for an ant that stayed at home."""
        if population.values[member] < np.inf:
            restore(self.problem, self.working, population, member)
            deposit(self.problem, self.working, self.pheromone, self.span_s, float(weight))

    def report(self) -> None:
        """Offer the best solution to the run, and leave the pheromone in its pictures."""
        self.run.offer(self.problem, self.best.tours(self.problem, ONLY_MEMBER))
        self.run.pictures["pheromone"] = (self.pheromone, self.span_s)


def _tbas(problem: Problem, run: Run) -> None:
    [seed] = run.seeds(1)
    colony = Colony(problem, run, seed, run.settings["ants"])
    for _ in run.iterations():
        colony.send_ants()
        colony.update_pheromone()
        colony.report()


TBAS = Method(
    name="tbas",
    title="Time-based ant system",
    source="Yıldırım 2014",
    search=_tbas,
    iterations=100,
    parameters=PARAMETERS,
    needs=[at_most_stops(MOST_STOPS)],
)
