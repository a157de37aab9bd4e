"""Observed speeds from a table.

A *long* table has a row for each arc and time. A *wide* one has a row for each arc, and a column for each hour. Both
are turned into *observations*, with the columns `arc`, `start_s`, `end_s`, `kmh` and `closed`, which are then checked.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from engine.clock import DAY_S, format_seconds
from engine.errors import InputError
from engine.formats.observed_headers import ROLES, TRAVEL_TIMES, UNITS, HourColumn, hour_columns, names_unit
from engine.formats.observed_periods import covered_s, periods_of, with_steps
from engine.network.cleaning.speeds import FASTEST_PLAUSIBLE_KMH, MPH
from engine.network.network import Network
from engine.network.readers.geoparquet import read_parquet_table
from engine.tables import TABLE_SUFFIXES, Table, read_by_roles
from engine.tables.headers import UnassignedError, assignable_by, distinct, match_columns, quoted
from engine.traffic.observed import Observed
from engine.wording import counted, duration

OBSERVED_SUFFIXES = (*TABLE_SUFFIXES, ".parquet")
_KMH_PER = {"speed_kmh": 1, "speed_mph": MPH, "speed_mps": 3.6}
_SECONDS_PER = {"travel_time_s": 1, "travel_time_min": 60}
# An exported speed layer has these too.
_OWN_COLUMNS = ("length_m", "free_flow_kmh")
_MOST_ROWS = 20_000_000
_UNKNOWN_ARC = -1


def read_observed(path: Path, network: Network, assigned: Mapping[str, str] | None = None) -> Observed:
    """Read a long or a wide table of speeds or travel times on this network's arcs.

    `assigned` gives the user's own choice of a header for some of the `ROLES`. Rows on unknown arcs, and speeds that
    are empty, zero or implausible, are left out with a warning.
    """
    with assignable_by("traffic.observed_columns"):
        return observed_in(open_observed(path, assigned or {}), network)


def open_observed(path: Path, assigned: Mapping[str, str]) -> Table:
    """A file's table, with its columns matched to roles but not yet interpreted."""
    if path.suffix.lower() not in OBSERVED_SUFFIXES:
        raise InputError(f"this kind of file is not read. Save the speeds as one of: {', '.join(OBSERVED_SUFFIXES)}.")
    if any(assigned.get(unit) for unit in UNITS):
        # The user's choice of a unit must not lose to a column that is recognised.
        assigned = dict.fromkeys(UNITS, "") | dict(assigned)
    try:
        if path.suffix.lower() != ".parquet":
            return read_by_roles(path, ROLES, assigned, _MOST_ROWS)
        cells = _as_texts(read_parquet_table(path, _MOST_ROWS))
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error
    return Table(cells, False, [], match_columns(cells, ROLES, assigned), "row")


def _as_texts(arrow_table: Any) -> pd.DataFrame:
    """The columns of a Parquet file that hold single values, as text, with the rows numbered from 1."""
    plain = [
        index
        for index, kind in enumerate(arrow_table.schema.types)
        if not (pa.types.is_nested(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind))
    ]
    # As objects, long ids survive beside gaps.
    frame = arrow_table.select(plain).to_pandas(ignore_metadata=True, integer_object_nulls=True)
    cells = frame.astype("str").fillna("").set_axis(distinct(frame.columns), axis=1)
    return cells.set_axis(np.arange(len(cells)) + 1)


def observed_in(table: Table, network: Network) -> Observed:
    """The observed speeds in a table from `open_observed`."""
    roles = table.columns.by_role
    if not {"from", "to"} <= set(roles):
        raise table.columns.missing(["from", "to"], table.cells.columns)
    table.drop_totals()
    if table.cells.empty:
        raise InputError("it lists no speeds. Add a row for each arc.")
    unit = _unit_if_long(table)
    return _from_long(table, unit, network) if unit else _from_wide(table, network)


def hour_headers(table: Table) -> list[str]:
    """The headers that `observed_in` takes for times of day. A long table has none."""
    if _unit_if_long(table):
        return []
    return [hour.header for hour in _hours(replace(table, warnings=[]))]


def _unit_if_long(table: Table) -> str | None:
    """The role that gives a long table's speeds, or None if the table is not long."""
    roles = table.columns.by_role
    return next((unit for unit in UNITS if unit in roles), None) if "start" in roles else None


def _naming_arcs(table: Table) -> list[str]:
    roles = table.columns.by_role
    return [roles[role] for role in ("from", "to", "key") if role in roles]


def _hours(table: Table) -> list[HourColumn]:
    naming_arcs = _naming_arcs(table)
    return hour_columns([header for header in table.cells.columns if header not in naming_arcs], table)


def _arcs(table: Table, network: Network) -> Any:
    """Each row's arc, or `_UNKNOWN_ARC`. With no key, it is the first of any parallel ones."""
    roles = table.columns.by_role
    ends = ["from", "to"]
    arcs = network.arc_table().reset_index(names="arc")
    named = pd.DataFrame({end: table.ids(roles[end], network.node_ids) for end in ends})
    found = named.merge(arcs.drop_duplicates(ends), how="left", on=ends)["arc"]
    if "key" in roles:
        named["key"] = table.numbers(roles["key"])
        found_by_key = named.merge(arcs.astype({"key": float}), how="left", on=[*ends, "key"])["arc"]
        found = found.where(named["key"].isna().to_numpy(), found_by_key)
    elif with_twins := arcs["arc"][arcs.duplicated(ends, keep=False)].isin(found).sum():
        table.warnings.append(
            f'Took the first of several arcs between {counted(with_twins, "pair")} of nodes. A column "key" picks one.'
        )

    unknown = found.isna().to_numpy()
    if unknown.all():
        raise InputError("none of its arcs is in the network. Check that from and to are this network's node ids.")
    if unknown.any():
        first = named[unknown].iloc[0]
        example = f'"{first["from"]}" to "{first["to"]}"'
        table.warnings.append(
            f"Left out {counted(unknown.sum(), 'row')} on arcs that the network lacks, such as {example}."
        )
    return found.fillna(_UNKNOWN_ARC).to_numpy(np.int32)


def _kmh(table: Table, column: str, unit: str, length_m: Any) -> Any:
    """A column of speeds or travel times as km/h. A travel time of zero gives a speed of zero, later left out."""
    if unit in _KMH_PER:
        return table.numbers(column).to_numpy() * _KMH_PER[unit]
    could_be_either = table.cells[column].str.fullmatch(r"\d+:\d\d")
    table.refuse(could_be_either, column, "could be hours or minutes. Write it like 0:01:30, or in seconds.")
    seconds = table.durations_s(column, _SECONDS_PER[unit]).to_numpy()
    # Rounded, the speeds come back the same from a saved table of their travel times.
    return np.divide(3.6 * length_m, seconds, out=np.array(seconds), where=seconds != 0).round(9)


def _from_long(table: Table, unit: str, network: Network) -> Observed:
    roles = table.columns.by_role
    _account_for_columns(table, [header for role, header in roles.items() if role == unit or role not in UNITS])
    if not names_unit(roles[unit]) and unit in ("speed_kmh", "travel_time_s"):
        assumed = "km/h" if unit == "speed_kmh" else "seconds"
        table.warnings.append(f'Took "{roles[unit]}" to be in {assumed}, as it names no unit.')
    arcs = _arcs(table, network)
    observations = periods_of(table, arcs).assign(
        kmh=_kmh(table, roles[unit], unit, network.length_m[arcs]),
        closed=table.yes_or_no(roles["closed"], "closed", "open").to_numpy() if "closed" in roles else False,
    )
    return _checked(observations, network, table.warnings, unit in TRAVEL_TIMES)


def _from_wide(table: Table, network: Network) -> Observed:
    roles = table.columns.by_role
    hours = _hours(table)
    if not hours and "start" in roles:
        raise UnassignedError(
            'it has times but no speeds. Add or assign a column "speed_kmh", "speed_mph" or "travel_time_s".'
        )
    if not hours:
        raise UnassignedError(
            'it has no times. Add or assign a column "start", or name a column for each hour, such as "07:00".'
        )
    _account_for_columns(table, [*_naming_arcs(table), *(hour.header for hour in hours)])
    if not all(names_unit(hour.header) or hour.unit in TRAVEL_TIMES for hour in hours):
        table.warnings.append("Took the speeds to be in km/h, as their headers name no unit.")

    arcs = _arcs(table, network)
    # The headers are the times of every arc alike.
    starts = pd.DataFrame({"arc": 0, "start_s": [hour.start_s for hour in hours], "day": [hour.day for hour in hours]})
    periods = with_steps(starts, [] if all(hour.end_s for hour in hours) else table.warnings)
    by_column = []
    for hour, start_s, end_s in zip(hours, periods["start_s"], periods["end_s"], strict=True):
        kmh = _kmh(table, hour.header, hour.unit, network.length_m[arcs])
        period = {"start_s": start_s, "end_s": hour.end_s or end_s}
        by_column.append(pd.DataFrame({"arc": arcs, **period, "kmh": kmh, "closed": False}))
    as_times = all(hour.unit in TRAVEL_TIMES for hour in hours)
    return _checked(pd.concat(by_column), network, table.warnings, as_times)


def _account_for_columns(table: Table, used: Iterable[str]) -> None:
    """Say which of the columns in use were guessed, and which columns are not in use."""
    in_use = {*used, *_OWN_COLUMNS}
    table.columns.by_role = {role: header for role, header in table.columns.by_role.items() if header in in_use}
    table.columns.rivals = {role: rivals for role, rivals in table.columns.rivals.items() if not in_use & set(rivals)}
    table.warnings += table.columns.account()
    if unused := [header for header in table.cells.columns if header not in in_use]:
        table.warnings.append(f"Ignored {counted(len(unused), 'column')}: {quoted(unused)}.")


def _checked(observations: pd.DataFrame, network: Network, warnings: list[str], as_times: bool) -> Observed:
    """The usable observations, with a warning for each kind that is left out. A closed road has a speed of 0."""
    observations = observations[observations["arc"] != _UNKNOWN_ARC]
    kmh = observations["kmh"].mask(observations["closed"], 0.0)
    faults = {
        "that are empty": kmh.isna(),
        "of zero, which mostly means no measurement": (kmh == 0) & ~observations["closed"],
        "that are implausible": (kmh < 0) | (kmh > FASTEST_PLAUSIBLE_KMH),
    }
    for fault, has_fault in faults.items():
        if has_fault.any():
            warnings.append(f"Left out {counted(has_fault.sum(), 'speed')} {fault}.")
    usable = ~np.any(list(faults.values()), axis=0)
    if not usable.any():
        raise InputError("it holds no usable speed. Give speeds above zero.")

    observations = observations[usable]
    arcs = observations["arc"].to_numpy(np.int32)
    start_s = observations["start_s"].to_numpy(float)
    end_s = observations["end_s"].to_numpy(float)
    seconds = covered_s(arcs, start_s, end_s, network.arc_count)
    if seconds.sum() < (end_s - start_s).sum():
        averaged = "travel times" if as_times else "speeds"
        closures = ", but a closure wins" if observations["closed"].any() else ""
        warnings.append(f"Where an arc has several {averaged} at one time of day, took their mean{closures}.")
    if (seconds < DAY_S).any():
        warnings.append(
            f"Speeds cover {counted(int((seconds > 0).sum()), 'arc')} of {network.arc_count:,}, for "
            f"{duration(seconds[seconds > 0].mean())} a day on average. The gaps keep the modelled speed."
        )
    return Observed(arcs, start_s, end_s, kmh[usable].to_numpy(), tuple(warnings), as_times)


def observed_table(observed: Observed, network: Network) -> pd.DataFrame:
    """Observed speeds as a long table, which reads back the same."""
    table = network.arc_table()[["from", "to", "key"]].iloc[observed.arcs].reset_index(drop=True)
    for name, times_s in (("start", observed.start_s), ("end", observed.end_s)):
        table[name] = pd.Series(times_s).map({time_s: format_seconds(time_s) for time_s in np.unique(times_s)})
    is_closed = observed.speed_kmh == 0
    if observed.as_times:
        table["travel_time_s"] = 3.6 * network.length_m[observed.arcs] / np.where(is_closed, np.nan, observed.speed_kmh)
    else:
        table["speed_kmh"] = observed.speed_kmh
    return table.assign(closed=is_closed)
