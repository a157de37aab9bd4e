"""Variable neighbourhood search (VNS) for the coloured travelling salesman problem (Meng et al. 2021, 3 and 4.1).

The paper calls a vehicle a salesman, and gives each kind a colour. A stop's colours are the kinds that may serve it.
`engine.fleet` explains stops, sites and positions. A population starts from greedy or random solutions, and each
member has a value, of which lower is better. In each generation:

1. Shake each solution by a random move, then take out some stops and put each back where it costs least.
2. If that does not gain, try again from the old solution with one more move, up to the widest shake.
3. Replace the worse half of the population with immigrants (algorithm 1). They are the best solution after 2-opt,
   which reverses stretches of a route for as long as that makes it cheaper.

In the names, G stands for the greedy start and B for the immigrants from the best solution, so `gvns`, `vnsb` and
`vns` go without one or both.

The paper asks how quickly a method adapts when the colours change during a run. So every τ generations, stops may be
given further colours (algorithm 2). That is off unless `change_every` is set. The user's own rules still hold for the
result: a generation's best is offered only if it keeps to the original colours.

Where the paper is silent: the size of the population, the widest shake and the number of stops taken out are ours.
A solution that a change of colours makes infeasible is replaced by a new start.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Flags, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.methods.shared.descent import two_opt
from engine.fleet.methods.shared.draws import random_below, shuffle_stops
from engine.fleet.methods.shared.method import Method, Parameter, Run
from engine.fleet.methods.shared.moves import ANY_FEASIBLE, exchange, relocate
from engine.fleet.methods.shared.needs import at_most_stops
from engine.fleet.methods.shared.population import Population, restore, store, store_if_better
from engine.fleet.methods.shared.working_solution import (
    WorkingSolution,
    clear,
    has_room,
    insert_cheapest,
    insert_the_rest,
    size_of,
)
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.routes import NO_ROUTE, count_in_use, position_of, refresh

# How many moves the widest shake makes.
_WIDEST_SHAKE = 3
# How many random stops the local search takes out, beside the shaken ones.
_REMOVED = 10


class Scratch(NamedTuple):
    """This method's own scratch space.

    Attributes:
        order: (stops,) The sites of the stops, in the random order in which they are inserted.
        shaken: (sites,) Which stops the latest shake picked.
        eligible: (routes,) The routes that could take a stop in a random start.
    """

    order: Ints
    shaken: Flags
    eligible: Ints

    @classmethod
    def of(cls, problem: Problem, working: WorkingSolution) -> "Scratch":
        """Room for a search on this working solution."""
        return cls(
            order=np.zeros(problem.stop_count, np.int32),
            shaken=np.zeros(len(problem.demand), np.bool_),
            eligible=np.zeros(len(working.routes.summaries), np.int32),
        )


@lean_kernel
def _remove(problem: Problem, working: WorkingSolution, site: int) -> None:
    """Take a stop out of its route. This does not update the count of vehicles in use."""
    routes = working.routes
    route = routes.route_of[site]
    for position in range(position_of(routes, site), size_of(working, route)):
        routes.sites[route, position] = routes.sites[route, position + 1]
    routes.summaries[route]["size"] -= 1
    routes.route_of[site] = NO_ROUTE
    refresh(problem, routes, working.workspace, route)


@inline_kernel
def _count_colours(problem: Problem, site: int) -> int:
    colours = 0
    for kind in range(len(problem.kinds)):
        if problem.allowed[kind, site]:
            colours += 1
    return colours


@lean_kernel
def greedy_start(problem: Problem, working: WorkingSolution, scratch: Scratch) -> None:
    """Section 3.3: overwrite the working solution by cheapest insertion, first of the stops with one colour."""
    clear(working)
    shuffle_stops(problem, working, scratch.order)
    for site in scratch.order:
        if _count_colours(problem, site) == 1:
            insert_cheapest(problem, working, site)
    for site in scratch.order:
        if _count_colours(problem, site) != 1:
            insert_cheapest(problem, working, site)


@inline_kernel
def _give_each_salesman_a_route(problem: Problem, working: WorkingSolution) -> int:
    """Make the first routes empty ones, one for each vehicle as far as there is room. Returns how many there are."""
    summaries = working.routes.summaries
    salesmen = 0
    for kind in range(len(problem.kinds)):
        # The last route is kept spare for `insert_the_rest`.
        room = len(summaries) - 1 - salesmen
        for _ in range(min(problem.kinds[kind]["count"], room)):
            summaries[salesmen]["kind"] = kind
            summaries[salesmen]["size"] = 0
            summaries[salesmen]["load"] = 0.0
            salesmen += 1
    return salesmen


@lean_kernel
def random_start(problem: Problem, working: WorkingSolution, scratch: Scratch) -> None:
    """Section 3.2: overwrite the working solution by appending each stop to the route of a salesman who may serve it.

    The order of the stops and the salesmen are random. A stop that would break a rule is inserted afterwards.
    """
    routes = working.routes
    clear(working)
    shuffle_stops(problem, working, scratch.order)
    salesmen = _give_each_salesman_a_route(problem, working)
    for site in scratch.order:
        count = 0
        for route in range(salesmen):
            kind = routes.summaries[route]["kind"]
            load = routes.summaries[route]["load"] + problem.demand[site]
            if problem.allowed[kind, site] and has_room(problem, kind, load):
                scratch.eligible[count] = route
                count += 1
        if count == 0:
            continue
        chosen = scratch.eligible[random_below(working, count)]
        routes.summaries[chosen]["size"] += 1
        routes.sites[chosen, size_of(working, chosen)] = site
        refresh(problem, routes, working.workspace, chosen)
        if routes.summaries[chosen]["cost"] == np.inf:
            _remove(problem, working, site)
    insert_the_rest(problem, working)


@lean_kernel
def shake(problem: Problem, working: WorkingSolution, scratch: Scratch, moves: int) -> None:
    """Try `moves` random exchanges and relocations, and make each that is feasible. Overwrites `scratch.shaken`."""
    routes = working.routes
    for site in range(len(scratch.shaken)):
        scratch.shaken[site] = False
    for _ in range(moves):
        site = problem.first_stop + random_below(working, count_stops(problem))
        partner = problem.first_stop + random_below(working, count_stops(problem))
        route = routes.route_of[site]
        other = routes.route_of[partner]
        if route == NO_ROUTE or other == NO_ROUTE or site == partner:
            continue
        at = position_of(routes, site)
        other_at = position_of(routes, partner)
        if random_below(working, 2) == 1:
            exchange(problem, working, route, at, other, other_at, ANY_FEASIBLE)
        else:
            relocate(problem, working, route, at, other, other_at, ANY_FEASIBLE)
        scratch.shaken[site] = True
        scratch.shaken[partner] = True


@lean_kernel
def reinsert(problem: Problem, working: WorkingSolution, scratch: Scratch) -> None:
    """The local search: take out the shaken stops and some random others, and put each back where it costs least."""
    routes = working.routes
    shuffle_stops(problem, working, scratch.order)
    for index, site in enumerate(scratch.order):
        picked = index < _REMOVED or scratch.shaken[site]
        if picked and routes.route_of[site] != NO_ROUTE:
            _remove(problem, working, site)
    count_in_use(routes, working.workspace)
    for site in scratch.order:
        if routes.route_of[site] == NO_ROUTE:
            insert_cheapest(problem, working, site)


@lean_kernel
def _improve_member(
    problem: Problem, working: WorkingSolution, scratch: Scratch, population: Population, member: int
) -> None:
    """One generation for one member: ever wider shakes, until one leads to a better solution, which replaces it."""
    for moves in range(1, _WIDEST_SHAKE + 1):
        restore(problem, working, population, member)
        shake(problem, working, scratch, moves)
        reinsert(problem, working, scratch)
        if store_if_better(problem, working, population, member):
            return


@lean_kernel
def immigrate(problem: Problem, working: WorkingSolution, population: Population, ranking: Ints) -> None:
    """Algorithm 1: overwrite the worse half of the members with improved copies of the best.

    The first copy has had 2-opt on one random route. Each later copy starts from the one before, and gets another.
    `ranking` lists all members, the best first.
    """
    restore(problem, working, population, ranking[0])
    route_count = working.routes.slots_used[0]
    if route_count == 0:
        return
    for immigrant in range(len(ranking) // 2):
        two_opt(problem, working, random_below(working, route_count))
        store(problem, working, population, ranking[len(ranking) - 1 - immigrant])


def changed_colours(original: Flags, rate: float, random: np.random.Generator) -> Flags:
    """Algorithm 2: a stop keeps its original colours, and gains any colour that it lacks with the chance `rate`.

    The colours are (kinds, sites): whether a kind may serve a site.
    """
    return original | (random.random(original.shape) < rate)


def keeps_to_colours(problem: Problem, population: Population, member: int) -> bool:
    """Whether every stop in a member's routes may be served by its route's kind of vehicle."""
    for tour in population.tours(problem, member):
        sites = np.add(tour.stops, problem.first_stop)
        if not problem.allowed[tour.kind, sites].all():
            return False
    return True


def _vns(problem: Problem, run: Run, *, greedy: bool, immigrants: bool) -> None:
    """Search, and offer the solutions that keep to the original colours.

    `run.iterations` counts the generations until the budget is spent, and `run.share` tells how much of it is.
    Two records go into `run.pictures`, for the Lab to draw. "tracking" has each generation's best value, whatever its
    colours, and the generations between changes. "changes" has the colours and the best tours after each change.
    """
    settings = run.settings
    kernel_seed, numpy_seed = run.seeds(2)
    random = np.random.default_rng(numpy_seed)
    # `problem` keeps the original colours, and those of `current` change.
    current = problem._replace(allowed=problem.allowed.copy())
    working = WorkingSolution.of(current, kernel_seed)
    scratch = Scratch.of(current, working)
    population = Population.of(current, settings["population"])
    new_start = greedy_start if greedy else random_start
    period = settings["change_every"]
    best_values: list[float] = []
    run.pictures["tracking"] = (best_values, period)
    offered_value = np.inf

    for generation in run.iterations():
        colours_change = period > 0 and generation > 0 and generation % period == 0
        if colours_change:
            current.allowed[:] = changed_colours(problem.allowed, settings["change_rate"], random)
            # The prices that the workspace remembers were worked out for the old colours. A key of 0 forgets one.
            working.workspace.priced["key"] = 0

        for member in range(settings["population"]):
            if generation == 0 or (colours_change and not keeps_to_colours(current, population, member)):
                new_start(current, working, scratch)
                store(current, working, population, member)
            _improve_member(current, working, scratch, population, member)
        if immigrants:
            immigrate(current, working, population, np.array(population.ranking(), np.int32))

        best = population.best_member()
        best_value = float(population.values[best])
        best_values.append(best_value)
        if colours_change:
            run.pictures.setdefault("changes", []).append((current.allowed.copy(), population.tours(current, best)))
        if best_value < offered_value and keeps_to_colours(problem, population, best):
            offered_value = best_value
            run.offer(problem, population.tours(problem, best))


_PARAMETERS = {
    "population": Parameter("Population", default=20, least=2, most=500),
    "change_every": Parameter("Generations between colour changes (τ); 0 for none", default=0, least=0, most=100_000),
    "change_rate": Parameter("Chance of each extra colour (ρ)", default=0.2, least=0, most=1),
}


def _variant(name: str, title: str, *, greedy: bool, immigrants: bool) -> Method:
    return Method(
        name=name,
        title=title,
        source="Meng et al. 2021",
        search=partial(_vns, greedy=greedy, immigrants=immigrants),
        iterations=500,
        parameters=_PARAMETERS,
        needs=[at_most_stops(1_000)],
    )


GVNSB = _variant("gvnsb", "Greedy VNS with immigrants", greedy=True, immigrants=True)
GVNS = _variant("gvns", "Greedy VNS", greedy=True, immigrants=False)
VNSB = _variant("vnsb", "VNS with immigrants", greedy=False, immigrants=True)
VNS = _variant("vns", "VNS", greedy=False, immigrants=False)
