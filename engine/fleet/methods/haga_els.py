"""Liu et al. 2021's hybrid adaptive genetic algorithm with elite local search (section 4), and its two reductions.

A chromosome is an order of all stops. `saga` lacks the elite's local search, and `ega` the adaptive rates, the
second crossover and the reversal.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.methods.constructive import savings_tours
from engine.fleet.methods.shared.crossovers import ox, pmx, reverse_genes
from engine.fleet.methods.shared.method import Method, Parameter, Run, at_most_stops, one_kind
from engine.fleet.methods.shared.moves import relocate, size_of, swap_tails, swap_two_pairs
from engine.fleet.methods.shared.walking import decode
from engine.fleet.methods.shared.working_solution import (
    Population,
    WorkingSolution,
    below,
    copy_member,
    insert_the_rest,
    keep_if_better,
    put_away,
    roulette,
    shuffle_stops,
    stops_in_order,
    take_out,
)
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import position_of, uniform

# Equation 20's a, which the paper says only is above 1.
_PRESSURE = 1.01


class Rules(NamedTuple):
    """The paper's best setting has k1 = k3 and k2 = k4."""

    crossover: float
    mutation: float
    adaptive: bool
    generation: int


@lean_kernel
def adaptive_rate(working: WorkingSolution, rate: float, fitness: float, everyone: Floats, generation: int) -> float:
    """Equation 21: the fitter than the mean, and the later the generation, the less a chromosome is disturbed."""
    mean, best, size = 0.0, 0.0, len(everyone)
    for other in everyone:
        mean, best = mean + other / size, max(best, other)
    if fitness <= mean or best <= mean:
        return rate
    entropy = (best - mean) / ((generation + 1) / (6 * size))
    normal = np.sqrt(-2 * np.log(1 - uniform(working.workspace))) * np.cos(2 * np.pi * uniform(working.workspace))
    drawn = entropy + normal * entropy / max(1.0, abs(15 - (generation - size / 2) ** 2))
    lowered: float = rate * np.exp(-((fitness - mean) ** 2) / (2 * drawn**2))
    return lowered


@lean_kernel
def _stretch(working: WorkingSolution, length: int) -> tuple[int, int]:
    one, other = below(working, length), below(working, length)
    return min(one, other), max(one, other) + 1


@lean_kernel
def _mutate(
    problem: Problem, working: WorkingSolution, children: Population, child: int, order: Ints, reversal: bool
) -> None:
    """4.4.2: a reversal is kept only if it gains. The standard algorithm swaps two genes, come what may."""
    stops_in_order(problem, working, children, child, order)
    first, last = _stretch(working, len(order))
    if reversal:
        reverse_genes(order, first, last)
    else:
        order[first], order[last - 1], children.values[child] = order[last - 1], order[first], np.inf
    decode(problem, working, order)
    keep_if_better(problem, working, children, child)


@lean_kernel
def _breed(
    problem: Problem,
    working: WorkingSolution,
    parents: Population,
    fitness: Floats,
    children: Population,
    first_child: int,
    rules: Rules,
    genes: Ints,
) -> None:
    """4.3 and 4.4: pairs drawn by roulette are crossed, and their two children mutated."""
    for place in range(first_child, len(fitness), 2):
        pair = roulette(working, fitness, len(fitness)), roulette(working, fitness, len(fitness))
        rates = rules.crossover, rules.mutation
        if rules.adaptive:
            fitter = max(fitness[pair[0]], fitness[pair[1]])
            rates = adaptive_rate(working, rules.crossover, fitter, fitness, rules.generation), rates[1]
        crossing, (first, last), alike = (
            uniform(working.workspace) < rates[0],
            _stretch(working, genes.shape[1]),
            rules.adaptive,
        )
        for side in range(2):
            stops_in_order(problem, working, parents, pair[side], genes[side])
        for index in range(first, last):
            alike &= genes[0, index] == genes[1, index]
        for side in range(min(2, len(fitness) - place)):
            copy_member(parents, pair[side], children, place + side)
            if crossing:
                # 4.4.1: between equal stretches, PMX would change nothing.
                if alike:
                    ox(genes[side], genes[1 - side], first, last, side == 0, genes[2], working.tried)
                else:
                    pmx(genes[side], genes[1 - side], first, last, genes[2], working.tried)
                decode(problem, working, genes[2])
                put_away(problem, working, children, place + side)
            own = fitness[pair[side]] + parents.values[pair[side]] - children.values[place + side]
            rate = adaptive_rate(working, rates[1], own, fitness, rules.generation) if rules.adaptive else rates[1]
            if uniform(working.workspace) < rate:
                _mutate(problem, working, children, place + side, genes[2], rules.adaptive)


@lean_kernel
def elite_search(problem: Problem, working: WorkingSolution, tries: int) -> None:
    """4.5: the four moves at random places, each kept if it gains."""
    routes, stops = working.routes, count_stops(problem)
    for _ in range(tries):
        site, partner = problem.first_stop + below(working, stops), problem.first_stop + below(working, stops)
        for move in range(4):
            route, other = routes.route_of[site], routes.route_of[partner]
            if route < 0 or other < 0:
                break
            at, there, size = position_of(routes, site), position_of(routes, partner), size_of(working, route)
            if move == 0:
                # The cyclic operator: shifting a stretch round by one is moving its end to its other end.
                relocate(problem, working, route, at, route, below(working, size + 1), 0.0)
            elif move == 1 and route != other:
                relocate(problem, working, route, at, other, there - below(working, 2), 0.0)
            elif move == 2 and route != other:
                swap_tails(problem, working, route, at - below(working, 2), other, there - below(working, 2), 0.0)
            elif move == 3 and at + 3 <= size:
                swap_two_pairs(problem, working, route, at, at + 2 + below(working, size - at - 2), 0.0)


def _first_population(problem: Problem, working: WorkingSolution, run: Run, order: Ints) -> Population:
    """4.1: the savings solution, and random orders."""
    population = Population.of(problem, run.settings["population"])
    population.put(problem, 0, savings_tours(problem, run.seeds(1)[0]))
    take_out(problem, working, population, 0)
    insert_the_rest(problem, working)
    for member in range(len(population.values)):
        if member:
            shuffle_stops(problem, working, order)
            decode(problem, working, order)
        put_away(problem, working, population, member)
    return population


def _run(problem: Problem, run: Run, *, adaptive: bool, local_search: bool) -> None:
    settings, working = run.settings, WorkingSolution.of(problem, run.seeds(1)[0])
    genes = np.zeros((3, problem.stop_count), np.int32)
    parents, children = (
        _first_population(problem, working, run, genes[0]),
        Population.of(problem, settings["population"]),
    )
    elite, best, improved_in = max(1, round(settings["population"] * (1 - settings["gap"]))), np.inf, 0
    for generation in run.iterations():
        for place, member in enumerate(np.argsort(parents.values, kind="stable")[:elite].tolist()):
            copy_member(parents, member, children, place)
            if local_search:
                take_out(problem, working, children, place)
                elite_search(problem, working, problem.stop_count)
                keep_if_better(problem, working, children, place)
        rules = Rules(settings["crossover"], settings["mutation"], adaptive, generation)
        _breed(
            problem, working, parents, _PRESSURE * parents.values.max() - parents.values, children, elite, rules, genes
        )
        parents, children = children, parents
        if parents.values.min() < best:
            best, improved_in = parents.values.min(), generation
            run.offer(problem, parents.tours(problem, int(parents.values.argmin())))
        if generation - improved_in >= settings["patience"]:
            break


def _method(name: str, title: str, *, adaptive: bool, local_search: bool) -> Method:
    parameters = {
        "population": Parameter("Population (N)", 100, 4, 2_000),
        "gap": Parameter("Share bred anew (Φ)", 0.9, 0.1, 1),
        "crossover": Parameter("Crossover rate (k1, k3)", 1.0, 0, 1),
        "mutation": Parameter("Mutation rate (k2, k4)", 0.5, 0, 1),
        "patience": Parameter("Generations without gain (Ω)", 50, 1, 100_000),
    }
    needs = [one_kind, at_most_stops(1_000)]
    return Method(
        name,
        title,
        "Liu et al. 2021",
        partial(_run, adaptive=adaptive, local_search=local_search),
        2_000,
        parameters,
        needs,
    )


HAGA_ELS = _method("haga-els", "Adaptive GA with elite search", adaptive=True, local_search=True)
SAGA = _method("saga", "Adaptive GA", adaptive=True, local_search=False)
EGA = _method("ega", "Standard GA with elite search", adaptive=False, local_search=True)
