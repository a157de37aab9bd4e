"""A scenario: its settings, checked against its network.

The settings speak as a user does, in node ids and times of day. A `Scenario` turns them into what the searches need,
such as arcs by position and every arc's speed over the day. Each of these is worked out on first use, and kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from engine.arrays import Floats, Ints
from engine.clock import parse_time
from engine.emissions import emission_curve
from engine.errors import InputError, suggest
from engine.fingerprints import fingerprint
from engine.network.network import Network
from engine.network.search_graph import SearchGraph, search_graph
from engine.network.spots import Spot
from engine.paths.driving import Conditions
from engine.scenario.closed_arcs import closed_arcs
from engine.scenario.fields import ArcSettings, Place
from engine.scenario.settings import Settings
from engine.scenario.traffic_settings import ClosureSettings, JamSettings, Profile
from engine.traffic.background import PRESETS, Background
from engine.traffic.circles import circle_effect, circle_rings
from engine.traffic.closures import Closure
from engine.traffic.congestion import Jam
from engine.traffic.field import Effect, SpeedField, bin_midpoints_s, build_speeds
from engine.traffic.junctions import junction_delays_s
from engine.traffic.observed import Observed

# A place given by coordinates is reported past the first distance from a road, and not used past the second.
FAR_M = 250.0
TOO_FAR_M = 2_000.0
_MOST_FAULTS = 10
_TRIP_ENDS = {"trip.origin": "The trip’s origin", "trip.destination": "The trip’s destination"}


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A road network with its traffic, and perhaps a trip and a fleet. Get one from `load_scenario`.

    A scenario never changes. To try something else, give other settings to `with_settings`.

    Attributes:
        settings: The contents of the scenario file.
        network: The roads.
        observed: The measured speeds that `traffic.observed` names, already read. None if it names none.

    Raises:
        InputError: If the settings name a node, an arc or a road class that the network lacks.
    """

    settings: Settings
    network: Network
    observed: Observed | None = None

    def __post_init__(self) -> None:
        faults = [
            *self._unknown_arcs(),
            *self._impossible_closures(),
            *self._unknown_places(),
            *self._unknown_road_classes(),
        ]
        if not faults:
            return
        sentences = faults[:_MOST_FAULTS]
        if len(faults) > _MOST_FAULTS:
            sentences.append(f"And {len(faults) - _MOST_FAULTS} more like these.")
        raise InputError(" ".join(sentences))

    def __repr__(self) -> str:
        return f"<Scenario {self.settings.name!r} on {self.settings.network}>"

    def _unknown_arcs(self) -> Iterator[str]:
        for index, jam in enumerate(self.settings.traffic.congestion):
            try:
                self.find_arc(jam)
            except InputError as error:
                yield f"traffic.congestion.{index}: {error}"

    def _impossible_closures(self) -> Iterator[str]:
        for index, closure in enumerate(self.settings.traffic.closures):
            try:
                closed_arcs(self.network, closure)
            except InputError as error:
                yield f"traffic.closures.{index}: {error}"

    def _unknown_places(self) -> Iterator[str]:
        for where, place in self._places.items():
            try:
                self.locate(place)
            except InputError as error:
                yield f"{where}: {error}"

    def _unknown_road_classes(self) -> Iterator[str]:
        background = self.settings.traffic.background
        if background is None or background.by_class is None:
            return
        classes = list(self.network.road_class.categories)
        for name in background.by_class:
            if name not in classes:
                yield f'traffic.background.by_class: no road has the class "{name}". {suggest(name, classes)}'

    def find_arc(self, arc: ArcSettings) -> int:
        """The position in the network of the arc that a jam or a closure names."""
        return self.network.find_arc(arc.from_, arc.to, arc.key)

    def with_settings(self, settings: Settings) -> "Scenario":
        """A scenario with other settings on the same network.

        No file is read. The observed speeds are kept if the new settings name any, and dropped if not.
        """
        observed = self.observed if settings.traffic.observed else None
        return Scenario(settings, self.network, observed)

    @property
    def _places(self) -> dict[str, Place]:
        """Every place that the settings name, by its path in them."""
        places: dict[str, Place] = {}
        if delay := self.settings.traffic.junction_delay:
            places |= {f"traffic.junction_delay.nodes.{node}": Place(node=node) for node in delay.nodes or ()}
        if trip := self.settings.trip:
            places |= {"trip.origin": trip.origin, "trip.destination": trip.destination}
        if fleet := self.settings.fleet:
            places |= {f"fleet.depots.{index}": depot for index, depot in enumerate(fleet.depots)}
            places |= {f"fleet.stops.{index}": stop for index, stop in enumerate(fleet.stops)}
        return places

    def locate(self, place: Place) -> tuple[Spot, float]:
        """A place's spot, and the metres by which it was moved there. Coordinates go to the nearest usable street."""
        if place.lon is not None and place.lat is not None:
            return self.network.snap(place.lon, place.lat)
        return self.network.spot_at(self.network.find_node(str(place.node))), 0.0

    def lonlat(self, place: Place) -> list[float]:
        """The longitude and latitude at which the user put a place, before it was moved to a street."""
        if place.lon is not None and place.lat is not None:
            return [place.lon, place.lat]
        spot, _ = self.locate(place)
        return list(spot.lonlat)

    def spot_near(self, place: Place, where: str) -> Spot:
        """The spot of a place that has to be near a road, such as a depot.

        Args:
            place: The place to look up.
            where: Its path in the settings, such as "trip.origin", for the error message.

        Raises:
            InputError: If the place is over 2 km from the road.
        """
        spot, distance_m = self.locate(place)
        if distance_m > TOO_FAR_M:
            raise InputError(f"{where}: {far_from_road(distance_m)}. Check its lon and lat, or move it.")
        return spot

    def is_on_closed_street(self, spot: Spot) -> bool:
        """Whether a spot lies along a street that never opens, in either direction."""
        speeds = self.speeds
        return bool(spot.sides) and not any(speeds.passable[speeds.profile[arc]] for arc, _ in spot.sides)

    @cached_property
    def fingerprint(self) -> str:
        """A text that two scenarios share only if all that can change a result is equal, in their files too."""
        return fingerprint(self.settings.without_labels(), self.network, self.observed)

    @cached_property
    def conditions_fingerprint(self) -> str:
        """As `fingerprint`, but without the trip and the fleet. It covers all that one drive depends on."""
        settings = self.settings.without_labels().model_copy(update={"trip": None, "fleet": None})
        return fingerprint(settings, self.network, self.observed)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on places that are far from a road, closures too short to count, and gaps in observed speeds."""
        warnings = []
        for where, place in self._places.items():
            _, distance_m = self.locate(place)
            if FAR_M < distance_m <= TOO_FAR_M:
                name = getattr(place, "name", "") or _TRIP_ENDS.get(where, where)
                warnings.append(f"{name}: {far_from_road(distance_m)}.")
        for index, closure in enumerate(self.closures):
            always_open = closure.effect(self._midpoints_s).multiplier.all()
            if always_open:
                warnings.append(f"Closure {index + 1} covers the middle of no time bin, so it has no effect.")
        if self.observed:
            warnings.extend(self.observed.warnings)
        return tuple(warnings)

    @cached_property
    def jams(self) -> tuple[Jam, ...]:
        """The jams of `traffic.congestion`, with their arcs as positions and their times in seconds."""
        return tuple(map(self._jam, self.settings.traffic.congestion))

    def _jam(self, jam: JamSettings) -> Jam:
        onset_s, full_s, offset_s, clear_s = jam.times_s
        return Jam(
            self.find_arc(jam),
            onset_s,
            full_s,
            offset_s,
            clear_s,
            jam.expansions,
            jam.speed_decrease,
            jam.time_decrease,
            jam.ring_length_m,
            jam.side_road_relief,
        )

    @cached_property
    def closures(self) -> tuple[Closure, ...]:
        """The closures of `traffic.closures`, with their arcs as positions and their times in seconds."""
        return tuple(map(self._closure, self.settings.traffic.closures))

    def _closure(self, closure: ClosureSettings) -> Closure:
        start_s, end_s = closure.times_s
        arc, *other_arcs = closed_arcs(self.network, closure)
        return Closure(arc, start_s, end_s, tuple(other_arcs))

    @property
    def circles(self) -> bool:
        """Whether jams spread as circles on the map, rather than along the roads."""
        return self.settings.traffic.congestion_shape == "circles"

    def reach(self, jam: Jam) -> tuple[Ints, Ints]:
        """The arcs that a jam slows, and the ring that each of them is in."""
        return circle_rings(jam, self.network) if self.circles else jam.rings(self.network)

    @property
    def background(self) -> Background:
        """The everyday traffic, apart from jams. Without `traffic.background` it slows nothing."""
        given = self.settings.traffic.background
        if given is None:
            return Background()
        profile = PRESETS[given.preset] if given.preset else _profile_steps(given.profile)
        by_class = {name: _profile_steps(own) for name, own in (given.by_class or {}).items()}
        return Background(profile, by_class, given.spread_kmh, given.drift_kmh, given.seed)

    @property
    def _bin_s(self) -> float:
        return self.settings.traffic.bin_minutes * 60

    @property
    def _midpoints_s(self) -> Floats:
        return bin_midpoints_s(self._bin_s)

    @cached_property
    def speeds(self) -> SpeedField:
        """Every arc's speed at every time of day: the everyday traffic, slowed further by jams and closures."""
        midpoints_s = self._midpoints_s
        jam_effect = circle_effect if self.circles else Jam.effect
        effects = [jam_effect(jam, self.network, midpoints_s) for jam in self.jams]
        effects += [closure.effect(midpoints_s) for closure in self.closures]
        min_speed_kmh = self.settings.traffic.min_speed_kmh
        return build_speeds(self.network, effects, self._usual_effect(), bin_s=self._bin_s, min_speed_kmh=min_speed_kmh)

    def _usual_effect(self) -> Effect | None:
        """The background traffic, with observed speeds in its place wherever there are any."""
        if not self.settings.traffic.background and not self.observed:
            return None
        modelled = self.background.effect(self.network, self._midpoints_s)
        return self.observed.over(modelled, self.network) if self.observed else modelled

    @cached_property
    def _delay_s(self) -> Floats | None:
        """The seconds lost in passing through each node, or None if the scenario has no such delays."""
        delay = self.settings.traffic.junction_delay
        if not delay:
            return None
        delay_s = junction_delays_s(self.network, min(delay.seconds), max(delay.seconds), delay.seed)
        for node, seconds in (delay.nodes or {}).items():
            delay_s[self.network.find_node(node)] = seconds
        return delay_s

    def conditions_on(self, roads: SearchGraph) -> Conditions:
        """All that a drive on a search graph depends on: the speeds, the emission curve and the delays at junctions."""
        curve = emission_curve(self.settings.emission_model, self.settings.emission_curve)
        return Conditions.of(roads, self.speeds, curve, self._delay_s)

    @cached_property
    def conditions(self) -> Conditions:
        """The conditions with no places added, which serve for drives between junctions that have no turn rules."""
        return self.conditions_on(search_graph(self.network))


def _profile_steps(profile: Profile | None) -> list[tuple[float, float]]:
    """A profile as pairs of seconds after midnight and the share of free flow from then on."""
    return [(parse_time(time), share) for time, share in (profile or {}).items()]


def far_from_road(distance_m: float) -> str:
    """The words that say how far a place is from the nearest road."""
    return f"it is {distance_m / 1000:,.1f} km from the nearest road"


def within_the_rules(network: Network) -> str:
    """The words that end a sentence on there being no way, if rules of the road may be its cause."""
    return " without breaking a turn or access restriction" if network.turn_graph.copies else ""


def speeds_at(scenario: Scenario, time: str) -> pd.DataFrame:
    """Every arc's speed at one time of day.

    Args:
        scenario: The roads and their traffic.
        time: A time on the 24-hour clock, as "HH:MM" or "HH:MM:SS".

    Returns:
        A row for each arc, with the columns `from`, `to`, `key`, `length_m`, `free_flow_kmh` and `speed_kmh`. A road
            that is closed at that time has a speed of 0.

    Raises:
        InputError: If `time` is not a time of day.
    """
    return scenario.network.arc_table().assign(speed_kmh=scenario.speeds.at(parse_time(time)))
