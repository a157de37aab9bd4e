"""A scenario: its settings, checked against its network."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from engine.arrays import Floats, Ints
from engine.clock import parse_time
from engine.emissions import emission_curve
from engine.errors import InputError, suggest
from engine.fingerprints import fingerprint
from engine.network.network import Network
from engine.paths.driving import Conditions
from engine.scenario.fields import ArcSettings, Place
from engine.scenario.settings import Settings
from engine.scenario.traffic_settings import JamSettings, Profile
from engine.traffic.background import PRESETS, Background
from engine.traffic.circles import circle_effect, circle_rings
from engine.traffic.closures import Closure
from engine.traffic.congestion import Jam
from engine.traffic.field import SpeedField, bin_midpoints_s, build_speeds
from engine.traffic.junctions import junction_delays_s
from engine.traffic.observed import Observed

# A place given by coordinates is reported past the first distance from a road, and not used past the second.
FAR_M, TOO_FAR_M = 250.0, 2_000.0
_MOST_FAULTS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Making one raises InputError if the settings name a node or an arc that the network lacks."""

    settings: Settings
    network: Network
    # What `traffic.observed` names, already read.
    observed: Observed | None = None

    def __post_init__(self) -> None:
        faults = []
        parts: dict[str, ArcSettings | Place] = {**self._arcs, **self._places}
        for where, part in parts.items():
            try:
                self.find_arc(part) if isinstance(part, ArcSettings) else self.locate(part)
            except InputError as error:
                faults.append(f"{where}: {error}")
        background, classes = self.settings.traffic.background, list(self.network.road_class.categories)
        for name in (background and background.by_class) or ():
            if name not in classes:
                faults.append(f'traffic.background.by_class: no road has the class "{name}". {suggest(name, classes)}')
        if faults:
            more = [f"And {len(faults) - _MOST_FAULTS} more like these."] * (len(faults) > _MOST_FAULTS)
            raise InputError(" ".join(faults[:_MOST_FAULTS] + more))

    @property
    def _arcs(self) -> dict[str, ArcSettings]:
        lists = {"congestion": self.settings.traffic.congestion, "closures": self.settings.traffic.closures}
        return {f"traffic.{name}.{index}": arc for name, arcs in lists.items() for index, arc in enumerate(arcs)}

    def find_arc(self, arc: ArcSettings) -> int:
        return self.network.find_arc(arc.from_, arc.to, arc.key)

    def with_settings(self, settings: Settings) -> "Scenario":
        return Scenario(settings, self.network, self.observed if settings.traffic.observed else None)

    def __repr__(self) -> str:
        return f"<Scenario {self.settings.name!r} on {self.settings.network}>"

    @property
    def _places(self) -> dict[str, Place]:
        places: dict[str, Place] = {}
        if delay := self.settings.traffic.junction_delay:
            places |= {f"traffic.junction_delay.nodes.{node}": Place(node=node) for node in delay.nodes or ()}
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
    def fingerprint(self) -> str:
        """Equal for two scenarios only if all that can change a result is equal, the contents of their files too."""
        return fingerprint(self.settings.without_labels(), self.network, self.observed)

    @cached_property
    def conditions_fingerprint(self) -> str:
        """The same without the trip and the fleet, and so for all that a drive depends on."""
        settings = self.settings.without_labels().model_copy(update={"trip": None, "fleet": None})
        return fingerprint(settings, self.network, self.observed)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Places that were moved some way to reach a road, closures too short to count, and gaps in observations."""
        moved = (
            f"{getattr(place, 'name', '') or where}: {far_from_road(distance_m)}."
            for where, place in self._places.items()
            if FAR_M < (distance_m := self.locate(place)[1]) <= TOO_FAR_M
        )
        too_short = (
            f"traffic.closures.{index}: it covers the middle of no time bin, so it has no effect."
            for index, closure in enumerate(self.closures)
            if closure.effect(self._midpoints_s).multiplier.all()
        )
        return (*moved, *too_short, *(self.observed.warnings if self.observed else ()))

    @cached_property
    def jams(self) -> tuple[Jam, ...]:
        return tuple(map(self._jam, self.settings.traffic.congestion))

    def _jam(self, jam: JamSettings) -> Jam:
        onset_s, full_s, offset_s, clear_s = jam.times_s
        shape = (jam.expansions, jam.speed_decrease, jam.time_decrease, jam.ring_length_m, jam.side_road_relief)
        return Jam(self.find_arc(jam), onset_s, full_s, offset_s, clear_s, *shape)

    @cached_property
    def closures(self) -> tuple[Closure, ...]:
        return tuple(Closure(self.find_arc(closure), *closure.times_s) for closure in self.settings.traffic.closures)

    @property
    def circles(self) -> bool:
        return self.settings.traffic.congestion_shape == "circles"

    def reach(self, jam: Jam) -> tuple[Ints, Ints]:
        """The arcs that a jam slows, and their rings."""
        return circle_rings(jam, self.network) if self.circles else jam.rings(self.network)

    @property
    def background(self) -> Background:
        def steps(profile: Profile | None) -> list[tuple[float, float]]:
            return [(parse_time(time), share) for time, share in (profile or {}).items()]

        if (given := self.settings.traffic.background) is None:
            return Background()
        by_class = {name: steps(profile) for name, profile in (given.by_class or {}).items()}
        profile = PRESETS[given.preset] if given.preset else steps(given.profile)
        return Background(profile, by_class, given.spread_kmh, given.drift_kmh, given.seed)

    @property
    def _midpoints_s(self) -> Floats:
        return bin_midpoints_s(self.settings.traffic.bin_minutes * 60)

    @cached_property
    def speeds(self) -> SpeedField:
        traffic, network, midpoints_s = self.settings.traffic, self.network, self._midpoints_s
        effects = [(circle_effect if self.circles else Jam.effect)(jam, network, midpoints_s) for jam in self.jams]
        effects += [closure.effect(midpoints_s) for closure in self.closures]
        usual = None
        if traffic.background or self.observed:
            usual = self.background.effect(network, midpoints_s)
            if self.observed:
                usual = self.observed.over(usual, network)
        return build_speeds(
            network, effects, usual, bin_s=traffic.bin_minutes * 60, min_speed_kmh=traffic.min_speed_kmh
        )

    @cached_property
    def conditions(self) -> Conditions:
        delay_s = None
        if delay := self.settings.traffic.junction_delay:
            delay_s = junction_delays_s(self.network, min(delay.seconds), max(delay.seconds), delay.seed)
            for node, seconds in (delay.nodes or {}).items():
                delay_s[self.network.find_node(node)] = seconds
        curve = emission_curve(self.settings.emission_model, self.settings.emission_curve)
        return Conditions.of(self.network, self.speeds, curve, delay_s)


def far_from_road(distance_m: float) -> str:
    return f"it is {distance_m / 1000:,.1f} km from the nearest road"


def speeds_at(scenario: Scenario, time: str) -> pd.DataFrame:
    """Every arc's speed at HH:MM, as columns from, to, key, length_m, free_flow_kmh and speed_kmh."""
    return scenario.network.arc_table().assign(speed_kmh=scenario.speeds.at(parse_time(time)))
