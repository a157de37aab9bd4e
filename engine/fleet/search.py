"""Running the search in slices, on a budget of iterations or seconds."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from engine.fleet.deliveries import Orders
from engine.fleet.problem import Problem
from engine.fleet.sisr import Chain, Routes, anneal, refresh, score

# A fixed number, so that an iteration budget gives the same answer on any machine.
_CHAINS = 2
_SLICE = 200
# Temperatures, as shares of the mean cost of a leg.
_HOT, _COLD = 0.5, 0.005


@dataclass(frozen=True)
class Budget:
    """Seconds if given, else iterations for each chain."""

    iterations: int
    seconds: float | None = None
    seed: int = 0


def solve(
    problem: Problem, budget: Budget, start: Orders, pool: Executor, report: Callable[[float], None]
) -> list[Orders]:
    """Improve `start`. Returns each chain's best orders, the best first."""
    if len(problem.demand) == 1:
        return [start]
    chains = [_chain(problem, start, seed) for seed in np.random.SeedSequence(budget.seed).spawn(_CHAINS)]
    for chain in chains:
        anneal(problem, chain, 1, 0.0)
    mean_leg = score(_routes(_without_windows(problem), _orders(chains[0].best)))[1] / len(problem.demand)
    began = time.perf_counter()
    done, progress = 0, 0.0
    while progress < 1:
        count = _SLICE if budget.seconds else min(_SLICE, budget.iterations - done)
        temperature = mean_leg * _HOT * (_COLD / _HOT) ** progress
        for running in [pool.submit(anneal, problem, chain, count, temperature) for chain in chains]:
            running.result()
        done += count
        progress = (time.perf_counter() - began) / budget.seconds if budget.seconds else done / budget.iterations
        report(min(progress, 1.0))
    return [_orders(chain.best) for chain in sorted(chains, key=lambda chain: score(chain.best))]


def _without_windows(problem: Problem) -> Problem:
    return problem._replace(windows_s=np.tile([0, np.inf], (len(problem.demand), 1, 1)))


def _chain(problem: Problem, start: Orders, seed: np.random.SeedSequence) -> Chain:
    sites = len(problem.demand)
    metres = problem.timetable.legs[:, :, 0, 0]
    neighbours = 1 + np.argsort((metres + metres.T)[:, 1:], axis=1, kind="stable").astype(np.int32)
    current, trial, best = (_routes(problem, start) for _ in range(3))
    random = seed.generate_state(1, np.uint64).astype(np.uint64)
    return Chain(current, trial, best, neighbours, random, np.empty(sites, np.int32), np.empty(sites))


def _routes(problem: Problem, orders: Orders) -> Routes:
    routes = Routes.empty(len(orders), len(problem.demand))
    for vehicle, order in enumerate(orders):
        routes.sites[vehicle, : len(order)], routes.size[vehicle] = order, len(order)
        refresh(problem, routes, vehicle)
    return routes


def price(problem: Problem, orders: Orders) -> tuple[int, float]:
    """Unserved stops, then cost."""
    return score(_routes(problem, orders))


def _orders(routes: Routes) -> Orders:
    return tuple(tuple(sites[:size].tolist()) for sites, size in zip(routes.sites, routes.size, strict=True))
