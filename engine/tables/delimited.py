"""The rows of a text table, whatever its delimiter and its line ends."""

import csv
import io
import re

import pandas as pd

from engine.errors import InputError
from engine.tables.rows import (
    HEADER_LINES,
    MOST_COLUMNS,
    NO_HEADER,
    HeaderScore,
    check_rows,
    no_header,
    too_many_values,
)

_DELIMITERS = ",;\t|"
# The header is looked for in so many characters at the top, and so much of each line is parsed.
_TOP_CHARACTERS = 200_000
_LINE_CHARACTERS = 100_000
_ROWS_OF_A_SHEET = 1_048_576


def text_rows(text: str, header_score: HeaderScore, most_rows: int) -> tuple[pd.DataFrame, str]:
    """A text table's rows from its header on, by line number, and its delimiter."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    # A spreadsheet may save all its empty rows as bare delimiters, so only a gross excess is refused before parsing.
    maybe_empty = _ROWS_OF_A_SHEET if most_rows < _ROWS_OF_A_SHEET else 0
    check_rows(text.count("\n") - maybe_empty, most_rows)

    header, lines_above, delimiter = _find_text_header(text, header_score)
    body = io.StringIO(text.split("\n", lines_above)[-1])
    try:
        rows = pd.read_csv(
            body,
            sep=delimiter,
            # One column to spare takes a delimiter at the end of each row.
            names=range(len(header) + 1),
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        # pandas gives the line only in its message.
        if match := re.search(r"fields in line (?P<line>\d+)", str(error)):
            raise too_many_values(int(match["line"]) + lines_above) from error
        raise InputError("a quotation mark is never closed. Close it, or save the table again.") from error
    if not isinstance(rows.index, pd.RangeIndex):
        # pandas takes the surplus of an overlong first row for an index.
        raise InputError("a quotation mark in the header row is never closed. Close it, or save the table again.")

    rows.index += lines_above + 1
    # A remark, or the fence round a table that was copied from a chat, has its line to itself.
    filled_cells = rows.ne("").sum(axis=1)
    is_remark = rows[0].str.startswith(("#", "```")) & (filled_cells == 1)
    rows = rows[(filled_cells > 0) & ~is_remark]
    check_rows(len(rows), most_rows)
    return rows, delimiter


def _find_text_header(text: str, header_score: HeaderScore) -> tuple[list[str], int, str]:
    """The header's names, how many lines stand above it, and the delimiter that splits it best."""
    candidates = []
    for lines_above, line in enumerate(text[:_TOP_CHARACTERS].split("\n")[:HEADER_LINES]):
        for delimiter in _DELIMITERS:
            reader = csv.reader([line[:_LINE_CHARACTERS]], delimiter=delimiter, skipinitialspace=True)
            candidates.append((next(reader, []), lines_above, delimiter))
    scores = [header_score(names) for names, _, _ in candidates]
    header, lines_above, delimiter = candidates[scores.index(max(scores))]
    if max(scores) == NO_HEADER or len(header) > MOST_COLUMNS:
        raise no_header()
    return header, lines_above, delimiter
