"""A closure as people see it: a named piece of street with two ends, rather than a set of arcs."""

from dataclasses import dataclass

import numpy as np

from dashboard.wording import HEADINGS, describe_node, distance, heading_index
from engine.clock import DAY_S
from engine.network.geometry import on_sphere
from engine.network.network import Network
from engine.network.stretches import ends_of
from engine.scenario.closed_arcs import closed_arcs, directions
from engine.scenario.traffic_settings import ClosureSettings


@dataclass(frozen=True)
class ClosedStreet:
    """One of a scenario's closures, on its network."""

    network: Network
    given: ClosureSettings

    @property
    def arcs(self) -> list[int]:
        """All the arcs that it closes."""
        return list(closed_arcs(self.network, self.given))

    @property
    def is_closed_both_ways(self) -> bool:
        """Whether it closes oncoming traffic too, which a one-way street does not have."""
        if not self.given.both_ways:
            return False
        _, oncoming = directions(self.network, self.given)
        return bool(oncoming)

    @property
    def middle_arc(self) -> int:
        """The arc that carries its marker."""
        arcs = self.arcs
        graph = self.network.graph
        tails_m = on_sphere(self.network.node_lonlat[graph.tail[arcs]])
        heads_m = on_sphere(self.network.node_lonlat[graph.head[arcs]])
        middles_m = (tails_m + heads_m) / 2
        return arcs[int(np.linalg.norm(middles_m - middles_m.mean(axis=0), axis=1).argmin())]

    @property
    def name(self) -> str:
        """The name of the street on which it begins."""
        return str(self.network.name[self.arcs[0]] or "Unnamed road")

    @property
    def what(self) -> str:
        """For the middle of a sentence: "Broadway", "part of Broadway", or "a road" if it has no name."""
        name = self.network.name[self.arcs[0]]
        if not name:
            return "a road"
        [namesakes] = (self.network.name == name).nonzero()
        is_whole = self.given.whole_street or np.isin(namesakes, self.arcs).all()
        return str(name) if is_whole else f"part of {name}"

    @property
    def hours(self) -> str:
        """For example "from 07:00 to 10:00", or "all day"."""
        start_s, end_s = self.given.times_s
        if end_s - start_s >= DAY_S:
            return "all day"
        overnight = " the next day" if end_s > DAY_S else ""
        return f"from {self.given.start} to {self.given.end}{overnight}"

    @property
    def ends(self) -> tuple[int, int]:
        """The nodes at which it begins and ends."""
        return ends_of(self.network, self.arcs)

    @property
    def covers(self) -> str:
        """For example "1.2 km in both directions from West 14th Street to West 23rd Street"."""
        network = self.network
        ahead, oncoming = directions(network, self.given)
        start, end = self.ends
        crossings = {"from": self._cross_street(start), "to": self._cross_street(end)}
        if crossings["from"] == crossings["to"]:
            crossings = {"at": crossings["from"]}
        places = "".join(f" {word} {street}" for word, street in crossings.items() if street)
        ahead_m = network.length_m[ahead].sum()
        if self.is_closed_both_ways:
            longer_m = max(ahead_m, network.length_m[oncoming].sum())
            return f"{distance(longer_m)} in both directions{places}"
        heading = HEADINGS[int(heading_index(network.node_lonlat[[start]], network.node_lonlat[[end]])[0])]
        return f"{distance(ahead_m)} heading {heading}{places}"

    def _cross_street(self, node: int) -> str:
        """The other street at a node, since the closed one's name is said already. It is empty if there is none."""
        junction = describe_node(self.network, node)
        if junction == self.name:
            return ""
        return junction.removeprefix(f"{self.name} at ").removesuffix(f" at {self.name}")
