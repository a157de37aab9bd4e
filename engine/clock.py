"""Times of day. Inside the engine a time is seconds after the first midnight, and may pass 24 hours."""

import re

from engine.errors import InputError

DAY_S = 86_400
_DAY_MINUTES = 1440
# Two times that are closer than this could look alike, or misleadingly far apart, without their seconds.
_CLOSE_S = 120


def parse_time(text: str) -> int:
    """The seconds after midnight for "HH:MM" or "HH:MM:SS", up to "24:00". Anything else raises InputError."""
    if match := re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", text.strip()):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        time_s = hours * 3600 + minutes * 60 + seconds
        if time_s <= DAY_S:
            return time_s
    raise InputError(f'"{text}" is not a time of day. Write it on the 24-hour clock, such as "07:45".')


def format_time(time_s: float) -> str:
    """The time of day as "HH:MM", to the nearest minute."""
    hours, minutes = divmod(round(time_s / 60) % _DAY_MINUTES, 60)
    return f"{hours:02d}:{minutes:02d}"


def in_order(*times_s: float) -> list[float]:
    """The same times of day, each moved to the next day if it is earlier than the one before."""
    ordered = [times_s[0]]
    for time_s in times_s[1:]:
        while time_s < ordered[-1]:
            time_s += DAY_S
        ordered.append(time_s)
    return ordered


def format_seconds(time_s: float) -> str:
    """The time of day as "HH:MM:SS", to the nearest second."""
    minutes, seconds = divmod(round(time_s), 60)
    return f"{format_time(minutes * 60)}:{seconds:02d}"


def format_times(first_s: float, second_s: float) -> tuple[str, str]:
    """Two times that are set against each other: as HH:MM, or with their seconds if they lie close together."""
    write = format_seconds if abs(first_s - second_s) < _CLOSE_S else format_time
    return write(first_s), write(second_s)


def deadline_after(depart_s: float, deadline_s: float) -> float:
    """When a deadline, given as a time of day, falls. It is tomorrow's if it passed over 12 hours before leaving."""
    return deadline_s + DAY_S if deadline_s < depart_s - DAY_S / 2 else deadline_s
