"""Observed speeds from a table: a row per arc and time, or a row per arc and a column per hour."""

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
_UNITS = ("kmh", "mph", "seconds", "minutes")
# An hour's column: a time, with words round it such as "speed_07", "h7" or "07:00 travel time".
_HOUR_COLUMN = re.compile(r"(\D*?)(\d{1,2}(?:[:h]?\d\d(?::00)?)?(?: ?[ap]m)?)(\D*)", re.IGNORECASE)
_MOST_ROWS = 20_000_000


def read_observed(path: Path, network: Network) -> Observed:
    if path.suffix.lower() not in OBSERVED_SUFFIXES:
        raise InputError(f"this kind of file is not read. Save the speeds as one of: {', '.join(OBSERVED_SUFFIXES)}.")
    try:
        if path.suffix.lower() == ".parquet":
            cells = read_parquet_table(path, _MOST_ROWS).to_pandas().astype("str").fillna("")
            table = Table(cells.set_axis(np.arange(len(cells)) + 1), False, [])
        else:
            table = read_table(path, _ALIASES, _MOST_ROWS)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check its name.") from error
    roles = find_columns(table.cells.columns, _ALIASES)
    if not {"from", "to"} <= set(roles):
        raise InputError('it needs the columns "from" and "to", with the node ids of each arc.')
    rows = _long(table, roles, network) if "start" in roles else _wide(table, roles, network)
    return _checked(rows, network, table.warnings)


def _arcs(table: Table, roles: dict[str, str], network: Network) -> Any:
    """Each row's arc, or -1. With no key, it is the first of any parallel ones."""
    arcs, ends = network.arc_table().reset_index(), ["from", "to"]
    named = pd.DataFrame({end: table.cells[roles[end]] for end in ends})
    found = named.merge(arcs.drop_duplicates(ends), "left", ends)["index"]
    if "key" in roles:
        named["key"] = table.numbers(roles["key"])
        keyed = named.merge(arcs.astype({"key": float}), "left", [*ends, "key"])["index"]
        found = found.where(named["key"].isna().to_numpy(), keyed)
    if (unknown := found.isna().to_numpy()).all():
        raise InputError("none of its arcs is in the network. Check that from and to are this network's node ids.")
    if unknown.any():
        example = '"{}" to "{}"'.format(*named[unknown].iloc[0])
        table.warnings.append(
            f"Left out {counted(unknown.sum(), 'row')} on arcs that the network lacks, such as {example}."
        )
    return found.fillna(-1).to_numpy(np.int32)


def _times_s(texts: pd.Series) -> Any:
    times_s = {}
    for line, text in texts.drop_duplicates().items():
        with located(f"line {line}"):
            times_s[text] = parse_time(loose_time(text))
    return texts.map(times_s).to_numpy(float)


def _kmh(values: Any, unit: str, length_m: Any) -> Any:
    if unit in ("kmh", "mph"):
        return values * (MPH if unit == "mph" else 1)
    seconds = values * (60 if unit == "minutes" else 1)
    return np.divide(3.6 * length_m, seconds, out=np.array(seconds), where=seconds != 0)


def _step_s(starts_s: Any) -> float:
    """Without an end, an observation lasts until the next time that the table could have, at most an hour."""
    return float(np.diff(np.unique(starts_s)).min(initial=3600))


def _long(table: Table, roles: dict[str, str], network: Network) -> pd.DataFrame:
    if (unit := next((unit for unit in _UNITS if unit in roles), None)) is None:
        raise InputError('it has times but no speeds. Add a column "speed_kmh", "speed_mph" or "travel_time_s".')
    arcs, start_s = _arcs(table, roles, network), _times_s(table.cells[roles["start"]]) % DAY_S
    end_s = _times_s(table.cells[roles["end"]]) if "end" in roles else start_s + _step_s(start_s)
    kmh = _kmh(table.numbers(roles[unit]).to_numpy(), unit, network.length_m[arcs])
    closed = (
        table.cells[roles["closed"]].str.lower().isin(["true", "yes", "1"]).to_numpy() if "closed" in roles else False
    )
    end_s = np.where(end_s <= start_s, end_s + DAY_S, end_s)
    return pd.DataFrame({"arc": arcs, "start_s": start_s, "end_s": end_s, "kmh": kmh, "closed": closed})


def _wide(table: Table, roles: dict[str, str], network: Network) -> pd.DataFrame:
    arcs, parts = _arcs(table, roles, network), []
    for column in table.cells.columns:
        if match := _HOUR_COLUMN.fullmatch(column):
            try:
                start_s = parse_time(loose_time(match[2])) % DAY_S
            except InputError:
                table.warnings.append(f'Ignored the column "{column}", which is no time of day.')
                continue
            words = set(re.findall("[a-z]+", f"{match[1]} {match[3]}".lower()))
            unit = "mph" if "mph" in words else "minutes" if words & {"min", "minutes"} else "kmh"
            if unit == "kmh" and words & {"tt", "travel", "traveltime", "time", "s", "sec", "seconds"}:
                unit = "seconds"
            kmh = _kmh(table.numbers(column).to_numpy(), unit, network.length_m[arcs])
            parts.append(pd.DataFrame({"arc": arcs, "start_s": float(start_s), "kmh": kmh, "closed": False}))
    if not parts:
        raise InputError('it has no times. Add a column "time", or name a column for each hour, such as "07:00".')
    rows = pd.concat(parts)
    return rows.assign(end_s=rows["start_s"] + _step_s(rows["start_s"]))


def _checked(rows: pd.DataFrame, network: Network, warnings: list[str]) -> Observed:
    rows = rows[rows["arc"] >= 0]
    kmh = rows["kmh"].mask(rows["closed"], 0.0)
    faults = {
        "that are empty": kmh.isna(),
        "of zero, which mostly means no measurement": (kmh == 0) & ~rows["closed"],
        "that are implausible": (kmh < 0) | (kmh > FASTEST_PLAUSIBLE_KMH),
    }
    warnings += [f"Left out {counted(bad.sum(), 'speed')} {fault}." for fault, bad in faults.items() if bad.any()]
    usable = ~np.any(list(faults.values()), axis=0)
    if not usable.any():
        raise InputError("it holds no usable speed. Give speeds above zero.")
    rows, arcs = rows[usable], rows["arc"][usable].to_numpy(np.int32)
    covered_s = np.bincount(arcs, rows["end_s"] - rows["start_s"], network.arc_count).clip(max=DAY_S)
    if (covered_s < DAY_S).any():
        warnings.append(
            f"Speeds cover {counted(int((covered_s > 0).sum()), 'arc')} of {network.arc_count:,}, for "
            f"{duration(covered_s[covered_s > 0].mean())} a day on average. The gaps keep the modelled speed."
        )
    return Observed(arcs, rows["start_s"].to_numpy(), rows["end_s"].to_numpy(), kmh[usable].to_numpy(), tuple(warnings))


def observed_table(observed: Observed, network: Network) -> pd.DataFrame:
    """A long table that reads back the same."""
    table = network.arc_table().iloc[observed.arcs, :3].reset_index(drop=True)
    for name, times_s in (("start", observed.start_s), ("end", observed.end_s)):
        table[name] = pd.Series(times_s).map({time_s: format_seconds(time_s) for time_s in np.unique(times_s)})
    return table.assign(speed_kmh=observed.speed_kmh, closed=observed.speed_kmh == 0)
