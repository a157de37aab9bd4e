"""Writing tables, so that a spreadsheet shows each text as text."""

import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from engine.tables.reading import EXCEL_SUFFIXES

# A pattern for the characters that XML cannot carry, and so neither can a workbook.
CONTROL_CHARACTERS = r"[\x00-\x08\x0b-\x1f]"

_FORMULA_STARTS = tuple("=+@\t\r-")
_WIDEST_EXCEL_COLUMN = 40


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


def _with_texts_changed(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    """A copy with every text changed. That includes the headers, which may come from a user's file too."""
    changed = table.copy()
    for name in _text_columns(table):
        changed[name] = table[name].map(change, na_action="ignore")
    return changed.rename(columns=lambda name: change(str(name)))


def _write_excel(table: pd.DataFrame, path: Path) -> None:
    printable = _with_texts_changed(table, lambda text: re.sub(CONTROL_CHARACTERS, " ", text))
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        printable.to_excel(writer, index=False, freeze_panes=(1, 0))
        sheet = writer.book.active
        for column in sheet.columns:
            longest = max(len(str(cell.value)) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(longest + 3, _WIDEST_EXCEL_COLUMN)
            for cell in column:
                # openpyxl takes some texts for a formula ("f") or an error ("e"). They are strings ("s").
                if cell.data_type in ("f", "e"):
                    cell.data_type = "s"


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    # The byte-order mark tells Excel that accents are UTF-8, but trips other readers, so it goes only where needed.
    has_ascii_cells = all(table[name].fillna("").str.isascii().all() for name in _text_columns(table))
    encoding = "utf-8" if has_ascii_cells and "".join(map(str, table.columns)).isascii() else "utf-8-sig"
    _with_texts_changed(table, as_text).to_csv(path, index=False, lineterminator="\n", encoding=encoding)


def as_text(cell: str) -> str:
    """A CSV cell, with an apostrophe in front if a spreadsheet would run it as a formula. A negative id needs none."""
    if cell.startswith(_FORMULA_STARTS) and not re.fullmatch(r"-[\d._-]+", cell):
        return f"'{cell}"
    return cell
