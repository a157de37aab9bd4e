"""Running several methods on one problem, with several seeds, while someone watches."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from statistics import mean
from typing import Any

from engine.analysis.verdict import Figure, Measure, Result, Shortfall, Verdict, judge
from engine.errors import InputError
from engine.fleet.methods.catalogue import METHODS
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.search.solve import Budget
from engine.lab.arenas import Arena, Outcome, RoadArena
from engine.lab.examples import xu_li

# Meng et al.'s runs last this many changes of colour.
_CHANGES_COUNTED = 10


@dataclass
class Attempt:
    """One run of one method, which is filled in while it runs.

    Attributes:
        method: The method.
        seed: The seed of its random draws.
        curve: The seconds and the cost of each new best that serves every stop, as the method's timetable reckons it.
        seconds: How long it has run.
        outcome: Its result, once it has finished.
        error: Why it has no result, if it failed.
        pictures: What the method leaves to show its idea.
    """

    method: Method
    seed: int
    curve: list[tuple[float, float]] = field(default_factory=list)
    seconds: float = 0.0
    outcome: Outcome | None = None
    error: str = ""
    pictures: dict[str, Any] = field(default_factory=dict)

    @property
    def tracked(self) -> list[float]:
        """Each generation's best cost, if the colours were changing."""
        costs, period = self.pictures.get("tracking", ([], 0))
        return list(costs[: _CHANGES_COUNTED * period])

    def note_cost(self, cost: float) -> None:
        """Add a cost to the curve, at the present `seconds`, if it is a new best."""
        if self.curve:
            _, best_cost = self.curve[-1]
            if cost >= best_cost:
                return
        self.curve.append((self.seconds, cost))


@dataclass(frozen=True)
class Standing:
    """A method's finished runs, the best first."""

    method: Method
    runs: list[Attempt]
    outcomes: list[Outcome]

    @property
    def mean_cost(self) -> float:
        """The mean cost of its runs."""
        return mean(outcome.cost for outcome in self.outcomes)

    @property
    def rank(self) -> tuple[float, ...]:
        """The means over its runs of the stops unserved, of whether a rule was broken, and of the cost."""
        ranks = [outcome.rank for outcome in self.outcomes]
        return tuple(mean(column) for column in zip(*ranks, strict=True))

    @property
    def result(self) -> Result:
        """Its mean cost, or its offline performance if it has one, which other seeds could move as far as these did."""
        if self.offline_performance is None:
            costs = [outcome.cost for outcome in self.outcomes]
        else:
            costs = [mean(run.tracked) for run in self.runs]
        unserved, broke_a_rule, _ = self.rank
        # An outcome tells only whether it broke a rule, not which. Lateness stands for them all.
        shortfalls = {Shortfall.UNSERVED: unserved, Shortfall.LATE: broke_a_rule}
        return Result({Measure.COST: Figure(mean(costs), min(costs), max(costs))}, shortfalls)

    def against(self, other: "Standing") -> Verdict:
        """The verdict on this method, next to another."""
        return judge(other.result, self.result, [Measure.COST])

    @property
    def offline_performance(self) -> float | None:
        """The mean of each generation's best cost (Meng et al. 2021, equation 8). None unless the colours changed."""
        if not all(run.tracked for run in self.runs):
            return None
        return mean(mean(run.tracked) for run in self.runs)


@cache
def compile_method(name: str) -> None:
    """Run a method on a tiny problem, so that no race counts the compiling."""
    arena = RoadArena(xu_li(nodes=9, sites=4, static=True))
    method = METHODS[name]
    with ThreadPoolExecutor(1) as executor:

        def short_run() -> Run:
            return Run(Budget(2, workers=1), executor, lambda *_: False, method.settings)

        arena.run(method, short_run())
        # A method that searches the roads themselves solves a benchmark instance with other kernels.
        method.solve(arena.problem, short_run())


class Race:
    """Several methods on one problem, each with several seeds. Making one raises InputError if a method cannot run.

    Attributes:
        arena: The problem.
        methods: The methods.
        seconds: The time limit of each run. Without one, each method gets its usual iterations.
        runs: An attempt for each seed and method, in the order in which they start.
        stage: What the race is doing, in words for the user.
    """

    def __init__(self, arena: Arena, methods: Sequence[Method], seeds: int, seconds: float | None) -> None:
        for method in methods:
            arena.check(method)
        self.arena = arena
        self.methods = methods
        self.seconds = seconds
        self.runs = [Attempt(method, seed) for seed in range(seeds) for method in methods]
        self.stage = "Starting"

    @property
    def share(self) -> float:
        """The share of the runs that have ended."""
        return mean(bool(run.outcome or run.error) for run in self.runs)

    @property
    def standings(self) -> list[Standing]:
        """The methods that have finished a run, the best first."""
        standings = []
        for method in self.methods:
            finished = [(run, run.outcome) for run in self.runs if run.method is method and run.outcome]
            if finished:
                finished.sort(key=lambda pair: pair[1].rank)
                runs = [run for run, _ in finished]
                outcomes = [outcome for _, outcome in finished]
                standings.append(Standing(method, runs, outcomes))
        return sorted(standings, key=_service_then_cost)

    def run(self, stopped: Callable[[], bool], at_once: int = Budget.workers) -> None:
        """Make all the runs, `at_once` at a time, each on one core. Those under way when `stopped` keep their best."""
        for method in self.methods:
            self.stage = f"Compiling {method.name}, on its first use only"
            if not stopped():
                compile_method(method.name)
        self.stage = "Timing the roads"
        if not stopped() and not all(method.on_roads for method in self.methods):
            # Reading it works out the timetable, which no run's clock should count.
            _ = self.arena.problem
        self.stage = "Racing"
        with ThreadPoolExecutor(at_once) as executor:
            list(executor.map(lambda attempt: self._make(attempt, stopped), self.runs))

    def _make(self, attempt: Attempt, stopped: Callable[[], bool]) -> None:
        """Run an attempt's method, and fill the attempt in."""
        if stopped():
            return
        began = time.perf_counter()

        def watch(_share: float, best: tuple[int, float] | None) -> bool:
            attempt.seconds = time.perf_counter() - began
            if best:
                unserved, cost = best
                if not unserved:
                    attempt.note_cost(cost)
            return stopped()

        method = attempt.method
        budget = Budget(method.usual_iterations(self.arena.stop_count), self.seconds, attempt.seed, workers=1)
        with ThreadPoolExecutor(1) as executor:
            run = Run(budget, executor, watch, method.settings, pictures=attempt.pictures)
            try:
                outcome = self.arena.run(method, run)
            except InputError as error:
                attempt.error = str(error)
                return
        final = run.found[0].rank if run.found else (outcome.unserved, outcome.cost)
        watch(1, final)
        attempt.outcome = outcome


def _service_then_cost(standing: Standing) -> tuple[float, float, float]:
    unserved, broke_a_rule, _ = standing.rank
    return unserved, broke_a_rule, standing.result.figures[Measure.COST].value
