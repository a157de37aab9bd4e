"""Small phrases shared by messages."""


def counted(number: int, noun: str) -> str:
    """For example "1 arc" or "1,200 arcs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
