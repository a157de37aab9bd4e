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
    """The best that one run of a method found.

    Attributes:
        cost: In the unit of the problem's objective. On roads it is the cost of the plan as driven.
        unserved: How many stops it leaves out.
        breaks_a_rule: Whether the plan breaks a rule when it is driven.
        tours: The stops of each vehicle. It is empty for a method that searches the roads themselves.
        plan: The routes as driven, for deliveries on roads.
    """

    cost: float
    unserved: int
    breaks_a_rule: bool = False
    tours: tuple[Tour, ...] = ()
    plan: Plan | None = None

    @property
    def rank(self) -> tuple[int, bool, float]:
        """What outcomes are sorted by, the best first: service comes before cost."""
        return self.unserved, self.breaks_a_rule, self.cost


class InstanceArena:
    """A benchmark instance, with its best known cost if it has one."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.problem = instance.problem
        self.stop_count = instance.problem.stop_count
        self.best_known = instance.best_known

    def check(self, method: Method) -> None:
        """Raise InputError if the method cannot solve this instance."""
        method.check(self.problem)

    def run(self, method: Method, run: Run) -> Outcome:
        """Solve the instance once."""
        best = method.solve(self.problem, run)[0]
        return Outcome(best.cost, best.unserved, tours=best.tours)


class RoadArena:
    """A scenario's deliveries. All methods get the same timetable, of the real traffic."""

    best_known = None

    def __init__(self, scenario: Scenario, executor: Executor | None = None) -> None:
        # A rough fixed plan tells which hours the timetable has to cover.
        budget = Budget(usual_iterations(scenario.settings.stop_count) // 10)
        executor = executor or ThreadPoolExecutor(budget.workers)
        self.scenario = scenario
        self.planner = planner_for(scenario, budget, executor, lambda *_: False)
        self.stop_count = len(self.planner.deliveries.stops)
        if not self.stop_count:
            raise InputError("the scenario has no stops that can be served. Add some in the Fleet view.")

    @cached_property
    def problem(self) -> Problem:
        """The deliveries with their timetable, which takes a while to work out on first use."""
        return self.planner.timed_problem()

    def check(self, method: Method) -> None:
        """Raise InputError if the method cannot plan these deliveries."""
        replace(self.planner, method=method).check()

    def run(self, method: Method, run: Run) -> Outcome:
        """Plan the deliveries once, and drive the plan through the traffic."""
        deliveries = self.planner.deliveries
        tours: tuple[Tour, ...] = ()
        if method.on_roads:
            route = method.on_roads(self.planner.real, run)
            plan = Plan.numbered([route], deliveries.refused)
        else:
            tours = method.solve(self.problem, run)[0].tours
            plan = self.planner.driven(tours)
        check_plan(self.scenario, plan)
        return Outcome(plan.cost(deliveries.objective), len(plan.unserved), any(plan.breach(deliveries)), tours, plan)


Arena = InstanceArena | RoadArena
