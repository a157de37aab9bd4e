"""Scenarios kept under a name, to be compared."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import engine
from dashboard.session.planning import FleetPlanning
from engine.errors import InputError
from engine.scenario.fleet import PlanComparison
from engine.scenario.scenario import Scenario
from engine.scenario.trip import PathComparison
from engine.traffic.summary import DaySummary, summarise_day

CURRENT = "Current"
MOST_PINS = 5
LONGEST_NAME = 40


@dataclass(eq=False)
class Pin:
    name: str
    scenario: Scenario
    planning: FleetPlanning = field(default_factory=FleetPlanning)

    @cached_property
    def day(self) -> DaySummary:
        return summarise_day(self.scenario.network, self.scenario.speeds)

    @cached_property
    def paths(self) -> PathComparison | None:
        """None if there is no trip, or no way to make it."""
        try:
            return engine.compare_paths(self.scenario)
        except InputError:
            return None

    @property
    def plans(self) -> PlanComparison | None:
        return self.planning.plans_for(self.scenario)


def with_pin(pins: tuple[Pin, ...], pin: Pin) -> tuple[Pin, ...]:
    """A name that is empty or taken gets a number."""
    if len(pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} scenarios are pinned, which is the limit. Remove one first.")
    taken, name = {CURRENT, *(other.name for other in pins)}, pin.name.strip()[:LONGEST_NAME] or "Pinned"
    names = (name if number == 1 else f"{name} {number}" for number in count(1))
    return (*pins, Pin(next(free for free in names if free not in taken), pin.scenario, pin.planning))
