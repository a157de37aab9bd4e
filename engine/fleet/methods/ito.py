"""The improved Ito algorithm (Zheng 2020, section IV), and the ant colony that the paper compares it with.

Each particle is a solution. Like a speck in a liquid, it drifts towards the best solution and is shaken by a wave.
In each iteration:

1. Give each particle a strength of drift and wave. It falls with the temperature, and is weakest for the best particle.
2. Weigh each leg by whether it is in the particle's solution, in the best one, in both or in neither (equation 18).
3. Build the particle a new solution, drawing each next stop by that weight and by distance (equations 16 and 17).
4. Mutate the best solution by a Cauchy step, and keep the result if it is better (equations 19 to 21).
5. Lower the temperature.

The ant colony builds its solutions in the same way, but its weights are pheromone, and it looks only one stop ahead.

Where the paper is silent: it does not define the strengths, so the formula in `strength` is ours, and drift and wave
are equal. A particle accepts a worse solution as in simulated annealing. The mutation shifts each stop's place in the
order of all stops, and its scale is bounded. In the ant colony, each iteration's best ant lays the pheromone.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.building import decode, finish_route, list_candidates, start_route, visit
from engine.fleet.methods.shared.draws import roulette
from engine.fleet.methods.shared.legs import distance
from engine.fleet.methods.shared.method import Method, Parameter, Run
from engine.fleet.methods.shared.needs import ONLY_KIND, at_most_stops, one_kind
from engine.fleet.methods.shared.population import (
    END_OF_ROW,
    ONLY_MEMBER,
    Population,
    copy_member,
    stops_in_order,
    store,
    store_if_better,
)
from engine.fleet.methods.shared.working_solution import WorkingSolution, clear, insert_the_rest, value_of
from engine.fleet.problem import Problem
from engine.fleet.search.routes import NO_ROUTE

# Bounds on the strength of drift and wave.
_WEAKEST = 0.1
_STRONGEST = 0.6
_LEAST_TEMPERATURE = 1e-3
# Bounds on the mutation's scale, which would otherwise soon be 0 or infinite, and on the logarithm of its change.
_LEAST_SCALE = 0.05
_MOST_SCALE = 2.0
_MOST_GROWTH = 10.0
_LEAST_PHEROMONE = 0.01
_MOST_PHEROMONE = 10.0
# Marks for the solutions that hold a leg. They add up.
_IN_NEITHER = 0
_IN_OWN = 1
_IN_BEST = 2
_IN_BOTH = _IN_OWN + _IN_BEST


@inline_kernel
def look_ahead(problem: Problem, working: WorkingSolution, site: int) -> float:
    """Equation 16: the metres from a stop to the nearest other unserved one, or home if there is none."""
    for onward in working.nearest[site]:
        if onward != site and working.routes.route_of[onward] == NO_ROUTE:
            return distance(problem.timetable, site, onward)
    return distance(problem.timetable, site, problem.kinds[ONLY_KIND]["end"])


@lean_kernel
def construct(problem: Problem, working: WorkingSolution, attraction: Floats, beta: float, looks_ahead: bool) -> None:
    """Equation 17: overwrite the working solution with routes in which each next stop is drawn by roulette.

    Args:
        problem: The problem.
        working: The solution to overwrite.
        attraction: (sites, sites) Each leg's weight, to the power α.
        beta: A stop's chance is its leg's attraction, over its distance to this power.
        looks_ahead: Whether a stop's distance includes the way on from it.
    """
    clear(working)
    every_stop = len(working.candidates)
    while start_route(problem, working):
        count = list_candidates(problem, working, every_stop)
        while count > 0:
            here = working.open_route[0]["here"]
            for index in range(count):
                site = working.candidates[index]
                metres = distance(problem.timetable, here, site)
                if looks_ahead:
                    metres += look_ahead(problem, working, site)
                working.weights[index] = attraction[here, site] / metres**beta
            chosen = roulette(working, working.weights, count)
            visit(problem, working, working.candidates[chosen])
            count = list_candidates(problem, working, every_stop)
        finish_route(problem, working)
    insert_the_rest(problem, working)


@lean_kernel
def mark_legs(problem: Problem, row: Ints, marks: Ints, mark: int) -> None:
    """Add `mark` to `marks` (sites, sites) for each leg that leads to a stop in a population's row."""
    depot = problem.kinds[ONLY_KIND]["depot"]
    here = depot
    for number in row:
        if number == END_OF_ROW:
            break
        if number < 0:
            here = depot
        else:
            marks[here, number] += mark
            here = number


def path_weights(problem: Problem, own: Ints, best: Ints, wave: float, drift: float, alpha: float) -> Floats:
    """Equation 18: each leg's weight for one particle, to the power α, as a (sites, sites) array.

    `own` and `best` are the rows of the particle's solution and of the best one.
    """
    site_count = len(problem.demand)
    marks = np.zeros((site_count, site_count), np.int32)
    mark_legs(problem, own, marks, _IN_OWN)
    mark_legs(problem, best, marks, _IN_BEST)
    by_mark = np.empty(_IN_BOTH + 1)
    by_mark[_IN_NEITHER] = wave + drift
    by_mark[_IN_OWN] = 1 + drift
    by_mark[_IN_BEST] = 1 + wave + drift
    by_mark[_IN_BOTH] = 2 - wave
    weights: Floats = (by_mark**alpha)[marks]
    return weights


def strength(radius: float, temperature: float) -> float:
    """How strongly a particle moves. A large one moves least: the best has the radius 1, and the worst 0."""
    by_radius = (np.exp(-radius) - np.exp(-1)) / (1 - np.exp(-1))
    by_temperature = np.exp(-1 / temperature)
    return float(_WEAKEST + (_STRONGEST - _WEAKEST) * by_radius * by_temperature)


def cauchy_mutation(order: Ints, scale: float, random: np.random.Generator) -> Ints:
    """Equation 19: a new order, in which each stop's place is shifted by `scale` times a Cauchy draw."""
    places = np.arange(len(order)) + scale * random.standard_cauchy(len(order))
    mutated: Ints = order[np.argsort(places)]
    return mutated


def _next_scale(scale: float, iterations: int, random: np.random.Generator) -> float:
    """Equations 20 and 21: the mutation's scale takes a random step, which is smaller in a longer run."""
    growth = random.standard_cauchy() / np.sqrt(2 * np.sqrt(iterations))
    factor = np.exp(np.clip(growth, -_MOST_GROWTH, _MOST_GROWTH))
    return float(np.clip(scale * factor, _LEAST_SCALE, _MOST_SCALE))


def _radii(particles: Population) -> list[float]:
    """Each particle's radius, in even steps by rank from 1 for the best to 0 for the worst."""
    ranks: list[int] = np.argsort(particles.ranking()).tolist()
    return [1 - rank / (len(ranks) - 1) for rank in ranks]


def _ito(problem: Problem, run: Run) -> None:
    settings = run.settings
    kernel_seed, numpy_seed = run.seeds(2)
    working = WorkingSolution.of(problem, kernel_seed)
    random = np.random.default_rng(numpy_seed)
    particles = Population.of(problem, settings["particles"])
    best = Population.of(problem, 1)
    order = np.zeros(problem.stop_count, np.int32)
    temperature = settings["temperature"]
    scale = 1.0
    for _ in run.iterations():
        value_before = best.values[ONLY_MEMBER]

        # Move each particle.
        for particle, radius in enumerate(_radii(particles)):
            wave = drift = strength(radius, temperature)
            own = particles.rows[particle]
            attraction = path_weights(problem, own, best.rows[ONLY_MEMBER], wave, drift, settings["alpha"])
            construct(problem, working, attraction, settings["beta"], looks_ahead=True)
            threshold = particles.values[particle] + temperature * random.exponential()
            if value_of(problem, working) < threshold:
                store(problem, working, particles, particle)
            store_if_better(problem, working, best, ONLY_MEMBER)

        # Mutate the best solution.
        stops_in_order(problem, working, best, ONLY_MEMBER, order)
        decode(problem, working, cauchy_mutation(order, scale, random))
        store_if_better(problem, working, best, ONLY_MEMBER)

        scale = _next_scale(scale, run.budget.iterations, random)
        temperature = max(temperature * settings["cooling"], _LEAST_TEMPERATURE)
        if best.values[ONLY_MEMBER] < value_before:
            run.offer(problem, best.tours(problem, ONLY_MEMBER))


def _next_pheromone(
    problem: Problem, pheromone: Floats, best_ant: Population, best_value: float, evaporation: float
) -> Floats:
    """Some pheromone evaporates, and an iteration's best ant lays more, the nearer it is to the best value so far."""
    used = np.zeros(pheromone.shape, np.int32)
    mark_legs(problem, best_ant.rows[ONLY_MEMBER], used, 1)
    ant_value = best_ant.values[ONLY_MEMBER] or 1
    laid = evaporation * used * best_value / ant_value
    bounded: Floats = np.clip((1 - evaporation) * pheromone + laid, _LEAST_PHEROMONE, _MOST_PHEROMONE)
    return bounded


def _aco(problem: Problem, run: Run) -> None:
    settings = run.settings
    [seed] = run.seeds(1)
    working = WorkingSolution.of(problem, seed)
    best = Population.of(problem, 1)
    site_count = len(problem.demand)
    pheromone: Floats = np.ones((site_count, site_count))
    for _ in run.iterations():
        attraction = pheromone ** settings["alpha"]
        best_ant = Population.of(problem, 1)
        for _ant in range(settings["ants"]):
            construct(problem, working, attraction, settings["beta"], looks_ahead=False)
            store_if_better(problem, working, best_ant, ONLY_MEMBER)
        if best_ant.values[ONLY_MEMBER] < best.values[ONLY_MEMBER]:
            copy_member(best_ant, ONLY_MEMBER, best, ONLY_MEMBER)
            run.offer(problem, best.tours(problem, ONLY_MEMBER))
        pheromone = _next_pheromone(problem, pheromone, best_ant, best.values[ONLY_MEMBER], settings["evaporation"])


_CHOICE_PARAMETERS = {
    "alpha": Parameter("Weight of the trail (α)", default=5.0, least=0, most=20),
    "beta": Parameter("Weight of distance (β)", default=3.0, least=0, most=20),
}
_NEEDS = [one_kind, at_most_stops(400)]
ITO = Method(
    name="ito",
    title="Improved Ito algorithm",
    source="Zheng 2020",
    search=_ito,
    iterations=200,
    parameters={
        "particles": Parameter("Particles (K)", default=50, least=2, most=1_000),
        **_CHOICE_PARAMETERS,
        "temperature": Parameter("First temperature", default=8000.0, least=0.001, most=1e9),
        "cooling": Parameter("Annealing speed", default=0.95, least=0.1, most=1),
    },
    needs=_NEEDS,
)
ACO = Method(
    name="aco",
    title="Ant colony",
    source="Zheng 2020",
    search=_aco,
    iterations=200,
    parameters={
        "ants": Parameter("Ants", default=50, least=1, most=1_000),
        **_CHOICE_PARAMETERS,
        "evaporation": Parameter("Evaporation (λ)", default=0.05, least=0.001, most=0.99),
    },
    needs=_NEEDS,
)
