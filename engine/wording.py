"""Small phrases shared by messages."""

# From these many seconds on, rounding would give "60 s" and "60 min".
_ROUNDS_TO_A_MINUTE_S = 59.5
_ROUNDS_TO_AN_HOUR_S = 3597
_MINUTES_SHOWN_BELOW_HOURS = 100


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 arc" or "1,200 arcs"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def duration(seconds: float) -> str:
    """A length of time, such as "40 s", "2.5 min" or "1 h 05 min". Something is never rounded to nothing."""
    if 0 < seconds <= 0.5:
        return "under 1 s"
    if seconds < _ROUNDS_TO_A_MINUTE_S:
        return f"{seconds:.0f} s"
    if seconds < _ROUNDS_TO_AN_HOUR_S:
        return f"{seconds / 60:.1f}".removesuffix(".0") + " min"
    hours, minutes = divmod(round(seconds / 60), 60)
    if minutes and hours < _MINUTES_SHOWN_BELOW_HOURS:
        return f"{hours} h {minutes:02d} min"
    return f"{round(seconds / 3600):,} h"
