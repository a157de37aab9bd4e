"""CSV and Excel tables as people save them.

Every cell is read as text, so that ids keep their exact spelling. Rows keep their line numbers, so that a message can
say where a fault is. The header is found by its names, and may have a title above it.
"""

import csv
import datetime as dt
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import check_size, decode, open_archive

EXCEL_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *EXCEL_SUFFIXES)
# A column's accepted spellings, as `simplify` leaves them, by the role it plays. Earlier ones win.
Aliases = Mapping[str, Sequence[str]]

# A pattern for the characters that XML cannot carry, and so neither can a workbook.
CONTROL_CHARACTERS = r"[\x00-\x08\x0b-\x1f]"

# Tells how many of a row's cells are known column names.
_HeaderScore = Callable[[Sequence[str]], int]

_FORMULA_STARTS = tuple("=+@\t\r-")
_DELIMITERS = ",;\t|"
_BLANKS = " \t\r\n\xa0\u200b\ufeff\u3000\x1a"
# The header is looked for in this many lines and characters at the top, and so much of each line is parsed.
_HEADER_LINES = 30
_TOP_CHARACTERS = 200_000
_LINE_CHARACTERS = 100_000
_MOST_COLUMNS = 2_000
_ROWS_OF_A_SHEET = 1_048_576
_ROWS_TO_TELL_DECIMALS = 2_000
_WIDEST_EXCEL_COLUMN = 40
_MOST_EXCEL_BYTES = 300 * 1024**2
_EMPTY = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}


def simplify(name: object) -> str:
    """A column's name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name))).lower()


def find_columns(columns: Iterable[Any], aliases: Aliases) -> dict[str, str]:
    """The column that plays each role, where there is one. Of columns that are spelled alike, the first is taken."""
    by_spelling: dict[str, Any] = {}
    for column in columns:
        by_spelling.setdefault(simplify(column), column)
    found = {}
    for role, spellings in aliases.items():
        present = [spelling for spelling in spellings if spelling in by_spelling]
        if present:
            found[role] = by_spelling[present[0]]
    return found


def is_empty(cell: str) -> bool:
    """Whether a cell is blank, or says in one of the usual ways that it has no value."""
    return cell.lower() in _EMPTY


@dataclass
class Table:
    """A table as it was read.

    Attributes:
        cells: The text of every cell, by line number and by the header's names.
        decimal_comma: Whether its numbers are written like 1.234,5 rather than 1,234.5.
        warnings: What was assumed in reading it. Whoever interprets the cells adds to these.
    """

    cells: pd.DataFrame
    decimal_comma: bool
    warnings: list[str]

    def number_texts(self, column: str, grouping: bool = True) -> pd.Series:
        """A column's texts with a decimal point, and without the marks that group thousands.

        Turn `grouping` off for coordinates, in which such a mark is always the decimal one.
        """
        text = self.cells[column].str.normalize("NFKC").str.replace("−", "-")
        mark = r"[.\s'’]" if self.decimal_comma else r"[,\s'’]"
        if grouping:
            is_grouped = text.str.fullmatch(rf"-?[1-9]\d{{0,2}}({mark}\d{{3}})+([.,]\d+)?")
            text = text.mask(is_grouped, text.str.replace(mark, "", regex=True))
        return text.str.replace(r"^([-+]?\d*),(\d+)", r"\1.\2", regex=True)

    def numbers(self, column: str, grouping: bool = True) -> pd.Series:
        """A column as floats, with NaN where a cell is empty. Anything else that is no finite number is refused."""
        text = self.number_texts(column, grouping)
        values = pd.to_numeric(text, errors="coerce").astype(float)
        is_faulty = ~np.isfinite(values) & ~text.str.lower().isin(_EMPTY)
        if is_faulty.any():
            line = is_faulty.idxmax()
            raise InputError(f'line {line}, {column}: "{self.cells[column][line]}" is not a number. Write digits only.')
        return values


def read_table(path: Path, aliases: Aliases, most_rows: int) -> Table:
    """Read a text table or a workbook.

    Args:
        path: The file.
        aliases: The column names to expect. The header is the first line near the top that has the most of them.
        most_rows: A table that is much longer than this is refused.
    """
    check_size(path.stat().st_size)
    known = {name for names in aliases.values() for name in names}

    def header_score(row: Sequence[str]) -> int:
        return len(known.intersection(map(simplify, row)))

    warnings: list[str] = []
    if path.suffix.lower() in EXCEL_SUFFIXES:
        cells = _under_header(_excel_rows(path, header_score, most_rows), known)
        return Table(cells, decimal_comma=False, warnings=warnings)
    rows, delimiter = _text_rows(decode(path.read_bytes(), warnings), header_score, most_rows)
    cells = _under_header(rows, known)
    return Table(cells, _uses_decimal_comma(cells, delimiter), warnings)


def _under_header(rows: pd.DataFrame, known: set[str]) -> pd.DataFrame:
    """The cells below the first row, named by it. Empty rows, repeats of the header and unnamed columns go."""
    rows = rows.fillna("").apply(lambda column: column.str.strip(_BLANKS))
    header = rows.iloc[0]
    # A cell that `write_table` protected gets its own text back.
    cells = rows.iloc[1:].apply(lambda column: column.str.replace(r"^'([=+@-])", r"\1", regex=True))
    cells = cells[cells.ne("").any(axis=1) & cells.ne(header).any(axis=1)]

    is_named = header.ne("")
    last_named = header[is_named].index.max()
    overflows = cells.loc[:, header.index > last_named].ne("").any(axis=1)
    if overflows.any():
        raise _too_many_values(overflows.idxmax())
    for name in header[header.map(simplify).duplicated()]:
        if simplify(name) in known:
            raise InputError(f'it has two columns named "{name}". Rename or remove one.')

    is_kept = (is_named & ~header.duplicated()).to_numpy()
    return cells.set_axis(header.tolist(), axis=1).loc[:, is_kept]


def _too_many_values(line: object) -> InputError:
    return InputError(f"line {line}: it has more values than the header. Put quotes round text that has commas.")


def _check_rows(count: int, most_rows: int) -> None:
    if count > most_rows + _HEADER_LINES:
        raise InputError(f"it has more than the limit of {most_rows:,} rows. Use a smaller part of it.")


def _no_header() -> InputError:
    return InputError("no header row with known column names was found. Name the columns as in the docs.")


def _text_rows(text: str, header_score: _HeaderScore, most_rows: int) -> tuple[pd.DataFrame, str]:
    """A text table's rows from its header on, by line number, and its delimiter."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    # A spreadsheet may save all its empty rows as bare delimiters, so only a gross excess is refused before parsing.
    maybe_empty = _ROWS_OF_A_SHEET if most_rows < _ROWS_OF_A_SHEET else 0
    _check_rows(text.count("\n") - maybe_empty, most_rows)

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
            raise _too_many_values(int(match["line"]) + lines_above) from error
        raise InputError("a quotation mark is never closed. Close it, or save the table again.") from error
    if not isinstance(rows.index, pd.RangeIndex):
        # pandas takes the surplus of an overlong first row for an index.
        raise InputError("a quotation mark in the header row is never closed. Close it, or save the table again.")

    rows.index += lines_above + 1
    first_cell, second_cell = rows[0], rows[1]
    is_comment = first_cell.str.startswith("#") & second_cell.eq("")
    rows = rows[rows.ne("").any(axis=1) & ~is_comment]
    _check_rows(len(rows), most_rows)
    return rows, delimiter


def _find_text_header(text: str, header_score: _HeaderScore) -> tuple[list[str], int, str]:
    """The header's names, how many lines stand above it, and the delimiter that splits it best."""
    candidates = []
    for lines_above, line in enumerate(text[:_TOP_CHARACTERS].split("\n")[:_HEADER_LINES]):
        for delimiter in _DELIMITERS:
            reader = csv.reader([line[:_LINE_CHARACTERS]], delimiter=delimiter, skipinitialspace=True)
            candidates.append((next(reader, []), lines_above, delimiter))
    scores = [header_score(names) for names, _, _ in candidates]
    header, lines_above, delimiter = candidates[scores.index(max(scores))]
    if max(scores) == 0 or len(header) > _MOST_COLUMNS:
        raise _no_header()
    return header, lines_above, delimiter


def _excel_text(value: object) -> str:
    """A workbook's value as text. Any date or duration gives only its time of day."""
    if isinstance(value, dt.timedelta):
        value = dt.datetime.min + value
    if isinstance(value, dt.datetime | dt.time):
        return f"{value:%H:%M:%S}"
    return "" if value is None else str(value)


def _excel_rows(path: Path, header_score: _HeaderScore, most_rows: int) -> pd.DataFrame:
    """A workbook's rows from its header on, by row number, with only the columns that the header names."""
    import openpyxl

    # A workbook is a zip archive, so opening it as one checks its unpacked size.
    with open_archive(path, _MOST_EXCEL_BYTES), path.open("rb") as file:
        try:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            header, header_row, sheet = _find_excel_header(sheets, header_score)
            # Some programs record a wrong size for the sheet.
            sheet.reset_dimensions()
            rows = {}
            for number, row in enumerate(sheet.iter_rows(header_row, values_only=True), start=header_row):
                if any(value is not None for value in row):
                    rows[number] = [_excel_text(value) for value in row[:_MOST_COLUMNS]]
                    _check_rows(len(rows), most_rows)
        except InputError:
            raise
        except (KeyError, OSError, SyntaxError, TypeError, ValueError) as error:
            raise InputError("it is not a readable Excel workbook. Save it again as .xlsx or CSV.") from error
    named = [index for index, name in enumerate(header) if name]
    cells = [[row[index] if index < len(row) else "" for index in named] for row in rows.values()]
    return pd.DataFrame(cells, list(rows), dtype="str")


def _find_excel_header(sheets: Iterable[Any], header_score: _HeaderScore) -> tuple[list[str], int, Any]:
    """The header's names, the number of its row, and its sheet."""
    candidates = []
    for sheet in sheets:
        for number, row in enumerate(sheet.iter_rows(1, _HEADER_LINES, values_only=True), start=1):
            candidates.append(([_excel_text(value) for value in row], number, sheet))
    scores = [header_score(names) for names, _, _ in candidates]
    if not any(scores):
        raise _no_header()
    return candidates[scores.index(max(scores))]


def _uses_decimal_comma(cells: pd.DataFrame, delimiter: str) -> bool:
    """Numbers such as 1,234 could go either way, so the others decide, and failing them the delimiter."""
    sample = pd.Series(cells.head(_ROWS_TO_TELL_DECIMALS).to_numpy().ravel(), dtype="str")
    unambiguous = sample[~sample.str.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}")]
    commas = unambiguous.str.fullmatch(r"-?\d+,\d+").sum()
    points = unambiguous.str.fullmatch(r"-?\d+\.\d+").sum()
    if commas == points:
        return delimiter == ";" and not sample.str.fullmatch(r"-?\d+\.\d+").any()
    return bool(commas > points)


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write Parquet, Excel or CSV, by the path's ending. Text that a spreadsheet would run as a formula stays text."""
    if path.suffix.lower() == ".parquet":
        table.to_parquet(path, index=False)
    elif path.suffix.lower() in EXCEL_SUFFIXES:
        _write_excel(table, path)
    else:
        _write_csv(table, path)


def _text_columns(table: pd.DataFrame) -> list[str]:
    return list(table.select_dtypes(["object", "str"]).columns)


def _write_excel(table: pd.DataFrame, path: Path) -> None:
    printable = {name: table[name].str.replace(CONTROL_CHARACTERS, " ", regex=True) for name in _text_columns(table)}
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        table.assign(**printable).to_excel(writer, index=False, freeze_panes=(1, 0))
        sheet = writer.book.active
        for column in sheet.columns:
            longest = max(len(str(cell.value)) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(longest + 3, _WIDEST_EXCEL_COLUMN)
            for cell in column:
                # openpyxl takes some texts for a formula ("f") or an error ("e"). They are strings ("s").
                if cell.data_type in ("f", "e"):
                    cell.data_type = "s"


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    text_columns = _text_columns(table)
    protected = {name: table[name].map(as_text, na_action="ignore") for name in text_columns}
    # The byte-order mark tells Excel that accents are UTF-8, but trips other readers, so it goes only where needed.
    is_ascii = all(table[name].fillna("").str.isascii().all() for name in text_columns)
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    table.assign(**protected).to_csv(path, index=False, lineterminator="\n", encoding=encoding)


def as_text(cell: str) -> str:
    """A CSV cell, with an apostrophe in front if a spreadsheet would run it as a formula. A negative id needs none."""
    if cell.startswith(_FORMULA_STARTS) and not re.fullmatch(r"-[\d._-]+", cell):
        return f"'{cell}"
    return cell
