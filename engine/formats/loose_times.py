"""Times of day as people and spreadsheets write them."""

import re
import unicodedata

from engine.clock import DAY_S, format_time, parse_time
from engine.errors import InputError

_TIME = re.compile(
    r"(?:[\d/.-]{8,10}[ t])?(\d{1,2})(?:[:.,h]?([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?|h)?\s*(?:([ap])\.?m\.?|h|uhr)?"
)


def loose_time(text: str) -> str:
    """A time of day as people write it, in the scenario's own form."""
    plain = unicodedata.normalize("NFKC", text).lower().strip()
    if re.fullmatch(r"0[.,](\d|\d{3,})", plain):
        # A spreadsheet's time without its format is a share of the day.
        return format_time(float(plain.replace(",", ".")) * DAY_S)
    if match := re.fullmatch(r"(\d{1,2})[.,](\d)", plain):
        hours, tenths = map(int, match.groups())
        if tenths == 0:
            return loose_time(match[1])
        readings = [f"{hours}:{minutes:02d}" for minutes in (10 * tenths, 6 * tenths) if minutes < 60]
        raise InputError(f'"{text}" is not clearly a time. Is it {" or ".join(readings)}? Write it with a colon.')
    if not (match := _TIME.fullmatch(plain)) or (match[4] and int(match[1]) > 12):
        raise InputError(f'"{text}" is not a time of day. Write it like 08:30.')
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    time = f"{hours:02d}:{match[2] or '00'}" + (f":{match[3]}" if match[3] not in (None, "00") else "")
    parse_time(time)
    return time
