"""The stops table: reading it from CSV, Excel or GeoJSON, and making it from a scenario."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.clock import parse_time
from engine.errors import InputError, located
from engine.files import check_size
from engine.formats.loose_times import loose_time
from engine.network.cleaning.placing import to_degrees
from engine.network.network import Network
from engine.network.readers.geojson import read_features
from engine.scenario.fleet_settings import MOST_STOPS, StopSettings, stop_names
from engine.scenario.scenario import TOO_FAR_M, Scenario
from engine.scenario.text import checked
from engine.tables import TABLE_SUFFIXES, Table, find_columns, is_empty, read_table
from engine.wording import counted

STOP_SUFFIXES = (*TABLE_SUFFIXES, ".geojson", ".json")
_ALIASES = {
    role: names.split()
    for role, names in {
        "name": "name stop stopname customer customername label title id stopid address",
        "lat": "lat latitude y ycoord latdeg",
        "lon": "lon lng long longitude x xcoord londeg",
        "node": "node nodeid",
        "demand": "demand qty quantity load weight units amount demandkg weightkg",
        "service_minutes": "serviceminutes servicemin servicemins service servicetime servicetimemin minutes",
        "window_start": "windowstart twstart start from earliest open opens readytime windowfrom",
        "window_end": "windowend twend end to until latest close closes duetime due windowto",
        "windows": "windows window timewindow",
        "vehicles": "vehicles allowedvehicles onlyvehicles",
        "depots": "depots alloweddepots onlydepots",
    }.items()
}
_MOST_BYTES = 100 * 1024**2
_TOTALS = ("total", "totals", "sum", "grand total")


def read_stops(path: Path, network: Network) -> tuple[list[StopSettings], list[str]]:
    """The stops, and what was assumed about them."""
    if path.suffix.lower() not in STOP_SUFFIXES:
        raise InputError(f"this kind of file is not read. Save the stops as one of: {', '.join(STOP_SUFFIXES)}.")
    try:
        check_size(path.stat().st_size, _MOST_BYTES)
        table = read_table(path, _ALIASES, MOST_STOPS) if path.suffix.lower() in TABLE_SUFFIXES else _points(path)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error
    stops = stops_of(table, "line" if path.suffix.lower() in TABLE_SUFFIXES else "feature")
    if not stops:
        raise InputError("it lists no stops. Add a row for each.")
    _check_on_network(stops, network)
    return stops, table.warnings


def _points(path: Path) -> Table:
    warnings: list[str] = []
    cells, geometries, crs = read_features(path, warnings)
    try:
        points = [(g["coordinates"][0] if g["type"] == "MultiPoint" else g["coordinates"])[:2] for g in geometries]
        lonlat = np.array(points, float).reshape(len(cells), 2)
    except (IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError("not every feature is a point. Give each stop one point.") from error
    lon, lat = (to_degrees(crs)(lonlat) if crs else lonlat).T
    cells = cells.assign(lat=lat.astype(str), lon=lon.astype(str)).fillna("")
    return Table(cells[["lat", "lon", *cells.columns.drop(["lat", "lon"])]].set_axis(cells.index + 1), False, warnings)


def stops_of(table: Table, row_word: str) -> list[StopSettings]:
    roles = find_columns(table.cells.columns, _ALIASES)
    if "node" not in roles and not {"lat", "lon"} <= set(roles):
        raise InputError(f'it needs the columns "lat" and "lon", but has: {", ".join(table.cells.columns[:12])}.')
    if len(table.cells) > MOST_STOPS:
        raise InputError(f"it has more than the limit of {MOST_STOPS:,} stops. Split it.")
    if unused := [column for column in table.cells.columns if column not in roles.values() and column != "road_m"]:
        table.warnings.append(f"Ignored {counted(len(unused), 'column')}: {', '.join(unused[:8])}.")
    if (
        totals := table.cells.iloc[:, 0].str.lower().isin(_TOTALS) & (table.cells.index == table.cells.index.max())
    ).any():
        table.cells = table.cells[~totals]
        table.warnings.append("Left out a row of totals.")
    rows = pd.DataFrame({role: table.cells[column] for role, column in roles.items()})
    for role in {"lat", "lon", "demand", "service_minutes"} & set(roles):
        rows[role] = table.numbers(roles[role], grouping=role not in ("lat", "lon"))
    if without := int(rows["demand"].isna().sum() if "demand" in rows else len(rows)):
        table.warnings.append(f"Gave a demand of 1 to {counted(without, 'stop')} with none.")
    stops = []
    for line, row in rows.to_dict("index").items():
        with located(f"{row_word} {line}"):
            stops.append(_stop({role: value for role, value in row.items() if value == value and value != ""}))
    if overnight := sum(parse_time(times[-1]) < parse_time(times[0]) for stop in stops for times in stop.windows):
        table.warnings.append(
            f"Read {counted(overnight, 'window')} that ends before it starts as running past midnight."
        )
    return stops


def _stop(fields: dict[str, Any]) -> StopSettings:
    start, end, listing = (fields.pop(role, "") for role in ("window_start", "window_end", "windows"))
    windows = [
        re.split(r"\s*[-–]\s*", window.strip()) for window in re.split("[;|]", listing) if not is_empty(window.strip())
    ]
    if not (is_empty(start) and is_empty(end)):
        windows.insert(0, ["00:00" if is_empty(start) else start, "24:00" if is_empty(end) else end])
    for role in {"vehicles", "depots"} & set(fields):
        fields[role] = [name.strip() for name in re.split("[;|]", fields[role]) if name.strip()] or None
    if "lat" in fields and "lon" in fields:
        fields.pop("node", None)
        if abs(fields["lat"]) > 90 >= abs(fields["lon"]):
            raise _swapped()
    elif "node" not in fields:
        raise InputError("the stop has no place. Give its lat and lon.")
    return checked(StopSettings, {**fields, "windows": [list(map(loose_time, window)) for window in windows]})


def _swapped() -> InputError:
    return InputError("latitude and longitude look swapped. Swap the two columns' names.")


def _check_on_network(stops: Sequence[StopSettings], network: Network) -> None:
    places = [(stop.lon, stop.lat) for stop in stops if stop.lon is not None and stop.lat is not None]
    near = sum(network.snap(lon, lat)[1] <= TOO_FAR_M for lon, lat in places)
    if near < len(places) / 2 < sum(network.snap(lat, lon)[1] <= TOO_FAR_M for lon, lat in places):
        raise _swapped()
    for stop in stops:
        if stop.node is not None:
            with located(stop.name or "a stop"):
                network.find_node(stop.node)


def stops_table(scenario: Scenario) -> pd.DataFrame:
    """The canonical columns, which read back as the same stops, and each stop's metres from its road."""
    rows, fleet = [], scenario.settings.fleet
    for name, stop in zip(stop_names(fleet), fleet.stops, strict=True) if fleet else ():
        lon, lat = scenario.lonlat(stop)
        simple = stop.windows[0] if stop.windows and len(stop.windows[0]) == 2 else ()
        further = "; ".join("-".join(window) for window in stop.windows[bool(simple) :])
        timing = (stop.service_minutes, *(simple or ("", "")), further)
        rows.append(
            (
                name,
                lat,
                lon,
                stop.demand,
                *timing,
                *("; ".join(names or ()) for names in (stop.vehicles, stop.depots)),
                round(scenario.locate(stop)[1]),
            )
        )
    columns = [
        "name",
        "lat",
        "lon",
        "demand",
        "service_minutes",
        "window_start",
        "window_end",
        "windows",
        "vehicles",
        "depots",
        "road_m",
    ]
    return pd.DataFrame(rows, columns=columns).astype({"demand": float, "service_minutes": float})


def stops_template(network: Network) -> pd.DataFrame:
    """Three stops on this network, to overwrite."""
    nodes = network.kerbside_nodes[np.linspace(0, len(network.kerbside_nodes) - 1, 3).astype(int)]
    lon, lat = network.node_lonlat[nodes].round(6).T
    places = {"name": ["Bakery", "School", "Pharmacy"], "lat": lat, "lon": lon, "demand": [12, 30, 5]}
    timing = {"service_minutes": 10, "window_start": ["08:00", "", ""], "window_end": ["11:00", "", ""]}
    return pd.DataFrame(places | timing)
