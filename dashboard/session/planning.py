"""Keeping a tab's fleet plans up with its edits, in the background, so that the page keeps answering."""

from dataclasses import dataclass, replace
from typing import Self

from dashboard.session.searches import Search, inputs_of, own_search, shared_search
from engine.analysis.fleet import PlanComparison
from engine.analysis.live import LivePlans
from engine.errors import InputError
from engine.scenario.scenario import Scenario

# Up to this many stops times arcs, plans come quickly enough to follow every edit unasked.
_QUICK_STOPS_TIMES_ARCS = 1.2e6
# The same for a warm start.
_QUICK_WARM_STOPS_TIMES_ARCS = 4e6
# A smaller network counts as this large, because the search for routes takes no less time on it.
_LEAST_ARCS = 20_000
# Multiples of the usual number of iterations.
_REPAIR_EFFORT = 0.5
_LONGER_EFFORT = 8
# A stop's eligibility is the vehicles and the depots that may serve it.
_ELIGIBILITY_FIELDS = {"stops": {"__all__": {"vehicles", "depots"}}}


def _all_but_eligibility(scenario: Scenario) -> object:
    fleet = scenario.settings.fleet
    fields = fleet.without_extras().model_dump(exclude=_ELIGIBILITY_FIELDS) if fleet else None
    return scenario.conditions_fingerprint, fields


def _size(scenario: Scenario) -> float:
    """Stops times arcs, with which the time to plan grows."""
    return scenario.settings.stop_count * max(scenario.network.arc_count, _LEAST_ARCS)


@dataclass(frozen=True, eq=False)
class Planned:
    """How a search ended, for one tab.

    Attributes:
        scenario: The tab's own scenario that was planned.
        live: The plans with what a warm start needs, or None if the search failed.
        error: Why it failed, or "".
        inputs: The fingerprint of all that the plans depend on.
        lineage: Names the whole search that the fixed plan comes from.
        seed: The search's seed.
    """

    scenario: Scenario
    live: LivePlans | None
    error: str
    inputs: str
    lineage: str
    seed: int

    @classmethod
    def of(cls, search: Search, scenario: Scenario) -> Self:
        """A finished search's result, under the names and addresses of a scenario that has the same inputs."""
        planned = cls(search.scenario, search.plans, search.error, search.inputs, search.lineage, search.seed)
        return planned.relabelled(scenario)

    def relabelled(self, scenario: Scenario) -> Self:
        """The same result for a scenario that has the same inputs, but perhaps other names and addresses."""
        if scenario is self.scenario:
            return self
        return replace(self, scenario=scenario, live=self.live.relabelled(scenario) if self.live else None)

    @property
    def plans(self) -> PlanComparison | None:
        """The plans, or None if the search failed."""
        return self.live.comparison if self.live else None

    def matches(self, scenario: Scenario) -> bool:
        """Whether the plans hold for a scenario, which may differ in what plans do not depend on."""
        return self.inputs == inputs_of(scenario)


class FleetPlanning:
    """Keeps a fleet's plans up with its scenario.

    Attributes:
        running: The search that is awaited, until `follow` finds it finished.
        done: The result of the last search that finished. Its scenario may have been edited since.
    """

    def __init__(self, done: Planned | None = None) -> None:
        self.running: Search | None = None
        self.done = done
        self._awaited_for: Scenario | None = None
        self._is_warm = False
        self._asked_to_stop = False
        self._redriven: PlanComparison | None = None

    def for_new_tab(self) -> Self:
        """A copy that follows the same search."""
        twin = type(self)(self.done)
        if self.running and self._awaited_for:
            self.running.join(twin)
            twin._await(self.running, self._awaited_for, is_warm=self._is_warm)
        return twin

    def start(self, scenario: Scenario) -> None:
        """Plan a scenario, going on from the plans in hand if only the traffic or the stops' eligibility changed."""
        self._start(scenario, is_warm=self._only_traffic_changed(scenario))

    def _start(self, scenario: Scenario, *, is_warm: bool) -> None:
        self._leave()
        done = self.done
        if done and is_warm:
            self._await(shared_search(self, scenario, done.live, done.lineage), scenario, is_warm=True)
        elif self._only_eligibility_changed(scenario):
            self._go_on(scenario, done, _REPAIR_EFFORT)
        else:
            self._await(shared_search(self, scenario), scenario)

    def search_longer(self, scenario: Scenario) -> None:
        """Start a long search, which goes on from the plans in hand if they are up to date."""
        self._leave()
        self._go_on(scenario, self.done if self.is_current(scenario) else None, _LONGER_EFFORT)

    def stop(self) -> None:
        """End the search early, and keep the best plans so far. Any other tab that follows it starts again."""
        if self.running:
            self._asked_to_stop = True
            self.running.stop()

    def is_current(self, scenario: Scenario) -> bool:
        """Whether the last search that finished was for this scenario, even if it failed."""
        return self.done is not None and self.done.matches(scenario)

    def plans_for(self, scenario: Scenario) -> PlanComparison | None:
        """The plans in hand, if they hold for this scenario."""
        if self.done and self.done.matches(scenario):
            return self.done.plans
        return None

    def redriven(self) -> PlanComparison | None:
        """While a warm start runs, the plans in hand driven through the new traffic. Otherwise None."""
        if not (self.running and self._is_warm and self._awaited_for and self.done and self.done.live):
            return None
        if self._redriven is None:
            self._redriven = self.done.live.redriven(self._awaited_for)
        return self._redriven

    def wait_for_plans(self, scenario: Scenario) -> PlanComparison:
        """A scenario's plans: those in hand, or else those of a search, which waits its turn in the queue.

        This is for exports, which run beside the page. So it changes nothing that the page reads.

        Raises:
            InputError: If the fleet cannot be planned.
        """
        # A longer search may be going on from the plans in hand, but those are what the page shows.
        if plans := self.plans_for(scenario):
            return plans
        waiter = self.for_new_tab()
        waiter._asked_to_stop = True
        waiter.follow(scenario, always=True)
        while waiter.running:
            waiter.running.wait()
            waiter.follow(scenario, always=True)
        if plans := waiter.plans_for(scenario):
            return plans
        raise InputError(waiter.done.error if waiter.done else "There are no stops to plan. Add some in Fleet.")

    def follow(self, scenario: Scenario, *, always: bool = False) -> None:
        """Collect a finished search, and drop an outdated one. Stale plans are made anew if quick, or `always`."""
        was_cut_off = self._collect()
        if self.running and self.running.inputs != inputs_of(scenario):
            self._leave()

        has_stops = scenario.settings.stop_count > 0
        # Stale plans stay on the map, unless they have no stops or no roads to be drawn on.
        if self.done and (not has_stops or self.done.scenario.network is not scenario.network):
            self.done = None
        if self.done and self.done.matches(scenario):
            self.done = self.done.relabelled(scenario)

        if not has_stops or self.running or self.is_current(scenario):
            return
        is_warm = self._only_traffic_changed(scenario)
        is_quick = _size(scenario) <= (_QUICK_WARM_STOPS_TIMES_ARCS if is_warm else _QUICK_STOPS_TIMES_ARCS)
        if always or was_cut_off or is_quick or self._only_eligibility_changed(scenario):
            self._start(scenario, is_warm=is_warm)
            # A search that was kept has finished already.
            self._collect()

    def _go_on(self, scenario: Scenario, earlier: Planned | None, effort: float) -> None:
        """Start a search of this tab's own, with the next seed."""
        live = earlier.live if earlier else None
        seed = earlier.seed + 1 if earlier else 0
        self._await(own_search(self, scenario, live, effort, seed), scenario)

    def _await(self, search: Search, scenario: Scenario, *, is_warm: bool = False) -> None:
        self.running = search
        self._awaited_for = scenario
        self._is_warm = is_warm
        self._asked_to_stop = False
        self._redriven = None

    def _collect(self) -> bool:
        """Take the result of a finished search. Returns whether another tab has stopped it short instead."""
        search = self.running
        if search is None or self._awaited_for is None:
            return False
        was_cut_off = search.stopped and not self._asked_to_stop
        if search.cancelled or was_cut_off:
            self._leave()
        elif search.finished.is_set():
            self.done = Planned.of(search, self._awaited_for)
            self._leave()
        return was_cut_off

    def _only_traffic_changed(self, scenario: Scenario) -> bool:
        return bool(self.done and self.done.live and self.done.live.can_follow(scenario))

    def _only_eligibility_changed(self, scenario: Scenario) -> bool:
        return self.done is not None and _all_but_eligibility(self.done.scenario) == _all_but_eligibility(scenario)

    def _leave(self) -> None:
        if self.running:
            self.running.leave(self)
            self.running = None
