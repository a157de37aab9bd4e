"""All that a tab has set going in the background: its fleet's plans, the Lab's race and the studies."""

from dataclasses import dataclass, field, replace
from typing import Self

from dashboard.session.lab import Lab
from dashboard.session.planning import FleetPlanning
from dashboard.session.studies import Studies
from dashboard.session.work import Work


@dataclass(slots=True)
class Background:
    """The state of the three views that start long work."""

    planning: FleetPlanning = field(default_factory=FleetPlanning)
    lab: Lab = field(default_factory=Lab)
    studies: Studies = field(default_factory=Studies)

    def for_new_tab(self) -> Self:
        """A copy that follows the same pieces of work, until it starts its own."""
        return replace(
            self,
            planning=self.planning.for_new_tab(),
            lab=self.lab.for_new_tab(),
            studies=self.studies.for_new_tab(),
        )

    @property
    def works(self) -> list[Work]:
        """Its pieces of work, some of which may have finished."""
        pieces = (self.planning.running, self.lab.work, *self.studies.works.values())
        return [work for work in pieces if work]
