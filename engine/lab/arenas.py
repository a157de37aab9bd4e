"""What methods race on: a scenario's deliveries, or a benchmark instance."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

from engine.analysis.fleet import planner_for
from engine.analysis.plan_check import check_plan
from engine.errors import InputError
from engine.fleet.instances.instance import Instance
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.plans import Plan
from engine.fleet.problem import Problem, Tour
from engine.fleet.search.solve import Budget, usual_iterations
from engine.scenario.scenario import Scenario


@dataclass(frozen=True)
class Outcome:
    """A `plan` is there for deliveries on roads, and its cost is then the one driven."""

    cost: float
    unserved: int
    breaks_a_rule: bool = False
    tours: tuple[Tour, ...] = ()
    plan: Plan | None = None

    @property
    def rank(self) -> tuple[int, bool, float]:
        return self.unserved, self.breaks_a_rule, self.cost


class InstanceArena:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.problem, self.stop_count = instance, instance.problem, instance.problem.stop_count
        self.best_known = instance.best_known

    def check(self, method: Method) -> None:
        method.check(self.problem)

    def run(self, method: Method, run: Run) -> Outcome:
        best = method.solve(self.problem, run)[0]
        return Outcome(best.cost, best.unserved, tours=best.tours)


class RoadArena:
    """All methods get the same timetable, of the real traffic."""

    best_known = None

    def __init__(self, scenario: Scenario, pool: Executor | None = None) -> None:
        # A rough fixed plan tells which hours the timetable has to cover.
        budget = Budget(usual_iterations(scenario.settings.stop_count) // 10)
        self.planner = planner_for(scenario, budget, pool or ThreadPoolExecutor(budget.workers), lambda *_: False)
        self.scenario, self.stop_count = scenario, len(self.planner.deliveries.stops)
        if not self.stop_count:
            raise InputError("the scenario has no stops that can be served. Add some in the Fleet view.")

    @cached_property
    def problem(self) -> Problem:
        return self.planner.timed_problem()

    def check(self, method: Method) -> None:
        replace(self.planner, method=method).check()

    def run(self, method: Method, run: Run) -> Outcome:
        deliveries = self.planner.deliveries
        tours = () if method.on_roads else method.solve(self.problem, run)[0].tours
        if method.on_roads:
            plan = Plan.numbered([method.on_roads(self.planner.real, run)], deliveries.refused)
        else:
            plan = self.planner.driven(tours)
        check_plan(self.scenario, plan)
        return Outcome(plan.cost(deliveries.objective), len(plan.unserved), any(plan.breach(deliveries)), tours, plan)


Arena = InstanceArena | RoadArena
