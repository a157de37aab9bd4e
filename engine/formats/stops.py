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
_COORDINATE_ROLES = ("lat", "lon")
_NUMBER_ROLES = (*_COORDINATE_ROLES, "demand", "service_minutes")
_OWN_COLUMNS = "name lat lon demand service_minutes window_start window_end windows vehicles depots road_m".split()


def read_stops(path: Path, network: Network) -> tuple[list[StopSettings], list[str]]:
    """Read a file of stops for this network. Returns the stops, and sentences on what was assumed about them."""
    if path.suffix.lower() not in STOP_SUFFIXES:
        raise InputError(f"this kind of file is not read. Save the stops as one of: {', '.join(STOP_SUFFIXES)}.")
    is_table = path.suffix.lower() in TABLE_SUFFIXES
    try:
        check_size(path.stat().st_size, _MOST_BYTES)
        table = read_table(path, _ALIASES, MOST_STOPS) if is_table else _read_points(path)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error
    stops = stops_of(table, "line" if is_table else "feature")
    if not stops:
        raise InputError("it lists no stops. Add a row for each.")
    _check_on_network(stops, network)
    return stops, table.warnings


def _read_points(path: Path) -> Table:
    """GeoJSON points as a table, with the features numbered from 1."""
    warnings: list[str] = []
    cells, geometries, crs = read_features(path, warnings)
    try:
        points = np.array([_point(geometry) for geometry in geometries], float).reshape(len(cells), 2)
    except (IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError("not every feature is a point. Give each stop one point.") from error
    if crs:
        points = to_degrees(crs)(points)
    lon, lat = points.T
    cells = cells.assign(lat=lat.astype(str), lon=lon.astype(str)).fillna("")
    # Standing first, the geometry wins over a property that is spelled alike.
    cells = cells[["lat", "lon", *cells.columns.drop(["lat", "lon"])]]
    return Table(cells.set_axis(cells.index + 1), decimal_comma=False, warnings=warnings)


def _point(geometry: dict[str, Any]) -> Any:
    """The x and y of a point, or of the first of several."""
    coordinates = geometry["coordinates"]
    if geometry["type"] == "MultiPoint":
        coordinates = coordinates[0]
    return coordinates[:2]


def stops_of(table: Table, row_word: str) -> list[StopSettings]:
    """The stops in a table.

    Args:
        table: A row for each stop. Its `warnings` get what is assumed, and a last row of totals is taken out of it.
        row_word: What a message calls a row, such as "line".
    """
    roles = find_columns(table.cells.columns, _ALIASES)
    if "node" not in roles and not {"lat", "lon"} <= set(roles):
        raise InputError(f'it needs the columns "lat" and "lon", but has: {", ".join(table.cells.columns[:12])}.')
    if len(table.cells) > MOST_STOPS:
        raise InputError(f"it has more than the limit of {MOST_STOPS:,} stops. Split it.")
    unused = [column for column in table.cells.columns if column not in roles.values() and column != "road_m"]
    if unused:
        table.warnings.append(f"Ignored {counted(len(unused), 'column')}: {', '.join(unused[:8])}.")
    _drop_totals(table)

    rows = _by_role(table, roles)
    without_demand = int(rows["demand"].isna().sum()) if "demand" in rows else len(rows)
    if without_demand:
        table.warnings.append(f"Gave a demand of 1 to {counted(without_demand, 'stop')} with none.")

    stops = []
    for line, row in rows.to_dict("index").items():
        filled = {role: value for role, value in row.items() if pd.notna(value) and value != ""}
        with located(f"{row_word} {line}"):
            stops.append(_stop(filled))

    overnight = sum(parse_time(times[-1]) < parse_time(times[0]) for stop in stops for times in stop.windows)
    if overnight:
        table.warnings.append(
            f"Read {counted(overnight, 'window')} as running past midnight, as the end comes before the start."
        )
    return stops


def _drop_totals(table: Table) -> None:
    is_last = table.cells.index == table.cells.index.max()
    is_totals = table.cells.iloc[:, 0].str.lower().isin(_TOTALS) & is_last
    if is_totals.any():
        table.cells = table.cells[~is_totals]
        table.warnings.append("Left out a row of totals.")


def _by_role(table: Table, roles: dict[str, str]) -> pd.DataFrame:
    """The table with its roles for column names, and with numbers in the columns that hold them."""
    rows = pd.DataFrame({role: table.cells[column] for role, column in roles.items()})
    for role in _NUMBER_ROLES:
        if role in roles:
            rows[role] = table.numbers(roles[role], grouping=role not in _COORDINATE_ROLES)
    return rows


def _stop(fields: dict[str, Any]) -> StopSettings:
    """The stop of one row, from its filled cells by role. `fields` is changed on the way."""
    windows = _windows(fields.pop("window_start", ""), fields.pop("window_end", ""), fields.pop("windows", ""))
    for role in ("vehicles", "depots"):
        if role in fields:
            fields[role] = [name for name in _items(fields[role]) if name] or None
    if "lat" in fields and "lon" in fields:
        fields.pop("node", None)
        if abs(fields["lat"]) > 90 and abs(fields["lon"]) <= 90:
            raise _swapped()
    elif "node" not in fields:
        raise InputError("the stop has no place. Give its lat and lon.")
    fields["windows"] = [[loose_time(time) for time in window] for window in windows]
    return checked(StopSettings, fields)


def _items(cell: str) -> list[str]:
    return [item.strip() for item in re.split("[;|]", cell)]


def _windows(start: str, end: str, listing: str) -> list[list[str]]:
    """The window from `start` to `end`, if either is given, and then those listed as in "8:00-10:00; 14:00-16:00"."""
    windows = []
    if not (is_empty(start) and is_empty(end)):
        opens = "00:00" if is_empty(start) else start
        closes = "24:00" if is_empty(end) else end
        windows.append([opens, closes])
    windows += [re.split(r"\s*[-–]\s*", window) for window in _items(listing) if not is_empty(window)]
    return windows


def _swapped() -> InputError:
    return InputError("latitude and longitude look swapped. Swap the two columns' names.")


def _check_on_network(stops: Sequence[StopSettings], network: Network) -> None:
    """Refuse unknown nodes, and coordinates that mostly lie on the network only when they are swapped."""

    def is_near_road(lon: float, lat: float) -> bool:
        _, distance_m = network.snap(lon, lat)
        return distance_m <= TOO_FAR_M

    places = [(stop.lon, stop.lat) for stop in stops if stop.lon is not None and stop.lat is not None]
    half = len(places) / 2
    mostly_far = sum(is_near_road(lon, lat) for lon, lat in places) < half
    if mostly_far and sum(is_near_road(lat, lon) for lon, lat in places) > half:
        raise _swapped()
    for stop in stops:
        if stop.node is not None:
            with located(stop.name or "a stop"):
                network.find_node(stop.node)


def stops_table(scenario: Scenario) -> pd.DataFrame:
    """A scenario's stops as a table that reads back the same. `road_m` adds each stop's metres from its road."""
    fleet = scenario.settings.fleet
    rows = []
    if fleet:
        rows = [_row(scenario, name, stop) for name, stop in zip(stop_names(fleet), fleet.stops, strict=True)]
    return pd.DataFrame(rows, columns=_OWN_COLUMNS).astype({"demand": float, "service_minutes": float})


def _row(scenario: Scenario, name: str, stop: StopSettings) -> dict[str, object]:
    lon, lat = scenario.lonlat(stop)
    _, road_m = scenario.locate(stop)
    # The first window gets two columns of its own, unless it is fuzzy and so has four times.
    opens, closes = "", ""
    listed_windows = list(stop.windows)
    if listed_windows and len(listed_windows[0]) == 2:
        opens, closes = listed_windows.pop(0)
    return {
        "name": name,
        "lat": lat,
        "lon": lon,
        "demand": stop.demand,
        "service_minutes": stop.service_minutes,
        "window_start": opens,
        "window_end": closes,
        "windows": "; ".join("-".join(window) for window in listed_windows),
        "vehicles": "; ".join(stop.vehicles or ()),
        "depots": "; ".join(stop.depots or ()),
        "road_m": round(road_m),
    }


def stops_template(network: Network) -> pd.DataFrame:
    """A table of three made-up stops on this network, for a user to overwrite."""
    nodes = network.kerbside_nodes[np.linspace(0, len(network.kerbside_nodes) - 1, 3).astype(int)]
    lon, lat = network.node_lonlat[nodes].round(6).T
    places = {"name": ["Bakery", "School", "Pharmacy"], "lat": lat, "lon": lon, "demand": [12, 30, 5]}
    timing = {"service_minutes": 10, "window_start": ["08:00", "", ""], "window_end": ["11:00", "", ""]}
    return pd.DataFrame(places | timing)
