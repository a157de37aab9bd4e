"""Reading CSV and Excel tables as people save them.

Every cell is read as text, so that ids keep their exact spelling. Rows keep their line numbers, so that a message can
say where a fault is. The header is found by its names, and may have a title above it.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from engine.errors import InputError
from engine.files import check_size, decode
from engine.tables.delimited import text_rows
from engine.tables.headers import Aliases, Role, distinct, match_columns, quoted, simplify
from engine.tables.rows import NO_HEADER, HeaderScore, too_many_values, uses_decimal_comma
from engine.tables.table import Table
from engine.tables.workbook import excel_rows

EXCEL_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *EXCEL_SUFFIXES)

_BLANKS = " \t\r\n\xa0\u200b\ufeff\u3000\x1a"
_LONGEST_HEADER = 100


def read_table(path: Path, aliases: Aliases, most_rows: int) -> Table:
    """Read a text table or a workbook.

    Args:
        path: The file.
        aliases: The column names to expect. The header is the first line near the top that has the most of them.
        most_rows: A table that is much longer than this is refused.
    """
    known = {name for names in aliases.values() for name in names}

    def header_score(row: Sequence[str]) -> tuple[int, int]:
        return len(known.intersection(map(simplify, row))), 0

    table, _ = _read(path, header_score, known, most_rows)
    headers = table.cells.columns
    table.cells = table.cells.loc[:, (headers != "") & ~headers.duplicated()]
    return table


def read_by_roles(path: Path, roles: Mapping[str, Role], assigned: Mapping[str, str], most_rows: int) -> Table:
    """Read a text table or a workbook, and match its columns to roles, as `match_columns` does.

    No column is lost, and a table is read even if none of its headers is known, so that the user can assign them.
    """
    known = {name for role in roles.values() for name in role.names.split()} | set(map(simplify, assigned.values()))
    known.discard("")

    @cache
    def is_known(cell: str) -> bool:
        return simplify(cell) in known or any(role.rank(cell) is not None for role in roles.values())

    def header_score(row: Sequence[str]) -> tuple[int, int]:
        if any(re.fullmatch(r"-?\d+\.\d{3,}", cell) for cell in row):
            return NO_HEADER
        names = [cell for cell in row if re.match(r"\W*[^\W\d]", cell) and len(cell) <= _LONGEST_HEADER]
        known_count = sum(map(is_known, set(names)))
        # One known word among numbers is a row of values, such as that of "Customer A".
        if known_count == 1 and any(re.fullmatch(r"-?[\d.,]+", cell) for cell in row):
            known_count = 0
        if known_count == 0 and (len(names) < 2 or any(re.search(r"\d[.,]\d{3}", cell) for cell in row)):
            return NO_HEADER
        return known_count, len(names)

    table, sheets = _read(path, header_score, known, most_rows)
    if len(sheets) > 1:
        table.warnings.append(f'Read only the sheet "{sheets[0]}", and left out {quoted(sheets[1:])}.')
    headers = table.cells.columns
    is_kept = (headers != "") | table.cells.ne("").any().to_numpy()
    names = distinct(header or f"column {number}" for number, header in enumerate(headers, start=1))
    table.cells = table.cells.set_axis(names, axis=1).loc[:, is_kept]
    table.check_no_units_row()
    table.columns = match_columns(table.cells, roles, assigned)
    return table


def _read(path: Path, header_score: HeaderScore, known: set[str], most_rows: int) -> tuple[Table, list[str]]:
    """The table, whose headers may be empty or repeat. For a workbook, also the sheets that hold such a table."""
    check_size(path.stat().st_size)
    warnings: list[str] = []
    if path.suffix.lower() in EXCEL_SUFFIXES:
        rows, sheets = excel_rows(path, header_score, most_rows)
        return Table(_under_header(rows, known), decimal_comma=False, warnings=warnings), sheets
    rows, delimiter = text_rows(decode(path.read_bytes(), warnings), header_score, most_rows)
    cells = _under_header(rows, known)
    _check_overflow(cells)
    return Table(cells, uses_decimal_comma(cells, delimiter), warnings), []


def _under_header(rows: pd.DataFrame, known: set[str]) -> pd.DataFrame:
    """The cells below the first row, named by it. Empty rows and repeats of the header go."""
    rows = rows.fillna("").apply(lambda column: column.str.strip(_BLANKS))
    # A cell that `write_table` protected gets its own text back.
    rows = rows.apply(lambda column: column.str.replace(r"^'([=+@-])", r"\1", regex=True))
    header, cells = rows.iloc[0], rows.iloc[1:]
    cells = cells[cells.ne("").any(axis=1) & cells.ne(header).any(axis=1)]
    for name in header[header.map(simplify).duplicated()]:
        if simplify(name) in known:
            raise InputError(f'it has two columns named "{name}". Rename or remove one.')
    return cells.set_axis(header.tolist(), axis=1)


def _check_overflow(cells: pd.DataFrame) -> None:
    """Refuse values beyond the last named column, which mostly come from a delimiter inside a text."""
    last_named = max((index for index, name in enumerate(cells.columns) if name), default=-1)
    overflows = cells.iloc[:, last_named + 1 :].ne("").any(axis=1)
    if overflows.any():
        raise too_many_values(overflows.idxmax())
