"""The lines of a benchmark file as rows of numbers."""

import re

from engine.errors import InputError

Row = list[float]

# Such as "MAX DURATION: 100".
_SETTING = re.compile(r"[A-Za-z_][A-Za-z_ ]*[:=]\s*[-\d.]+")
_QUOTED_LETTERS = 40


def numbers_in(line: str) -> Row | None:
    """A line's numbers, or None if it holds anything else."""
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        return None


def is_comment(line: str) -> bool:
    """Whether a stripped line is marked as meant for people only."""
    return line.startswith(("#", "//"))


def quoted(text: str) -> str:
    """The start of a piece of a file, for a message."""
    shown = " ".join(text.split())
    return f'"{shown[:_QUOTED_LETTERS]}…"' if len(shown) > _QUOTED_LETTERS else f'"{shown}"'


def number_rows(text: str) -> list[Row]:
    """The lines that hold only numbers."""
    return [row for line in text.splitlines() if (row := numbers_in(line))]


def table_rows(text: str) -> list[Row]:
    """As `number_rows`, but passing over nothing except a title, headings and comments.

    Any other line may be a mistyped row, or a setting that changes the problem, and raises `InputError`.
    """
    rows = []
    for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
        if row := numbers_in(line):
            rows.append(row)
        elif not is_comment(line) and (re.search(r"\d", line) if rows else _SETTING.fullmatch(line)):
            raise InputError(
                f"line {number}, {quoted(line)}, is not a row of numbers. Correct it, or put # in front of it."
            )
    return rows


def check_columns(rows: list[Row], subject: str, *columns: str) -> None:
    """Raise `InputError` unless each row has just these columns. `subject` is what a row describes."""
    for row in rows:
        if len(row) != len(columns):
            shown = quoted(" ".join(f"{value:g}" for value in row))
            raise InputError(
                f"the row {shown} has {len(row)} numbers, but that of {subject} has {len(columns)}. "
                f"Give just these: {', '.join(columns)}."
            )
