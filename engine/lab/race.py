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
    """`curve` has the seconds and the cost of each new best, as the method's own timetable reckons it."""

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


@dataclass(frozen=True)
class Standing:
    """A method's finished runs, the best first."""

    method: Method
    runs: list[Attempt]
    outcomes: list[Outcome]

    @property
    def mean_cost(self) -> float:
        return mean(outcome.cost for outcome in self.outcomes)

    @property
    def rank(self) -> tuple[float, ...]:
        return tuple(map(mean, zip(*(outcome.rank for outcome in self.outcomes), strict=True)))

    @property
    def result(self) -> Result:
        """Its mean cost, or its offline performance if it has one, which other seeds could move as far as these did."""
        tracked = self.offline_performance is not None
        costs = [mean(run.tracked) for run in self.runs] if tracked else [outcome.cost for outcome in self.outcomes]
        unserved, broke_a_rule, _ = self.rank
        # An outcome tells only whether it broke a rule, not which. Lateness stands for them all.
        shortfalls = {Shortfall.UNSERVED: unserved, Shortfall.LATE: broke_a_rule}
        return Result({Measure.COST: Figure(mean(costs), min(costs), max(costs))}, shortfalls)

    def against(self, other: "Standing") -> Verdict:
        """The verdict on this method, next to another."""
        return judge(other.result, self.result, [Measure.COST])

    @property
    def offline_performance(self) -> float | None:
        """Meng et al.'s equation 8."""
        return mean(mean(run.tracked) for run in self.runs) if all(run.tracked for run in self.runs) else None


@cache
def compile_method(name: str) -> None:
    """Attempt it on a toy, so that no race counts the compiling."""
    arena, method = RoadArena(xu_li(9, 4, static=True)), METHODS[name]
    with ThreadPoolExecutor(1) as pool:
        arena.run(method, Run(Budget(2, workers=1), pool, lambda *_: False, method.settings))
        method.solve(arena.problem, Run(Budget(2, workers=1), pool, lambda *_: False, method.settings))


class Race:
    """Without `seconds`, each method gets its usual iterations. Making one raises InputError if a method cannot run."""

    def __init__(self, arena: Arena, methods: Sequence[Method], seeds: int, seconds: float | None) -> None:
        for method in methods:
            arena.check(method)
        self.arena, self.methods, self.seconds = arena, methods, seconds
        self.runs = [Attempt(method, seed) for seed in range(seeds) for method in methods]
        self.stage = "Starting"

    @property
    def share(self) -> float:
        return mean(bool(run.outcome or run.error) for run in self.runs)

    @property
    def standings(self) -> list[Standing]:
        """The best first."""
        found = []
        for method in self.methods:
            done = [(run.outcome, run) for run in self.runs if run.method is method and run.outcome]
            if done := sorted(done, key=lambda pair: pair[0].rank):
                found.append(Standing(method, [run for _, run in done], [outcome for outcome, _ in done]))
        return sorted(found, key=lambda standing: (*standing.rank[:2], standing.result.figures[Measure.COST].value))

    def run(self, stopped: Callable[[], bool], at_once: int = Budget.workers) -> None:
        """Each run has one core. Those under way when it is stopped keep their best."""
        for method in self.methods:
            self.stage = f"Compiling {method.name}, on its first use only"
            if not stopped():
                compile_method(method.name)
        self.stage = "Timing the roads"
        if not stopped() and not all(method.on_roads for method in self.methods):
            _ = self.arena.problem
        self.stage = "Racing"
        with ThreadPoolExecutor(at_once) as pool:
            list(pool.map(lambda run: self._run(run, stopped), self.runs))

    def _run(self, run: Attempt, stopped: Callable[[], bool]) -> None:
        if stopped():
            return
        began, method = time.perf_counter(), run.method

        def watch(_: float, best: tuple[int, float] | None) -> bool:
            run.seconds = time.perf_counter() - began
            if best and not best[0] and (not run.curve or best[1] < run.curve[-1][1]):
                run.curve.append((run.seconds, best[1]))
            return stopped()

        budget = Budget(method.usual_iterations(self.arena.stop_count), self.seconds, run.seed, workers=1)
        with ThreadPoolExecutor(1) as pool:
            method_run = Run(budget, pool, watch, method.settings, pictures=run.pictures)
            try:
                outcome = self.arena.run(method, method_run)
            except InputError as error:
                run.error = str(error)
                return
        watch(1, method_run.found[0].rank if method_run.found else (outcome.unserved, outcome.cost))
        run.outcome = outcome
