"""Scenarios set against each other: their traffic, their trips and their fleets.

A fleet has a *fixed* plan, made for empty roads, and a *time-dependent* one, made with the traffic. Two scenarios are
judged by the second, or by their greenest paths. This module only gathers the results; `verdict.judge` decides.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from weakref import WeakKeyDictionary

from engine.analysis.fleet import PlanComparison
from engine.analysis.results import TRAFFIC_MEASURES, baseline_result, day_result, measures_for, plan_result
from engine.analysis.trip import PathComparison, compare_paths
from engine.analysis.verdict import Aspect, Measure, Result, Shortfall, Verdict, judge
from engine.errors import InputError
from engine.fleet.plans import Plan
from engine.paths.driving import Objective
from engine.scenario.editing import with_changes
from engine.scenario.fields import Place
from engine.scenario.scenario import TOO_FAR_M, Scenario
from engine.traffic.summary import DaySummary, summarise_day


class Subject(StrEnum):
    """What two scenarios can be compared on."""

    TRAFFIC = "traffic"
    TRIP = "trip"
    FLEET = "fleet"


@dataclass(frozen=True, eq=False)
class Side:
    """One scenario in a comparison. Its traffic and its trip are worked out when they are first read.

    Attributes:
        name: What the sentences call it.
        scenario: The scenario.
        plans: All its fleet's plans, which take long to make and so are made by the caller. None without a fleet.
    """

    name: str
    scenario: Scenario
    plans: PlanComparison | None = None
    # What `after_trying` gave, keyed by the other scenario's plans. An entry goes when nobody needs those any more.
    _adopted: WeakKeyDictionary[PlanComparison, Plan] = field(default_factory=WeakKeyDictionary, init=False)

    @cached_property
    def day(self) -> DaySummary:
        """Its traffic."""
        return summarise_day(self.scenario.network, self.scenario.speeds)

    @property
    def has_trip(self) -> bool:
        """Whether it has a trip whose ends lie on its network, even if no road joins them."""
        trip = self.scenario.settings.trip
        if trip is None:
            return False
        ends = map(self.scenario.locate, (trip.origin, trip.destination))
        return all(from_road_m <= TOO_FAR_M for _, from_road_m in ends)

    @cached_property
    def paths(self) -> PathComparison | None:
        """The trip's paths. None if there is no trip, or no way to make it.

        The default search finds them even if the trip names another method, whose misses would pass for a change.
        """
        if self.scenario.settings.trip is None:
            return None
        scenario = self.scenario
        if self.scenario.settings.trip.method:
            scenario = scenario.with_settings(with_changes(scenario.settings, {"trip.method": None}))
        try:
            return compare_paths(scenario)
        except InputError:
            return None

    def job(self, subject: Subject) -> dict[Aspect, Hashable]:
        """What another scenario must share with this one, for their figures on a subject to be comparable."""
        settings = self.scenario.settings
        job: dict[Aspect, Hashable] = {Aspect.NETWORK: self.scenario.network.roads_fingerprint}
        if subject is Subject.TRIP and settings.trip:
            job[Aspect.TRIP_ENDS] = (self._spot_of(settings.trip.origin), self._spot_of(settings.trip.destination))
        if subject is Subject.FLEET and settings.fleet:
            job[Aspect.STOPS] = tuple(sorted(map(self._spot_of, settings.fleet.stops)))
        return job

    def _spot_of(self, place: Place) -> tuple[str, tuple[tuple[int, float], ...]]:
        """Where a place lands, in terms that hold for any copy of the network, however it is drawn."""
        spot, _ = self.scenario.locate(place)
        return str(self.scenario.network.node_ids[spot.node]), spot.sides

    def after_trying(self, other: PlanComparison) -> Plan:
        """The best of its own time-dependent plan and another scenario's plans, in its own traffic."""
        assert self.plans, "only a side with plans can try others"
        if other not in self._adopted:
            # `adopted` gives this side's own plan back wherever the other's does no better.
            tried = [self.plans.adopted(plan) for plan in (other.time_dependent, other.fixed)]
            deliveries = self.plans.deliveries
            self._adopted[other] = min(tried, key=lambda plan: plan.rank(deliveries))
        return self._adopted[other]


@dataclass(frozen=True)
class Comparison:
    """Two or more scenarios. Those with the same roads and stops try each other's plans, to cancel out luck."""

    sides: Sequence[Side]

    def plan(self, side: Side) -> Plan | None:
        """The best plan known for a side."""
        if not side.plans:
            return None
        job = side.job(Subject.FLEET)
        others = [other.plans for other in self.sides if other is not side and other.job(Subject.FLEET) == job]
        tried = [side.after_trying(plans) for plans in others if plans]
        deliveries = side.plans.deliveries
        return min([side.plans.time_dependent, *tried], key=lambda plan: plan.rank(deliveries))

    def result(self, subject: Subject, side: Side, name: str | None = None) -> Result | None:
        """A side's day of traffic, its greenest path or its best plan. None if it has no such part.

        `name` asks for another path instead, such as "shortest", or for the plan "fixed".
        """
        if subject is Subject.TRAFFIC:
            result = day_result(side.day)
        elif subject is Subject.TRIP and side.paths:
            result = side.paths.result_of(side.paths.paths[name or "greenest"])
        elif subject is Subject.TRIP and side.has_trip:
            result = Result({}, {Shortfall.CUT_OFF: 1})
        elif subject is Subject.FLEET and side.plans and name == "fixed":
            result = baseline_result(side.plans.fixed, side.plans.good_fixed, side.plans.deliveries)
        elif subject is Subject.FLEET and side.plans and (plan := self.plan(side)):
            # The noise is how far the search's luck could have moved each figure.
            result = plan_result(plan, side.plans.deliveries, side.plans.noise)
        else:
            return None
        # A plan's result already names the stops that it serves.
        return replace(result, job={**side.job(subject), **result.job})

    def verdict(self, subject: Subject, before: Side, after: Side, name: str | None = None) -> Verdict | None:
        """The verdict on `after`'s result. None unless both have the subject."""
        old = self.result(subject, before, name)
        new = self.result(subject, after, name)
        if not (old and new):
            return None
        if (
            subject is Subject.TRIP
            and before.paths
            and after.paths
            and before.paths.deadline_s != after.paths.deadline_s
        ):
            # Dropping or moving a deadline makes no trip better, so lateness counts only against the same one.
            # It is the only shortfall of a trip that can be made.
            old = replace(old, shortfalls={})
            new = replace(new, shortfalls={})
        return judge(old, new, _measures(subject, before, after))


def _measures(subject: Subject, before: Side, after: Side) -> Sequence[Measure]:
    """What decides. Two fleets are judged first by their objective if they share it. All else goes by CO2 first."""
    if subject is Subject.TRAFFIC:
        return TRAFFIC_MEASURES
    if subject is Subject.FLEET and before.plans and after.plans:
        objective = before.plans.deliveries.objective
        if objective is after.plans.deliveries.objective:
            return measures_for(objective)
    return measures_for(Objective.CO2)
