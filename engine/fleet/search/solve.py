"""The default search from start to end: cool several chains, recombine their routes, and polish the result.

The chains run in short slices, so that the search reports its progress, obeys a deadline and can be stopped.
"""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints
from engine.errors import InputError
from engine.fleet.problem import CLOSES, OPENS, Problem, Solution, Tour
from engine.fleet.search.annealing import Chain, anneal, score
from engine.fleet.search.pool import Effort, recombine
from engine.fleet.search.routes import LEG_COST, Routes

# Gets the share done and the best score so far. Returning True stops the search, which keeps its best.
Watcher = Callable[[float, tuple[int, float] | None], bool]

# With an iteration budget the number of chains is fixed, so that any machine gives the same answer.
_REPEATABLE_CHAINS = 2
# The most iterations between two reports.
_SLICE = 250
# How many good solutions each chain keeps, if they are asked for.
_ARCHIVED = 24
# Among the neighbours of a floating problem, a second between two windows counts as this share of one of driving.
_WINDOW_WEIGHT = 0.1

# Temperatures, in mean legs.
_HOT = 1.0
_COOL = 0.1
_POLISH = 0.05
_COLD = 0.01
# A warm start is shaken up only a little, so that most of it survives.
_WARM_HOT = 0.4
_WARM_COLD = 0.1
# Where vehicles differ in their cost for a metre, more heat scrambles which of them serves which district.
_MIXED_FLEET_HOT = 0.5
# Floating routes take their shape between these two, and hardly change below them.
_FLOATING_HOT = 0.4
_FLOATING_COLD = 0.04
# This share of the budget is run first, to learn how many iterations the rest will allow.
_WARM_UP = 0.01
# One cooling needs about this many iterations for each pair of stops. A longer budget is spent on several.
_ITERATIONS_PER_PAIR = 10
# A cooling settles a mixed fleet's districts by luck, so it is better to have more and shorter ones.
_MIXED_FLEET_ITERATIONS_PER_PAIR = 3

# The share of the budget after which routes are recombined, and the size of problem up to which they are.
_RECOMBINE_AT = 0.85
_RECOMBINE_UP_TO_STOPS = 250
# Floating routes are hard to change one stop at a time, so recombining them pays for longer.
_RECOMBINE_FLOATING_UP_TO_STOPS = 500
_ROUTES_CONSIDERED = 6_000
_COLUMNS = 1_500
# Without a time limit, fewer columns keep the solver quick.
_REPEATABLE_COLUMNS = 375


@dataclass(frozen=True)
class Budget:
    """How much effort a search may spend.

    Attributes:
        iterations: For each chain. The same seed then gives the same answer on any machine.
        seconds: If given, the search runs for this long instead.
        seed: Decides every random choice.
        workers: How many threads to use.
        warm: Whether the search starts from a solution that is nearly right, and so only refines it.
    """

    iterations: int
    seconds: float | None = None
    seed: int = 0
    workers: int = os.cpu_count() or 1
    warm: bool = False

    @classmethod
    def checked(
        cls, seconds: float | None, iterations: int | None, usual: int, seed: int, workers: int | None
    ) -> "Budget":
        """A budget from a user's numbers, with `usual` iterations if none are given. Bad ones raise `InputError`."""
        if seconds is not None and iterations is not None:
            raise InputError("seconds and iterations are both given. Give one budget.")
        for name, value in {"seconds": seconds, "iterations": iterations, "workers": workers}.items():
            if value is not None and not 0 < value < float("inf"):
                raise InputError(f"{name} is {value}. Give a number above 0.")
        return cls(iterations or usual, seconds, seed % 2**64, workers or cls.workers)


def usual_iterations(stops: int) -> int:
    """The default budget for so many stops. It grows with their square up to 500, and in proportion after that."""
    return 10_000 + 60 * stops + stops * min(stops, 500) // 3


def warm_iterations(stops: int) -> int:
    """The budget with which a warm start is about as good as a cold one with the usual budget."""
    return max(2_000, 80 * stops)


def solve(
    problem: Problem,
    budget: Budget,
    start: Sequence[Tour],
    executor: Executor,
    watch: Watcher,
    met: list[Solution] | None = None,
) -> list[Solution]:
    """Search for the cheapest solution that serves the most stops.

    Args:
        problem: What to solve.
        budget: The effort to spend.
        start: Tours to go on from. There may be none.
        executor: The threads that run the chains.
        watch: Is told the progress, and may stop the search.
        met: If given, a sample of the distinct good solutions that the search came across is added to it.

    Returns:
        Each chain's best solution, the best first.
    """
    if not problem.stop_count:
        return [Solution((), 0, 0.0)]
    search = _Search(problem, budget, start, executor, watch, archived=0 if met is None else _ARCHIVED)

    # An allowance of dissatisfaction is shared by all routes, so they could not be chosen each by its own cost.
    routes_are_independent = problem.terms.dissatisfaction_allowed == np.inf
    most_stops = _RECOMBINE_FLOATING_UP_TO_STOPS if problem.floating else _RECOMBINE_UP_TO_STOPS
    can_recombine = routes_are_independent and problem.stop_count <= most_stops
    if budget.warm:
        search.cool(_RECOMBINE_AT, _WARM_HOT, _WARM_COLD)
    elif can_recombine:
        search.cool_repeatedly(_RECOMBINE_AT, _coldest_before_recombining(problem))
    else:
        search.cool_repeatedly(1.0, _COLD)
    if can_recombine and not search.stopped:
        search.recombine()
    # Whatever is left of the budget polishes the result.
    search.cool(1.0, _POLISH, _COLD)

    if met is not None:
        for chain in search.chains:
            met.extend(chain.archive.solutions(problem))
    return search.solutions()


def price(problem: Problem, tours: Sequence[Tour]) -> Solution:
    """These tours as the search would rank them, with their best departures, less any that breaks a rule."""
    no_neighbours = np.zeros((0, 0), np.int32)
    chain = Chain.of(problem, no_neighbours, np.random.SeedSequence(0))
    chain.restart(problem, tours, complete=False)
    return chain.solution(problem)


def _rates_differ(problem: Problem) -> bool:
    return bool(np.ptp(problem.kinds["rate"]) > 0)


def _hottest(problem: Problem) -> float:
    """The temperature at which each cooling starts."""
    if problem.floating:
        return _FLOATING_HOT
    return _MIXED_FLEET_HOT if _rates_differ(problem) else _HOT


def _coldest_before_recombining(problem: Problem) -> float:
    """A problem with few stops freezes early. Where iterations are dear, no time is spent below that temperature."""
    if problem.floating:
        return _FLOATING_COLD
    if _rates_differ(problem):
        return _COOL
    if problem.plain:
        return _COLD
    return float(np.clip(_COLD * (100 / problem.stop_count) ** 2, _COLD, _COOL))


def _neighbours(problem: Problem) -> Ints:
    """(stops, stops) For each stop, the sites of all stops, by the distance there and back.

    A floating route keeps to a part of the day, so there it also counts how far apart the stops' windows are.
    """
    stops = slice(problem.first_stop, -1)
    apart = problem.timetable.metres[0, 0, stops, stops]
    if problem.floating:
        opens_s = problem.windows[stops, 0, OPENS]
        closes_s = problem.windows[stops, 0, CLOSES]
        # A window that never closes has no middle, and goes by its opening.
        middle_s = np.where(closes_s < np.inf, (opens_s + closes_s) / 2, opens_s)
        apart = problem.timetable.seconds[0, 0, stops, stops] + _WINDOW_WEIGHT * abs(middle_s - middle_s[:, None])
    nearest_first = np.argsort(apart + apart.T, axis=1, kind="stable")
    return (problem.first_stop + nearest_first).astype(np.int32)


def _mean_leg(problem: Problem, routes: Routes) -> float:
    """What driving one leg of these routes costs, or else 1. No penalty or fixed cost distorts it as a scale."""
    sizes = routes.summaries["size"][:, None]
    positions = np.arange(routes.sites.shape[1])
    has_leg = (positions <= sizes) & (sizes > 0)
    leg_costs = routes.schedule[:, LEG_COST][has_leg]
    mean_leg = leg_costs.sum() / max(len(leg_costs), 1) * problem.kinds["rate"].mean()
    return float(mean_leg) or 1.0


class _Search:
    """Chains that run side by side at one temperature, and how much of the budget they have spent."""

    def __init__(
        self, problem: Problem, budget: Budget, start: Sequence[Tour], executor: Executor, watch: Watcher, archived: int
    ) -> None:
        self.problem = problem
        self.budget = budget
        self.executor = executor
        self.watch = watch

        neighbours = _neighbours(problem)
        chain_count = budget.workers if budget.seconds else _REPEATABLE_CHAINS
        seeds = np.random.SeedSequence(budget.seed).spawn(chain_count)
        self.chains = [Chain.of(problem, neighbours, seed, archived) for seed in seeds]
        for chain in self.chains:
            chain.restart(problem, start)
            # The first call may compile, which is not to count against the budget.
            anneal(problem, chain, 0, 0.0)
        self.mean_leg = _mean_leg(problem, self.chains[0].current)
        for chain in self.chains:
            chain.mean_leg[0] = self.mean_leg

        self.iterations_done = 0
        self.stopped = False
        self.began = time.perf_counter()

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        if self.budget.seconds:
            return (time.perf_counter() - self.began) / self.budget.seconds
        return self.iterations_done / self.budget.iterations

    def cool_repeatedly(self, until: float, cold: float) -> None:
        """Cool from hot to `cold` as many times as the budget allows, until a share of it is spent."""
        hot = _hottest(self.problem)
        self.cool(_WARM_UP, hot, hot)
        expected_iterations = self.iterations_done * until / max(self.progress, 1e-9)
        per_pair = _MIXED_FLEET_ITERATIONS_PER_PAIR if _rates_differ(self.problem) else _ITERATIONS_PER_PAIR
        iterations_per_cooling = per_pair * max(self.problem.stop_count, 20) ** 2
        coolings = max(1, int(expected_iterations / iterations_per_cooling))
        for cooling in range(1, coolings + 1):
            self.cool(until * cooling / coolings, hot, cold)

    def cool(self, until: float, hot: float, cold: float) -> None:
        """Lower the temperature geometrically from `hot` to `cold` mean legs, until a share of the budget is spent."""
        since = self.progress
        while not self.stopped:
            progress = self.progress
            if progress >= until:
                break
            share_cooled = (progress - since) / (until - since)
            self._run_slice(self.mean_leg * hot * (cold / hot) ** share_cooled)
            best_score = min(score(self.problem, chain.best, self.mean_leg) for chain in self.chains)
            self.stopped = self.watch(min(progress, 1.0), best_score)

    def _run_slice(self, temperature: float) -> None:
        iterations = _SLICE
        if not self.budget.seconds:
            # Even a small budget goes through about a hundred temperatures.
            iterations_left = self.budget.iterations - self.iterations_done
            iterations = min(_SLICE, iterations_left, 1 + self.budget.iterations // 100)

        if self.budget.workers > 1:
            first, *others = self.chains
            futures = [self.executor.submit(anneal, self.problem, chain, iterations, temperature) for chain in others]
            anneal(self.problem, first, iterations, temperature)
            for future in futures:
                future.result()
        else:
            for chain in self.chains:
                anneal(self.problem, chain, iterations, temperature)
        self.iterations_done += iterations

    def recombine(self) -> None:
        """Restart the first chain from the best combination of all pooled routes, or else from the best solution."""
        best = self.solutions()[0]
        effort = Effort(_ROUTES_CONSIDERED, _REPEATABLE_COLUMNS, seconds=None)
        if self.budget.seconds:
            left_s = self.budget.seconds * (1 - self.progress)
            # A tenth of the time is kept for polishing.
            effort = Effort(_ROUTES_CONSIDERED, _COLUMNS, seconds=max(0.01, left_s * 0.9))
        better = None
        if not best.unserved:
            better = recombine(self.problem, [chain.pool for chain in self.chains], best, effort)
        self.chains[0].restart(self.problem, better or best.tours)

    def solutions(self) -> list[Solution]:
        """Each chain's best solution, the best first."""
        solutions = [chain.solution(self.problem) for chain in self.chains]
        return sorted(solutions, key=lambda solution: solution.rank)
