"""The time-based ant system (Yıldırım 2014, chapters 5 and 6).

The day is cut into intervals, each with a layer of pheromone of its own. An ant follows the layer of the time
at which it leaves a stop, and nothing else: the paper gives distance no say but in the list of candidates.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.evaluation import step
from engine.fleet.methods.shared.descent import move_and_exchange
from engine.fleet.methods.shared.method import Method, Parameter, Run, at_most_stops
from engine.fleet.methods.shared.walking import come_home, list_candidates, set_out, visit
from engine.fleet.methods.shared.working_solution import (
    Population,
    WorkingSolution,
    below,
    clear,
    copy_member,
    insert_the_rest,
    put_away,
    roulette,
    take_out,
)
from engine.fleet.problem import Problem

PARAMETERS = {
    "layers": Parameter("Pheromone layers (Z)", 3, 1, 8),
    "ants": Parameter("Ants", 100, 2, 1000),
    "elite": Parameter("Elite ants (w)", 12, 1, 100),
    "evaporation": Parameter("Evaporation (ρ)", 0.15, 0.01, 0.99),
    "candidates": Parameter("Candidate list size (CL)", 25, 1, 500),
    "preliminary": Parameter("Iterations before the best ant deposits (P)", 25, 0, 1000),
}
MOST_STOPS = 400
# Ants work in this many groups, each with its own random numbers, however many threads there are.
_GROUPS = 4
_ANTS_BETWEEN_CHECKS = 5
BEST, GUEST = range(2)


@inline_kernel
def layer_at(trails: Floats, span_s: tuple[float, float], time_s: float) -> int:
    return max(0, min(len(trails) - 1, int(len(trails) * (time_s - span_s[0]) / (span_s[1] - span_s[0]))))


@lean_kernel
def construct(
    problem: Problem, working: WorkingSolution, trails: Floats, span_s: tuple[float, float], candidates: int
) -> None:
    """Equation 4. A new vehicle goes first to the stop with the most pheromone from its depot."""
    walk = working.walk[0]
    clear(working)
    while set_out(problem, working):
        count, trail = list_candidates(problem, working, len(working.found)), trails[0, walk["here"]]
        offset = below(working, count)
        strongest = working.found[offset]
        for index in range(count):
            if trail[working.found[(offset + index) % count]] > trail[strongest]:
                strongest = working.found[(offset + index) % count]
        visit(problem, working, strongest)
        count = list_candidates(problem, working, candidates)
        while count:
            trail = trails[layer_at(trails, span_s, walk["time_s"]), walk["here"]]
            for index in range(count):
                working.weights[index] = trail[working.found[index]]
            visit(problem, working, working.found[roulette(working, working.weights, count)])
            count = list_candidates(problem, working, candidates)
        come_home(problem, working)


@lean_kernel
def _forage(
    problem: Problem, working: WorkingSolution, trails: Floats, span_s: tuple[float, float], candidates: int
) -> None:
    construct(problem, working, trails, span_s, candidates)
    move_and_exchange(problem, working)
    if insert_the_rest(problem, working):
        move_and_exchange(problem, working)


@lean_kernel
def deposit(
    problem: Problem, working: WorkingSolution, trails: Floats, span_s: tuple[float, float], amount: float
) -> float:
    """Equation 6: each leg gets its share only on the layer of its time. Returns when the last route ends."""
    routes, length, last_s = working.routes, 1e-9, 0.0
    for route in range(routes.top[0]):
        length += routes.heads[route]["cost"]
    for route in range(routes.top[0]):
        kind, sites = routes.heads[route]["kind"], routes.sites[route]
        time_s = problem.kinds[kind]["start_s"]
        for position in range(routes.heads[route]["size"] + 1):
            layer = layer_at(trails, span_s, time_s) if position else 0
            trails[layer, sites[position], sites[position + 1]] += amount / length
            time_s = step(problem, kind, sites[position], sites[position + 1], time_s, 0.0)[1]
        last_s = max(last_s, time_s)
    return last_s


class Colony:
    """`on_ant` is told each finished ant's group and working. `kept` holds the BEST ant so far, and room for a GUEST."""

    def __init__(
        self,
        problem: Problem,
        run: Run,
        seed: np.random.SeedSequence,
        ants: int,
        on_ant: Callable[[int, WorkingSolution], None] = lambda *_: None,
    ) -> None:
        self.problem, self.run, self.settings, self.on_ant = problem, run, run.settings, on_ant
        self.workings = [WorkingSolution.of(problem, child) for child in seed.spawn(_GROUPS)]
        self.ants, self.kept = Population.of(problem, ants), Population.of(problem, 2)
        self.trails = np.ones((self.settings["layers"], *[len(problem.demand)] * 2))
        # The nearest-neighbour solution sets the scale of the pheromone, and the horizon if no shift ends.
        working, first_s, shift_s = self.workings[0], problem.kinds["start_s"].min(), problem.kinds["shift_end_s"].max()
        construct(problem, working, self.trails, (0.0, 1.0), 1)
        last_s = deposit(problem, working, self.trails, (0.0, 1.0), 0.0)
        self.span_s = float(first_s), float(max(shift_s if shift_s < np.inf else last_s, first_s + 1e-6))
        elite, length = self.settings["elite"], working.routes.heads["cost"].sum() + 1e-9
        self.trails *= elite * (elite + 1) / 2 / self.settings["evaporation"] / length

    def forage(self, *, parallel: bool = False) -> None:
        self.ants.values[:] = np.inf
        batch = _GROUPS * _ANTS_BETWEEN_CHECKS
        for first in range(0, len(self.ants.values), batch):
            if first and not self.run.going():
                break
            run_group = partial(self._run_group, range(first, min(first + batch, len(self.ants.values))))
            list((self.run.executor.map if parallel else map)(run_group, range(_GROUPS)))
        if self.ants.values[best := int(self.ants.values.argmin())] < self.kept.values[BEST]:
            copy_member(self.ants, best, self.kept, BEST)

    def _run_group(self, batch: range, group: int) -> None:
        working = self.workings[group]
        for ant in batch[group::_GROUPS]:
            _forage(self.problem, working, self.trails, self.span_s, self.settings["candidates"])
            put_away(self.problem, working, self.ants, ant)
            self.on_ant(group, working)

    def reinforce(self) -> None:
        """Equation 5, the rank-based update."""
        elite = self.settings["elite"]
        self.trails *= 1 - self.settings["evaporation"]
        for rank, ant in enumerate(np.argsort(self.ants.values, kind="stable")[: elite - 1].tolist(), start=1):
            self.lay(self.ants, ant, elite - rank)
        if self.run.iteration >= self.settings["preliminary"]:
            self.lay(self.kept, BEST, elite)

    def lay(self, population: Population, member: int, weight: float) -> None:
        if population.values[member] < np.inf:
            take_out(self.problem, self.workings[0], population, member)
            deposit(self.problem, self.workings[0], self.trails, self.span_s, float(weight))

    def report(self) -> None:
        self.run.offer(self.problem, self.kept.tours(self.problem, BEST))
        self.run.pictures["pheromone"] = self.trails, self.span_s


def _run(problem: Problem, run: Run) -> None:
    colony = Colony(problem, run, run.seeds(1)[0], run.settings["ants"])
    for _ in run.iterations():
        colony.forage()
        colony.reinforce()
        colony.report()


TBAS = Method("tbas", "Time-based ant system", "Yıldırım 2014", _run, 100, PARAMETERS, [at_most_stops(MOST_STOPS)])
