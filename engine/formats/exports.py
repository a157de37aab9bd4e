"""Results as files. The file's ending picks the format, and a file is written whole or not at all."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from engine.clock import format_seconds
from engine.errors import InputError
from engine.files import writing
from engine.fleet.plans import Plan, Route
from engine.formats.rounds import load_after, windows_text
from engine.network.network import Network
from engine.network.writing import write_geoparquet, write_graphml
from engine.paths.driving import Drive
from engine.scenario.scenario import Scenario
from engine.tables import write_table
from engine.tables.headers import distinct

if TYPE_CHECKING:
    import geopandas as gpd

LINE_FORMATS = (".geojson", ".gpkg")
SCHEDULE_FORMATS = (".csv", ".xlsx")
GPX_FORMATS = (".gpx",)
NETWORK_FORMATS = (".parquet", ".graphml")
SPEED_FORMATS = (".csv", ".parquet")
_ARCS_AT_ONCE = 20_000
# The figures of a schedule that a file gives as whole numbers. Of the second kind, a little must not become none.
_ROUNDED = ("distance_m", "driving_s")
_ROUNDED_UP = ("late_s", "waiting_s", "overtime_s", "over_range_m")


def check_format(path: Path, formats: Sequence[str]) -> None:
    """Refuse a path that does not end in one of `formats`."""
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: this format is not written. End the name in one of: {', '.join(formats)}.")


@contextmanager
def _target(path: Path, formats: Sequence[str]) -> Iterator[Path]:
    """A path to write to, which replaces `path` only if all goes well."""
    check_format(path, formats)
    with writing(path) as target:
        yield target


def export_network(network: Network, path: Path) -> None:
    """Write a network as GeoParquet or GraphML. Either reads back the same."""
    write = write_graphml if path.suffix.lower() == ".graphml" else write_geoparquet
    with _target(path, NETWORK_FORMATS) as target:
        write(network, target)


def export_speeds(scenario: Scenario, path: Path) -> None:
    """Write the `speed_layer` as CSV or Parquet. It can be read back as observed speeds."""
    with _target(path, SPEED_FORMATS) as target:
        write_table(speed_layer(scenario), target)


def export_paths(network: Network, paths: Mapping[str, Drive], path: Path) -> None:
    """Write each path as a line with its name and figures, as GeoJSON or a GeoPackage."""
    with _target(path, LINE_FORMATS) as target:
        _write_lines(path_lines(network, paths), target)


def export_plans(network: Network, plans: Mapping[str, Plan], path: Path, extras: pd.DataFrame | None = None) -> None:
    """Write the routes as lines (GeoJSON or a GeoPackage), or their `schedule` as a table (CSV or Excel).

    `extras` are the stops' other columns, from `stop_extras`.
    """
    with _target(path, LINE_FORMATS + SCHEDULE_FORMATS) as target:
        if path.suffix.lower() in SCHEDULE_FORMATS:
            write_table(_rounded(schedule(plans, extras)), target)
        else:
            _write_lines(route_lines(network, plans, extras), target)


def path_lines(network: Network, paths: Mapping[str, Drive]) -> "gpd.GeoDataFrame":
    """A row for each path, with its name, its figures and its line."""
    return _as_lines([{"path": name, **_line(network, drive, [drive])} for name, drive in paths.items()])


def route_lines(network: Network, plans: Mapping[str, Plan], extras: pd.DataFrame | None = None) -> "gpd.GeoDataFrame":
    """A row for each route of each plan, with its figures, what it and its plan leave undone, and its line."""
    rows = [
        {
            "plan": name,
            "vehicle": route.vehicle,
            "stops": "; ".join(stop.name for stop in route.stops),
            **_line(network, route, route.legs),
            "late_s": route.late_s,
            "overtime_s": route.overtime_s,
            "over_range_m": route.over_range_m,
            "unserved_by_plan": "; ".join(entry.stop for entry in plan.unserved),
            **_extras_along(route, extras),
        }
        for name, plan in plans.items()
        for route in plan.routes
    ]
    return _as_lines(rows)


def _extras_along(route: Route, extras: pd.DataFrame | None) -> dict[str, str]:
    """For each of the stops' other columns, its texts in the order of the route, as `stops` has their names."""
    if extras is None:
        return {}
    texts = extras.loc[[stop.name for stop in route.stops]]
    # The prefix keeps a user's header apart from the route's own columns, and from a GeoPackage's.
    headers = distinct(f"stops_{header}" for header in extras.columns)
    return {header: "; ".join(texts[own]) for header, own in zip(headers, extras.columns, strict=True)}


def speed_layer(scenario: Scenario) -> pd.DataFrame:
    """A row for each arc and each stretch of the day in which its speed stays the same.

    The columns are those of `Network.arc_table`, and `start`, `end`, `speed_kmh` and `closed`.
    """
    arcs, first_bins, kmh = _speed_changes(scenario)
    speeds = scenario.speeds
    _, bin_count = speeds.multiplier.shape
    bin_starts = [format_seconds(index * speeds.bin_s).removesuffix(":00") for index in range(bin_count)]
    # A stretch ends where the next row starts. If that is bin 0 of another arc, it lasts until the day's end.
    next_bins = np.roll(first_bins, -1)
    starts = pd.array(bin_starts, "str")[first_bins]
    ends = pd.array(["24:00", *bin_starts[1:]], "str")[next_bins]
    layer = scenario.network.arc_table().iloc[arcs].reset_index(drop=True)
    return layer.assign(start=starts, end=ends, speed_kmh=kmh, closed=kmh == 0)


def _speed_changes(scenario: Scenario) -> tuple[Any, Any, Any]:
    """The arc, the bin and the new speed in km/h of each change of speed, by arc and then by time."""
    arc_count = scenario.network.arc_count
    arcs, bins, speeds_kmh = [], [], []
    # A city's speeds for the whole day would not fit in memory at once.
    for first in range(0, arc_count, _ARCS_AT_ONCE):
        batch = np.arange(first, min(first + _ARCS_AT_ONCE, arc_count), dtype=np.int32)
        kmh = scenario.speeds.over_day(batch)
        # No speed is negative, so the first bin always counts as a change.
        changed_rows, changed_bins = np.nonzero(np.diff(kmh, prepend=-1))
        arcs.append(batch[changed_rows])
        bins.append(changed_bins)
        speeds_kmh.append(kmh[changed_rows, changed_bins])
    return np.concatenate(arcs), np.concatenate(bins), np.concatenate(speeds_kmh)


def schedule(plans: Mapping[str, Plan], extras: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each arrival, the return included, and one for each unserved stop. A stop's `extras` come last."""
    rows = []
    for name, plan in plans.items():
        for route in plan.routes:
            rows += [{"plan": name, **_arrival(route, leg)} for leg in range(len(route.legs))]
        rows += [{"plan": name, "stop": entry.stop, "unserved": entry.reason} for entry in plan.unserved]
    table = pd.DataFrame(rows)
    if "order" in table:
        table = table.astype({"order": "Int64"})
    if extras is None or table.empty:
        return table
    # A stop may be called "Return" too, but only a stop is served or unserved.
    is_stop = table.reindex(columns=["serve", "unserved"]).notna().any(axis=1)
    texts = extras.reindex(table["stop"].where(is_stop)).set_axis(table.index)
    return table.join(texts.set_axis(distinct(extras.columns, table.columns), axis=1))


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    """A schedule for people to read: in whole metres and seconds, and in tenths of a gram."""
    if "order" not in table:
        return table
    rounded = table.round({"co2_g": 1, "load_after": 3})
    for column in _ROUNDED:
        rounded[column] = table[column].round().astype("Int64")
    for column in _ROUNDED_UP:
        rounded[column] = np.ceil(table[column].round(6)).astype("Int64")
    return rounded


def _arrival(route: Route, position: int) -> dict[str, Any]:
    """One leg of a route. The last carries what the route as a whole goes over its limits by."""
    leg = route.legs[position]
    row: dict[str, Any] = {
        "vehicle": route.vehicle,
        "order": position + 1,
        "stop": "Return",
        "set_off": format_seconds(leg.depart_s),
        "arrive": format_seconds(leg.arrive_s),
    }
    if position < len(route.stops):
        stop = route.stops[position]
        visit = route.visits[position]
        row["stop"] = stop.name
        row["serve"] = format_seconds(visit.start_s)
        row["leave"] = format_seconds(visit.leave_s)
        row["demand"] = stop.demand
        row["late_s"] = visit.late_s
    is_last = position == len(route.legs) - 1
    row |= {
        "distance_m": leg.distance_m,
        "driving_s": leg.duration_s,
        "co2_g": leg.co2_g,
        "waiting_s": leg.waiting_s,
        "overtime_s": route.overtime_s if is_last else 0.0,
        "over_range_m": route.over_range_m if is_last else 0.0,
    }
    if position < len(route.stops):
        row["window"] = windows_text(route.stops[position])
        row["load_after"] = load_after(route, position)
    return row


def _line(network: Network, whole: Drive | Route, legs: Sequence[Drive]) -> dict[str, Any]:
    """A path's or a route's figures, and its shapely line as `geometry`.

    Args:
        network: The roads that were driven.
        whole: The path or the route.
        legs: Its drives in order. A path is its own only leg.

    Returns:
        The row of a table of lines. Its geometry is None if the drives go nowhere, as a line needs two places.
    """
    points = np.vstack([leg.line(network) for leg in legs])
    goes_somewhere = (points != points[0]).any()
    return {
        "depart": format_seconds(whole.depart_s),
        "arrive": format_seconds(legs[-1].arrive_s),
        "distance_m": whole.distance_m,
        "duration_s": whole.duration_s,
        "co2_g": whole.co2_g,
        "waiting_s": whole.waiting_s,
        "geometry": shapely.remove_repeated_points(shapely.LineString(points)) if goes_somewhere else None,
    }


def _as_lines(rows: list[dict[str, Any]]) -> "gpd.GeoDataFrame":
    # geopandas is slow to import, and most commands never need it.
    import geopandas as gpd

    return gpd.GeoDataFrame(rows or {"geometry": []}, crs="EPSG:4326")


def _write_lines(lines: "gpd.GeoDataFrame", path: Path) -> None:
    if path.suffix.lower() == ".gpkg":
        lines.to_file(path, driver="GPKG", layer="routes")
    else:
        path.write_text(json.dumps(lines.to_geo_dict(drop_id=True)), encoding="utf-8")
