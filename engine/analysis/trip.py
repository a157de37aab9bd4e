"""A scenario's trip, compared, with whatever further questions its settings ask."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.analysis.landings import landing_dict
from engine.analysis.path_methods import SearchReport, run_method
from engine.analysis.random_trips import RandomTrips, among_random_trips
from engine.analysis.results import measures_for, path_result
from engine.analysis.verdict import Measure, Result, Verdict, judge
from engine.clock import DAY_S, deadline_after, format_time, in_order, parse_time
from engine.emissions import fuel
from engine.errors import InputError, located
from engine.network.naming import describe_spot
from engine.network.search_graph import SearchGraph, search_graph
from engine.network.spots import Spot
from engine.paths.compare import Greenest, ThreePaths, three_paths
from engine.paths.departures import latest_drive, leaving_at
from engine.paths.driving import PATH_MEASURES, Conditions, Drive, Objective
from engine.paths.reacting import react
from engine.paths.speed_advice import SpeedChoices, advise
from engine.paths.trade_off import greenest_within, trade_off
from engine.scenario.scenario import Scenario, within_the_rules
from engine.scenario.trip_settings import SpeedAdviceSettings, TripSettings

PATH_NAMES = ("shortest", "fastest", "greenest")
_PROOF_LABELS = 100_000
# A window of departures is cut into at most this many steps.
_DEPARTURES = 48
_USUAL_WINDOW_S = 4 * 3600


@dataclass(frozen=True)
class PathComparison:
    """The shortest, the fastest and the greenest path of one trip, all driven through the same traffic.

    `compare_paths` makes one. Each path has `distance_m` in metres, `duration_s` in seconds and `co2_g` in grams, and
    its times are in seconds after midnight. The further answers, such as `best_departure` and `advised`, are worked
    out when they are first read.

    Attributes:
        search: Which method looked for the greenest path, and how much work that took.
    """

    _scenario: Scenario
    _trip: TripSettings
    _roads: SearchGraph
    _conditions: Conditions
    _found: ThreePaths
    search: SearchReport

    @property
    def shortest(self) -> Drive:
        """The path of fewest metres. It goes round a closure if that arrives sooner than waiting."""
        return self._found.shortest

    @property
    def fastest(self) -> Drive:
        """The path that arrives first."""
        return self._found.fastest

    @property
    def greenest(self) -> Drive:
        """The path with the fewest grams of CO2 that was found. `gap` says how much better one could be."""
        return self._found.greenest

    @property
    def gap(self) -> float:
        """The most CO2 that any path could save on the greenest, as a share from 0 to 1. At 0 it is proven best."""
        return self._found.proof.gap

    @property
    def paths(self) -> dict[str, Drive]:
        """The three paths, under the names "shortest", "fastest" and "greenest"."""
        return {name: getattr(self, name) for name in PATH_NAMES}

    @property
    def deadline_s(self) -> float | None:
        """When the trip is to arrive by, in seconds after midnight, or None if it has no such time.

        A time over 12 hours before it leaves is the next day's.
        """
        if self._trip.arrive_by is None:
            return None
        return deadline_after(self._found.trip.depart_s, parse_time(self._trip.arrive_by))

    def result_of(self, path: Drive) -> Result:
        """The figures of one of the trip's paths, in the form that a verdict compares."""
        return path_result(path, self.deadline_s)

    @cached_property
    def verdict(self) -> Verdict:
        """The verdict on the greenest path, next to the shortest."""
        return judge(self.result_of(self.shortest), self.result_of(self.greenest), measures_for(Objective.CO2))

    def among_random_trips(self, tick: Callable[[], object] | None = None) -> RandomTrips | None:
        """Where this trip's saving stands among those of random trips. `tick` is called between them."""
        saving = self.verdict.changes[Measure.CO2].share_saved or 0.0
        return among_random_trips(self._scenario, self._found.trip.depart_s, self._trip.payload_kg, saving, tick)

    @cached_property
    def window_s(self) -> list[float]:
        """The first and last departure to look at, in seconds after midnight.

        They are the trip's `depart_window`, or else four hours that start two before it leaves, or at midnight.
        """
        if self._trip.depart_window:
            return in_order(*map(parse_time, self._trip.depart_window))
        first_s = max(0.0, self._found.trip.depart_s - _USUAL_WINDOW_S / 2)
        return [first_s, first_s + _USUAL_WINDOW_S]

    @cached_property
    def departures(self) -> list[ThreePaths]:
        """The three paths for departures all through `window_s`, in order of time."""
        first_s, last_s = self.window_s
        every_s = 60 * max(1, np.ceil((last_s - first_s) / 60 / _DEPARTURES))
        times_s = [*np.arange(first_s, last_s, every_s).tolist(), last_s]
        return leaving_at(self._conditions, self._found, times_s)

    @cached_property
    def best_departure(self) -> Drive:
        """The greenest path of all the `departures`, whatever the time to arrive by.

        Of equally green ones, it is the nearest to the planned departure. Its `depart_s` says when to leave.
        """
        paths = [paths.greenest for paths in self.departures]
        return min(paths, key=lambda path: (round(path.co2_g, 6), abs(path.depart_s - self.greenest.depart_s)))

    @cached_property
    def latest(self) -> dict[str, Drive]:
        """Each path by name, at the last whole minute from which it arrives by the trip's `arrive_by`.

        It is empty if the trip has no such time.
        """
        if self._trip.arrive_by is None:
            return {}
        # Some days on, so that the departure may fall before midnight.
        arrive_by_s = parse_time(self._trip.arrive_by) + DAY_S * (2 + self.shortest.duration_s // DAY_S)
        paths = (latest_drive(self._conditions, self._found, objective, arrive_by_s) for objective in PATH_MEASURES)
        return {name: path.on_first_day() for name, path in zip(PATH_NAMES, paths, strict=True)}

    @cached_property
    def trade_off(self) -> list[Drive]:
        """Paths from the fastest to the greenest, each later than the one before, and cleaner."""
        return trade_off(self._conditions, self._found)

    @cached_property
    def within(self) -> Greenest:
        """The greenest `path` that takes at most the trip's `extra_minutes` more than the fastest, and its `gap`."""
        extra_s = 60 * (self._trip.extra_minutes or 0)
        return greenest_within(self._conditions, self._found.trip, self.trade_off, extra_s, _PROOF_LABELS)

    @cached_property
    def advised(self) -> Greenest:
        """The greenest `path` if the driver may go slower than the traffic or leave later, and its `gap`.

        The trip's `speed_advice` sets the choices. The path's `caps_kmh` has the km/h to keep under on each arc.
        """
        wanted = self._trip.speed_advice or SpeedAdviceSettings()
        choices = SpeedChoices(wanted.min_kmh, wanted.max_kmh, wanted.step_kmh, 60 * wanted.max_wait_minutes)
        return advise(self._conditions, self._found, choices, _PROOF_LABELS)

    @property
    def advised_kmh(self) -> list[float]:
        """For each arc of the `advised` path, the km/h to keep under, or infinity where the traffic is slower."""
        return self.advised.path.held_kmh(self._conditions)

    @cached_property
    def reactive(self) -> Drive:
        """The path of a driver who sees only the present traffic, and picks the fastest way again each minute."""
        trip = self._found.trip
        return react(self._conditions, trip.origin, trip.destination, trip.depart_s)

    @property
    def asked(self) -> dict[str, Drive]:
        """The three paths and the others that the trip's settings ask for, by name."""
        trip = self._trip
        paths = self.paths
        if trip.extra_minutes is not None:
            paths["within"] = self.within.path
        if trip.speed_advice:
            paths["advised"] = self.advised.path
        if trip.reactive:
            paths["reactive"] = self.reactive
        if trip.depart_window:
            paths["best_departure"] = self.best_departure
        return paths | {f"latest_{name}": path for name, path in self.latest.items()}

    def to_dict(self) -> dict[str, Any]:
        """The paths in `asked` as plain data, which is what `greenlane paths --json` prints."""
        ends = {
            "start": landing_dict(self._scenario, self._trip.origin),
            "end": landing_dict(self._scenario, self._trip.destination),
        }
        result: dict[str, Any] = {
            name: {"nodes": path.node_ids(self._scenario.network), **self._figures(path), **ends}
            for name, path in self.asked.items()
        }
        result["greenest"] |= _proof(self._found.proof)
        if self._trip.method:
            result["greenest"]["search"] = vars(self.search)
        result["greenest"]["verdict"] = self.verdict.outcome.value
        if self.shortest.goes_round:
            result["shortest"]["goes_round_closure"] = True
        if "within" in result:
            result["within"] |= _proof(self.within)
            result["within"]["trade_off"] = [self._figures(path) for path in self.trade_off]
        if "advised" in result:
            held_kmh = self.advised_kmh
            result["advised"] |= _proof(self.advised)
            result["advised"]["advised_kmh"] = [kmh if np.isfinite(kmh) else None for kmh in held_kmh]
        if "best_departure" in result:
            result["best_departure"]["departures"] = [
                {name: self._figures(getattr(paths, name)) for name in PATH_NAMES} for paths in self.departures
            ]
        return result

    def _figures(self, path: Drive) -> dict[str, Any]:
        return {
            "distance_m": path.distance_m,
            "duration_s": path.duration_s,
            "co2_g": path.co2_g,
            **fuel(self._scenario.settings.emission_model, path.co2_g),
            "waiting_s": path.waiting_s,
            "depart": format_time(path.depart_s),
        }


def basis_of(comparison: PathComparison) -> tuple[Conditions, ThreePaths]:
    """What a path method starts from."""
    return comparison._conditions, comparison._found


def roads_of(comparison: PathComparison) -> SearchGraph:
    """The search graph that the trip's paths were found on, and on which they can be driven again."""
    return comparison._roads


def _proof(greenest: Greenest) -> dict[str, Any]:
    return {"gap": greenest.gap, "proven_optimal": greenest.gap == 0}


def compare_paths(scenario: Scenario) -> PathComparison:
    """Find the shortest, the fastest and the greenest path of the scenario's trip, and drive each through its traffic.

    Args:
        scenario: The roads, the traffic and the vehicle. Its `trip` says from where, to where and when.

    Returns:
        The paths as `shortest`, `fastest` and `greenest`. Each has `distance_m` in metres, `duration_s` in seconds and
        `co2_g` in grams.

    Raises:
        InputError: If the scenario has no trip, an end of the trip is not on the network, no road leads to the
            destination, or the trip is too large for the method that it names.
    """
    trip = scenario.settings.trip
    if trip is None:
        raise InputError('trip: the scenario has none. Add a "trip" with an "origin" and a "destination".')
    start = scenario.spot_near(trip.origin, "trip.origin")
    end = scenario.spot_near(trip.destination, "trip.destination")
    roads = search_graph(scenario.network, [start, end])
    origin = roads.nodes[start]
    destination = roads.nodes[end]
    conditions = scenario.conditions_on(roads).carrying(trip.payload_kg)

    began = time.perf_counter()
    found = three_paths(conditions, origin, destination, parse_time(trip.depart), _PROOF_LABELS)
    if found is None:
        raise _unreachable(scenario, start, end)
    report = SearchReport("default", found.proof.labels, time.perf_counter() - began, found.greenest.co2_g)

    if trip.method and trip.method.name != "default" and origin != destination:
        with located("trip.method"):
            found, report = run_method(conditions, found, trip.method)
    return PathComparison(scenario, trip, roads, conditions, found, report)


def _unreachable(scenario: Scenario, start: Spot, end: Spot) -> InputError:
    for where, spot in (("origin", start), ("destination", end)):
        if scenario.is_on_closed_street(spot):
            return InputError(f"trip.{where}: its street is closed all day. Move it, or give the closure an end.")

    origin, destination = (describe_spot(scenario.network, spot) for spot in (start, end))
    road = "road" if scenario.speeds.passable.all() else "road that ever opens"
    return InputError(
        f"trip.destination: {destination} cannot be reached from {origin}, "
        f"as no {road} leads there{within_the_rules(scenario.network)}. Choose another origin or destination."
    )
