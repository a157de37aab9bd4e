"""How a method describes itself, and what it is given for one run."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.errors import InputError, suggest
from engine.fleet.methods.shared.needs import Need
from engine.fleet.plans import Route
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.router import Router
from engine.fleet.search.solve import Budget, Watcher, price, usual_iterations


@dataclass(frozen=True)
class Parameter:
    """A number that the user may set.

    Attributes:
        label: Its name in the dashboard, with the paper's symbol if it has one.
        default: Its value unless it is set. If this is an `int`, the parameter takes only whole numbers.
        least: The lowest value allowed.
        most: The highest value allowed.
    """

    label: str
    default: float
    least: float
    most: float


@dataclass
class Run:
    """One run of a method: what it is given, how far it has got, and what it has found.

    A method loops over `iterations()`, and hands each better solution to `offer`.

    Attributes:
        budget: The iterations or seconds to spend, the seed and the number of workers.
        executor: Threads for a method that can use them.
        watch: Is told the progress, and returns True to stop the run.
        settings: The value of each parameter, by name.
        start: Tours to start from. Only the default search uses them.
        pictures: Data that shows the method's idea, such as its pheromone, for the Lab to draw.
        found: The best solutions so far, the best first.
        met: If this is a list, the solutions that the method comes across are added to it.
        stopped: Whether the watcher has asked to stop.
        iteration: The current iteration, from 0.
        began: The reading of `time.perf_counter` at the first report of progress, or 0 before it.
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
        """The share of the budget that is spent. It can pass 1."""
        if self.budget.seconds:
            return (time.perf_counter() - self.began) / self.budget.seconds
        return self.iteration / self.budget.iterations

    def seeds(self, number: int) -> list[np.random.SeedSequence]:
        """Independent seeds, made from the budget's. Every call starts with the same ones."""
        return np.random.SeedSequence(self.budget.seed).spawn(number)

    def report_progress(self) -> None:
        """Tell the watcher how far the run has got, and set `stopped` if it asks to stop."""
        # The clock starts here, because the work before the first report may have had to compile.
        if not self.began:
            self.began = time.perf_counter()
        best_rank = self.found[0].rank if self.found else None
        if self.watch(min(self.share, 1.0), best_rank):
            self.stopped = True

    def may_continue(self, until: float = 1.0) -> bool:
        """Report progress, and tell whether the run is neither stopped nor out of budget.

        Args:
            until: The share of a budget of seconds that may be spent. A budget of iterations is always spent in full.
        """
        self.report_progress()
        limit = until if self.budget.seconds else 1.0
        return not self.stopped and self.share < limit

    def iterations(self, until: float = 1.0) -> Iterator[int]:
        """Count from 0 for as long as `may_continue(until)` holds. There is always a first iteration."""
        self.iteration = 0
        while self.iteration == 0 or self.may_continue(until):
            yield self.iteration
            self.iteration += 1

    def offer(self, problem: Problem, tours: Sequence[Tour]) -> None:
        """Have the evaluator price these tours, and keep them if they are the best so far."""
        solution = price(problem, tours)
        if self.met is not None and (not self.met or solution != self.met[-1]):
            self.met.append(solution)
        if not self.found or solution.rank < self.found[0].rank:
            self.found = [solution]


@dataclass(frozen=True)
class Method:
    """A way to plan a fleet's routes.

    Attributes:
        name: What the user types to choose it.
        title: Its name in full.
        source: Its paper's authors and year.
        search: The algorithm. It leaves its result in the run's `found`.
        iterations: Its usual budget, or 0 if that grows with the number of stops.
        parameters: What the user may set, by name.
        needs: The checks that a problem must pass.
        on_roads: The algorithm on the road network, if the method chooses the roads too and so needs no timetable.
    """

    name: str
    title: str
    source: str
    search: Callable[[Problem, Run], None]
    iterations: int
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    needs: Sequence[Need] = ()
    on_roads: Callable[[Router, Run], Route] | None = None

    @property
    def settings(self) -> dict[str, float]:
        """The value of each parameter, by name."""
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def usual_iterations(self, stops: int) -> int:
        """The budget for this many stops, if the user gives none."""
        return self.iterations or usual_iterations(stops)

    def with_settings(self, values: Mapping[str, float]) -> "Method":
        """A copy in which these values are the parameters' defaults.

        Raises:
            InputError: If a name is unknown, or its parameter does not take the value.
        """
        parameters = dict(self.parameters)
        for name, value in values.items():
            if name not in parameters:
                remedy = suggest(name, parameters) if parameters else "It takes none."
                raise InputError(f'{self.name} has no parameter "{name}". {remedy}')
            parameters[name] = replace(parameters[name], default=self._checked_value(name, value))
        return replace(self, parameters=parameters)

    def _checked_value(self, name: str, value: float) -> float:
        """The value in its parameter's own type, if the parameter takes it."""
        parameter = self.parameters[name]
        must_be_whole = isinstance(parameter.default, int)
        in_range = parameter.least <= value <= parameter.most
        if not in_range or (must_be_whole and value % 1 != 0):
            noun = "whole number" if must_be_whole else "number"
            wanted = f"a {noun} from {parameter.least:g} to {parameter.most:g}"
            raise InputError(f"{self.name}: {name} is {value:g}. Give {wanted}.")
        return int(value) if must_be_whole else float(value)

    def check(self, problem: Problem) -> None:
        """Raise an InputError that says why, if the method cannot take this problem."""
        for need in self.needs:
            try:
                need(problem)
            except InputError as error:
                raise InputError(f"{self.name} {error} Choose another method, such as sisr.") from None

    def solve(self, problem: Problem, run: Run) -> list[Solution]:
        """Check the problem and search it. Returns at least one solution, the best first."""
        self.check(problem)
        if not problem.stop_count:
            return [Solution(tours=(), unserved=0, cost=0.0)]
        self.search(problem, run)
        return run.found or [price(problem, ())]
