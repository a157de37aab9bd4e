"""A scenario's trip, compared."""

from dataclasses import dataclass
from typing import Any

from engine.clock import parse_time
from engine.errors import InputError
from engine.network.network import Network
from engine.paths.compare import three_paths
from engine.paths.driving import Drive
from engine.scenario.scenario import Scenario


@dataclass(frozen=True)
class PathComparison:
    """Each path has `distance_m`, `duration_s` and `co2_g`."""

    shortest: Drive
    fastest: Drive
    greenest: Drive
    _network: Network

    @property
    def paths(self) -> dict[str, Drive]:
        return {"shortest": self.shortest, "fastest": self.fastest, "greenest": self.greenest}

    def to_dict(self) -> dict[str, Any]:
        """What `greenlane paths --json` prints."""
        return {
            name: {
                "nodes": path.node_ids(self._network),
                "distance_m": path.distance_m,
                "duration_s": path.duration_s,
                "co2_g": path.co2_g,
            }
            for name, path in self.paths.items()
        }


def compare_paths(scenario: Scenario) -> PathComparison:
    """The shortest, fastest and greenest path of the scenario's trip, driven through its traffic."""
    if (trip := scenario.settings.trip) is None:
        raise InputError('trip: the scenario has none. Add a "trip" with an "origin" and a "destination".')
    origin = scenario.node_near(trip.origin, "trip.origin")
    destination = scenario.node_near(trip.destination, "trip.destination")
    paths = three_paths(scenario.conditions.carrying(trip.payload_kg), origin, destination, parse_time(trip.depart))
    if paths is None:
        ids = scenario.network.node_ids
        raise InputError(
            f'trip.destination: node "{ids[destination]}" cannot be reached from node "{ids[origin]}", '
            "as no road leads there. Choose another origin or destination."
        )
    return PathComparison(paths.shortest, paths.fastest, paths.greenest, scenario.network)
