"""The rows of an Excel workbook, from the sheet that holds the table."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from engine.errors import InputError
from engine.files import open_archive
from engine.tables.rows import (
    HEADER_LINES,
    MOST_COLUMNS,
    NO_HEADER,
    ROWS_TO_TELL_DECIMALS,
    HeaderScore,
    check_rows,
    no_header,
    uses_decimal_comma,
)

_MOST_EXCEL_BYTES = 300 * 1024**2


def _excel_text(value: object) -> str:
    """A workbook's value as text. A duration may reach 24:00 or more, and a date at midnight has no time."""
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, dt.time):
        return f"{value:%H:%M:%S}"
    return "" if value is None else str(value)


def excel_rows(path: Path, header_score: HeaderScore, most_rows: int) -> tuple[pd.DataFrame, list[str]]:
    """A workbook's rows from its header on, by row number. Also the sheets that fit as well, of which it is first."""
    import openpyxl

    # A workbook is a zip archive, so opening it as one checks its unpacked size.
    with open_archive(path, _MOST_EXCEL_BYTES), path.open("rb") as file:
        try:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            header_row, fitting = _find_excel_header(sheets, header_score)
            sheet = fitting[0]
            # Some programs record a wrong size for the sheet.
            sheet.reset_dimensions()
            rows = {}
            for number, row in enumerate(sheet.iter_rows(header_row, values_only=True), start=header_row):
                if any(value is not None for value in row):
                    rows[number] = row[:MOST_COLUMNS]
                    check_rows(len(rows), most_rows)
        except InputError:
            raise
        except (KeyError, OSError, SyntaxError, TypeError, ValueError) as error:
            raise InputError("it is not a readable Excel workbook. Save it again as .xlsx or CSV.") from error
    return _as_texts(rows), [sheet.title for sheet in fitting]


def _as_texts(rows: Mapping[int, Sequence[object]]) -> pd.DataFrame:
    """A sheet's values as text under the first row, with one more column for all that stands right of its last name."""
    top = list(islice(rows.values(), ROWS_TO_TELL_DECIMALS))
    width = max(number for number, value in enumerate(top[0], start=1) if value is not None)
    # A real number always gets a decimal point here, so only those that were typed as text tell of decimal commas.
    typed = pd.DataFrame([value for row in top for value in row if isinstance(value, str)], dtype="str")
    groups_by_points = uses_decimal_comma(typed, ",")

    def text_of(value: object) -> str:
        if groups_by_points and isinstance(value, str) and re.fullmatch(r"-?[1-9]\d{0,2}(\.\d{3})+(,\d+)?", value):
            return value.replace(".", "")
        return _excel_text(value)

    cells = []
    for row in rows.values():
        texts = [*map(text_of, row), *[""] * (width - len(row))]
        cells.append([*texts[:width], " ".join(filter(None, texts[width:]))])
    return pd.DataFrame(cells, list(rows), dtype="str")


def _find_excel_header(sheets: Iterable[Any], header_score: HeaderScore) -> tuple[int, list[Any]]:
    """The number of the header's row, and its sheet followed by any others that have as good a header."""
    candidates = []
    for sheet in sheets:
        for number, row in enumerate(sheet.iter_rows(1, HEADER_LINES, values_only=True), start=1):
            candidates.append((header_score([_excel_text(value) for value in row[:MOST_COLUMNS]]), number, sheet))
    best = max((score for score, _, _ in candidates), default=NO_HEADER)
    if best == NO_HEADER:
        raise no_header()
    numbers = [number for score, number, _ in candidates if score == best]
    return numbers[0], list(dict.fromkeys(sheet for score, _, sheet in candidates if score == best))
