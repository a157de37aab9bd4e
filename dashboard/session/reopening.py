"""The scenario as it would be without its closures, which is what their cost is measured against."""

from dataclasses import dataclass
from typing import Self

from dashboard.session.pins import Pin
from dashboard.session.planning import FleetPlanning
from dashboard.session.work import Work
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario


@dataclass(slots=True)
class Reopening:
    """Keeps the results for the open roads for as long as only the closures are edited.

    Attributes:
        pin: The scenario without its closures, as it was when their cost was last shown.
    """

    pin: Pin | None = None

    def for_new_tab(self) -> Self:
        """A blank one, since the results can be worked out again."""
        return type(self)()

    def follow(self, scenario: Scenario, planning: FleetPlanning) -> Pin:
        """A scenario without its closures. It takes over any plans that `planning` made before the first of them."""
        opened = scenario.with_settings(with_changes(scenario.settings, {"traffic.closures": None}))
        if self.pin is None or self.pin.scenario.fingerprint != opened.fingerprint:
            done = planning.done if planning.is_current(opened) else None
            self.pin = Pin("the open roads", opened, FleetPlanning(done))
        return self.pin

    @property
    def works(self) -> list[Work]:
        """The planning of the fleet on the open roads, if that is under way."""
        return [self.pin.planning.running] if self.pin and self.pin.planning.running else []
