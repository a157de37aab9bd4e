"""One chain of ruin and recreate under simulated annealing (SISR; Christiaens and Vanden Berghe 2020)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.problem import Problem, Solution, Tour, count_stops
from engine.fleet.search.archive import GOOD_WITHIN, Archive, keep
from engine.fleet.search.pool import Pool, remember
from engine.fleet.search.recreate import recreate
from engine.fleet.search.routes import Routes, Workspace, copy_route, refresh, uniform
from engine.fleet.search.ruin import ruin

# Routes are pooled from solutions that are within this share of the best. Where the hour matters, a route may
# shine only among other partners, so in a small problem it is this many stops' worth of the best.
_NEARLY_BEST, _NEARLY_BEST_STOPS = 0.015, 1.5
# What a whole stop's worth of dissatisfaction over the allowance costs, in mean legs.
_SHORTFALL_LEGS = 1e4


class Chain(NamedTuple):
    """`mean_leg` is one number, the scale of the problem's costs."""

    current: Routes
    trial: Routes
    best: Routes
    workspace: Workspace
    pool: Pool
    archive: Archive
    neighbours: Ints
    waiting: Ints
    ranks: Floats
    mean_leg: Floats

    @classmethod
    def of(cls, problem: Problem, neighbours: Ints, seed: np.random.SeedSequence, archived: int = 0) -> "Chain":
        """`archived` is how many distinct good solutions it has room to keep."""
        current, trial, best = (Routes.empty(problem) for _ in range(3))
        scratch = np.empty(len(neighbours), np.int32), np.empty(len(neighbours)), np.ones(1)
        pool = Pool.empty(problem, trial)
        archive = Archive.empty(problem, trial, archived)
        return cls(current, trial, best, Workspace.of(problem, trial, seed), pool, archive, neighbours, *scratch)

    def restart(self, problem: Problem, tours: Iterable[Tour], *, complete: bool = True) -> None:
        """Go on from these tours, less any that break a rule, with the other stops put in greedily."""
        routes, left, route = self.trial, problem.kinds["count"].copy(), 0
        routes.heads[:], routes.route_of[:] = 0, -1
        for kind, stops, _ in tours:
            sites = np.array(stops, np.int32) + problem.first_stop
            fits = problem.demand[sites].sum() <= problem.kinds["capacity"][kind] and problem.allowed[kind, sites].all()
            if len(stops) and left[kind] and fits:
                routes.heads["kind"][route], routes.heads["size"][route] = kind, len(stops)
                routes.sites[route, 1 : len(stops) + 1] = sites
                refresh(problem, routes, self.workspace, route)
                if routes.heads["cost"][route] == np.inf:
                    routes.heads[route], routes.route_of[sites] = 0, -1
                else:
                    left[kind], route = left[kind] - 1, route + 1
        self.workspace.in_use[:] = problem.kinds["count"] - left
        if complete:
            recreate(problem, routes, self.workspace, self.waiting, self.ranks)
        for field in Routes._fields:
            np.copyto(getattr(self.current, field), getattr(routes, field))
        self.workspace.touched[:] = False
        _note_if_best(problem, self)

    def solution(self, problem: Problem) -> Solution:
        tours = (
            Tour(
                int(head["kind"]),
                tuple((sites[1 : head["size"] + 1] - problem.first_stop).tolist()),
                float(head["depart_s"]),
            )
            for head, sites in zip(self.best.heads[: self.best.top[0]], self.best.sites, strict=False)
            if head["size"]
        )
        return Solution(tuple(sorted(tours)), *score(problem, self.best, self.mean_leg[0]))


@lean_kernel
def shortfall_cost(problem: Problem, dissatisfaction: float, mean_leg: float) -> float:
    return _SHORTFALL_LEGS * mean_leg * max(0.0, dissatisfaction - problem.terms.dissatisfaction_allowed)


@lean_kernel
def score(problem: Problem, routes: Routes, mean_leg: float) -> tuple[int, float]:
    """Unserved stops, then cost. A solution that breaks a rule ranks below all others."""
    stops = count_stops(problem)
    unserved, cost, dissatisfaction = stops, 0.0, 0.0
    for route in range(routes.top[0]):
        head = routes.heads[route]
        unserved, cost, dissatisfaction = (
            unserved - head["size"],
            cost + head["cost"],
            dissatisfaction + head["dissatisfaction"],
        )
    return unserved if cost < np.inf else stops + 1, cost + shortfall_cost(problem, dissatisfaction, mean_leg)


@lean_kernel
def _note_if_best(problem: Problem, chain: Chain) -> tuple[int, float]:
    """Returns the best score."""
    found, best = score(problem, chain.current, chain.mean_leg[0]), score(problem, chain.best, chain.mean_leg[0])
    if found >= best:
        return best
    for route in range(max(chain.current.top[0], chain.best.top[0])):
        copy_route(chain.current, chain.best, route, 0)
        if chain.current.heads[route]["size"] and found[0] == 0:
            remember(chain.pool, chain.current, route, found[1])
    return found


@lean_kernel
def anneal(problem: Problem, chain: Chain, iterations: int, temperature: float) -> None:
    current, trial, workspace, mean_leg = chain.current, chain.trial, chain.workspace, chain.mean_leg[0]
    held, best = score(problem, current, mean_leg), score(problem, chain.best, mean_leg)
    schedule_rows = 1 if problem.plain and not problem.timed else 5
    nearly = 1 + max(_NEARLY_BEST, 0.0 if problem.plain else _NEARLY_BEST_STOPS / max(len(chain.neighbours), 1))
    for _ in range(iterations):
        if problem.terms.dissatisfaction_allowed < np.inf:
            # No one price of dissatisfaction leads to every good plan, so each round draws its own.
            workspace.dissatisfaction_price[0] = mean_leg * 10 ** (3 * uniform(workspace) - 2)
        ruin(problem, trial, workspace, chain.neighbours)
        moved = recreate(problem, trial, workspace, chain.waiting, chain.ranks)
        found = score(problem, trial, mean_leg)
        if len(chain.archive.keys) and found[0] == best[0] and found[1] <= best[1] * (1 + GOOD_WITHIN):
            keep(chain.archive, trial, found[0], found[1], best[1])
        accepted = (found[0], found[1] + temperature * np.log(1 - uniform(workspace))) < held
        source, target = (trial, current) if accepted else (current, trial)
        for slot in range(moved):
            target.route_of[chain.waiting[slot]] = -1
        worth_pooling = found[0] == 0 and found[1] < best[1] * nearly and found[1] != held[1]
        for route in range(trial.top[0]):
            if workspace.touched[route]:
                if worth_pooling and trial.heads[route]["size"]:
                    remember(chain.pool, trial, route, found[1])
                copy_route(source, target, route, schedule_rows)
                workspace.touched[route] = False
        if accepted:
            held = found
            best = _note_if_best(problem, chain) if found < best else best
