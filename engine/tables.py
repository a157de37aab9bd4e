"""CSV and Excel tables as people save them. Every cell is read as text, and rows keep their line numbers."""

import csv
import datetime as dt
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from engine.errors import InputError
from engine.files import check_size, decode, open_archive

EXCEL_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *EXCEL_SUFFIXES)
# A column's accepted spellings, as `simplify` leaves them, by the role it plays. Earlier ones win.
Aliases = Mapping[str, Sequence[str]]

_FORMULA_STARTS = tuple("=+@\t\r-")
_HEADER_LINES = 30
_MOST_COLUMNS = 2_000
_MOST_EXCEL_BYTES = 300 * 1024**2
_EMPTY = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}


def simplify(name: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name))).lower()


def find_columns(columns: Iterable[Any], aliases: Aliases) -> dict[str, str]:
    """The column that plays each role, where there is one."""
    spelled = {simplify(column): column for column in reversed(list(columns))}
    found = {role: next((spelled[name] for name in names if name in spelled), None) for role, names in aliases.items()}
    return {role: column for role, column in found.items() if column is not None}


def is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


@dataclass
class Table:
    cells: pd.DataFrame
    decimal_comma: bool
    warnings: list[str]

    def number_texts(self, column: str, grouping: bool = True) -> pd.Series:
        """The column with a decimal point and no thousands marks. Coordinates never have `grouping`."""
        text = self.cells[column].str.normalize("NFKC").str.replace("−", "-")
        mark = r"[.\s'’]" if self.decimal_comma else r"[,\s'’]"
        grouped = text.str.fullmatch(rf"-?[1-9]\d{{0,2}}({mark}\d{{3}})+([.,]\d+)?")
        text = text.mask(grouped & grouping, text.str.replace(mark, "", regex=True))
        return text.str.replace(r"^([-+]?\d*),(\d+)", r"\1.\2", regex=True)

    def numbers(self, column: str, grouping: bool = True) -> pd.Series:
        """NaN where a cell is empty. Anything else that is no number is refused."""
        text = self.number_texts(column, grouping)
        values = pd.to_numeric(text, errors="coerce").astype(float)
        if (bad := ~(values.abs() < float("inf")) & ~text.str.lower().isin(_EMPTY)).any():
            line = bad.idxmax()
            raise InputError(f'line {line}, {column}: "{self.cells[column][line]}" is not a number. Write digits only.')
        return values


def read_table(path: Path, aliases: Aliases, most_rows: int) -> Table:
    """The header is the first line near the top with the most known names, so a title may stand above it."""
    check_size(path.stat().st_size)
    known = {name for names in aliases.values() for name in names}

    def recognised(row: Sequence[str]) -> int:
        return len(known.intersection(map(simplify, row)))

    warnings: list[str] = []
    if path.suffix.lower() in EXCEL_SUFFIXES:
        rows, delimiter = _excel_rows(path, recognised, most_rows), ""
    else:
        rows, delimiter = _text_rows(decode(path.read_bytes(), warnings), recognised, most_rows)
    rows = rows.fillna("").apply(lambda column: column.str.strip(" \t\r\n\xa0\u200b\ufeff\u3000\x1a"))
    header = rows.iloc[0]
    # A cell that `write_table` protected gets its own text back.
    cells = rows.iloc[1:].apply(lambda column: column.str.replace(r"^'([=+@-])", r"\1", regex=True))
    cells = cells[cells.ne("").any(axis=1) & cells.ne(header).any(axis=1)]
    if (stray := cells.loc[:, header.eq("") & (header.index > header[header.ne("")].index.max())].ne("")).any(
        axis=None
    ):
        raise _too_many_values(stray.any(axis=1).idxmax())
    if repeated := [name for name in header[header.map(simplify).duplicated()] if simplify(name) in known]:
        raise InputError(f'it has two columns named "{repeated[0]}". Rename or remove one.')
    cells = cells.set_axis(header.tolist(), axis=1).loc[:, (header.ne("") & ~header.duplicated()).to_numpy()]
    return Table(cells, bool(delimiter) and _uses_decimal_comma(cells, delimiter), warnings)


def _too_many_values(line: object) -> InputError:
    return InputError(f"line {line}: it has more values than the header. Put quotes round text that has commas.")


def _check_rows(count: int, most_rows: int) -> None:
    if count > most_rows + _HEADER_LINES:
        raise InputError(f"it has more than the limit of {most_rows:,} rows. Use a smaller part of it.")


def _no_header() -> InputError:
    return InputError("no header row with known column names was found. Name the columns as in the docs.")


def _text_rows(text: str, recognised: Callable[[Sequence[str]], int], most_rows: int) -> tuple[pd.DataFrame, str]:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    # Spreadsheets leave rows of bare separators, so only a gross excess is refused before parsing.
    _check_rows(text.count("\n") - 1_048_576 * (most_rows < 1_048_576), most_rows)
    top = text[:200_000].split("\n")[:_HEADER_LINES]
    options = [
        (next(csv.reader([line[:100_000]], delimiter=mark, skipinitialspace=True), []), number, mark)
        for number, line in enumerate(top)
        for mark in ",;\t|"
    ]
    header, skipped, delimiter = max(options, key=lambda option: recognised(option[0]))
    if not recognised(header) or len(header) > _MOST_COLUMNS:
        raise _no_header()
    body = io.StringIO(text.split("\n", skipped)[-1])
    # One column to spare takes a separator at the end of each row.
    layout = {"sep": delimiter, "names": range(len(header) + 1), "skipinitialspace": True}
    try:
        rows = pd.read_csv(body, dtype="str", na_filter=False, skip_blank_lines=False, **layout)
    except pd.errors.ParserError as error:
        if match := re.search(r"fields in line (\d+)", str(error)):
            raise _too_many_values(int(match[1]) + skipped) from error
        raise InputError("a quotation mark is never closed. Close it, or save the table again.") from error
    if not isinstance(rows.index, pd.RangeIndex):
        # pandas takes the surplus of an overlong first row for an index.
        raise InputError("a quotation mark in the header row is never closed. Close it, or save the table again.")
    rows.index += skipped + 1
    rows = rows[rows.ne("").any(axis=1) & ~(rows[0].str.startswith("#") & rows[1].eq(""))]
    _check_rows(len(rows), most_rows)
    return rows, delimiter


def _excel_text(value: object) -> str:
    if isinstance(value, dt.timedelta):
        value = dt.datetime.min + value
    if isinstance(value, dt.datetime | dt.time):
        return f"{value:%H:%M:%S}"
    return "" if value is None else str(value)


def _excel_rows(path: Path, recognised: Callable[[Sequence[str]], int], most_rows: int) -> pd.DataFrame:
    import openpyxl

    with open_archive(path, _MOST_EXCEL_BYTES), path.open("rb") as file:
        try:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            options = [
                (list(map(_excel_text, row)), number, sheet)
                for sheet in sheets
                for number, row in enumerate(sheet.iter_rows(1, _HEADER_LINES, values_only=True), start=1)
            ]
            header, first, sheet = max(options, key=lambda option: recognised(option[0]), default=([], 0, None))
            if sheet is None or not recognised(header):
                raise _no_header()
            # Some programs record a wrong size for the sheet.
            sheet.reset_dimensions()
            rows = {}
            for number, row in enumerate(sheet.iter_rows(first, values_only=True), start=first):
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


def _uses_decimal_comma(cells: pd.DataFrame, delimiter: str) -> bool:
    """Numbers such as 1,234 could go either way, so the others decide, and failing them the separator."""
    sample = pd.Series(cells.head(2_000).to_numpy().ravel(), dtype="str")
    telling = sample[~sample.str.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}")]
    commas, points = (telling.str.fullmatch(rf"-?\d+{mark}\d+").sum() for mark in (",", r"\."))
    if commas == points:
        return delimiter == ";" and not sample.str.fullmatch(r"-?\d+\.\d+").any()
    return bool(commas > points)


def write_table(table: pd.DataFrame, path: Path) -> None:
    """CSV, Excel or Parquet. Text that a spreadsheet would run as a formula stays text."""
    texts = table.select_dtypes(["object", "str"]).columns
    if path.suffix.lower() == ".parquet":
        table.to_parquet(path, index=False)
    elif path.suffix.lower() in EXCEL_SUFFIXES:
        printable = table.assign(
            **{name: table[name].str.replace(r"[\x00-\x08\x0b-\x1f]", " ", regex=True) for name in texts}
        )
        with pd.ExcelWriter(path, engine="openpyxl") as writer:
            printable.to_excel(writer, index=False, freeze_panes=(1, 0))
            for column in writer.book.active.columns:
                width = max(len(str(cell.value)) for cell in column)
                writer.book.active.column_dimensions[column[0].column_letter].width = min(width + 3, 40)
                for cell in column:
                    if cell.data_type in ("f", "e"):
                        cell.data_type = "s"
    else:
        escaped = table.assign(**{name: table[name].map(as_text, na_action="ignore") for name in texts})
        # The byte-order mark tells Excel that accents are UTF-8, but trips other readers, so it goes only where needed.
        accents = any(not table[name].fillna("").str.isascii().all() for name in texts)
        escaped.to_csv(path, index=False, lineterminator="\n", encoding="utf-8-sig" if accents else "utf-8")


def as_text(cell: str) -> str:
    """For CSV: what a spreadsheet would run as a formula gets an apostrophe. Negative ids do not."""
    return f"'{cell}" if cell[:1] in _FORMULA_STARTS and not re.fullmatch(r"-[\d._-]+", cell) else cell
