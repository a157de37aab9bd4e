"""A TNTP trips file: how many trips go from each zone to each other.

After lines such as `<TOTAL OD FLOW> 360600.0`, a line `Origin 1` starts the trips from zone 1. Entries such as
`2 : 100.0;` follow, any number to a line. A line that starts with `~` is a comment.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import decode

_ORIGIN = re.compile(r"\s*origin\s+(\d{1,15})\b(.*)", re.IGNORECASE)
_METADATA = re.compile(r"\s*<([^>]*)>(.*)")
_LARGEST_ZONE = 10**15
_MOST_TRIPS = 1e15
# The total at the top is often rounded.
_TOTAL_WITHIN = 1e-3


def read_trips(path: Path, notes: list[str]) -> pd.DataFrame:
    """A row for each entry, with its `origin`, `destination` and `trips`. What looks wrong is added to `notes`."""
    declared_total = ""
    origin = None
    rows: list[tuple[int, int, float]] = []
    for number, line in enumerate(decode(path.read_bytes(), notes).splitlines(), start=1):
        if match := _METADATA.match(line):
            if match[1].strip().upper() == "TOTAL OD FLOW":
                declared_total = match[2].strip("\t ;")
            continue
        line = line.partition("~")[0]
        if match := _ORIGIN.match(line):
            origin = int(match[1])
            line = match[2]
        for entry in filter(str.strip, line.split(";")):
            if origin is None:
                raise InputError(
                    f'line {number}: it comes before any line such as "Origin 1". Give a _trips.tntp file.'
                )
            rows.append((origin, *_entry(entry, number)))
    if not rows:
        raise InputError('it holds no trips. Give a file with lines such as "Origin 1" and "2 : 100.0;".')
    table = pd.DataFrame(rows, columns=["origin", "destination", "trips"])
    _check_total(declared_total, float(table["trips"].sum()), notes)
    return table


def _entry(text: str, line_number: int) -> tuple[int, float]:
    destination, _, trips = text.partition(":")
    try:
        if 0 <= int(destination) < _LARGEST_ZONE and 0 <= float(trips) < _MOST_TRIPS:
            return int(destination), float(trips)
    except ValueError:
        pass
    raise InputError(
        f'line {line_number}: "{text.strip()[:30]}" is no entry. Give a zone and 0 or more trips, as in "2 : 100.0;".'
    )


def _check_total(declared: str, found: float, notes: list[str]) -> None:
    total = pd.to_numeric(declared, errors="coerce")
    if np.isfinite(total) and abs(total - found) > _TOTAL_WITHIN * total + 0.5:
        notes.append(
            f"The trips file says that it has {total:,.0f} trips, but lists {found:,.0f}. It may be cut short."
        )
