"""Liu et al. 2021's two constructive baselines: Clarke and Wright's savings, and sequential insertion."""

import numpy as np

from engine.arrays import Ints
from engine.compiled import lean_kernel
from engine.fleet.methods.shared.method import Method, Run, at_most_stops, one_kind
from engine.fleet.methods.shared.moves import reverse, size_of, swap_tails
from engine.fleet.methods.shared.walking import come_home, list_candidates, set_out, visit
from engine.fleet.methods.shared.working_solution import (
    Population,
    WorkingSolution,
    clear,
    insert_the_rest,
    put_away,
    take_out,
)
from engine.fleet.problem import Problem, Tour
from engine.fleet.search.routes import price_sites, refresh


@lean_kernel
def _merge(problem: Problem, working: WorkingSolution, pairs: Ints) -> None:
    """Start with a route for each stop. Join two wherever both stops of a pair are still at an end, and it pays."""
    routes = working.routes
    clear(working)
    for site in range(problem.first_stop, len(problem.demand) - 1):
        route = site - problem.first_stop
        routes.heads[route]["kind"], routes.heads[route]["size"], routes.sites[route, 1] = 0, 1, site
        refresh(problem, routes, working.workspace, route)
    for pair in range(len(pairs)):
        last, first = pairs[pair, 0], pairs[pair, 1]
        ours, theirs = routes.route_of[last], routes.route_of[first]
        if ours == theirs or routes.heads[ours]["load"] + routes.heads[theirs]["load"] > problem.kinds[0]["capacity"]:
            continue
        # A route may be turned round, but only if it is as good that way.
        same_cost = 1e-6 * working.typical_leg
        if routes.sites[ours, 1] == last:
            reverse(problem, working, ours, 1, size_of(working, ours), same_cost)
        if routes.sites[theirs, size_of(working, theirs)] == first:
            reverse(problem, working, theirs, 1, size_of(working, theirs), same_cost)
        if routes.sites[ours, size_of(working, ours)] == last and routes.sites[theirs, 1] == first:
            swap_tails(problem, working, ours, size_of(working, ours), theirs, 0, same_cost)


def savings_tours(problem: Problem, seed: np.random.SeedSequence) -> list[Tour]:
    """The fullest routes, as many as there are vehicles."""
    vehicle, stops, cost = problem.kinds[0], np.arange(problem.stop_count) + problem.first_stop, problem.timetable.cost
    legs = cost[vehicle["table"], 0]
    saved = legs[stops, vehicle["end"], None] + legs[vehicle["depot"], stops] - legs[np.ix_(stops, stops)]
    pairs = stops[np.column_stack(np.divmod(np.argsort(-saved, axis=None, kind="stable"), len(stops)))]
    kinds = problem.kinds.copy()
    kinds["count"] = problem.stop_count
    unlimited = problem._replace(kinds=kinds)
    working, merged = WorkingSolution.of(unlimited, seed), Population.of(problem, 1)
    _merge(unlimited, working, np.ascontiguousarray(pairs, np.int32))
    heads = working.routes.heads
    heads["size"][heads["cost"] == np.inf] = 0
    put_away(unlimited, working, merged, 0)
    return sorted(merged.tours(problem, 0), key=lambda tour: -len(tour.stops))[: vehicle["count"]]


@lean_kernel
def _fill(problem: Problem, working: WorkingSolution, route: int) -> bool:
    """Insert, of all unserved stops, the one that adds least to this route, where it adds least."""
    routes, draft, head = working.routes, working.drafts[0], working.routes.heads[route]
    least, best_site, best_position = np.inf, -1, 0
    for site in range(problem.first_stop, len(problem.demand) - 1):
        load = head["load"] + problem.demand[site]
        if routes.route_of[site] >= 0 or load > problem.kinds[head["kind"]]["capacity"]:
            continue
        for position in range(1, head["size"] + 1):
            draft[position + 1] = routes.sites[route, position]
        for position in range(1, head["size"] + 2):
            draft[position - 1], draft[position] = routes.sites[route, position - 1], site
            cost = price_sites(problem, working.workspace, head["kind"], draft, head["size"] + 1, load)[0]
            if cost < least:
                least, best_site, best_position = cost, site, position
    # Where lateness has a price, a stop may do better in a route of its own.
    draft[1] = best_site
    if best_site < 0 or (
        working.workspace.in_use[head["kind"]] < problem.kinds[head["kind"]]["count"]
        and least - head["cost"]
        > price_sites(problem, working.workspace, head["kind"], draft, 1, problem.demand[best_site])[0]
    ):
        return False
    for position in range(head["size"], best_position - 1, -1):
        routes.sites[route, position + 1] = routes.sites[route, position]
    routes.sites[route, best_position], head["size"] = best_site, head["size"] + 1
    refresh(problem, routes, working.workspace, route)
    return True


@lean_kernel
def _insert_in_sequence(problem: Problem, working: WorkingSolution) -> None:
    """One route at a time, each begun with the farthest stop."""
    clear(working)
    while set_out(problem, working):
        visit(problem, working, working.found[list_candidates(problem, working, len(working.found)) - 1])
        come_home(problem, working)
        while _fill(problem, working, working.walk[0]["route"]):
            pass


def _finish(problem: Problem, run: Run, working: WorkingSolution) -> None:
    insert_the_rest(problem, working)
    put_away(problem, working, result := Population.of(problem, 1), 0)
    run.offer(problem, result.tours(problem, 0))


def _savings(problem: Problem, run: Run) -> None:
    working, start = WorkingSolution.of(problem, seed := run.seeds(1)[0]), Population.of(problem, 1)
    start.put(problem, 0, savings_tours(problem, seed))
    take_out(problem, working, start, 0)
    _finish(problem, run, working)


def _insertion(problem: Problem, run: Run) -> None:
    _insert_in_sequence(problem, working := WorkingSolution.of(problem, run.seeds(1)[0]))
    _finish(problem, run, working)


SAVINGS = Method("savings", "Savings", "Clarke and Wright 1964", _savings, 1, needs=[one_kind, at_most_stops(2_000)])
INSERTION = Method("insertion", "Sequential insertion", "Liu et al. 2021", _insertion, 1, needs=[at_most_stops(1_000)])
