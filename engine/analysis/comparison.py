"""Scenarios set against each other: their traffic, their trips and their fleets."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from weakref import WeakKeyDictionary

from engine.analysis.fleet import PlanComparison
from engine.analysis.results import TRAFFIC_MEASURES, day_result, measures_for, plan_result
from engine.analysis.trip import PathComparison, compare_paths
from engine.analysis.verdict import Aspect, Measure, Result, Shortfall, Verdict, judge
from engine.errors import InputError
from engine.fleet.plans import Plan
from engine.paths.driving import Objective
from engine.scenario.editing import with_changes
from engine.scenario.scenario import TOO_FAR_M, Scenario
from engine.traffic.summary import DaySummary, summarise_day


class Subject(StrEnum):
    """What two scenarios can be compared on."""

    TRAFFIC = "traffic"
    TRIP = "trip"
    FLEET = "fleet"


@dataclass(frozen=True, eq=False)
class Side:
    """One scenario in a comparison, with its fleet's plans if it has any. The rest is worked out when it is read."""

    name: str
    scenario: Scenario
    plans: PlanComparison | None = None
    # The best plan here after trying another scenario's, by that scenario's plans.
    _adopted: WeakKeyDictionary[PlanComparison, Plan] = field(default_factory=WeakKeyDictionary, init=False)

    @cached_property
    def day(self) -> DaySummary:
        """Its traffic."""
        return summarise_day(self.scenario.network, self.scenario.speeds)

    @property
    def has_trip(self) -> bool:
        """Whether it has a trip whose ends lie on its network, even if no road joins them."""
        trip = self.scenario.settings.trip
        return trip is not None and all(
            self.scenario.locate(end)[1] <= TOO_FAR_M for end in (trip.origin, trip.destination)
        )

    @cached_property
    def paths(self) -> PathComparison | None:
        """Its trip by the default search, whatever method it names. None if there is no trip, or no way to make it."""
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
        scenario = self.scenario
        job: dict[Aspect, Hashable] = {Aspect.NETWORK: scenario.network.roads_fingerprint}
        node_ids = scenario.network.node_ids
        if subject is Subject.TRIP and (trip := scenario.settings.trip):
            job[Aspect.TRIP_ENDS] = tuple(node_ids[scenario.locate(end)[0]] for end in (trip.origin, trip.destination))
        if subject is Subject.FLEET and (fleet := scenario.settings.fleet):
            job[Aspect.STOPS] = tuple(sorted(node_ids[scenario.locate(stop)[0]] for stop in fleet.stops))
        return job

    def after_trying(self, other: PlanComparison) -> Plan:
        """The best of its own time-dependent plan and another scenario's plans, in its own traffic."""
        assert self.plans, "only a side with plans can try others"
        if other not in self._adopted:
            tried = [self.plans.adopted(plan) for plan in (other.time_dependent, other.fixed)]
            deliveries = self.plans.deliveries
            self._adopted[other] = min(tried, key=lambda plan: plan.rank(deliveries))
        return self._adopted[other]


@dataclass(frozen=True)
class Comparison:
    """Two or more scenarios. Those that share their stops try each other's plans, so that no search's luck counts."""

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
            result = side.plans.verdict.before
        elif subject is Subject.FLEET and side.plans and (plan := self.plan(side)):
            result = plan_result(plan, side.plans.deliveries, side.plans.noise)
        else:
            return None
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
            old = replace(old, shortfalls={})
            new = replace(new, shortfalls={})
        return judge(old, new, _measures(subject, before, after))


def _measures(subject: Subject, before: Side, after: Side) -> Sequence[Measure]:
    """Two fleets are judged by their objective first, if they share it."""
    if subject is Subject.TRAFFIC:
        return TRAFFIC_MEASURES
    objectives = {side.plans.deliveries.objective for side in (before, after) if side.plans}
    return measures_for(objectives.pop() if subject is Subject.FLEET and len(objectives) == 1 else Objective.CO2)
