"""The stops table: reading it from a table or a file of points, and making it from a scenario."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError, located
from engine.files import check_size
from engine.formats.loose_times import loose_time
from engine.formats.points import POINT_SUFFIXES, read_points
from engine.formats.stop_headers import ROLES, address_header
from engine.formats.stop_windows import window_texts, windows_by_line
from engine.formats.time_columns import is_bare_date
from engine.network.network import Network
from engine.scenario.fleet_settings import LONGEST_EXTRA, MOST_EXTRAS, MOST_STOPS, StopSettings, stop_names
from engine.scenario.scenario import TOO_FAR_M, Scenario
from engine.scenario.text import checked
from engine.tables import TABLE_SUFFIXES, Table, is_empty, read_by_roles
from engine.tables.headers import Columns, UnassignedError, distinct, has_word, match_columns, quoted
from engine.wording import counted

STOP_SUFFIXES = (*TABLE_SUFFIXES, *POINT_SUFFIXES)
_MOST_BYTES = 100 * 1024**2
_OWN_COLUMNS = "name lat lon demand service_minutes window_start window_end windows vehicles depots road_m".split()
# The page's table of stops has these columns too, so no extra one may be called so.
_RESERVED = (*_OWN_COLUMNS, "node", "mark", "_index")
_DEGREES = r"(-?\d+(?:\.\d+)?)"


def read_stops(
    path: Path, network: Network, assigned: Mapping[str, str] | None = None, layer: str | None = None
) -> tuple[list[StopSettings], list[str]]:
    """Read a file of stops for this network.

    Args:
        path: A table, or a file of points. A folder or a zip archive may hold the parts of a shapefile.
        network: The roads that the stops are on.
        assigned: The user's own choice of a header for some of the `ROLES`.
        layer: Which of several layers of points holds the stops.

    Returns:
        The stops, and sentences on what was assumed and what was left out.
    """
    table = open_stops(path, assigned or {}, layer)
    return stops_in(table, network), table.warnings


def open_stops(path: Path, assigned: Mapping[str, str], layer: str | None = None) -> Table:
    """A file's table, with its columns matched to roles but not yet interpreted."""
    if path.suffix.lower() not in STOP_SUFFIXES and not path.is_dir():
        raise InputError(f"this kind of file is not read. Save the stops as one of: {', '.join(STOP_SUFFIXES)}.")
    try:
        check_size(path.stat().st_size, _MOST_BYTES)
        if path.suffix.lower() in TABLE_SUFFIXES:
            return read_by_roles(path, ROLES, assigned, MOST_STOPS)
        table = read_points(path, layer, _MOST_BYTES)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error
    table.columns = match_columns(table.cells, ROLES, assigned)
    return table


def stops_in(table: Table, network: Network) -> list[StopSettings]:
    """The stops in a table from `open_stops`, checked against the network. Its `warnings` get what is assumed."""
    roles = table.columns.by_role
    # A column that is not needed for the place loses its role, and so travels with its stop.
    if {"lat", "lon"} <= set(roles):
        roles.pop("point", None)
        if "node" in table.columns.guessed and table.cells[roles["lat"]].ne("").all():
            del roles["node"]
    elif "point" in roles or "node" in roles:
        roles.pop("lat", None)
        roles.pop("lon", None)
    else:
        missing = table.columns.missing(["lat", "lon"], table.cells.columns)
        if "address" in roles:
            raise UnassignedError(f"{missing} Greenlane does not look addresses up, so each needs its coordinates.")
        raise missing
    table.drop_totals()
    if table.cells.empty:
        raise InputError("it lists no stops. Add a row for each.")
    if len(table.cells) > MOST_STOPS:
        raise InputError(f"it has more than the limit of {MOST_STOPS:,} stops. Split it.")
    if "node" in roles:
        table.cells[roles["node"]] = table.ids(roles["node"], network.node_ids)

    table.warnings += table.columns.account()
    stops = _stops(table)
    _check_on_network(stops, network)
    return stops


def stops_of(table: Table, row_word: str) -> list[StopSettings]:
    """The stops in rows of `stops_table` that a user has edited, which may also have a `node`.

    Args:
        table: A row for each stop.
        row_word: What a message calls a row.
    """
    table.row_word = row_word
    table.cells = table.cells.drop(columns=["mark", "_index"], errors="ignore")
    table.columns = Columns({role: role for role in ROLES if role in _RESERVED and role in table.cells})
    # One row is too little to tell minutes from a slip, so a typed time must be one on the clock.
    for line, _, text in window_texts(table).itertuples(index=False):
        with located(f"{row_word} {line}"):
            loose_time(text or "0")
    return _stops(table)


def _stops(table: Table) -> list[StopSettings]:
    rows = _by_role(table)
    without_demand = int(rows["demand"].isna().sum()) if "demand" in rows else len(rows)
    if without_demand:
        which = "it" if without_demand == 1 else "each"
        table.warnings.append(f"No demand was given for {counted(without_demand, 'stop')}, so {which} counts as 1.")
    windows = windows_by_line(table)
    extras = _extras(table).to_dict("index")

    stops = []
    for line, row in rows.to_dict("index").items():
        fields = {role: value for role, value in row.items() if pd.notna(value) and value != ""}
        fields["windows"] = windows.get(line, [])
        fields["extra"] = {header: text for header, text in extras[line].items() if text} or None
        with located(f"{table.row_word} {line}"):
            stops.append(_stop(fields))
    return stops


def _by_role(table: Table) -> pd.DataFrame:
    """The columns that are a stop's fields, under those names, with numbers in the ones that hold them."""
    roles = table.columns.by_role
    texts = {role: table.cells[roles[role]] for role in ("name", "node", "vehicles", "depots") if role in roles}
    if "address" in roles:
        # Stops without names are called by their addresses.
        texts.setdefault("name", table.cells[roles["address"]])
    rows = pd.DataFrame(texts, table.cells.index)
    for role in ("lat", "lon", "demand"):
        if role in roles:
            rows[role] = table.numbers(roles[role], grouping=role == "demand")
    if "point" in roles:
        rows["lon"], rows["lat"] = _lon_and_lat(table, roles["point"])
    if "service_minutes" in roles:
        rows["service_minutes"] = _service_minutes(table, roles["service_minutes"])
    return rows


def _lon_and_lat(table: Table, header: str) -> tuple[pd.Series, pd.Series]:
    """A column of "60.17, 24.94", with the latitude first unless the header says otherwise, or of WKT points."""
    cells = table.cells[header]
    pairs = cells.str.extract(rf"(?i)^(?:point[ z]*)?[(\[]?\s*{_DEGREES}[,;\s]+{_DEGREES}(?:\s[-\d.]+)?\s*[)\]]?$")
    table.refuse(pairs[0].isna() & ~cells.map(is_empty), header, 'is not a place. Write it like "60.17, 24.94".')
    first, second = pairs[0].astype(float), pairs[1].astype(float)
    lon_first = cells.str.lower().str.startswith("point") | bool(re.search("(?i)(lon|lng).*lat", header))
    if not lon_first.all():
        table.warnings.append(f'Took the first number in "{header}" for the latitude.')
    return first.where(lon_first, second), second.where(lon_first, first)


def _service_minutes(table: Table, header: str) -> pd.Series:
    """A column of service times, which are in minutes unless its header or its cells say otherwise."""
    unit, seconds_per = "minutes", 60
    if has_word(header, "s|secs?|seconds?"):
        unit, seconds_per = "seconds", 1
    elif has_word(header, "h|hrs?|hours?"):
        unit, seconds_per = "hours", 3600
    minutes = table.durations_s(header, seconds_per) / 60
    has_plain_numbers = table.cells[header].str.fullmatch(r"[\d.,]+").any()
    if has_plain_numbers and not re.search("(?i)min", header):
        table.warnings.append(f'Took "{header}" to be in {unit}.')
    return minutes.round(9)


def _extras(table: Table) -> pd.DataFrame:
    """The address and the filled columns that have no role, which travel with their stops."""
    address = table.columns.by_role.get("address")
    used = {*table.columns.by_role.values(), "road_m"}
    headers = [header for header in table.cells.columns if header not in used and table.cells[header].ne("").any()]
    if address:
        headers.insert(0, address)
    kept = headers[:MOST_EXTRAS]
    if others := [header for header in kept if header != address]:
        table.warnings.append(f"Kept {counted(len(others), 'other column')} for sheets and exports: {quoted(others)}.")
    if beyond := headers[MOST_EXTRAS:]:
        table.warnings.append(f"Left out the other columns past the limit of {MOST_EXTRAS}: {quoted(beyond)}.")
    extras = table.cells[kept].copy()
    for header in kept:
        if extras[header].str.len().max() > LONGEST_EXTRA:
            table.warnings.append(f'Cut the texts in "{header}" to the limit of {LONGEST_EXTRA:,} characters.')
            extras[header] = extras[header].str[:LONGEST_EXTRA]
        _remark_on_dates(extras[header], table.warnings)
    if address and address_header(kept) != address:
        # From here on, only its header tells the address from the other columns.
        kept[0] = "Address"
    return extras.set_axis(distinct((header[: LONGEST_EXTRA // 2] for header in kept), _RESERVED), axis=1)


def _remark_on_dates(cells: pd.Series, warnings: list[str]) -> None:
    """Warn of a column that may put the stops on several days."""
    header = str(cells.name)
    dates = {cell for cell in cells if cell and (is_bare_date(cell) or has_word(header, "date|day|weekday"))}
    if len(dates) > 1 and not has_word(header, "order|ordered|created|updated|birth|invoice"):
        warnings.append(f'"{header}" spans {len(dates)} dates, but all the stops are planned for one day.')


def _stop(fields: dict[str, Any]) -> StopSettings:
    """The stop of one row, from its filled cells by role. `fields` is changed on the way."""
    for role in ("vehicles", "depots"):
        if role in fields:
            fields[role] = [name for name in map(str.strip, re.split("[;|]", fields[role])) if name] or None
    if "lat" in fields and "lon" in fields:
        fields.pop("node", None)
        if max(abs(fields["lat"]), abs(fields["lon"])) > 180:
            raise InputError(
                "its coordinates are not in degrees. Give latitudes and longitudes, "
                "or a GeoPackage or a shapefile that names its coordinate system."
            )
        if abs(fields["lat"]) > 90 and abs(fields["lon"]) <= 90:
            raise _swapped()
    elif "node" not in fields:
        raise InputError("the stop has no place. Give its lat and lon.")
    return checked(StopSettings, fields)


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
    table = pd.DataFrame(rows, columns=_OWN_COLUMNS).astype({"demand": float, "service_minutes": float})
    extras = stop_extras(scenario)
    return table.join(extras.set_axis(distinct(extras.columns, _RESERVED), axis=1), on="name") if rows else table


def stop_extras(scenario: Scenario) -> pd.DataFrame:
    """The texts that travel with the stops, with a row for each stop by the name that plans call it."""
    fleet = scenario.settings.fleet
    if fleet is None:
        return pd.DataFrame()
    return pd.DataFrame([stop.extra or {} for stop in fleet.stops], stop_names(fleet), dtype="str").fillna("")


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
    places = {"name": ["Bakery", "School", "Pharmacy"], "address": "", "lat": lat, "lon": lon, "demand": [12, 30, 5]}
    timing = {"service_minutes": 10, "window_start": ["08:00", "", ""], "window_end": ["11:00", "", ""]}
    return pd.DataFrame(places | timing)
