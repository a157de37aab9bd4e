"""Zheng 2020's improved Ito algorithm (section IV), and the ant colony that it is compared with.

Each particle is a solution. It drifts towards the best one, and is shaken by a wave. Both weaken as the
temperature falls, and the better the particle is.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.method import Method, Parameter, Run, at_most_stops, one_kind
from engine.fleet.methods.shared.walking import come_home, decode, distance, list_candidates, set_out, visit
from engine.fleet.methods.shared.working_solution import (
    Population,
    WorkingSolution,
    clear,
    copy_member,
    insert_the_rest,
    keep_if_better,
    put_away,
    roulette,
    stops_in_order,
    value,
)
from engine.fleet.problem import Problem

# The paper leaves the strengths to the earlier Ito algorithms. These bounds are ours.
_WEAKEST, _STRONGEST = 0.1, 0.6
_MOST_PHEROMONE, _LEAST_PHEROMONE = 10.0, 0.01


@inline_kernel
def look_ahead(problem: Problem, working: WorkingSolution, site: int) -> float:
    """Equation 16: how far the nearest unserved stop is from this one, or else the way home."""
    for onward in working.nearest[site]:
        if onward != site and working.routes.route_of[onward] < 0:
            return distance(problem, site, onward)
    return distance(problem, site, problem.kinds[0]["end"])


@lean_kernel
def construct(problem: Problem, working: WorkingSolution, attraction: Floats, beta: float, looking_ahead: bool) -> None:
    """Equation 17. `attraction` is each leg's weight to the power α."""
    clear(working)
    while set_out(problem, working):
        count = list_candidates(problem, working, len(working.found))
        while count:
            here = working.walk[0]["here"]
            for index in range(count):
                site = working.found[index]
                metres = distance(problem, here, site) + (look_ahead(problem, working, site) if looking_ahead else 0.0)
                working.weights[index] = attraction[here, site] / metres**beta
            visit(problem, working, working.found[roulette(working, working.weights, count)])
            count = list_candidates(problem, working, len(working.found))
        come_home(problem, working)
    insert_the_rest(problem, working)


@lean_kernel
def mark_legs(problem: Problem, row: Ints, marks: Ints, mark: int) -> None:
    """Add `mark` for each leg of a solution that leads to a stop."""
    here = 0
    for number in row:
        if number == 0:
            break
        if number > 0:
            marks[here, number] += mark
        here = number if number > 0 else problem.kinds[0]["depot"]


def path_weights(problem: Problem, own: Ints, best: Ints, wave: float, drift: float, alpha: float) -> Floats:
    """Equation 18, by whether a leg is in neither solution, the particle's own, the best, or both."""
    marks = np.zeros((len(problem.demand),) * 2, np.int32)
    mark_legs(problem, own, marks, 1)
    mark_legs(problem, best, marks, 2)
    weights: Floats = (np.array([wave + drift, 1 + drift, 1 + wave + drift, 2 - wave]) ** alpha)[marks]
    return weights


def strength(radius: float, temperature: float) -> float:
    """A large particle moves least. The best has the radius 1, and the worst 0."""
    by_radius = (np.exp(-radius) - np.exp(-1)) / (1 - np.exp(-1))
    return float(_WEAKEST + (_STRONGEST - _WEAKEST) * by_radius * np.exp(-1 / temperature))


def cauchy_mutation(order: Ints, scale: float, random: np.random.Generator) -> Ints:
    """Equation 19, on each stop's place in the order."""
    mutated: Ints = order[np.argsort(np.arange(len(order)) + scale * random.standard_cauchy(len(order)))]
    return mutated


def _ito(problem: Problem, run: Run) -> None:
    settings, (seed, other_seed) = run.settings, run.seeds(2)
    working, random, order = (
        WorkingSolution.of(problem, seed),
        np.random.default_rng(other_seed),
        np.zeros(problem.stop_count, np.int32),
    )
    particles, best = Population.of(problem, settings["particles"]), Population.of(problem, 1)
    temperature, scale = settings["temperature"], 1.0
    for _ in run.iterations():
        before, ranks = best.values[0], particles.values.argsort(kind="stable").argsort()
        for particle, rank in enumerate(ranks.tolist()):
            moving = strength(1 - rank / (len(ranks) - 1), temperature)
            weights = path_weights(problem, particles.rows[particle], best.rows[0], moving, moving, settings["alpha"])
            construct(problem, working, weights, settings["beta"], True)
            if value(problem, working) < particles.values[particle] + temperature * random.exponential():
                put_away(problem, working, particles, particle)
            keep_if_better(problem, working, best, 0)
        stops_in_order(problem, working, best, 0, order)
        decode(problem, working, cauchy_mutation(order, scale, random))
        keep_if_better(problem, working, best, 0)
        # Equations 20 and 21. Unbounded, the scale would soon be 0 or infinite.
        growth = np.clip(random.standard_cauchy() / np.sqrt(2 * np.sqrt(run.budget.iterations)), -10, 10)
        scale = float(np.clip(scale * np.exp(growth), 0.05, 2))
        temperature = max(temperature * settings["cooling"], 1e-3)
        if best.values[0] < before:
            run.offer(problem, best.tours(problem, 0))


def _aco(problem: Problem, run: Run) -> None:
    """Pheromone stays within bounds, and each iteration's best ant lays it."""
    settings, working = run.settings, WorkingSolution.of(problem, run.seeds(1)[0])
    leader, best, trails = Population.of(problem, 1), Population.of(problem, 1), np.ones((len(problem.demand),) * 2)
    for _ in run.iterations():
        leader.values[0], attraction = np.inf, trails ** settings["alpha"]
        for _ant in range(settings["ants"]):
            construct(problem, working, attraction, settings["beta"], False)
            keep_if_better(problem, working, leader, 0)
        if leader.values[0] < best.values[0]:
            copy_member(leader, 0, best, 0)
            run.offer(problem, best.tours(problem, 0))
        mark_legs(problem, leader.rows[0], marks := np.zeros(trails.shape, np.int32), 1)
        laid = settings["evaporation"] * marks * best.values[0] / (leader.values[0] or 1)
        trails = np.clip((1 - settings["evaporation"]) * trails + laid, _LEAST_PHEROMONE, _MOST_PHEROMONE)


_CHOICE = {
    "alpha": Parameter("Weight of the trail (α)", 5.0, 0, 20),
    "beta": Parameter("Weight of distance (β)", 3.0, 0, 20),
}
_NEEDS = [one_kind, at_most_stops(400)]
ITO = Method(
    "ito",
    "Improved Ito algorithm",
    "Zheng 2020",
    _ito,
    200,
    {
        "particles": Parameter("Particles (K)", 50, 2, 1_000),
        **_CHOICE,
        "temperature": Parameter("First temperature", 8000.0, 0.001, 1e9),
        "cooling": Parameter("Annealing speed", 0.95, 0.1, 1),
    },
    _NEEDS,
)
ACO = Method(
    "aco",
    "Ant colony",
    "Zheng 2020",
    _aco,
    200,
    {
        "ants": Parameter("Ants", 50, 1, 1_000),
        **_CHOICE,
        "evaporation": Parameter("Evaporation (λ)", 0.05, 0.001, 0.99),
    },
    _NEEDS,
)
