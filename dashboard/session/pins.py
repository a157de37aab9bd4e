"""Scenarios kept under a name, to be compared."""

from dataclasses import dataclass, field
from itertools import count

from dashboard.session.planning import FleetPlanning
from engine.analysis.comparison import Side
from engine.errors import InputError
from engine.scenario.scenario import Scenario

CURRENT = "Current"
MOST_PINS = 5
LONGEST_NAME = 40


@dataclass(eq=False)
class Pin:
    name: str
    scenario: Scenario
    planning: FleetPlanning = field(default_factory=FleetPlanning)
    _side: Side | None = field(default=None, init=False)

    @property
    def side(self) -> Side:
        """The scenario as one side of a comparison, with its fleet's plans once they are made."""
        plans = self.planning.plans_for(self.scenario)
        if self._side is None or self._side.plans is not plans:
            self._side = Side(self.name, self.scenario, plans)
        return self._side


def with_pin(pins: tuple[Pin, ...], pin: Pin) -> tuple[Pin, ...]:
    """A name that is empty or taken gets a number."""
    if len(pins) >= MOST_PINS:
        raise InputError(f"{MOST_PINS} scenarios are pinned, which is the limit. Remove one first.")
    taken, name = {CURRENT, *(other.name for other in pins)}, pin.name.strip()[:LONGEST_NAME] or "Pinned"
    names = (name if number == 1 else f"{name} {number}" for number in count(1))
    return (*pins, Pin(next(free for free in names if free not in taken), pin.scenario, pin.planning))
