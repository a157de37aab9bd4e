"""Times of day as people and spreadsheets write them."""

import re
import unicodedata

from engine.clock import DAY_S, format_time, parse_time
from engine.errors import InputError

_TIME = re.compile(
    r"""
    (?:[\d/.-]{8,10}[ t])?                          # A date, which is ignored.
    (?P<hours>\d{1,2})
    (?:
        [:.,h]? (?P<minutes>[0-5]\d)
        (?: : (?P<seconds>[0-5]\d) (?:[.,]\d+)? )?
        | h                                         # As in "8h".
    )?
    \s*
    (?: (?P<half_of_day>[ap]) \.?\s?m\.? | h | hrs? | uhr )?
    """,
    re.VERBOSE,
)
# A spreadsheet's time without its format. With two decimals, as in "0.30", it is hours and minutes instead.
_SHARE_OF_DAY = re.compile(r"0[.,](\d|\d{3,})")
_ONE_DECIMAL = re.compile(r"(?P<hours>\d{1,2})[.,](?P<digit>\d)")


def loose_time(text: str) -> str:
    """A time such as "8h30" or "2 PM" in the scenario's own form, "HH:MM" or "HH:MM:SS".

    Raises:
        InputError: If the text is no time of day, or could be either of two.
    """
    plain = unicodedata.normalize("NFKC", text).lower().strip()
    if _SHARE_OF_DAY.fullmatch(plain):
        return format_time(float(plain.replace(",", ".")) * DAY_S)
    if decimal := _ONE_DECIMAL.fullmatch(plain):
        digit = int(decimal["digit"])
        if digit == 0:
            return loose_time(decimal["hours"])
        raise _unclear(text, int(decimal["hours"]), digit)

    match = _TIME.fullmatch(plain)
    if not match or (match["half_of_day"] and int(match["hours"]) > 12):
        raise InputError(f'"{text}" is not a time of day. Write it like 08:30.')
    hours = int(match["hours"])
    if match["half_of_day"] == "a":
        hours = hours % 12
    elif match["half_of_day"] == "p":
        hours = hours % 12 + 12
    time = f"{hours:02d}:{match['minutes'] or '00'}"
    if match["seconds"] not in (None, "00"):
        time += f":{match['seconds']}"
    # This refuses a time past 24:00.
    parse_time(time)
    return time


def _unclear(text: str, hours: int, digit: int) -> InputError:
    """The error for a time such as "8.5", which may be 8.50 without its zero, or eight and a half hours."""
    as_tens_of_minutes = 10 * digit
    as_tenths_of_hour = 6 * digit
    readings = [f"{hours}:{minutes:02d}" for minutes in (as_tens_of_minutes, as_tenths_of_hour) if minutes < 60]
    return InputError(f'"{text}" is not clearly a time. Is it {" or ".join(readings)}? Write it with a colon.')
