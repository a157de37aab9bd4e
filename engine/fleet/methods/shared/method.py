"""How a method describes itself, and the run that it runs."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from engine.errors import InputError, suggest
from engine.fleet.plans import Route
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.router import Router
from engine.fleet.search.solve import Budget, Watcher, price, usual_iterations


@dataclass(frozen=True)
class Parameter:
    """It takes whole numbers only if its default is one."""

    label: str
    default: float
    least: float
    most: float


@dataclass
class Run:
    """One run of a method. `pictures` is where it leaves what shows its idea.

    If `met` is a list, the method adds solutions that it came across on the way.
    """

    budget: Budget
    executor: Executor
    watch: Watcher
    settings: Mapping[str, Any]
    start: Sequence[Tour] = ()
    pictures: dict[str, Any] = field(default_factory=dict)
    found: list[Solution] = field(default_factory=list)
    met: list[Solution] | None = None
    stopped: bool = False
    iteration: int = 0
    began: float = 0.0

    @property
    def share(self) -> float:
        seconds = self.budget.seconds
        return (time.perf_counter() - self.began) / seconds if seconds else self.iteration / self.budget.iterations

    def seeds(self, number: int) -> list[np.random.SeedSequence]:
        return np.random.SeedSequence(self.budget.seed).spawn(number)

    def going(self, until: float = 1.0) -> bool:
        """Report progress, and tell whether any of the budget is left. The clock starts at the first call,
        because the work before it may have had to compile."""
        self.began = self.began or time.perf_counter()
        self.stopped |= self.watch(min(self.share, 1.0), self.found[0].rank if self.found else None)
        return not self.stopped and self.share < (until if self.budget.seconds else 1.0)

    def iterations(self, until: float = 1.0) -> Iterator[int]:
        """At least one. `until` holds back some time."""
        for self.iteration in count():
            if self.iteration and not self.going(until):
                return
            yield self.iteration

    def offer(self, problem: Problem, tours: Sequence[Tour]) -> None:
        """The evaluator has the last word on every solution."""
        solution = price(problem, tours)
        if self.met is not None and solution not in self.met[-1:]:
            self.met.append(solution)
        if not self.found or solution.rank < self.found[0].rank:
            self.found = [solution]


@dataclass(frozen=True)
class Method:
    """`iterations` is its usual budget, or 0 if that grows with the stops. `needs` are checks that raise InputError.
    With `on_roads`, it chooses the roads too, and so needs no timetable."""

    name: str
    title: str
    source: str
    run: Callable[[Problem, Run], None]
    iterations: int
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    needs: Sequence[Callable[[Problem], None]] = ()
    on_roads: Callable[[Router, Run], Route] | None = None

    @property
    def settings(self) -> dict[str, float]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def usual_iterations(self, stops: int) -> int:
        return self.iterations or usual_iterations(stops)

    def with_settings(self, values: Mapping[str, float]) -> "Method":
        parameters = dict(self.parameters)
        for name, value in values.items():
            if name not in parameters:
                remedy = suggest(name, parameters) if parameters else "It takes none."
                raise InputError(f'{self.name} has no parameter "{name}". {remedy}')
            known = parameters[name]
            whole = isinstance(known.default, int)
            if not known.least <= value <= known.most or (whole and value % 1):
                wanted = f"a {'whole ' * whole}number from {known.least:g} to {known.most:g}"
                raise InputError(f"{self.name}: {name} is {value:g}. Give {wanted}.")
            parameters[name] = replace(known, default=int(value) if whole else float(value))
        return replace(self, parameters=parameters)

    def check(self, problem: Problem) -> None:
        for need in self.needs:
            try:
                need(problem)
            except InputError as error:
                raise InputError(f"{self.name} {error} Choose another method, such as sisr.") from None

    def solve(self, problem: Problem, run: Run) -> list[Solution]:
        """The best first."""
        self.check(problem)
        if not problem.stop_count:
            return [Solution((), 0, 0.0)]
        self.run(problem, run)
        return run.found or [price(problem, ())]


def at_most_stops(limit: int) -> Callable[[Problem], None]:
    def need(problem: Problem) -> None:
        if problem.stop_count > limit:
            raise InputError(f"takes up to {limit:,} stops, and here are {problem.stop_count:,}.")

    return need


def one_kind(problem: Problem) -> None:
    if len(problem.kinds) > 1:
        raise InputError(f"plans for one kind of vehicle at one depot, and here are {len(problem.kinds)}.")


def one_vehicle(problem: Problem) -> None:
    one_kind(problem)
    demand, capacity = problem.demand.sum(), problem.kinds["capacity"][0]
    if demand > capacity:
        raise InputError(f"plans a single round, and the demand of {demand:g} is over the capacity of {capacity:g}.")
    if problem.terms.dissatisfaction_allowed < np.inf or problem.kinds["most_m"][0] < np.inf:
        raise InputError("minds only the time, and cannot keep to a least satisfaction or a longest distance.")
