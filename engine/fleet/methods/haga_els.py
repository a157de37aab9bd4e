"""The hybrid adaptive genetic algorithm with elite local search (Liu et al. 2021, section 4), and two simpler variants.

A chromosome is an order of all stops, which is cut into routes wherever the next stop does not fit. The first
population is the savings solution and random orders (4.1). In each generation:

1. The best few members are the elite. They pass into the next generation after a local search (4.5).
2. The other places are filled by children. Two parents are drawn by roulette on their fitness (4.2 and 4.3).
3. The parents may be crossed (4.4.1), and each child may be mutated by reversing a stretch (4.4.2). The chance of
   either is lower for a fit chromosome, and more so in later generations (equation 21).

The search ends early after Ω generations without a gain (4.6). `saga` lacks the elite's local search. `ega` has fixed
rates and only one crossover, and mutates by swapping two genes.

Where the paper is silent or wrong: one chromosome comes from savings. The generation gap and the a of equation 20 are
ours. C₂ in equation 21 turns negative as printed, so its size is used, and at least 1. An elite member tries each of
the four moves as many times as there are stops.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.constructive import build_by_savings
from engine.fleet.methods.shared.building import decode
from engine.fleet.methods.shared.crossovers import ox, pmx, reverse_genes, swap_genes
from engine.fleet.methods.shared.draws import random_below, random_stretch, roulette, shuffle_stops
from engine.fleet.methods.shared.method import Method, Parameter, Run
from engine.fleet.methods.shared.moves import MUST_GAIN, relocate, swap_tails, swap_two_pairs
from engine.fleet.methods.shared.needs import at_most_stops, one_kind
from engine.fleet.methods.shared.population import (
    Population,
    copy_member,
    restore,
    stops_in_order,
    store,
    store_if_better,
)
from engine.fleet.methods.shared.working_solution import WorkingSolution, size_of
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import NO_ROUTE, position_of, uniform

# The a of equation 20. The paper says only that it is above 1.
_PRESSURE = 1.01
# The four moves of the elite's local search, in the order in which they are tried.
_MOVE_COUNT = 4
_CYCLE, _RELOCATE, _SWAP_TAILS, _SWAP_PAIRS = range(_MOVE_COUNT)


class Breeding(NamedTuple):
    """How one generation's children are made.

    Attributes:
        crossover: The chance that a pair is crossed. It is both k1 and k3, which the paper's best setting makes equal.
        mutation: The chance that a child is mutated, which is both k2 and k4.
        adaptive: Whether to use the paper's own rates and operators, or else those of a standard genetic algorithm.
        generation: The generation's number, from 0.
    """

    crossover: float
    mutation: float
    adaptive: bool
    generation: int


class Chromosomes(NamedTuple):
    """Scratch space for breeding. A gene is a stop's site.

    Attributes:
        parents: (2, stops) The two parents' chromosomes.
        child: (stops,) The chromosome of the child that is being made.
        index_in_donor: (sites,) The crossovers' own scratch space.
    """

    parents: Ints
    child: Ints
    index_in_donor: Ints

    @classmethod
    def of(cls, problem: Problem) -> "Chromosomes":
        """Room for this problem's chromosomes."""
        return cls(
            parents=np.zeros((2, problem.stop_count), np.int32),
            child=np.zeros(problem.stop_count, np.int32),
            index_in_donor=np.zeros(len(problem.demand), np.int32),
        )


@inline_kernel
def _standard_normal(working: WorkingSolution) -> float:
    """A draw from the standard normal distribution, by the Box–Muller transform."""
    radius = np.sqrt(-2 * np.log(1 - uniform(working.workspace)))
    angle = 2 * np.pi * uniform(working.workspace)
    normal: float = radius * np.cos(angle)
    return normal


@lean_kernel
def adaptive_rate(working: WorkingSolution, rate: float, fitness: float, all_fitness: Floats, generation: int) -> float:
    """Equation 21: the rate of crossover or mutation for a chromosome of this fitness.

    Up to the mean of `all_fitness` (members,) it is the full `rate`. Above that it falls along a bell curve, whose
    width is random and narrows with the generations.
    """
    size = len(all_fitness)
    mean = 0.0
    best = 0.0
    for other in all_fitness:
        mean += other / size
        best = max(best, other)
    if fitness <= mean or best <= mean:
        return rate
    # These two are the paper's control coefficients.
    c1 = (generation + 1) / (6 * size)
    c2 = max(1.0, abs(15 - (generation - size / 2) ** 2))
    mean_width = (best - mean) / c1
    width = mean_width + _standard_normal(working) * mean_width / c2
    lowered: float = rate * np.exp(-((fitness - mean) ** 2) / (2 * width**2))
    return lowered


@inline_kernel
def _cross(chromosomes: Chromosomes, side: int, first: int, last: int, adaptive: bool) -> None:
    """Section 4.4.1: overwrite the child's chromosome with that of parent `side`, crossed with the other's stretch."""
    parent = chromosomes.parents[side]
    donor = chromosomes.parents[1 - side]
    same_stretch = True
    for index in range(first, last):
        if parent[index] != donor[index]:
            same_stretch = False
            break
    if adaptive and same_stretch:
        # PMX would change nothing.
        in_front = side == 0
        ox(parent, donor, first, last, in_front, chromosomes.child, chromosomes.index_in_donor)
    else:
        pmx(parent, donor, first, last, chromosomes.child, chromosomes.index_in_donor)


@lean_kernel
def _mutate(
    problem: Problem, working: WorkingSolution, children: Population, child: int, order: Ints, adaptive: bool
) -> None:
    """Section 4.4.2: reverse a stretch of a child if that gains. The standard algorithm swaps two genes regardless.

    `order` (stops,) is overwritten with the mutated chromosome.
    """
    stops_in_order(problem, working, children, child, order)
    first, last = random_stretch(working, len(order))
    if adaptive:
        reverse_genes(order, first, last)
    else:
        swap_genes(order, first, last - 1)
        # Any feasible solution then counts as better.
        children.values[child] = np.inf
    decode(problem, working, order)
    store_if_better(problem, working, children, child)


@lean_kernel
def _breed(
    problem: Problem,
    working: WorkingSolution,
    chromosomes: Chromosomes,
    breeding: Breeding,
    parents: Population,
    fitness: Floats,
    children: Population,
    first_child: int,
) -> None:
    """Sections 4.3 and 4.4: overwrite the children from `first_child` on, two from each pair of parents.

    `fitness` (members,) is the parents'.
    """
    size = len(fitness)
    for first_of_two in range(first_child, size, 2):
        mother = roulette(working, fitness, size)
        father = roulette(working, fitness, size)
        pair = (mother, father)
        crossover_rate = breeding.crossover
        if breeding.adaptive:
            fitter = max(fitness[mother], fitness[father])
            crossover_rate = adaptive_rate(working, crossover_rate, fitter, fitness, breeding.generation)
        crossing = uniform(working.workspace) < crossover_rate
        first, last = random_stretch(working, count_stops(problem))
        for side in range(2):
            stops_in_order(problem, working, parents, pair[side], chromosomes.parents[side])

        # The last pair may have room for only one child.
        for side in range(min(2, size - first_of_two)):
            parent = pair[side]
            child = first_of_two + side
            if crossing:
                _cross(chromosomes, side, first, last, breeding.adaptive)
                decode(problem, working, chromosomes.child)
                store(problem, working, children, child)
            else:
                copy_member(parents, parent, children, child)

            mutation_rate = breeding.mutation
            if breeding.adaptive:
                # By equation 20, fitness rises by as much as the value falls.
                child_fitness = fitness[parent] + parents.values[parent] - children.values[child]
                mutation_rate = adaptive_rate(working, mutation_rate, child_fitness, fitness, breeding.generation)
            if uniform(working.workspace) < mutation_rate:
                _mutate(problem, working, children, child, chromosomes.child, breeding.adaptive)


@lean_kernel
def elite_search(problem: Problem, working: WorkingSolution, tries: int) -> None:
    """Section 4.5: draw two stops `tries` times, and make each of the four moves around them that gains."""
    routes = working.routes
    for _ in range(tries):
        site = problem.first_stop + random_below(working, count_stops(problem))
        partner = problem.first_stop + random_below(working, count_stops(problem))
        if routes.route_of[site] == NO_ROUTE or routes.route_of[partner] == NO_ROUTE:
            continue
        for move in range(_MOVE_COUNT):
            # The move before may have shifted either stop.
            route = routes.route_of[site]
            other = routes.route_of[partner]
            at = position_of(routes, site)
            other_at = position_of(routes, partner)
            size = size_of(working, route)
            if move == _CYCLE:
                # Shifting a stretch round by one is the same as moving its end to its other end.
                after = random_below(working, size + 1)
                relocate(problem, working, route, at, route, after, MUST_GAIN)
            elif move == _RELOCATE and route != other:
                # The stop goes just before or just after its partner.
                after = other_at - random_below(working, 2)
                relocate(problem, working, route, at, other, after, MUST_GAIN)
            elif move == _SWAP_TAILS and route != other:
                # Each route is cut just before or just after its stop.
                kept = at - random_below(working, 2)
                other_kept = other_at - random_below(working, 2)
                swap_tails(problem, working, route, kept, other, other_kept, MUST_GAIN)
            elif move == _SWAP_PAIRS and at + 3 <= size:
                # The paper calls this 3-opt. The second pair lies anywhere after the first.
                second = at + 2 + random_below(working, size - at - 2)
                swap_two_pairs(problem, working, route, at, second, MUST_GAIN)


def _first_population(
    problem: Problem, working: WorkingSolution, size: int, seed: np.random.SeedSequence
) -> Population:
    """Section 4.1: the savings solution, and random orders."""
    population = Population.of(problem, size)
    build_by_savings(problem, working, seed)
    store(problem, working, population, 0)
    order = np.zeros(problem.stop_count, np.int32)
    for member in range(1, size):
        shuffle_stops(problem, working, order)
        decode(problem, working, order)
        store(problem, working, population, member)
    return population


def _evolve(problem: Problem, run: Run, *, adaptive: bool, local_search: bool) -> None:
    settings = run.settings
    [seed] = run.seeds(1)
    working = WorkingSolution.of(problem, seed)
    chromosomes = Chromosomes.of(problem)
    parents = _first_population(problem, working, settings["population"], seed)
    children = Population.of(problem, settings["population"])
    elite_count = max(1, round(settings["population"] * (1 - settings["gap"])))
    best_value = np.inf
    last_gain = 0

    for generation in run.iterations():
        for child, member in enumerate(parents.ranking()[:elite_count]):
            copy_member(parents, member, children, child)
            if local_search:
                restore(problem, working, children, child)
                elite_search(problem, working, problem.stop_count)
                store_if_better(problem, working, children, child)

        # Equation 20.
        fitness = _PRESSURE * parents.values.max() - parents.values
        breeding = Breeding(settings["crossover"], settings["mutation"], adaptive, generation)
        _breed(problem, working, chromosomes, breeding, parents, fitness, children, elite_count)
        parents, children = children, parents

        best = parents.best_member()
        if parents.values[best] < best_value:
            best_value = parents.values[best]
            last_gain = generation
            run.offer(problem, parents.tours(problem, best))
        if generation - last_gain >= settings["patience"]:
            break


_PARAMETERS = {
    "population": Parameter("Population (N)", default=100, least=4, most=2_000),
    "gap": Parameter("Share bred anew (Φ)", default=0.9, least=0.1, most=1),
    "crossover": Parameter("Crossover rate (k1, k3)", default=1.0, least=0, most=1),
    "mutation": Parameter("Mutation rate (k2, k4)", default=0.5, least=0, most=1),
    "patience": Parameter("Generations without gain (Ω)", default=50, least=1, most=100_000),
}


def _variant(name: str, title: str, *, adaptive: bool, local_search: bool) -> Method:
    return Method(
        name=name,
        title=title,
        source="Liu et al. 2021",
        search=partial(_evolve, adaptive=adaptive, local_search=local_search),
        iterations=2_000,
        parameters=_PARAMETERS,
        needs=[one_kind, at_most_stops(1_000)],
    )


HAGA_ELS = _variant("haga-els", "Adaptive GA with elite search", adaptive=True, local_search=True)
SAGA = _variant("saga", "Adaptive GA", adaptive=True, local_search=False)
EGA = _variant("ega", "Standard GA with elite search", adaptive=False, local_search=True)
