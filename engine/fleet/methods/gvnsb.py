"""Meng et al. 2021's variable neighbourhood searches, for colours that change (sections 3 and 4.1).

A stop's colours are the kinds of vehicle that may serve it. G is the greedy start, and B the immigrants from
the best solution; `gvns`, `vnsb` and `vns` go without one or both.
"""

from functools import partial

import numpy as np

from engine.arrays import Flags, Ints
from engine.compiled import lean_kernel
from engine.fleet.methods.shared.descent import two_opt
from engine.fleet.methods.shared.method import Method, Parameter, Run, at_most_stops
from engine.fleet.methods.shared.moves import exchange, relocate, size_of
from engine.fleet.methods.shared.working_solution import (
    Population,
    WorkingSolution,
    below,
    clear,
    insert_the_rest,
    keep_if_better,
    put_away,
    shuffle_stops,
    take_out,
)
from engine.fleet.problem import Problem, count_stops
from engine.fleet.search.recreate import insert
from engine.fleet.search.routes import count_in_use, position_of, refresh

# The paper gives neither: how many moves the widest shake makes, and how many stops the local search takes out.
_NEIGHBOURHOODS, _REMOVED = 3, 10


@lean_kernel
def greedy_start(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    """3.3: cheapest insertion of the stops with one colour, then of the others."""
    clear(working)
    shuffle_stops(problem, working, order)
    for single in (True, False):
        for site in order:
            colours = 0
            for kind in range(len(problem.kinds)):
                colours += problem.allowed[kind, site]
            if (colours == 1) == single:
                insert(problem, working.routes, working.workspace, site, False)


@lean_kernel
def random_start(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    """3.2: each stop, in random order, goes to the end of the route of a random salesman of its colour."""
    routes = working.routes
    clear(working)
    shuffle_stops(problem, working, order)
    salesmen = 0
    for kind in range(len(problem.kinds)):
        for _ in range(min(problem.kinds[kind]["count"], len(routes.heads) - 1 - salesmen)):
            routes.heads[salesmen]["kind"], routes.heads[salesmen]["size"], routes.heads[salesmen]["load"] = (
                kind,
                0,
                0.0,
            )
            salesmen += 1
    for site in order:
        count = 0
        for route in range(salesmen):
            head = routes.heads[route]
            if (
                problem.allowed[head["kind"], site]
                and head["load"] + problem.demand[site] <= problem.kinds[head["kind"]]["capacity"]
            ):
                working.found[count], count = route, count + 1
        if count:
            route = working.found[below(working, count)]
            routes.heads[route]["size"] += 1
            routes.sites[route, size_of(working, route)] = site
            refresh(problem, routes, working.workspace, route)
            if routes.heads[route]["cost"] == np.inf:
                _remove(problem, working, site)
    insert_the_rest(problem, working)


@lean_kernel
def _remove(problem: Problem, working: WorkingSolution, site: int) -> None:
    routes, route = working.routes, working.routes.route_of[site]
    for position in range(position_of(routes, site), size_of(working, route)):
        routes.sites[route, position] = routes.sites[route, position + 1]
    routes.heads[route]["size"], routes.route_of[site] = size_of(working, route) - 1, -1
    refresh(problem, routes, working.workspace, route)


@lean_kernel
def shake(problem: Problem, working: WorkingSolution, moves: int) -> None:
    """Interchanges and relocations at random, as far as the colours allow."""
    routes, stops = working.routes, count_stops(problem)
    for _ in range(moves):
        site, partner = problem.first_stop + below(working, stops), problem.first_stop + below(working, stops)
        route, other = routes.route_of[site], routes.route_of[partner]
        if route >= 0 and other >= 0 and site != partner:
            at, there = position_of(routes, site), position_of(routes, partner)
            if below(working, 2):
                exchange(problem, working, route, at, other, there, np.inf)
            else:
                relocate(problem, working, route, at, other, there, np.inf)
            working.tried[site], working.tried[partner] = 1, 1


@lean_kernel
def reinsert(problem: Problem, working: WorkingSolution, order: Ints) -> None:
    """The local search: take out the shaken stops and some others, and put each back where it costs least."""
    shuffle_stops(problem, working, order)
    for index, site in enumerate(order):
        if (index < _REMOVED or working.tried[site]) and working.routes.route_of[site] >= 0:
            _remove(problem, working, site)
    count_in_use(working.routes, working.workspace)
    for site in order:
        if working.routes.route_of[site] < 0:
            insert(problem, working.routes, working.workspace, site, False)


@lean_kernel
def _search(problem: Problem, working: WorkingSolution, population: Population, member: int, order: Ints) -> None:
    """One generation for one solution: ever wider shakes, until one gains."""
    for moves in range(1, _NEIGHBOURHOODS + 1):
        take_out(problem, working, population, member)
        for site in order:
            working.tried[site] = 0
        shake(problem, working, moves)
        reinsert(problem, working, order)
        if keep_if_better(problem, working, population, member):
            return


@lean_kernel
def immigrate(problem: Problem, working: WorkingSolution, population: Population, ranking: Ints) -> None:
    """Algorithm 1: the worse half is replaced by the best solution, each time after 2-opt on a random route."""
    take_out(problem, working, population, ranking[0])
    for place in range(len(ranking) // 2 if working.routes.top[0] else 0):
        two_opt(problem, working, below(working, working.routes.top[0]))
        put_away(problem, working, population, ranking[len(ranking) - 1 - place])


def changed_colours(first: Flags, rate: float, random: np.random.Generator) -> Flags:
    """Algorithm 2: each stop has its first colours, and each other one with the probability ρ."""
    return first | (random.random(first.shape) < rate)


def keeps_to_colours(problem: Problem, population: Population, member: int) -> bool:
    tours = population.tours(problem, member)
    return all(problem.allowed[tour.kind, np.add(tour.stops, problem.first_stop)].all() for tour in tours)


def _run(problem: Problem, run: Run, *, greedy: bool, immigrants: bool) -> None:
    """What it offers keeps to the first colours. "tracking" has each generation's best, whatever they were."""
    settings, (seed, _) = run.settings, run.seeds(2)
    now = problem._replace(allowed=problem.allowed.copy())
    working, order = (
        WorkingSolution.of(now, seed),
        np.arange(problem.first_stop, len(problem.demand) - 1, dtype=np.int32),
    )
    population, random = Population.of(now, settings["population"]), np.random.default_rng(run.seeds(2)[1])
    tracking, offered, period = list[float](), np.inf, settings["change_every"]
    run.pictures["tracking"] = tracking, period
    for generation in run.iterations():
        if changing := period and generation and generation % period == 0:
            now.allowed[:] = changed_colours(problem.allowed, settings["change_rate"], random)
            working.workspace.priced["key"] = 0
        for member in range(len(population.values)):
            if not generation or (changing and not keeps_to_colours(now, population, member)):
                (greedy_start if greedy else random_start)(now, working, order)
                put_away(now, working, population, member)
            _search(now, working, population, member, order)
        if immigrants:
            immigrate(now, working, population, np.argsort(population.values, kind="stable").astype(np.int32))
        best = int(population.values.argmin())
        tracking.append(float(population.values[best]))
        if changing:
            run.pictures.setdefault("changes", []).append((now.allowed.copy(), population.tours(now, best)))
        if population.values[best] < offered and keeps_to_colours(problem, population, best):
            offered = population.values[best]
            run.offer(problem, population.tours(problem, best))


def _method(name: str, title: str, *, greedy: bool, immigrants: bool) -> Method:
    parameters = {
        "population": Parameter("Population", 20, 2, 500),
        "change_every": Parameter("Generations between colour changes (τ); 0 for none", 0, 0, 100_000),
        "change_rate": Parameter("Chance of each extra colour (ρ)", 0.2, 0, 1),
    }
    return Method(
        name,
        title,
        "Meng et al. 2021",
        partial(_run, greedy=greedy, immigrants=immigrants),
        500,
        parameters,
        [at_most_stops(1_000)],
    )


GVNSB = _method("gvnsb", "Greedy VNS with immigrants", greedy=True, immigrants=True)
GVNS = _method("gvns", "Greedy VNS", greedy=True, immigrants=False)
VNSB = _method("vnsb", "VNS with immigrants", greedy=False, immigrants=True)
VNS = _method("vns", "VNS", greedy=False, immigrants=False)
