"""Observed speeds from a table.

A *long* table has a row for each arc and time. A *wide* one has a row for each arc, and a column for each hour. Both
are turned into *observations*, with the columns `arc`, `start_s`, `end_s`, `kmh` and `closed`, which are then checked.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.clock import DAY_S, format_seconds, parse_time
from engine.errors import InputError, located
from engine.formats.loose_times import loose_time
from engine.network.cleaning.columns import LINK_ALIASES
from engine.network.cleaning.speeds import FASTEST_PLAUSIBLE_KMH, MPH
from engine.network.network import Network
from engine.network.readers.geoparquet import read_parquet_table
from engine.tables import TABLE_SUFFIXES, Table, find_columns, read_table
from engine.traffic.observed import Observed
from engine.wording import counted, duration

OBSERVED_SUFFIXES = (*TABLE_SUFFIXES, ".parquet")
_ALIASES = {
    **{role: LINK_ALIASES[role] for role in ("from", "to", "key")},
    "start": ["start", "starttime", "time", "timeofday", "hour", "hourofday", "timestamp"],
    "end": ["end", "endtime"],
    "kmh": ["speedkmh", "speedkph", "speedkmph", "speed", "kmh", "kph", "meanspeed", "avgspeed"],
    "mph": ["speedmph", "mph", "speedmphmean"],
    "seconds": ["traveltimes", "traveltimesec", "traveltimeseconds", "traveltime", "seconds", "durations"],
    "minutes": ["traveltimemin", "traveltimeminutes", "minutes"],
    "closed": ["closed"],
}
# The roles that can give the speed. Of several, the first is used.
_UNITS = ("kmh", "mph", "seconds", "minutes")
# An hour's column: a time, with words round it such as "speed_07", "h7" or "07:00 travel time".
_HOUR_COLUMN = re.compile(
    r"(?P<before>\D*?)(?P<time>\d{1,2}(?:[:h]?\d\d(?::00)?)?(?: ?[ap]m)?)(?P<after>\D*)", re.IGNORECASE
)
_MOST_ROWS = 20_000_000
_LONGEST_STEP_S = 3600
_UNKNOWN_ARC = -1


def read_observed(path: Path, network: Network) -> Observed:
    """Read a long or a wide table of speeds or travel times on this network's arcs.

    Rows on unknown arcs, and speeds that are empty, zero or implausible, are left out with a warning.
    """
    table = _read_table(path)
    roles = find_columns(table.cells.columns, _ALIASES)
    if not {"from", "to"} <= set(roles):
        raise InputError('it needs the columns "from" and "to", with the node ids of each arc.')
    observations = _from_long(table, roles, network) if "start" in roles else _from_wide(table, roles, network)
    return _checked(observations, network, table.warnings)


def _read_table(path: Path) -> Table:
    if path.suffix.lower() not in OBSERVED_SUFFIXES:
        raise InputError(f"this kind of file is not read. Save the speeds as one of: {', '.join(OBSERVED_SUFFIXES)}.")
    try:
        if path.suffix.lower() != ".parquet":
            return read_table(path, _ALIASES, _MOST_ROWS)
        cells = read_parquet_table(path, _MOST_ROWS).to_pandas().astype("str").fillna("")
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error
    line_numbers = np.arange(len(cells)) + 1
    return Table(cells.set_axis(line_numbers), decimal_comma=False, warnings=[])


def _arcs(table: Table, roles: dict[str, str], network: Network) -> Any:
    """Each row's arc, or `_UNKNOWN_ARC`. With no key, it is the first of any parallel ones."""
    ends = ["from", "to"]
    arcs = network.arc_table().reset_index(names="arc")
    named = pd.DataFrame({end: table.cells[roles[end]] for end in ends})
    found = named.merge(arcs.drop_duplicates(ends), how="left", on=ends)["arc"]
    if "key" in roles:
        named["key"] = table.numbers(roles["key"])
        found_by_key = named.merge(arcs.astype({"key": float}), how="left", on=[*ends, "key"])["arc"]
        found = found.where(named["key"].isna().to_numpy(), found_by_key)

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


def _times_s(texts: pd.Series) -> Any:
    """A column of times of day, in seconds after midnight."""
    times_s = {}
    for line, text in texts.drop_duplicates().items():
        with located(f"line {line}"):
            times_s[text] = parse_time(loose_time(text))
    return texts.map(times_s).to_numpy(float)


def _kmh(values: Any, unit: str, length_m: Any) -> Any:
    """Speeds or travel times as km/h. A travel time of zero gives a speed of zero, which is later left out."""
    if unit == "kmh":
        return values
    if unit == "mph":
        return values * MPH
    seconds = values * 60 if unit == "minutes" else values
    return np.divide(3.6 * length_m, seconds, out=np.array(seconds), where=seconds != 0)


def _step_s(starts_s: Any) -> float:
    """Without an end, an observation lasts until the next time that the table could have, at most an hour."""
    return float(np.diff(np.unique(starts_s)).min(initial=_LONGEST_STEP_S))


def _from_long(table: Table, roles: dict[str, str], network: Network) -> pd.DataFrame:
    unit = next((unit for unit in _UNITS if unit in roles), None)
    if unit is None:
        raise InputError('it has times but no speeds. Add a column "speed_kmh", "speed_mph" or "travel_time_s".')
    arcs = _arcs(table, roles, network)
    start_s = _times_s(table.cells[roles["start"]]) % DAY_S
    end_s = _times_s(table.cells[roles["end"]]) if "end" in roles else start_s + _step_s(start_s)
    end_s = np.where(end_s <= start_s, end_s + DAY_S, end_s)
    kmh = _kmh(table.numbers(roles[unit]).to_numpy(), unit, network.length_m[arcs])
    closed = False
    if "closed" in roles:
        closed = table.cells[roles["closed"]].str.lower().isin(["true", "yes", "1"]).to_numpy()
    return pd.DataFrame({"arc": arcs, "start_s": start_s, "end_s": end_s, "kmh": kmh, "closed": closed})


def _from_wide(table: Table, roles: dict[str, str], network: Network) -> pd.DataFrame:
    arcs = _arcs(table, roles, network)
    by_column = []
    for column in table.cells.columns:
        match = _HOUR_COLUMN.fullmatch(column)
        if not match:
            continue
        try:
            start_s = parse_time(loose_time(match["time"])) % DAY_S
        except InputError:
            table.warnings.append(f'Ignored the column "{column}", which is no time of day.')
            continue
        unit = _unit_in(f"{match['before']} {match['after']}")
        kmh = _kmh(table.numbers(column).to_numpy(), unit, network.length_m[arcs])
        by_column.append(pd.DataFrame({"arc": arcs, "start_s": float(start_s), "kmh": kmh, "closed": False}))
    if not by_column:
        raise InputError('it has no times. Add a column "time", or name a column for each hour, such as "07:00".')
    observations = pd.concat(by_column)
    return observations.assign(end_s=observations["start_s"] + _step_s(observations["start_s"]))


def _unit_in(label: str) -> str:
    """The unit that the words of an hour's column name. It is km/h if they name none."""
    words = set(re.findall("[a-z]+", label.lower()))
    if "mph" in words:
        return "mph"
    if words & {"min", "minutes"}:
        return "minutes"
    if words & {"tt", "travel", "traveltime", "time", "s", "sec", "seconds"}:
        return "seconds"
    return "kmh"


def _checked(observations: pd.DataFrame, network: Network, warnings: list[str]) -> Observed:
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
    start_s = observations["start_s"].to_numpy()
    end_s = observations["end_s"].to_numpy()
    covered_s = np.bincount(arcs, end_s - start_s, network.arc_count).clip(max=DAY_S)
    if (covered_s < DAY_S).any():
        warnings.append(
            f"Speeds cover {counted(int((covered_s > 0).sum()), 'arc')} of {network.arc_count:,}, for "
            f"{duration(covered_s[covered_s > 0].mean())} a day on average. The gaps keep the modelled speed."
        )
    return Observed(arcs, start_s, end_s, kmh[usable].to_numpy(), tuple(warnings))


def observed_table(observed: Observed, network: Network) -> pd.DataFrame:
    """Observed speeds as a long table, which reads back the same."""
    table = network.arc_table()[["from", "to", "key"]].iloc[observed.arcs].reset_index(drop=True)
    for name, times_s in (("start", observed.start_s), ("end", observed.end_s)):
        table[name] = pd.Series(times_s).map({time_s: format_seconds(time_s) for time_s in np.unique(times_s)})
    return table.assign(speed_kmh=observed.speed_kmh, closed=observed.speed_kmh == 0)
