"""Small phrases shared by messages."""


def counted(number: int, noun: str) -> str:
    """For example "1 arc" or "1,200 arcs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    """For example "40 s", "2.5 min" or "1 h 05 min". Something is never rounded to nothing."""
    if 0 < seconds <= 0.5:
        return "under 1 s"
    if seconds < 59.5:
        return f"{seconds:.0f} s"
    if seconds < 3597:
        return f"{seconds / 60:.1f}".removesuffix(".0") + " min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d} min" if minutes and hours < 100 else f"{round(seconds / 3600):,} h"
