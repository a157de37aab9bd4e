"""One chain of ruin and recreate under simulated annealing (SISR; Christiaens and Vanden Berghe 2020).

Each iteration ruins and recreates a trial copy of the current solution. A better trial is always accepted, and a worse
one with a chance that falls with the temperature. Only the routes that changed are copied, in one direction or the
other, so that the two are equal again.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.evaluation import can_carry
from engine.fleet.problem import Problem, Solution, Tour, count_stops
from engine.fleet.search.archive import GOOD_WITHIN, Archive, keep
from engine.fleet.search.pool import Pool, remember
from engine.fleet.search.recreate import recreate
from engine.fleet.search.routes import NO_ROUTE, Routes, Workspace, copy_route, refresh, rows_in_use, uniform
from engine.fleet.search.ruin import ruin

# Routes are pooled from solutions that are within this share of the best.
_POOLED_WITHIN = 0.015
# Where the hour matters, a route may be good only beside other routes than the best solution's. So in a small
# problem, the margin is the mean cost of this many stops.
_POOLED_WITHIN_STOPS = 1.5
# What a whole stop's worth of dissatisfaction over the allowance costs, in mean legs.
_SHORTFALL_LEGS = 1e4
# The price of dissatisfaction is drawn from 0.01 to 10 mean legs, evenly over the powers of ten.
_LOWEST_PRICE_POWER = -2
_PRICE_POWERS = 3


class Chain(NamedTuple):
    """All that one run of annealing reads and changes. Chains share nothing that changes, so threads can run them.

    Attributes:
        current: The solution that was last accepted.
        trial: A copy of it, which each iteration changes.
        best: The best solution so far, without its schedules.
        workspace: The random state, each stop's neighbours, and scratch space.
        pool: Routes of nearly the best solutions.
        archive: A sample of the good solutions.
        unserved: (stops) Scratch space for `recreate`.
        ranks: (stops) Scratch space for `recreate`.
        mean_leg: One number, the cost of driving a typical leg, which is the scale of the problem's costs.
    """

    current: Routes
    trial: Routes
    best: Routes
    workspace: Workspace
    pool: Pool
    archive: Archive
    unserved: Ints
    ranks: Floats
    mean_leg: Floats

    @classmethod
    def of(cls, problem: Problem, neighbours: Ints, seed: np.random.SeedSequence, archived: int = 0) -> "Chain":
        """A chain that serves no stop yet. `archived` is how many distinct good solutions it has room to keep."""
        trial = Routes.empty(problem)
        return cls(
            current=Routes.empty(problem),
            trial=trial,
            best=Routes.empty(problem),
            workspace=Workspace.of(problem, trial, neighbours, seed),
            pool=Pool.empty(problem, trial),
            archive=Archive.empty(problem, trial, archived),
            unserved=np.empty(len(neighbours), np.int32),
            ranks=np.empty(len(neighbours)),
            mean_leg=np.ones(1),
        )

    def restart(self, problem: Problem, tours: Iterable[Tour], *, complete: bool = True) -> None:
        """Go on from these tours, less any that break a rule. With `complete`, the other stops are put in greedily."""
        self.trial.summaries[:] = 0
        self.trial.route_of[:] = NO_ROUTE
        in_use = self.workspace.in_use
        in_use[:] = 0
        route = 0
        for tour in tours:
            is_free = in_use[tour.kind] < problem.kinds["count"][tour.kind]
            if is_free and self._try_tour(problem, tour, route):
                in_use[tour.kind] += 1
                route += 1
        if complete:
            recreate(problem, self.trial, self.workspace, self.unserved, self.ranks)

        for field in Routes._fields:
            np.copyto(getattr(self.current, field), getattr(self.trial, field))
        self.workspace.touched[:] = False
        _note_if_best(problem, self)

    def _try_tour(self, problem: Problem, tour: Tour, route: int) -> bool:
        """Write a tour into an empty route of the trial, unless it breaks a rule. Returns whether it did."""
        sites = np.array(tour.stops, np.int32) + problem.first_stop
        if len(sites) == 0 or not problem.allowed[tour.kind, sites].all():
            return False
        if not can_carry(problem, int(tour.kind), problem.demand[sites].sum()):
            return False
        routes = self.trial
        routes.summaries["kind"][route] = tour.kind
        routes.summaries["size"][route] = len(sites)
        routes.sites[route, 1 : len(sites) + 1] = sites
        refresh(problem, routes, self.workspace, route)
        if routes.summaries["cost"][route] == np.inf:
            routes.summaries[route] = 0
            routes.route_of[sites] = NO_ROUTE
            return False
        return True

    def solution(self, problem: Problem) -> Solution:
        """The best solution so far."""
        tours = []
        for route in np.flatnonzero(self.best.summaries["size"]):
            summary = self.best.summaries[route]
            stops = self.best.sites[route, 1 : summary["size"] + 1] - problem.first_stop
            tours.append(Tour(int(summary["kind"]), tuple(stops.tolist()), float(summary["depart_s"])))
        unserved, cost = score(problem, self.best, self.mean_leg[0])
        return Solution(tuple(sorted(tours)), unserved, cost)


@lean_kernel
def shortfall_cost(problem: Problem, dissatisfaction: float, mean_leg: float) -> float:
    """The high price of whatever dissatisfaction a whole solution has beyond the allowance."""
    return _SHORTFALL_LEGS * mean_leg * max(0.0, dissatisfaction - problem.terms.dissatisfaction_allowed)


@lean_kernel
def score(problem: Problem, routes: Routes, mean_leg: float) -> tuple[int, float]:
    """The number of unserved stops, then the cost. Lower is better."""
    unserved = count_stops(problem)
    cost = 0.0
    dissatisfaction = 0.0
    for route in range(routes.slots_used[0]):
        summary = routes.summaries[route]
        unserved -= summary["size"]
        cost += summary["cost"]
        dissatisfaction += summary["dissatisfaction"]
    if not cost < np.inf:
        # Breaking a rule is worse than serving nobody.
        unserved = count_stops(problem) + 1
    return unserved, cost + shortfall_cost(problem, dissatisfaction, mean_leg)


@lean_kernel
def _note_if_best(problem: Problem, chain: Chain) -> tuple[int, float]:
    """If the current solution beats the best, copy it there and pool its routes. Returns the best score."""
    current_score = score(problem, chain.current, chain.mean_leg[0])
    best_score = score(problem, chain.best, chain.mean_leg[0])
    if current_score >= best_score:
        return best_score
    unserved, cost = current_score
    schedule_rows = 0
    for route in range(max(chain.current.slots_used[0], chain.best.slots_used[0])):
        copy_route(chain.current, chain.best, route, schedule_rows)
        if unserved == 0 and chain.current.summaries[route]["size"] > 0:
            remember(chain.pool, chain.current, route, cost)
    return current_score


@lean_kernel
def anneal(problem: Problem, chain: Chain, iterations: int, temperature: float) -> None:
    """Run a chain for some iterations at one temperature, which is in the unit of cost."""
    current = chain.current
    trial = chain.trial
    workspace = chain.workspace
    mean_leg = chain.mean_leg[0]
    current_unserved, current_cost = score(problem, current, mean_leg)
    best_unserved, best_cost = score(problem, chain.best, mean_leg)

    schedule_rows = rows_in_use(problem)
    pooled_within = _POOLED_WITHIN
    if not problem.plain:
        pooled_within = max(pooled_within, _POOLED_WITHIN_STOPS / max(count_stops(problem), 1))

    for _ in range(iterations):
        if problem.terms.dissatisfaction_allowed < np.inf:
            # No one price of dissatisfaction leads to every good plan, so each iteration draws its own.
            power = _LOWEST_PRICE_POWER + _PRICE_POWERS * uniform(workspace)
            workspace.dissatisfaction_price[0] = mean_leg * 10**power

        ruin(problem, trial, workspace)
        removed = recreate(problem, trial, workspace, chain.unserved, chain.ranks)
        unserved, cost = score(problem, trial, mean_leg)

        is_good = unserved == best_unserved and cost <= best_cost * (1 + GOOD_WITHIN)
        if is_good and len(chain.archive.keys) > 0:
            keep(chain.archive, trial, unserved, cost, best_cost)
        worth_pooling = unserved == 0 and cost < best_cost * (1 + pooled_within) and cost != current_cost

        # A trial that costs more by some amount is accepted with the chance exp(-amount / temperature).
        tolerance = -temperature * np.log(1 - uniform(workspace))
        accepted = (unserved, cost - tolerance) < (current_unserved, current_cost)

        # Make the two equal again. A removed stop that none of the copied routes serves stays unserved.
        source, target = (trial, current) if accepted else (current, trial)
        for index in range(removed):
            target.route_of[chain.unserved[index]] = NO_ROUTE
        for route in range(trial.slots_used[0]):
            if not workspace.touched[route]:
                continue
            if worth_pooling and trial.summaries[route]["size"] > 0:
                remember(chain.pool, trial, route, cost)
            copy_route(source, target, route, schedule_rows)
            workspace.touched[route] = False

        if accepted:
            current_unserved = unserved
            current_cost = cost
            if (unserved, cost) < (best_unserved, best_cost):
                best_unserved, best_cost = _note_if_best(problem, chain)
