"""The verdict on one scenario against another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

import engine
from dashboard.findings import comparison_wording
from engine.analysis import comparison
from engine.analysis.comparison import Side, Subject
from engine.analysis.fleet import PlanComparison
from engine.scenario.scenario import Scenario
from greenlane.scenarios import ScenarioLike, as_scenario


@dataclass(frozen=True)
class SubjectVerdict:
    """What a change does to the traffic, the trip or the fleet.

    Attributes:
        headline: The finding, in a sentence or two.
        verdict: On the later scenario: "better", "worse", "mixed", "same" or "not_comparable".
        before: The earlier scenario's figures and what it leaves undone, by name. A figure that is unknown is absent.
        after: The same for the later scenario.
        differs: What makes the two not comparable, if anything does.
        note: What else a reader should know. It may be empty.
    """

    headline: str
    verdict: str
    before: Mapping[str, float]
    after: Mapping[str, float]
    differs: list[str]
    note: str


class Comparison:
    """Two scenarios set against each other. Get one from `compare`.

    Attributes:
        headline: What happens to the trip and the fleet, or to the traffic if the two share neither.
        traffic: The verdict on the day's traffic.
        trip: The verdict on the greenest path. None unless both scenarios have a trip.
        fleet: The verdict on the time-dependent plan. None unless both have a fleet.
    """

    def __init__(self, before: Side, after: Side) -> None:
        self._result = comparison_wording.to_dict(comparison.Comparison([before, after]), before, after)
        self._subjects = {name: SubjectVerdict(**said) for name, said in self._result.items() if name != "headline"}
        self.headline: str = self._result["headline"]
        self.traffic: SubjectVerdict = self._subjects[Subject.TRAFFIC]
        self.trip: SubjectVerdict | None = self._subjects.get(Subject.TRIP)
        self.fleet: SubjectVerdict | None = self._subjects.get(Subject.FLEET)

    def to_dict(self) -> dict[str, Any]:
        """What `greenlane compare --json` prints."""
        return self._result

    def to_frame(self) -> pd.DataFrame:
        """A row for each subject and figure, with its value `before` and `after`, and the subject's `verdict`."""
        rows = [
            (subject, figure, said.before.get(figure), said.after.get(figure), said.verdict)
            for subject, said in self._subjects.items()
            for figure in {**said.before, **said.after}
        ]
        table = pd.DataFrame(rows, columns=["subject", "figure", "before", "after", "verdict"])
        return table.set_index(["subject", "figure"])

    def __repr__(self) -> str:
        """A line for each subject."""
        return "\n".join(
            f"{subject.title()}: {said.verdict.replace('_', ' ')}. {said.headline} {said.note}".rstrip()
            for subject, said in self._subjects.items()
        )


def compare(before: ScenarioLike, after: ScenarioLike, **search: Any) -> Comparison:
    """Say what changes from one scenario to another, and whether that is better.

    Args:
        before: The earlier scenario, or anything that `load_scenario` reads.
        after: The one to judge.
        **search: How their fleets are planned, as for `compare_plans`: `iterations`, `seed` and so on.

    Raises:
        InputError: If a scenario cannot be read or planned, or one of a trip's ends is far from any road.
    """
    return Comparison(*sides(as_scenario(before), as_scenario(after), planner(search)))


def planner(search: Mapping[str, Any]) -> Callable[[Scenario], PlanComparison]:
    """A function that plans any scenario's fleet with these options."""
    return lambda scenario: engine.compare_plans(scenario, **search)


def sides(before: Scenario, after: Scenario, plan: Callable[[Scenario], PlanComparison] | None) -> tuple[Side, Side]:
    """Two scenarios with names that tell them apart. With `plan`, their fleets are planned if both have one."""
    for scenario in (before, after):
        if trip := scenario.settings.trip:
            scenario.spot_near(trip.origin, "trip.origin")
            scenario.spot_near(trip.destination, "trip.destination")
    old_name, new_name = comparison_wording.side_names(before, after)
    if plan and before.settings.fleet and after.settings.fleet:
        return Side(old_name, before, plan(before)), Side(new_name, after, plan(after))
    return Side(old_name, before), Side(new_name, after)
