"""One scenario's speeds, paths and plans, as objects that print readably and turn into tables.

The engine finds the results, and its classes of the same names hold them. The classes here add pandas tables, and
the dashboard's own sentences, so that a script and the page say the same.
"""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import engine
from dashboard.findings import fleet_wording, tables, trip_wording
from dashboard.report import sheets
from engine.analysis import fleet, trip
from engine.formats import exports
from engine.formats.stops import stop_extras
from engine.scenario.scenario import Scenario
from greenlane.scenarios import ScenarioLike, as_scenario

if TYPE_CHECKING:
    import geopandas as gpd


class PathComparison(trip.PathComparison):
    """A trip's shortest, fastest and greenest path, all driven through the same traffic.

    Get one from `compare_paths`. Each path has `distance_m`, `duration_s` and `co2_g`. Its `waiting_s` is the part of
    its duration that is spent at closures.

    Attributes:
        shortest: The path of least distance, or the shortest way round a closure if that arrives sooner than waiting.
        fastest: The path that arrives first.
        greenest: The path of least CO2.
        gap: The share of the greenest path's CO2 that another path could still save. It is 0 for a proven optimum.
    """

    @property
    def scenario(self) -> Scenario:
        """The scenario whose trip this is."""
        return self._scenario

    @property
    def headline(self) -> str:
        """The finding, as the dashboard words it."""
        return trip_wording.three_paths(self)

    def to_frame(self) -> pd.DataFrame:
        """A row for each path, by its name, with its figures in metres, seconds and grams.

        Some settings of the trip add a path, and so a row. For example, `extra_minutes` adds "within". The columns
        are the single values of `to_dict`, in which a new figure therefore belongs.
        """
        return _without_collections(self.to_dict(), "path")

    def to_geodataframe(self) -> "gpd.GeoDataFrame":
        """A row for each of the same paths, with the columns of an export and its line in longitude and latitude."""
        return exports.path_lines(self.scenario.network, self.asked).set_index("path")

    def __repr__(self) -> str:
        """The figures, rounded, and the headline."""
        totals = tables.path_totals(self, self.scenario.settings.emission_model)
        return f"{totals.to_string()}\n\n{self.headline}"


class PlanComparison(fleet.PlanComparison):
    """A fleet's fixed, rerouted and time-dependent plans, all driven through the same traffic.

    Get one from `compare_plans`. Each plan has `distance_m`, `duration_s`, `co2_g`, `waiting_s`, `late_s`,
    `late_stops`, `overtime_s`, `routes` and `unserved`.

    Attributes:
        fixed: Order and roads planned for empty roads.
        rerouted: The fixed order of stops, on the best roads for the traffic.
        time_dependent: Order, roads and departures planned with the traffic.
        patterns: Plans that know only when, or only where, traffic is slow. Empty unless the scenario asks for them.
        saving_range: Many fixed plans are equally good on empty roads, yet differ in traffic. This is the least and
            the most that the time-dependent plan saves on one of them, as shares of what the fleet minimises.
        saving_causes: How much of the saving on `fixed` comes from "roads", "departure", "order" or "objective". It is
            in grams if the fleet minimises CO2, and else in seconds, metres or money.
    """

    @property
    def scenario(self) -> Scenario:
        """The scenario whose fleet this is."""
        return self._scenario

    @property
    def headline(self) -> str:
        """The finding, as the dashboard words it."""
        return fleet_wording.headline(self)

    def to_frame(self) -> pd.DataFrame:
        """A row for each plan, by its name, with its totals in metres, seconds and grams, and what it leaves undone."""
        plans = self.to_dict()
        for plan in plans.values():
            for listing in ("routes", "late_stops", "unserved"):
                plan[listing] = len(plan[listing])
        return _without_collections(plans, "plan")

    def to_geodataframe(self) -> "gpd.GeoDataFrame":
        """A row for each route of each plan, with its line in longitude and latitude."""
        return exports.route_lines(self.scenario.network, self.plans | self.patterns, stop_extras(self.scenario))

    def schedule(self, plan: str | None = None) -> pd.DataFrame:
        """A row for each arrival, with its times, and one for each unserved stop, with the reason.

        Args:
            plan: The one plan to list, such as "time_dependent". By default all three are listed.
        """
        plans = self.plans if plan is None else {plan: sheets.plan_named(self, plan)}
        return exports.schedule(plans, stop_extras(self.scenario))

    def to_sheets(self, path: str | os.PathLike[str], plan: str = "time_dependent", *, miles: bool = False) -> None:
        """Write drivers' sheets: one HTML file, with a page to print for each vehicle. It opens offline.

        Args:
            path: The file to write. Its name ends in `.html`.
            plan: The plan to drive: "fixed", "rerouted" or "time_dependent".
            miles: Whether to show miles.

        Raises:
            InputError: If there is no such plan, or the file cannot be written.
        """
        sheets.write_sheets(self.scenario, self, Path(path), plan, miles=miles)

    def to_gpx(self, path: str | os.PathLike[str], plan: str = "time_dependent") -> None:
        """Write one plan for a satnav, with waypoints, a route and a track for each vehicle.

        Args:
            path: The file to write. Its name ends in `.gpx`.
            plan: The plan to drive: "fixed", "rerouted" or "time_dependent".

        Raises:
            InputError: If there is no such plan, or the file cannot be written.
        """
        sheets.write_gpx(self.scenario, self, Path(path), plan)

    def __repr__(self) -> str:
        """The totals, rounded, the headline, and what that rests on."""
        totals = tables.plan_totals(self.plans | self.patterns, self.scenario.settings.emission_model)
        return f"{totals.to_string()}\n\n{self.headline}\n{fleet_wording.note(self)}".rstrip()


def speeds_at(scenario: ScenarioLike, time: str) -> pd.DataFrame:
    """Every arc's speed at one time of day. An arc is one direction of one street.

    Args:
        scenario: A scenario, or anything that `load_scenario` reads.
        time: On the 24-hour clock, such as "08:30".

    Returns:
        The columns `from`, `to`, `key`, `length_m`, `free_flow_kmh` and `speed_kmh`. The key tells apart arcs that
        join the same two nodes. A closed road has a speed of 0.
    """
    return engine.speeds_at(as_scenario(scenario), time)


def compare_paths(scenario: ScenarioLike) -> PathComparison:
    """Find the shortest, fastest and greenest path of the scenario's trip.

    Args:
        scenario: A scenario with a trip, or anything that `load_scenario` reads.

    Raises:
        InputError: If it has no trip, or no road leads to the destination.
    """
    return PathComparison(**_fields_of(engine.compare_paths(as_scenario(scenario))))


def compare_plans(
    scenario: ScenarioLike,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[str, float], object] | None = None,
    method: str = "sisr",
    parameters: Mapping[str, float] | None = None,
) -> PlanComparison:
    """Plan the scenario's deliveries without the traffic and with it, and drive each plan through it.

    Args:
        scenario: A scenario with a fleet, or anything that `load_scenario` reads.
        seconds: Search time. One search makes the fixed plan and one the time-dependent plan, and each gets half.
        iterations: For each of those searches, in place of `seconds`. With neither, the number grows with the stops.
        seed: Without `seconds`, a seed always gives the same plans.
        workers: The number of threads. The default is all cores.
        progress: Is called with a description of the stage, and the share of the work that is done.
        method: The search: "sisr", or a published method. The manual lists them, with their parameters.
        parameters: That method's own settings, by name.

    Raises:
        InputError: If it has no fleet, the budget makes no sense, or the method cannot plan this job.
    """
    found = engine.compare_plans(
        as_scenario(scenario),
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        workers=workers,
        progress=progress,
        method=method,
        parameters=parameters,
    )
    return PlanComparison(**_fields_of(found))


def _fields_of(result: Any) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in fields(result)}


def _without_collections(results: Mapping[str, Mapping[str, Any]], index_name: str) -> pd.DataFrame:
    """A row for each result, with those of its values that fit in a cell."""
    rows = {
        name: {column: value for column, value in result.items() if not isinstance(value, list | dict)}
        for name, result in results.items()
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis(index_name)
