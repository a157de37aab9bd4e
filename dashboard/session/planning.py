"""Fleet planning in the background, so that the page keeps answering."""

import copy
import math
from typing import Self

from dashboard import wording
from dashboard.session.work import Progress, Work, cores_free
from engine.analysis.fleet import PlanComparison, plan_fleet
from engine.fleet.search.solve import Budget, usual_iterations
from engine.scenario.scenario import Scenario

# Up to this many stops times arcs, plans come quickly enough to follow every edit unasked.
_QUICK_STOPS_TIMES_ARCS = 1.2e6
# A smaller network counts as this large, because the search for routes takes no less time on it.
_LEAST_ARCS = 20_000
# Multiples of the usual number of iterations.
_REPAIR_EFFORT = 0.5
_LONGER_EFFORT = 8
# A stop's eligibility is the vehicles and the depots that may serve it.
_ELIGIBILITY_FIELDS = {"stops": {"__all__": {"vehicles", "depots"}}}


def _inputs(scenario: Scenario, *, eligibility: bool = True) -> object:
    """All that the plans depend on: the conditions and the fleet, with or without the stops' eligibility."""
    fleet = scenario.settings.fleet
    left_out = None if eligibility else _ELIGIBILITY_FIELDS
    return scenario.conditions_fingerprint, fleet.without_extras().model_dump(exclude=left_out) if fleet else None


def _is_quick_to_plan(scenario: Scenario) -> bool:
    arcs = max(scenario.network.arc_count, _LEAST_ARCS)
    return scenario.settings.stop_count * arcs <= _QUICK_STOPS_TIMES_ARCS


class PlanWork(Work):
    """One search for a fleet's plans.

    Args:
        scenario: The scenario to plan.
        effort: A multiple of the usual number of iterations.
        earlier: A finished search to go on from, with the next seed.

    Attributes:
        plans: The result, or None until there is one.
    """

    def __init__(self, scenario: Scenario, effort: float = 1, earlier: "PlanWork | None" = None) -> None:
        self.scenario = scenario
        self.seed: int = earlier.seed + 1 if earlier else 0
        self.plans: PlanComparison | None = None
        self._effort = effort
        self._earlier_plans = earlier.plans if earlier else None
        self._stage = "Starting"
        self._share = 0.0
        self._best_cost = math.nan
        super().__init__()

    def matches(self, scenario: Scenario) -> bool:
        """Whether its plans hold for a scenario, which may differ in what plans do not depend on."""
        return _inputs(self.scenario) == _inputs(scenario)

    def run(self) -> None:
        """Plan the fleet."""
        iterations = round(self._effort * usual_iterations(self.scenario.settings.stop_count))
        budget = Budget(iterations, seed=self.seed, workers=cores_free())
        self.plans = plan_fleet(self.scenario, budget, self._note_progress, self._earlier_plans)

    @property
    def progress(self) -> Progress:
        """The search's stage, and the best cost so far."""
        return Progress(self._share, wording.progress(self.scenario, self._stage, self._best_cost))

    def _note_progress(self, stage: str, share: float, best_cost: float | None) -> bool:
        self._stage = stage
        self._share = share
        self._best_cost = math.nan if best_cost is None else best_cost
        return self.should_stop()


class FleetPlanning:
    """Keeps a fleet's plans up with its scenario.

    Attributes:
        running: The search that was started last, until `follow` finds it finished.
        done: The last search that finished. Its scenario may have been edited since.
    """

    def __init__(self, done: PlanWork | None = None) -> None:
        self.running: PlanWork | None = None
        self.done = done

    def for_new_tab(self) -> Self:
        """A copy that follows the same searches."""
        return copy.copy(self)

    def start(self, scenario: Scenario) -> None:
        """Plan a scenario. If only the stops' eligibility has changed, a short search repairs the plans in hand."""
        self._cancel()
        if self._only_eligibility_changed(scenario):
            self.running = PlanWork(scenario, _REPAIR_EFFORT, self.done)
        else:
            self.running = PlanWork(scenario)

    def search_longer(self, scenario: Scenario) -> None:
        """Start a long search, which goes on from the plans in hand if they are up to date."""
        self._cancel()
        earlier = self.done if self.is_current(scenario) else None
        self.running = PlanWork(scenario, _LONGER_EFFORT, earlier)

    def is_current(self, scenario: Scenario) -> bool:
        """Whether the last search that finished was for this scenario, even if it failed."""
        return self.done is not None and self.done.matches(scenario)

    def plans_for(self, scenario: Scenario) -> PlanComparison | None:
        """The plans in hand, if they hold for this scenario."""
        if self.done and self.done.matches(scenario):
            return self.done.plans
        return None

    def follow(self, scenario: Scenario, *, always: bool = False) -> None:
        """Collect a finished search, and drop an outdated one. Stale plans are made anew if quick, or `always`."""
        self._collect()
        if self.running and not self.running.matches(scenario):
            self._cancel()

        has_stops = scenario.settings.stop_count > 0
        # Stale plans stay on the map, unless they have no stops or no roads to be drawn on.
        if self.done and (not has_stops or self.done.scenario.network is not scenario.network):
            self.done = None

        if not has_stops or self.running or self.is_current(scenario):
            return
        if always or _is_quick_to_plan(scenario) or self._only_eligibility_changed(scenario):
            self.start(scenario)

    def _collect(self) -> None:
        if self.running and self.running.cancelled:
            self.running = None
        if self.running and self.running.finished.is_set():
            self.done = self.running
            self.running = None

    def _only_eligibility_changed(self, scenario: Scenario) -> bool:
        if self.done is None:
            return False
        return _inputs(self.done.scenario, eligibility=False) == _inputs(scenario, eligibility=False)

    def _cancel(self) -> None:
        if self.running:
            self.running.cancel()
            self.running = None
