"""Two methods that build one solution and stop. They are baselines in Liu et al. 2021 (section 5).

Savings (Clarke and Wright 1964):

1. Give every stop a route of its own.
2. For each pair of stops, work out the saving of driving from one to the other instead of by way of the depot.
3. From the largest saving down, join the pair's routes, if both stops are still at an end and the result is feasible.

Sequential insertion:

1. Start a route with the stop that is farthest from the depot.
2. Of all unserved stops and all positions, make the insertion that adds least. Repeat until no stop fits.
3. Start the next route.

Where this departs from the textbook: the evaluator prices every join and insertion, so windows and traffic count. A
join that would cost more is not made, and a route is closed early if its next stop is cheaper in a route of its own.
If the vehicles run out, savings keeps the routes with most stops, and inserts the other stops where they cost least.
"""

import numpy as np

from engine.arrays import Ints
from engine.compiled import lean_kernel
from engine.fleet.methods.shared.building import finish_route, list_candidates, start_route, visit
from engine.fleet.methods.shared.legs import FIRST_SLOT
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.methods.shared.moves import DRAFT, reverse, swap_tails
from engine.fleet.methods.shared.needs import ONLY_KIND, at_most_stops, one_kind
from engine.fleet.methods.shared.population import ONLY_MEMBER, Population, restore, store
from engine.fleet.methods.shared.working_solution import (
    WorkingSolution,
    clear,
    has_room,
    insert_the_rest,
    size_of,
)
from engine.fleet.problem import Problem, Tour
from engine.fleet.search.routes import NO_ROUTE, price_sites, refresh

# Two costs that are within this many typical legs count as the same.
_SAME_COST_LEGS = 1e-6
_NO_SITE = -1


def _pairs_by_saving(problem: Problem) -> tuple[Ints, Ints]:
    """All legs between stops, the largest saving first, as the sites that they lead from and to."""
    vehicle = problem.kinds[ONLY_KIND]
    cost = problem.timetable.cost[vehicle["table"], FIRST_SLOT]
    sites = np.arange(problem.stop_count, dtype=np.int32) + problem.first_stop
    home_from = cost[sites, vehicle["end"]]
    out_to = cost[vehicle["depot"], sites]
    savings = home_from[:, np.newaxis] + out_to - cost[np.ix_(sites, sites)]
    rows, columns = np.unravel_index(np.argsort(-savings, axis=None, kind="stable"), savings.shape)
    return sites[rows], sites[columns]


@lean_kernel
def _join_routes(problem: Problem, working: WorkingSolution, from_sites: Ints, to_sites: Ints) -> None:
    """Overwrite the working solution with a route for each stop, then join routes by each leg in turn."""
    routes = working.routes
    clear(working)
    for site in range(problem.first_stop, len(problem.demand) - 1):
        route = site - problem.first_stop
        routes.summaries[route]["kind"] = ONLY_KIND
        routes.summaries[route]["size"] = 1
        routes.sites[route, 1] = site
        refresh(problem, routes, working.workspace, route)

    leeway = _SAME_COST_LEGS * working.typical_leg
    for pair in range(len(from_sites)):
        from_site = from_sites[pair]
        to_site = to_sites[pair]
        front = routes.route_of[from_site]
        back = routes.route_of[to_site]
        if front == back or not has_room(
            problem, ONLY_KIND, routes.summaries[front]["load"] + routes.summaries[back]["load"]
        ):
            continue
        front_size = size_of(working, front)
        back_size = size_of(working, back)
        # A route whose stop is at the wrong end is turned round, but only if it is as good that way.
        if routes.sites[front, 1] == from_site:
            reverse(problem, working, front, 1, front_size, leeway)
        if routes.sites[back, back_size] == to_site:
            reverse(problem, working, back, 1, back_size, leeway)
        if routes.sites[front, front_size] == from_site and routes.sites[back, 1] == to_site:
            swap_tails(problem, working, front, front_size, back, 0, leeway)


def _tours_of(problem: Problem, working: WorkingSolution) -> list[Tour]:
    stored = Population.of(problem, 1)
    store(problem, working, stored, ONLY_MEMBER)
    return stored.tours(problem, ONLY_MEMBER)


def savings_tours(problem: Problem, seed: np.random.SeedSequence) -> list[Tour]:
    """The routes that savings makes. If they are more than the vehicles, those with most stops are returned."""
    kinds = problem.kinds.copy()
    kinds["count"] = problem.stop_count
    unlimited = problem._replace(kinds=kinds)
    working = WorkingSolution.of(unlimited, seed)
    from_sites, to_sites = _pairs_by_saving(problem)
    _join_routes(unlimited, working, from_sites, to_sites)

    # A stop that cannot be served even alone may still be in its first route.
    summaries = working.routes.summaries
    summaries["size"][summaries["cost"] == np.inf] = 0
    longest_first = sorted(_tours_of(unlimited, working), key=lambda tour: -len(tour.stops))
    return longest_first[: problem.kinds[ONLY_KIND]["count"]]


def build_by_savings(problem: Problem, working: WorkingSolution, seed: np.random.SeedSequence) -> None:
    """Overwrite the working solution with the routes of savings, and insert any stops that they leave out."""
    stored = Population.of(problem, 1)
    stored.set_tours(problem, ONLY_MEMBER, savings_tours(problem, seed))
    restore(problem, working, stored, ONLY_MEMBER)
    insert_the_rest(problem, working)


@lean_kernel
def _cheapest_insertion(problem: Problem, working: WorkingSolution, route: int) -> tuple[float, int, int]:
    """The least that a route can cost with one more unserved stop, that stop's site or _NO_SITE, and its position."""
    routes = working.routes
    summary = routes.summaries[route]
    draft = working.drafts[DRAFT]
    least_cost = np.inf
    best_site = _NO_SITE
    best_position = 0
    for site in range(problem.first_stop, len(problem.demand) - 1):
        load = summary["load"] + problem.demand[site]
        if routes.route_of[site] != NO_ROUTE or not has_room(problem, summary["kind"], load):
            continue
        # The draft starts with a hole at position 1, and the new stop then slides back through it.
        for position in range(1, summary["size"] + 1):
            draft[position + 1] = routes.sites[route, position]
        for position in range(1, summary["size"] + 2):
            draft[position - 1] = routes.sites[route, position - 1]
            draft[position] = site
            cost, _, _ = price_sites(problem, working.workspace, summary["kind"], draft, summary["size"] + 1, load)
            if cost < least_cost:
                least_cost = cost
                best_site = site
                best_position = position
    return least_cost, best_site, best_position


@lean_kernel
def _fill_route(problem: Problem, working: WorkingSolution, route: int) -> None:
    """Make the cheapest insertion into a route, again and again, until no stop fits or is worth it."""
    routes = working.routes
    summary = routes.summaries[route]
    kind = summary["kind"]
    draft = working.drafts[DRAFT]
    while True:
        cost, site, position = _cheapest_insertion(problem, working, route)
        if site == _NO_SITE:
            return
        # Where lateness has a price, the stop may do better in a route of its own.
        if working.workspace.in_use[kind] < problem.kinds[kind]["count"]:
            draft[1] = site
            cost_alone, _, _ = price_sites(problem, working.workspace, kind, draft, 1, problem.demand[site])
            if cost - summary["cost"] > cost_alone:
                return
        for later in range(summary["size"], position - 1, -1):
            routes.sites[route, later + 1] = routes.sites[route, later]
        routes.sites[route, position] = site
        summary["size"] += 1
        refresh(problem, routes, working.workspace, route)


@lean_kernel
def _insert_in_sequence(problem: Problem, working: WorkingSolution) -> None:
    """Overwrite the working solution with routes that are filled one at a time, each begun with the farthest stop."""
    clear(working)
    while start_route(problem, working):
        count = list_candidates(problem, working, len(working.candidates))
        farthest = working.candidates[count - 1]
        visit(problem, working, farthest)
        finish_route(problem, working)
        _fill_route(problem, working, working.open_route[0]["route"])


def _savings(problem: Problem, run: Run) -> None:
    [seed] = run.seeds(1)
    working = WorkingSolution.of(problem, seed)
    build_by_savings(problem, working, seed)
    run.offer(problem, _tours_of(problem, working))


def _insertion(problem: Problem, run: Run) -> None:
    [seed] = run.seeds(1)
    working = WorkingSolution.of(problem, seed)
    _insert_in_sequence(problem, working)
    insert_the_rest(problem, working)
    run.offer(problem, _tours_of(problem, working))


SAVINGS = Method(
    name="savings",
    title="Savings",
    source="Clarke and Wright 1964",
    search=_savings,
    iterations=1,
    needs=[one_kind, at_most_stops(2_000)],
)
INSERTION = Method(
    name="insertion",
    title="Sequential insertion",
    source="Liu et al. 2021",
    search=_insertion,
    iterations=1,
    needs=[at_most_stops(1_000)],
)
