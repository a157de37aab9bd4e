"""The first jam at one time of day, for a lesson that follows it as it grows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dashboard import wording
from dashboard.findings.explanations.traffic import explain_traffic
from dashboard.findings.finding import Card, Finding
from engine.clock import format_time
from engine.scenario.scenario import Scenario
from engine.traffic.summary import summarise_day


@dataclass(frozen=True)
class Moment:
    """A scenario whose only traffic is one jam, at a time when that slows some road."""

    scenario: Scenario
    time_s: float

    @property
    def time(self) -> str:
        """The time of day, such as "07:30"."""
        return format_time(self.time_s)

    @property
    def street(self) -> str:
        """The name of the street on which the jam starts."""
        return str(self.scenario.network.name[self.scenario.jams[0].arc])

    @property
    def slowed(self) -> str:
        """How much road is slowed, such as "1.2 km"."""
        day = summarise_day(self.scenario.network, self.scenario.speeds.frozen_at(self.time_s))
        return wording.distance(1000 * day.peak_km)

    @property
    def speed(self) -> str:
        """How fast the jam's own road is."""
        return wording.speed(self.scenario.speeds.at(self.time_s)[self.scenario.jams[0].arc])

    def in_place_of(self, day: Finding) -> Finding:
        """Return the day's finding, with a headline and cards that are of this moment instead of the peak."""
        network = self.scenario.network
        (jam,) = self.scenario.jams
        arcs, rings = self.scenario.reach(jam)
        is_slowed = self.scenario.speeds.at(self.time_s)[arcs] < network.free_flow_kmh[arcs]
        cards = [
            Card(f"Road slowed at {self.time}", self.slowed),
            Card(f"Speed on {self.street}", self.speed, f"{wording.speed(network.free_flow_kmh[jam.arc])} when empty"),
            Card("Rings slowed", f"{len(np.unique(rings[is_slowed]))} of {jam.expansions}"),
        ]
        headline = f"At {self.time}, the jam slows {self.slowed} of road, down to {self.speed}."
        explain = partial(explain_traffic, self.scenario, 0, self.time_s)
        return Finding(headline, day.scene, cards, day.exhibits, explain=explain)
