"""What the headers of a table of observed speeds mean."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from engine.clock import DAY_S
from engine.errors import InputError
from engine.formats.time_columns import TIMES, is_clock_time, read_times
from engine.tables import Role, Table
from engine.tables.headers import NUMBERS, has_word, words_of

_KMH = "kmh|kph|kmph|km"
_MPS = "mps|ms|m"
_MINUTES = "mins?|minutes?"
_SECONDS = "s|secs?|seconds?"
_TRAVEL = "travel|traveltime|tt|duration|journey"
# A column with one of these words holds some other figure than the typical measurement. A number marks a percentile,
# or the hour of a wide table.
_OTHER_FIGURES = (
    r"free|freeflow|ff|limit|posted|max|maximum|minimum|std|stddev|sd|dev|var|ref|reference|count|index|\d+"
)
_NOT_A_SPEED = f"{_OTHER_FIGURES}|min|ratio|diff|wind"
_NOT_A_TIME = rf"{_TRAVEL}|zone|speed|node|junction|updated?|created|\d+"


def _node_role(label: str, names: str, end: str, letter: str) -> Role:
    phrases = [f"{end} node|nodeid|vertex", f"node {letter}", f"{end} junction|intersection", f"{end} id|osmid"]
    return Role(label, names, phrases, unless="lat|lon|lng|x|y|name|time")


def _speed_role(label: str, names: str, phrases: Sequence[str], other_units: str) -> Role:
    means_first = [f"{phrase} {mean}" for mean in ("mean|avg|average", "") for phrase in phrases]
    return Role(label, names, means_first, f"{_NOT_A_SPEED}|{other_units}", NUMBERS)


ROLES = {
    "from": _node_role(
        "From node",
        "from fromnodeid fromnode fromid u source anode fnode startnode tail",
        "from|start|source|origin|begin|upstream",
        "a|u|1",
    ),
    "to": _node_role(
        "To node",
        "to tonodeid tonode toid v target bnode tnode endnode head",
        "to|end|target|destination|dest|downstream",
        "b|v|2",
    ),
    "key": Role("Key of parallel arcs", "key", ["edge|arc key"], holds=r"\d\d?"),
    "start": Role(
        "Time",
        "start starttime time timeofday hour hourofday timestamp",
        ["start|begin|from", "local time|timestamp|datetime|hour", "time|timestamp|datetime|tstamp|hour|hr", "date"],
        f"{_NOT_A_TIME}|end|until|to",
        TIMES,
    ),
    "end": Role("Until", "end endtime", ["end|until|to"], _NOT_A_TIME, TIMES),
    "date": Role("Date", "", ["date", "day"], unless="time|week|type"),
    "minute": Role("Minute of the hour", "minute minuteofhour"),
    "speed_kmh": _speed_role(
        "Speed (km/h)",
        "speedkmh speedkph speedkmph speed kmh kph meanspeed avgspeed",
        ["kmh|kph|kmph", "km h|hr", "speed|spd|velocity"],
        f"mph|mi|miles?|knots?|{_MPS}",
    ),
    "speed_mph": _speed_role("Speed (mph)", "speedmph mph speedmphmean", ["mph", "speed mi|miles?"], _KMH),
    "speed_mps": _speed_role("Speed (m/s)", "speedms speedmps", [f"speed|velocity {_MPS}"], _KMH),
    "travel_time_s": Role(
        "Travel time (s)",
        "traveltimes traveltimesec traveltimeseconds traveltime seconds durations",
        [f"{_TRAVEL} mean|avg|average", _TRAVEL],
        f"{_OTHER_FIGURES}|{_MINUTES}|h|hours?|ms|date|direction|distance|speed|km",
        NUMBERS,
    ),
    "travel_time_min": Role(
        "Travel time (min)",
        "traveltimemin traveltimeminutes minutes",
        [f"{_TRAVEL} {_MINUTES}"],
        f"{_OTHER_FIGURES}|{_SECONDS}",
        NUMBERS,
    ),
    "closed": Role("Closed", "closed", ["closed|closure|blocked"], "lanes?|not|id|reason|type|at|since|from|until"),
}
TRAVEL_TIMES = ("travel_time_s", "travel_time_min")
# The roles that can give the speed. Of several, the first is used.
UNITS = ("speed_kmh", "speed_mph", "speed_mps", *TRAVEL_TIMES)

# An hour's column: a time or a range, with words round it such as "speed_07", "h7" or "07:00 travel time".
_HOUR_COLUMN = re.compile(r"(?P<before>\D*)(?P<time>\d(?:.*\d)?(?: ?[ap]m(?![a-z]))?)(?P<after>\D*)", re.IGNORECASE)
_RANGE = re.compile(r"([\d:h]+(?: ?[ap]m)?) ?(?:[-–_]|to) ?([\d:h]+(?: ?[ap]m)?)", re.IGNORECASE)
_USUAL_WORDS = f"speed|spd|v|mean|avg|average|time|t|h|hr|hour|at|mph|{_KMH}|{_MPS}|{_MINUTES}|{_SECONDS}|{_TRAVEL}"


@dataclass(frozen=True)
class HourColumn:
    """A column of a wide table.

    Attributes:
        header: Its name.
        unit: Which of the `UNITS` it holds.
        start_s: From when its values hold, in seconds after midnight.
        end_s: Until when, if the header says.
        day: Its date in days since 1970, or NaN if the header has none.
    """

    header: str
    unit: str
    start_s: float
    end_s: float | None
    day: float


def names_unit(header: str) -> bool:
    """Whether a header says what unit its speeds or travel times are in."""
    return has_word(header, f"(speed|traveltime|duration)?(mph|mi|{_KMH}|{_MPS}|{_MINUTES}|{_SECONDS})")


def hour_columns(headers: Sequence[str], table: Table) -> list[HourColumn]:
    """Those of the headers that name a time of day. The table's `warnings` get how plain numbers were read."""
    matches = [match for header in headers if (match := _HOUR_COLUMN.fullmatch(header))]
    matches = _of_speeds(matches, least=2 if table.columns.by_role.keys() & UNITS else 1)
    times = {}
    for match in matches:
        span = _RANGE.fullmatch(match["time"])
        times[match.string] = list(span.groups()) if span else [match["time"]]

    # A lone header that is no time, such as "speed_85", must not turn the hours of the others into minutes.
    misfits = [header for header in times if not all(map(is_clock_time, times[header]))]
    if len(misfits) == 1 or not _have_one_reading([time for own in times.values() for time in own], table):
        times = {header: own for header, own in times.items() if header not in misfits}
    if not times:
        return []

    texts = pd.Series(times).explode()
    # Whole numbers up to 24 can hardly be anything but hours, so they need no remark.
    is_by_hour = not misfits and texts.str.fullmatch(r"\d\d?").all()
    moments = read_times(texts, ["hour"] if is_by_hour else [], table)
    columns = []
    for match in matches:
        if match.string in times:
            own = moments.loc[[match.string]]
            start_s = own["time_s"].iloc[0] % DAY_S
            end_s = start_s + ((own["time_s"].iloc[1] - start_s) % DAY_S or DAY_S) if len(own) > 1 else None
            columns.append(HourColumn(match.string, _unit_in(_label(match)), start_s, end_s, own["day"].iloc[0]))
    return columns


def _label(match: re.Match[str]) -> str:
    """The words round the time of an hour's column."""
    return " ".join(words_of(f"{match['before']} {match['after']}"))


def _of_speeds(matches: Sequence[re.Match[str]], least: int) -> list[re.Match[str]]:
    """The columns with only usual words, so that `count_07` is not read beside `speed_07`.

    If there are none, it is the largest group of columns that have the same words, if it has `least` of them.
    """
    usual = [match for match in matches if all(re.fullmatch(_USUAL_WORDS, word) for word in _label(match).split())]
    groups = defaultdict(list)
    for match in matches:
        groups[_label(match)].append(match)
    largest = max(groups.values(), key=len, default=[])
    return usual or (largest if len(largest) >= least else [])


def _have_one_reading(texts: Sequence[str], table: Table) -> bool:
    """Whether these can all be read as times in one way. Nothing is added to the table's `warnings`."""
    with suppress(InputError):
        read_times(pd.Series(texts, dtype="str"), [], replace(table, warnings=[]))
        return True
    return False


def _unit_in(label: str) -> str:
    """The unit that the words of an hour's column name. It is km/h if they name none."""
    if has_word(label, "mph"):
        return "speed_mph"
    if has_word(label, "speed|v") and has_word(label, _MPS):
        return "speed_mps"
    if has_word(label, _MINUTES):
        return "travel_time_min"
    return "travel_time_s" if has_word(label, f"{_TRAVEL}|time|{_SECONDS}") else "speed_kmh"
