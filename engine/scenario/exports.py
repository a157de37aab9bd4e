"""Results as files. The file's ending picks the format, and a file is written whole or not at all."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.clock import format_seconds
from engine.errors import InputError
from engine.files import writing
from engine.network.network import Network
from engine.network.writing import write_geoparquet, write_graphml
from engine.paths.driving import Drive
from engine.scenario.fleet import PlanComparison
from engine.scenario.scenario import Scenario
from engine.scenario.trip import PathComparison
from engine.tables import write_table

LINE_FORMATS = (".geojson", ".gpkg")
SCHEDULE_FORMATS = (".csv", ".xlsx")
NETWORK_FORMATS = (".parquet", ".graphml")
SPEED_FORMATS = (".csv", ".parquet")
_ARCS_AT_ONCE = 20_000


def check_format(path: Path, formats: Sequence[str]) -> None:
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: this format is not written. End the name in one of: {', '.join(formats)}.")


@contextmanager
def _target(path: Path, formats: Sequence[str]) -> Iterator[Path]:
    check_format(path, formats)
    with writing(path) as target:
        yield target


def export_network(network: Network, path: Path) -> None:
    with _target(path, NETWORK_FORMATS) as target:
        (write_graphml if path.suffix.lower() == ".graphml" else write_geoparquet)(network, target)


def export_speeds(scenario: Scenario, path: Path) -> None:
    with _target(path, SPEED_FORMATS) as target:
        write_table(speed_layer(scenario), target)


def export_paths(scenario: Scenario, paths: PathComparison, path: Path) -> None:
    rows = [{"path": name, **_line(scenario.network, [drive])} for name, drive in paths.asked.items()]
    with _target(path, LINE_FORMATS) as target:
        _write_lines(rows, target)


def export_plans(scenario: Scenario, plans: PlanComparison, path: Path) -> None:
    """The routes as lines, or the schedules as a table."""
    with _target(path, LINE_FORMATS + SCHEDULE_FORMATS) as target:
        if path.suffix.lower() in SCHEDULE_FORMATS:
            write_table(schedule(plans), target)
            return
        rows = [
            {
                "plan": name,
                "vehicle": route.vehicle,
                "stops": "; ".join(stop.name for stop in route.stops),
            }
            | _line(scenario.network, route.legs)
            for name, plan in plans.plans.items()
            for route in plan.routes
        ]
        _write_lines(rows, target)


def speed_layer(scenario: Scenario) -> pd.DataFrame:
    """A row for each arc and each stretch of the day in which its speed stays the same."""
    network, speeds, parts = scenario.network, scenario.speeds, []
    for first in range(0, network.arc_count, _ARCS_AT_ONCE):
        kmh = speeds.over_day(np.arange(first, min(first + _ARCS_AT_ONCE, network.arc_count), dtype=np.int32))
        arcs, bins = np.nonzero(np.diff(kmh, prepend=-1))
        parts.append((first + arcs, bins, kmh[arcs, bins]))
    arcs, bins, kmh = map(np.concatenate, zip(*parts, strict=True))
    times = [format_seconds(index * speeds.bin_s).removesuffix(":00") for index in range(speeds.multiplier.shape[1])]
    starts, ends = pd.array(times, "str"), pd.array(["24:00", *times[1:]], "str")
    layer = network.arc_table().iloc[arcs].reset_index(drop=True)
    return layer.assign(start=starts[bins], end=ends[np.roll(bins, -1)], speed_kmh=kmh, closed=kmh == 0)


def schedule(plans: PlanComparison) -> pd.DataFrame:
    """A row for each arrival, the return included, and one for each unserved stop."""
    rows = []
    for name, plan in plans.plans.items():
        for route in plan.routes:
            for order, (leg, stop, visit) in enumerate(zip_longest(route.legs, route.stops, route.visits), start=1):
                times_s = (leg.depart_s, leg.arrive_s, *([visit.start_s, visit.leave_s] if visit else []))
                rows.append(
                    {"plan": name, "vehicle": route.vehicle, "order": order, "stop": stop.name if stop else "Return"}
                    | dict(zip(("set_off", "arrive", "serve", "leave"), map(format_seconds, times_s), strict=False))
                    | ({"demand": stop.demand, "late_s": visit.late_s} if stop else {})
                    | {"distance_m": leg.distance_m, "driving_s": leg.duration_s, "co2_g": leg.co2_g}
                )
        rows += [{"plan": name, "stop": entry.stop, "unserved": entry.reason} for entry in plan.unserved]
    table = pd.DataFrame(rows)
    return table.astype({"order": "Int64"}) if "order" in table else table


def _line(network: Network, legs: Sequence[Drive]) -> dict[str, Any]:
    points = network.shapes.take(np.concatenate([leg.arcs for leg in legs])).points
    if not len(points):
        points = network.node_lonlat[[legs[0].origin] * 2]
    return {
        "depart": format_seconds(legs[0].depart_s),
        "arrive": format_seconds(legs[-1].arrive_s),
        "distance_m": sum(leg.distance_m for leg in legs),
        "duration_s": legs[-1].arrive_s - legs[0].depart_s,
        "co2_g": sum(leg.co2_g for leg in legs),
        "geometry": shapely.remove_repeated_points(shapely.LineString(points)),
    }


def _write_lines(rows: list[dict[str, Any]], path: Path) -> None:
    import geopandas as gpd

    lines = gpd.GeoDataFrame(rows or {"geometry": []}, crs="EPSG:4326")
    if path.suffix.lower() == ".gpkg":
        lines.to_file(path, driver="GPKG", layer="routes")
    else:
        path.write_text(json.dumps(lines.to_geo_dict(drop_id=True)), encoding="utf-8")
