"""Running the search in slices, so that it reports progress, obeys a deadline and can be stopped."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.search.annealing import Chain, anneal, score
from engine.fleet.search.pool import Effort, recombine
from engine.fleet.search.routes import LEG_COST

# Gets the share done and the best score so far. Returning True stops the search, which keeps its best.
Watcher = Callable[[float, tuple[int, float] | None], bool]

# With an iteration budget the number of chains is fixed, so that any machine gives the same answer.
_REPEATABLE_CHAINS = 2
_SLICE = 250
# How many good solutions each chain keeps, if they are asked for.
_ARCHIVED = 24
# Temperatures, in mean legs.
_HOT, _COOL, _COLD, _POLISH = 1.0, 0.1, 0.01, 0.05
# A longer budget is spent on several coolings, whose routes are then recombined.
_ITERATIONS_PER_PAIR = 10
_RECOMBINE_AT = 0.85
_RECOMBINE_UP_TO_STOPS = 250
_ROUTES_CONSIDERED, _COLUMNS = 6_000, 1_500


@dataclass(frozen=True)
class Budget:
    """Seconds if given, else iterations for each chain."""

    iterations: int
    seconds: float | None = None
    seed: int = 0
    workers: int = os.cpu_count() or 1

    @classmethod
    def checked(
        cls, seconds: float | None, iterations: int | None, usual: int, seed: int, workers: int | None
    ) -> "Budget":
        if seconds is not None and iterations is not None:
            raise InputError("seconds and iterations are both given. Give one budget.")
        for name, value in {"seconds": seconds, "iterations": iterations, "workers": workers}.items():
            if value is not None and not 0 < value < float("inf"):
                raise InputError(f"{name} is {value}. Give a number above 0.")
        return cls(iterations or usual, seconds, seed % 2**64, workers or cls.workers)


def usual_iterations(stops: int) -> int:
    return 10_000 + 60 * stops + stops * min(stops, 500) // 3


def solve(
    problem: Problem,
    budget: Budget,
    start: Sequence[Tour],
    pool: Executor,
    watch: Watcher,
    met: list[Solution] | None = None,
) -> list[Solution]:
    """Improve `start`, which may be empty. Returns each chain's best, the best first.

    If `met` is given, a sample of the distinct good solutions that the search came across is added to it.
    """
    if not problem.stop_count:
        return [Solution((), 0, 0.0)]
    run = _Run(problem, budget, start, pool, watch, 0 if met is None else _ARCHIVED)
    recombining = problem.stop_count <= _RECOMBINE_UP_TO_STOPS and problem.terms.dissatisfaction_allowed == np.inf
    until = _RECOMBINE_AT if recombining else 1.0
    run.cool(min(0.01, until), _HOT, _HOT)
    expected = run.done * until / max(run.progress, 1e-9)
    coolings = max(1, int(expected / (_ITERATIONS_PER_PAIR * max(problem.stop_count, 20) ** 2)))
    # Few stops freeze early. Where iterations are dear, no time is spent below that.
    cold = _COLD if problem.plain else float(np.clip(_COLD * (100 / problem.stop_count) ** 2, _COLD, _COOL))
    for cooling in range(1, coolings + 1):
        run.cool(until * cooling / coolings, _HOT, cold if recombining else _COLD)
    if recombining and not run.stopped:
        best = run.solutions()[0]
        seconds = budget.seconds and max(0.01, budget.seconds * (1 - run.progress) * 0.9)
        # Without a time limit, fewer columns keep the solver quick.
        effort = Effort(_ROUTES_CONSIDERED, _COLUMNS if seconds else _COLUMNS // 4, seconds)
        better = None if best.unserved else recombine(problem, [chain.pool for chain in run.chains], best, effort)
        run.chains[0].restart(problem, better or best.tours)
        run.cool(1.0, _POLISH, _COLD)
    if met is not None:
        met += [solution for chain in run.chains for solution in chain.archive.solutions(problem)]
    return run.solutions()


class _Run:
    def __init__(
        self, problem: Problem, budget: Budget, start: Sequence[Tour], pool: Executor, watch: Watcher, archived: int
    ) -> None:
        self.problem, self.budget, self.pool, self.watch = problem, budget, pool, watch
        stops = slice(problem.first_stop, -1)
        metres = problem.timetable.metres[0, 0, stops, stops]
        neighbours = (problem.first_stop + np.argsort(metres + metres.T, axis=1, kind="stable")).astype(np.int32)
        seeds = np.random.SeedSequence(budget.seed).spawn(budget.workers if budget.seconds else _REPEATABLE_CHAINS)
        self.chains = [Chain.of(problem, neighbours, seed, archived) for seed in seeds]
        for chain in self.chains:
            chain.restart(problem, start)
            # The first call may compile, which is not to count against the budget.
            anneal(problem, chain, 0, 0.0)
        # The scale is what driving a leg costs, which no penalty or fixed cost distorts.
        routes = self.chains[0].current
        legs = (np.arange(routes.sites.shape[1]) <= routes.heads["size"][:, None]) & (routes.heads["size"][:, None] > 0)
        mean_leg = routes.schedule[:, LEG_COST][legs].sum() / max(legs.sum(), 1) * problem.kinds["rate"].mean()
        for chain in self.chains:
            chain.mean_leg[0] = mean_leg or 1.0
        self.done, self.stopped, self.began = 0, False, time.perf_counter()

    @property
    def progress(self) -> float:
        seconds = self.budget.seconds
        return (time.perf_counter() - self.began) / seconds if seconds else self.done / self.budget.iterations

    def cool(self, until: float, hot: float, cold: float) -> None:
        since = self.progress
        while not self.stopped and (now := self.progress) < until:
            count = (
                _SLICE
                if self.budget.seconds
                else min(_SLICE, self.budget.iterations - self.done, 1 + self.budget.iterations // 100)
            )
            temperature = self.chains[0].mean_leg[0] * hot * (cold / hot) ** ((now - since) / (until - since))
            others = [
                self.pool.submit(anneal, self.problem, chain, count, temperature)
                for chain in self.chains[1:]
                if self.budget.workers > 1
            ]
            for chain in self.chains[: len(self.chains) - len(others)]:
                anneal(self.problem, chain, count, temperature)
            for running in others:
                running.result()
            self.done += count
            best = min(score(self.problem, chain.best, chain.mean_leg[0]) for chain in self.chains)
            self.stopped = self.watch(min(now, 1.0), best)

    def solutions(self) -> list[Solution]:
        return sorted((chain.solution(self.problem) for chain in self.chains), key=lambda solution: solution.rank)


def price(problem: Problem, tours: Sequence[Tour]) -> Solution:
    """These tours as the search would rank them, with their best departures, less any that breaks a rule."""
    chain = Chain.of(problem, np.zeros((0, 0), np.int32), np.random.SeedSequence(0))
    chain.restart(problem, tours, complete=False)
    return chain.solution(problem)
