"""A scenario: its settings, checked against its network."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from engine.clock import parse_time
from engine.emissions import emission_curve
from engine.errors import InputError
from engine.network.network import Network
from engine.paths.driving import Conditions
from engine.scenario.settings import ArcSettings, JamSettings, Place, Settings
from engine.traffic.congestion import Jam
from engine.traffic.field import SpeedField, build_speeds

# A place given by coordinates is reported past the first distance from a road, and not used past the second.
FAR_M, TOO_FAR_M = 250.0, 2_000.0
_MOST_FAULTS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Making one raises InputError if the settings name a node or an arc that the network lacks."""

    settings: Settings
    network: Network

    def __post_init__(self) -> None:
        faults = []
        parts: dict[str, ArcSettings | Place] = {**self._arcs, **self._places}
        for where, part in parts.items():
            try:
                self.find_arc(part) if isinstance(part, ArcSettings) else self.locate(part)
            except InputError as error:
                faults.append(f"{where}: {error}")
        if faults:
            more = [f"And {len(faults) - _MOST_FAULTS} more like these."] * (len(faults) > _MOST_FAULTS)
            raise InputError(" ".join(faults[:_MOST_FAULTS] + more))

    @property
    def _arcs(self) -> dict[str, ArcSettings]:
        return {f"traffic.congestion.{index}": jam for index, jam in enumerate(self.settings.traffic.congestion)}

    def find_arc(self, arc: ArcSettings) -> int:
        return self.network.find_arc(arc.from_, arc.to, arc.key)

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
        """A place's node, and its metres from the road."""
        if place.lon is not None and place.lat is not None:
            return self.network.snap(place.lon, place.lat)
        return self.network.find_node(str(place.node)), 0.0

    def lonlat(self, place: Place) -> list[float]:
        """Where the user put a place, before any snapping."""
        if place.lon is not None and place.lat is not None:
            return [place.lon, place.lat]
        return list(self.network.node_lonlat[self.locate(place)[0]].tolist())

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
        return tuple(map(self._jam, self.settings.traffic.congestion))

    def _jam(self, jam: JamSettings) -> Jam:
        arc = self.find_arc(jam)
        onset_s, full_s, offset_s, clear_s = jam.times_s
        return Jam(arc, onset_s, full_s, offset_s, clear_s, jam.expansions, jam.speed_decrease, jam.time_decrease)

    @cached_property
    def speeds(self) -> SpeedField:
        traffic = self.settings.traffic
        bin_s = traffic.bin_minutes * 60
        return build_speeds(self.network, self.jams, bin_s=bin_s, min_speed_kmh=traffic.min_speed_kmh)

    @property
    def conditions(self) -> Conditions:
        return Conditions.of(self.network, self.speeds, emission_curve(self.settings.emission_model))


def far_from_road(distance_m: float) -> str:
    return f"it is {distance_m / 1000:,.1f} km from the nearest road"


def speeds_at(scenario: Scenario, time: str) -> pd.DataFrame:
    """Every arc's speed at HH:MM, as columns from, to, key, length_m, free_flow_kmh and speed_kmh."""
    return scenario.network.arc_table().assign(speed_kmh=scenario.speeds.at(parse_time(time)))
