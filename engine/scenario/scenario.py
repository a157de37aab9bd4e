"""A scenario: its settings, checked against its network."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from engine.clock import parse_time
from engine.emissions import emission_curve
from engine.errors import InputError, located
from engine.network.loading import BUNDLED, SAMPLES, load_network
from engine.network.network import Network
from engine.paths.driving import Conditions
from engine.scenario.settings import JamSettings, Place, Settings
from engine.scenario.text import parse_settings
from engine.traffic.congestion import Jam
from engine.traffic.field import SpeedField, build_speeds

# A place given by coordinates is reported past the first distance from a road, and not used past the second.
FAR_M, TOO_FAR_M = 250.0, 2_000.0


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Making one raises InputError if the settings name a node or an arc that the network lacks."""

    settings: Settings
    network: Network

    def __post_init__(self) -> None:
        self.jams  # noqa: B018
        for where, place in self._places.items():
            with located(where):
                self.locate(place)

    def __repr__(self) -> str:
        return f"<Scenario {self.settings.name!r} on {self.settings.network}>"

    @property
    def _places(self) -> dict[str, Place]:
        places: dict[str, Place] = {}
        if trip := self.settings.trip:
            places |= {"trip.origin": trip.origin, "trip.destination": trip.destination}
        if fleet := self.settings.fleet:
            places |= {f"fleet.depots.{index}": depot for index, depot in enumerate(fleet.depots)}
            places |= {f"fleet.stops.{index}": stop for index, stop in enumerate(fleet.stops)}
        return places

    def locate(self, place: Place) -> tuple[int, float]:
        """A place's node, and the metres to it."""
        if place.lon is not None and place.lat is not None:
            return self.network.snap(place.lon, place.lat)
        return self.network.find_node(str(place.node)), 0.0

    def node_near(self, place: Place, where: str) -> int:
        node, distance_m = self.locate(place)
        if distance_m > TOO_FAR_M:
            raise InputError(f"{where}: {far_from_road(distance_m)}. Check its lon and lat, or move it.")
        return node

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Places that were moved some way to reach a road."""
        return tuple(
            f"{getattr(place, 'name', '') or where}: {far_from_road(distance_m)}."
            for where, place in self._places.items()
            if FAR_M < (distance_m := self.locate(place)[1]) <= TOO_FAR_M
        )

    @cached_property
    def jams(self) -> tuple[Jam, ...]:
        return tuple(self._jam(index, jam) for index, jam in enumerate(self.settings.traffic.congestion))

    def _jam(self, index: int, jam: JamSettings) -> Jam:
        with located(f"traffic.congestion.{index}"):
            arc = self.network.find_arc(jam.from_, jam.to, jam.key)
        onset_s, full_s, offset_s, clear_s = jam.times_s
        return Jam(
            arc, onset_s, full_s, offset_s, clear_s, jam.expansions, jam.speed_decrease, jam.time_decrease
        )

    @cached_property
    def speeds(self) -> SpeedField:
        traffic = self.settings.traffic
        bin_s = traffic.bin_minutes * 60
        return build_speeds(self.network, self.jams, bin_s=bin_s, min_speed_kmh=traffic.min_speed_kmh)

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self.network, self.speeds, emission_curve(self.settings.emission_model))


def far_from_road(distance_m: float) -> str:
    return f"it is {distance_m / 1000:,.1f} km from the nearest road junction"


def load_scenario(source: str | Path) -> Scenario:
    """Read a scenario file, or the example of a bundled network by that network's name."""
    path = SAMPLES / f"{source}.json" if source in BUNDLED else Path(source)
    with located(path):
        try:
            settings = parse_settings(path.read_bytes())
        except OSError as error:
            raise InputError(
                f"it cannot be read ({error.strerror}). Give a scenario file or one of: {', '.join(BUNDLED)}."
            ) from error
        with located("network"):
            network = load_network(
                settings.network if settings.network in BUNDLED else path.parent / settings.network
            )
        return Scenario(settings, network)


def speeds_at(scenario: Scenario, time: str) -> pd.DataFrame:
    """Every arc's speed at HH:MM, as columns from, to, key, length_m, free_flow_kmh and speed_kmh."""
    return scenario.network.arc_table().assign(speed_kmh=scenario.speeds.at(parse_time(time)))
