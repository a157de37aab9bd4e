"""The search at free flow, which no change of traffic affects, and so can be kept from one plan to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.search.archive import GOOD_WITHIN
from engine.fleet.search.solve import price
from engine.paths.driving import Objective

_MOST_SOLUTIONS_KEPT = 100


@dataclass
class FreeFlowSearch:
    """The job at free flow, the roads that its timetable takes, its best solution, and others met on the way."""

    problem: Problem
    roads: Objective | None
    best: Solution
    met: list[Solution]

    def offer(self, tours: Sequence[Tour]) -> None:
        """Note tours that were found elsewhere. They take the lead if they are better at free flow."""
        solution = price(self.problem, tours)
        self.met.insert(0, solution)
        if (solution.unserved, solution.cost * (1 + 1e-7)) < self.best.rank:
            self.met.insert(0, self.best)
            self.best = solution

    def copy(self) -> Self:
        """A copy to go on with, which has only the distinct solutions that are nearly as good as the best."""
        limit = self.best.cost * (1 + GOOD_WITHIN)
        good = {solution.tours: solution for solution in self.met if solution.cost <= limit}
        return replace(self, met=list(good.values())[:_MOST_SOLUTIONS_KEPT])
