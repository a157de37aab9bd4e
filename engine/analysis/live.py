"""A fleet's plans that follow edits to the traffic.

Moving a jam changes neither the job nor the roads at free flow. So the fixed plan stays, and the plans in hand can be
driven again at once for a first answer. A short search then goes on from the best of the orders that the last search
met. That is a *warm start*. Any other edit needs a search from nothing, which is a *cold start*.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.fleet import PlanComparison, checked_comparison, planner_for, search_plans
from engine.arrays import Flags
from engine.fingerprints import fingerprint
from engine.fleet.planner import Memory, Planner, Reporter
from engine.fleet.search.solve import Budget, warm_iterations
from engine.scenario.deliveries import deliveries_of
from engine.scenario.scenario import Scenario
from engine.scenario.traffic_settings import TrafficSettings

# What is remembered grows with the square of the stops, and is about 10 MB for this many.
_MOST_STOPS_REMEMBERED = 500


@dataclass(frozen=True, eq=False)
class LivePlans:
    """A scenario's plans, with what a warm start needs.

    Attributes:
        scenario: What was planned.
        comparison: Its plans.
        memory: What the searches learnt, or None if no warm start can be made from them.
    """

    scenario: Scenario
    comparison: PlanComparison
    memory: Memory | None

    @classmethod
    def cold(
        cls, scenario: Scenario, budget: Budget, report: Reporter, start: PlanComparison | None = None
    ) -> "LivePlans":
        """Plan a scenario exactly as `plan_fleet` does."""
        comparison, memory = search_plans(scenario, budget, report, start)
        # A search that was cut short leaves a poor fixed plan, and the half-informed plans need whole searches.
        is_worth_keeping = not comparison.stopped and not comparison.patterns
        is_small = scenario.settings.stop_count <= _MOST_STOPS_REMEMBERED
        return cls(scenario, comparison, memory if is_worth_keeping and is_small else None)

    def relabelled(self, scenario: Scenario) -> "LivePlans":
        """The same plans for a scenario that differs only in what plans do not depend on, such as its name."""
        return replace(self, scenario=scenario, comparison=replace(self.comparison, _scenario=scenario))

    def can_follow(self, scenario: Scenario) -> bool:
        """Whether a scenario differs from this one only in traffic that the fixed plan does not know of."""
        fleet = scenario.settings.fleet
        if self.memory is None or fleet is None or _job(scenario) != _job(self.scenario):
            return False
        if not np.array_equal(_ever_open(scenario), _ever_open(self.scenario)):
            return False
        # Traffic can put a stop's window out of reach, or bring it within reach.
        return deliveries_of(scenario, fleet).stops == self.comparison.deliveries.stops

    def redriven(self, scenario: Scenario) -> PlanComparison:
        """These plans in the traffic of a scenario that they can follow, with no search.

        In the place of the time-dependent plan stands the one in hand, with its order, roads and departures.
        The other good fixed plans are not driven, so no saving may be quoted for it.
        """
        assert self.memory
        with ThreadPoolExecutor(1) as pool:
            planner = self._planner(scenario, Budget(iterations=0), pool, lambda *_: False)
            found = planner.redriven(self.memory, self.comparison.time_dependent)
        return checked_comparison(scenario, planner, found)

    def warm(self, scenario: Scenario, workers: int, report: Reporter) -> "LivePlans":
        """Plan a scenario that these plans can follow, from a warm start."""
        assert self.memory
        budget = Budget(warm_iterations(scenario.settings.stop_count), workers=workers, warm=True)
        with ThreadPoolExecutor(workers) as pool:
            planner = self._planner(scenario, budget, pool, report)
            found = planner.adapted(self.memory, self.comparison.time_dependent)
        return LivePlans(scenario, checked_comparison(scenario, planner, found), found.memory)

    def _planner(self, scenario: Scenario, budget: Budget, pool: Executor, report: Reporter) -> Planner:
        planner = planner_for(scenario, budget, pool, report)
        # The routes in hand refer to the old job's kinds of vehicle. The reasons for refusing a stop may be new.
        deliveries = replace(self.comparison.deliveries, refused=planner.deliveries.refused)
        return replace(planner, deliveries=deliveries)


def _job(scenario: Scenario) -> str:
    """A fingerprint of all that the fixed plan depends on, apart from the roads that never open."""
    settings = scenario.settings.without_labels()
    fleet = settings.fleet.without_extras() if settings.fleet else None
    traffic = TrafficSettings(junction_delay=settings.traffic.junction_delay)
    return fingerprint(settings.model_copy(update={"trip": None, "fleet": fleet, "traffic": traffic}), scenario.network)


def _ever_open(scenario: Scenario) -> Flags:
    is_open: Flags = scenario.speeds.passable[scenario.speeds.profile]
    return is_open
