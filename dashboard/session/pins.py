"""Scenarios kept under a name, to be compared."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

from dashboard.session.planning import FleetPlanning
from dashboard.session.work import Work
from engine.analysis.comparison import Side
from engine.errors import InputError
from engine.scenario.scenario import Scenario

# The name that the scenario being edited has among the pins.
CURRENT = "Current"
MOST_PINS = 5
LONGEST_NAME = 40


@dataclass(eq=False)
class Pin:
    """A named scenario, with the planning of its own fleet."""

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


@dataclass(slots=True)
class Pins:
    """A tab's pins, and which of them the Compare view shows. Iterating gives the pins, the oldest first.

    Attributes:
        pinned: The pins.
        removed: The pin that was removed last, which can be brought back.
        subject: What is compared: the value of a `Subject`.
        left: The name of the pin chosen for the left side, or "" before any choice.
        right: The same for the right side.
    """

    pinned: tuple[Pin, ...] = ()
    removed: Pin | None = None
    subject: str = "traffic"
    left: str = ""
    right: str = ""

    def __iter__(self) -> Iterator[Pin]:
        return iter(self.pinned)

    def __len__(self) -> int:
        return len(self.pinned)

    def __getitem__(self, index: int) -> Pin:
        return self.pinned[index]

    def for_new_tab(self) -> Self:
        """A copy that shares the pins so far, and so their plans."""
        return replace(self)

    @property
    def baseline(self) -> Pin | None:
        """The pin that the current scenario is set against: one chosen in Compare, or else the first."""
        for pin in self.pinned:
            if pin.name in (self.left, self.right):
                return pin
        return self.pinned[0] if self.pinned else None

    @property
    def works(self) -> list[Work]:
        """The planning that has been started for the pins' fleets."""
        return [pin.planning.running for pin in self.pinned if pin.planning.running]

    @property
    def usual_name(self) -> str:
        """What the next pin is called, unless the user names it."""
        return f"Option {len(self.pinned)}" if self.pinned else "Before"

    def holds(self, scenario: Scenario) -> bool:
        """Whether a scenario is pinned just as it is."""
        return any(pin.scenario.fingerprint == scenario.fingerprint for pin in self.pinned)

    def add(self, pin: Pin) -> None:
        """Add a pin. An empty name becomes "Pinned", and one that is taken gets a number.

        Raises:
            InputError: If there are `MOST_PINS` already.
        """
        if len(self.pinned) >= MOST_PINS:
            raise InputError(f"{MOST_PINS} scenarios are pinned, which is the limit. Remove one in Compare first.")
        self.pinned += (Pin(self._free_name(pin.name), pin.scenario, pin.planning),)

    def remove(self, pin: Pin) -> None:
        """Take a pin away, but keep it for `bring_back`."""
        self.pinned = tuple(other for other in self.pinned if other is not pin)
        self.removed = pin

    def bring_back(self) -> None:
        """Add the pin that was removed last, if there is one. It is refused as in `add`."""
        if self.removed:
            self.add(self.removed)
            self.removed = None

    def _free_name(self, wanted: str) -> str:
        taken = {CURRENT, *(pin.name for pin in self.pinned)}
        stem = wanted.strip()[:LONGEST_NAME] or "Pinned"
        name = stem
        number = 1
        while name in taken:
            number += 1
            name = f"{stem} {number}"
        return name
