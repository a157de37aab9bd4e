"""What the readers of text tables and of workbooks share: limits, the search for the header, and their refusals."""

from collections.abc import Callable, Sequence

import pandas as pd

from engine.errors import InputError

# Tells how much a row looks like the header: by how many known names it has, and then by how many names at all.
HeaderScore = Callable[[Sequence[str]], tuple[int, int]]
NO_HEADER = (0, 0)
# The header is looked for in this many lines at the top.
HEADER_LINES = 30
MOST_COLUMNS = 2_000
ROWS_TO_TELL_DECIMALS = 2_000


def too_many_values(line: object) -> InputError:
    """The error for a row that is wider than the header."""
    return InputError(f"line {line}: it has more values than the header. Put quotes round text that has commas.")


def check_rows(count: int, most_rows: int) -> None:
    """Refuse a table that is much longer than `most_rows`."""
    if count > most_rows + HEADER_LINES:
        raise InputError(f"it has more than the limit of {most_rows:,} rows. Use a smaller part of it.")


def no_header() -> InputError:
    """The error for a table in which no row looks like a header."""
    return InputError("no header row with known column names was found. Name the columns as in the docs.")


def uses_decimal_comma(cells: pd.DataFrame, delimiter: str) -> bool:
    """Numbers such as 1,234 could go either way, so the others decide, and failing them the delimiter."""
    sample = pd.Series(cells.head(ROWS_TO_TELL_DECIMALS).to_numpy().ravel(), dtype="str")
    unambiguous = sample[~sample.str.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}")]
    commas = unambiguous.str.fullmatch(r"-?\d+,\d+").sum()
    points = unambiguous.str.fullmatch(r"-?\d+\.\d+").sum()
    if commas == points:
        return delimiter == ";" and not sample.str.fullmatch(r"-?\d+\.\d+").any()
    return bool(commas > points)
