"""Columns of times, which may carry dates and time zones, or be plain numbers.

A plain number says little by itself: 720 may be 07:20, or 720 minutes after midnight. So each *reading* is tried on all
the numbers of a table, and the first that fits them all is taken.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.clock import DAY_S, format_time, parse_time
from engine.errors import InputError
from engine.formats.loose_times import loose_time
from engine.tables import Table
from engine.tables.headers import has_word, quoted

# A pattern for cells that look like a time, with or without a date, for `Role.holds`.
TIMES = r"\d+([.,]\d+)?|\d\d?([.h]\d\d)? ?(h|[ap]\.?m\.?)?|.*\d:\d\d.*|\d{8}t\d+z?"

_DATE = re.compile(
    r"""
    (?: (?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+ )?
    (?P<date>
        \d{4}[-/.]\d\d?[-/.]\d\d?                               # 2025-03-04
        | \d\d?[-/.]\d\d?[-/.]\d{4}                             # 04/03/2025 or 3/4/2025
        | \d\d?[-/]\d\d?[-/]\d\d | \d\d?\.\d\d?\.\d\d(?=\s+\d)  # With nothing after it, 04.03.25 may be a time.
        | \d\d?[-.\s]*[a-z]{3,9}[-.,\s]*(?:\d{4}|\d\d(?!:))     # 4 Mar 2025
        | [a-z]{3,9}\.?\s\d\d?,?\s\d{4}                         # March 4, 2025
        | (?:19|20)\d\d[01]\d[0-3]\d(?!\d)                      # 20250304
    )
    (?: \s+at\s+ | [t,_\s-]+ | $ )
    """,
    re.VERBOSE,
)
_ZONE = re.compile(
    r"(?<=[\dm])\s*(?:z|(?:utc|gmt)?\s?[-+]\d\d?(?::?\d\d)?|utc|[a-z]{2,3}t)(?:\s*\[.*\]|\s[a-z]{3,4})?$"
)
_NUMBER = re.compile(r"\d{1,15}(\.\d+)?(e[-+]?\d\d?)?")
# How pandas and Python write a duration, as in "0 days 08:00:00".
_DAYS_OF_DURATION = re.compile(r"^[01] days?,? ")
# A timetable goes on past midnight, as in "25:30".
_PAST_MIDNIGHT = re.compile(r"(?P<hours>2[4-9]|3\d|4[0-7])(?P<rest>:\d\d(:\d\d)?)")

# The numbers that stand for a moment between the years 2000 and 2100.
_SPREADSHEET_DAYS = (36_526, 73_051)
_UNIX_SECONDS = (946_684_800, 4_102_444_800)
_SPREADSHEET_DAY_OF_1970 = 25_569
_DAYS_OF_A_YEAR = 366
_LAST_CLOCK_NUMBER = 2400

_CLOCK = "times on the clock"
_SHARES = "shares of a day"
_HOURS = "hours"
_MINUTES = "minutes after midnight"
_SECONDS = "seconds after midnight"
_SECONDS_PER = {_SHARES: DAY_S, _HOURS: 3600, _MINUTES: 60, _SECONDS: 1}
_UNIT_WORDS = {_HOURS: "h|hrs?|hours?", _MINUTES: "mins?|minutes?", _SECONDS: "s|secs?|seconds?"}

# Seconds after midnight, and the day since 1970, which is NaN where no date is given.
_Moment = tuple[float, float]


def read_times(texts: pd.Series, headers: Sequence[str], table: Table) -> pd.DataFrame:
    """Read times that belong together, such as the starts and the ends of all windows.

    Args:
        texts: The times, by line number. A line may have several.
        headers: The columns that they come from, whose words may name a unit.
        table: Their table. Its `warnings` get what is assumed.

    Returns:
        For each text, `time_s`, which is the clock as written in seconds up to 24:00, and `day`, which counts days
        since 1970 and is NaN where no date is given.
    """
    codes, spellings = pd.factorize(texts)
    plain = table.with_decimal_point(pd.Series(spellings, dtype="str")).str.lower().str.strip().tolist()
    numbers = [text for text in plain if _is_number(text)]
    by_number = _read_numbers(numbers, headers, len(numbers) < len(plain), table.warnings)

    dates, moments, has_zones = {}, [], False
    for code, text in enumerate(plain):
        if text in by_number:
            moments.append(by_number[text])
            continue
        date, clock, zone = _parts(text)
        has_zones |= bool(zone)
        if date:
            dates[code] = date
        try:
            # A date alone is its midnight. A message quotes a bare time as it was written.
            moments.append((_clock_s(clock or "0") if date or zone else _clock_s(spellings[code]), np.nan))
        except InputError as error:
            raise InputError(f"{table.row_word} {texts.index[np.argmax(codes == code)]}: {error}") from error
    if has_zones:
        table.warnings.append("Took each time as its clock shows it, and ignored the time zones.")

    times = pd.DataFrame(moments, columns=["time_s", "day"], dtype=float)
    times.loc[list(dates), "day"] = _days_of(list(dates.values()))
    return times.iloc[codes].set_axis(texts.index)


def is_bare_date(text: str) -> bool:
    """Whether a text is a date with no time of day."""
    return _DATE.fullmatch(text.lower()) is not None


def is_clock_time(text: str) -> bool:
    """Whether a text by itself is a time on the clock, with or without a date."""
    _, clock, _ = _parts(text.lower())
    with suppress(InputError):
        _clock_s(clock or "0")
        return True
    return False


def _is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None and not is_bare_date(text)


def _parts(text: str) -> tuple[str, str, str]:
    """The date, the clock and the time zone of a text in lower case. Any of them may be empty."""
    date = _DATE.match(text)
    rest = text[date.end() :] if date else text
    # After a date, ISO 8601 may leave out the colons.
    rest = re.sub(r"^(\d\d)(\d\d)(\d\d)", r"\1:\2:\3", rest) if date else rest
    zone = _ZONE.search(rest)
    # Without a date, "08:00-10:00" is no time with a zone.
    if zone and (date or "-" not in zone[0]):
        return date["date"] if date else "", rest[: zone.start()], zone[0]
    return date["date"] if date else "", rest, ""


@lru_cache(maxsize=DAY_S)
def _clock_s(text: str) -> int:
    text = _DAYS_OF_DURATION.sub("", text)
    late = _PAST_MIDNIGHT.fullmatch(text)
    if late and text not in ("24:00", "24:00:00"):
        text = f"{int(late['hours']) - 24}{late['rest']}"
    return parse_time(loose_time(text))


def _days_of(dates: Sequence[str]) -> list[float]:
    """Each date in days since 1970, or NaN if it is none.

    Only the days between dates matter here. So if 04/03 and 05/03 could have the day or the month first, they are
    read in the way that puts them closer together.
    """
    spellings = pd.Series(list(dict.fromkeys(dates)), dtype="str")
    starts_with_year = spellings.str.match(r"\d{4}")
    readings = []
    with warnings.catch_warnings():
        # pandas warns of each date that only fits the other order.
        warnings.simplefilter("ignore")
        month_first = pd.to_datetime(spellings, format="mixed", errors="coerce", utc=True)
        day_first = pd.to_datetime(spellings, format="mixed", errors="coerce", utc=True, dayfirst=True)
    for reading in (day_first.mask(starts_with_year, month_first), month_first):
        readings.append((reading - pd.Timestamp(0, tz="UTC")).dt.days.astype(float))
    days = min(readings, key=lambda days: days.max() - days.min())
    by_spelling = dict(zip(spellings, days, strict=True))
    return [by_spelling[date] for date in dates]


def _read_numbers(
    numbers: Sequence[str], headers: Sequence[str], among_clocks: bool, notes: list[str]
) -> dict[str, _Moment]:
    """The moment of each plain number. It is empty if no reading fits, so that each is then judged by itself."""
    if not numbers:
        return {}
    where = f"the numbers in {quoted(headers) or 'the headers'}"
    if moments := _as_dates_with_times(numbers, where, notes):
        return moments

    named = _unit_named(headers)
    readings = {name: _read_as(name, numbers, name == named) for name in _likely_readings(numbers, named)}
    readings = {name: times_s for name, times_s in readings.items() if times_s}
    if among_clocks:
        # Beside "08:00", an 860 is more likely a slip than minutes.
        readings = {name: times_s for name, times_s in readings.items() if name in (_CLOCK, _SHARES, named)}
    if not readings:
        return {}
    name, *others = readings
    times_s = readings[name]
    rivals = [other for other in others if readings[other] != times_s]
    is_certain = not rivals and (name == _CLOCK or name == named == _HOURS)
    if not is_certain:
        notes.append(_on_reading(where, name, rivals[:1], readings))
    return {text: (time_s, np.nan) for text, time_s in times_s.items()}


def _as_dates_with_times(numbers: Sequence[str], where: str, notes: list[str]) -> dict[str, _Moment]:
    """The moments of a spreadsheet's day numbers, or of Unix times in seconds or milliseconds, if they are such."""
    values = np.array(numbers, float)

    def all_within(least: float, most: float, scale: float = 1) -> bool:
        return bool(((values >= least * scale) & (values <= most * scale)).all())

    # Seconds after midnight are of this size too, but they are whole, and either round or spread over the day.
    is_unlike_seconds = (values % 1).any() or ((values % 60).any() and np.ptp(values) < _DAYS_OF_A_YEAR)
    if all_within(*_SPREADSHEET_DAYS) and is_unlike_seconds:
        seconds = (values - _SPREADSHEET_DAY_OF_1970) * DAY_S
        notes.append(f"Read {where} as a spreadsheet's dates with times.")
    elif all_within(*_UNIX_SECONDS) or all_within(*_UNIX_SECONDS, scale=1000):
        seconds = values if all_within(*_UNIX_SECONDS) else values / 1000
        notes.append(f"Read {where} as Unix times, on the clock of UTC. For local times, write them like 08:30.")
    else:
        return {}
    days, times_s = np.divmod(seconds.round(), DAY_S)
    return dict(zip(numbers, zip(times_s, days, strict=True), strict=True))


def _unit_named(headers: Sequence[str]) -> str | None:
    """The reading that all of the headers name. Just one would not do, as "tw_min" may stand beside "tw_max"."""
    for name, pattern in _UNIT_WORDS.items():
        if headers and all(has_word(header, pattern) for header in headers):
            return name
    return None


def _likely_readings(numbers: Sequence[str], named: str | None) -> list[str]:
    """The readings that are worth trying, the likeliest first."""
    values = [float(text) for text in numbers]
    decimals = [text.partition(".")[2] for text, value in zip(numbers, values, strict=True) if value % 1]
    if named in (_MINUTES, _SECONDS):
        return [str(named)]
    if any(re.match(r"0\d", text) for text in numbers):
        # Only a clock has a zero in front.
        return [_CLOCK]
    if decimals and max(values) <= 1 and named != _HOURS:
        could_be_clock = all(len(digits) == 2 for digits in decimals)
        return [_CLOCK, _SHARES] if could_be_clock else [_SHARES]
    if decimals and max(values) <= 24:
        # 8.5 alone may be 8.50 without its zero, so it takes an 8.75 or the header to make it eight and a half hours.
        is_decimal = named == _HOURS or any(len(digits) > 2 or digits >= "6" for digits in decimals)
        return [_CLOCK, _HOURS] if is_decimal or _read_as(_CLOCK, numbers) else []
    if max(values) <= 24:
        return [_HOURS, _CLOCK]
    return [_CLOCK, _MINUTES] if max(values) <= _LAST_CLOCK_NUMBER else [_SECONDS]


def _read_as(name: str, numbers: Sequence[str], is_named: bool = False) -> dict[str, float]:
    """Each number's seconds after midnight in one reading. It is empty unless the reading fits them all.

    A reading that the headers name may run on into the next day.
    """
    if name != _CLOCK:
        times_s = {text: float(np.round(float(text) * _SECONDS_PER[name])) for text in numbers}
        if max(times_s.values()) > (2 * DAY_S if is_named else DAY_S):
            return {}
        return {text: time_s - DAY_S if time_s > DAY_S else time_s for text, time_s in times_s.items()}
    whole = {text: re.sub(r"\.0+$", "", text) for text in numbers}
    # A spreadsheet drops the zeros of 0030. Among such numbers, which run too high for minutes, a 15 is 00:15 too.
    values = [float(text) for text in numbers]
    has_lost_zeros = any(24 < value < 60 for value in values) and not _read_as(_MINUTES, numbers)
    with suppress(InputError):
        return {text: parse_time(loose_time(whole[text].zfill(4 if has_lost_zeros else 0))) for text in numbers}
    return {}


def _on_reading(where: str, name: str, rivals: Sequence[str], readings: Mapping[str, Mapping[str, float]]) -> str:
    """The sentences that say how plain numbers were read, with an example, and how else they could be."""
    times_s = readings[name]
    differing = [text for text in times_s for rival in rivals if readings[rival][text] != times_s[text]]
    example = (differing or [text for text in times_s if times_s[text]] or list(times_s))[0]
    sentence = f"Read {where} as {name}, so {example} is {format_time(times_s[example])}."
    for rival in rivals:
        remedy = 'end each header in "_minutes"' if rival == _MINUTES else "write them with a colon"
        sentence += f" If they are {rival}, which makes it {format_time(readings[rival][example])}, {remedy}."
    return sentence
