"""A table of texts, and the numbers and the yeses and noes in it."""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.tables.headers import Columns

_EMPTY = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"}
_UNIT = r"-|[(\[]\D*[)\]]|°|deg(rees)?|kg|t|m|km|s|sec|min|h|km/h|mph|m/s|hh?:mm(:ss)?|units?|pcs"
_TOTALS = ("total", "totals", "sum", "grand total")
# Spreadsheets write true and false in their own language, and Access writes true as -1.
_YES = "yes y true t 1 -1 x on ✓ ✔ ja j wahr waar oui vrai si sí sì sim verdadero verdadeiro vero tak да истина".split()
_NO = "no n false f 0 off nein nee nej falsch onwaar non faux não nao falso nie нет ложь".split()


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
        columns: What its columns were taken for, once that is known.
        row_word: What a message calls one of its rows.
    """

    cells: pd.DataFrame
    decimal_comma: bool
    warnings: list[str]
    columns: Columns = field(default_factory=Columns)
    row_word: str = "line"

    def number_texts(self, column: str, grouping: bool = True) -> pd.Series:
        """A column's texts with a decimal point, and without the marks that group thousands.

        Turn `grouping` off for coordinates, in which such a mark is always the decimal one.
        """
        return self.with_decimal_point(self.cells[column], grouping)

    def with_decimal_point(self, texts: pd.Series, grouping: bool = True) -> pd.Series:
        """As `number_texts`, for any of the table's texts."""
        text = texts.str.normalize("NFKC").str.replace("−", "-")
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
        self.refuse(is_faulty, column, "is not a number. Write digits only.")
        return values

    def durations_s(self, column: str, seconds_per_unit: float) -> pd.Series:
        """A column of lengths of time, in seconds. A cell may name its unit, or be like 0:10:30 or 0:10 for h:mm."""
        text = self.cells[column]
        if not text.str.contains(r"[:smh]", case=False).any():
            return self.numbers(column) * seconds_per_unit
        clock = text.str.extract(r"^(\d+):([0-5]\d)(?::([0-5]\d))?$").astype(float)
        on_clock_s = 3600 * clock[0] + 60 * clock[1] + clock[2].fillna(0)
        if (clock[0].gt(0) & clock[2].isna()).any():
            self.warnings.append(f'Read "{column}" as hours and minutes. For minutes and seconds, write 0:10:30.')
        named = text.str.lower().str.extract(r"^(.*\d) ?(s|sec|second|m|min|minute|h|hr|hour)s?\.?$")
        unit_s = named[1].str[0].map({"s": 1, "m": 60, "h": 3600}).fillna(seconds_per_unit).astype(float)
        amounts = named[0].fillna(text).mask(on_clock_s.notna(), "").to_frame(column)
        return on_clock_s.fillna(replace(self, cells=amounts).numbers(column) * unit_s)

    def yes_or_no(self, column: str, yes: str = "", no: str = "") -> pd.Series:
        """A column as booleans, in which an empty cell is a no. `yes` and `no` are further words for the two."""
        text = self.cells[column].str.lower().str.replace(r"[.,]0+$", "", regex=True)
        is_no = text.isin([*_NO, *_EMPTY, no])
        is_faulty = ~is_no & ~text.isin([*_YES, yes])
        self.refuse(is_faulty, column, 'is neither yes nor no. Write "yes" or "no".')
        return ~is_no

    def ids(self, column: str, known: pd.Index) -> pd.Series:
        """A column of ids. Programs may save 12 as 12.0 or 1.2e+01, so an unknown id is tried as a whole number."""
        text = self.cells[column]
        spellings = pd.Index(text.unique())
        respelled = {given: _whole_number(given) for given in spellings.difference(known)}
        respelled = {given: whole for given, whole in respelled.items() if whole in known}
        return text.map(respelled).fillna(text).astype("str") if respelled else text

    def refuse(self, is_faulty: pd.Series, column: str, fault: str) -> None:
        """Raise an InputError for a column's first faulty cell, if it has one. `fault` follows the cell's text."""
        if is_faulty.any():
            line = is_faulty.idxmax()
            raise InputError(f'{self.row_word} {line}, {column}: "{self.cells[column][line]}" {fault}')

    def check_no_units_row(self) -> None:
        """Refuse a row of units under the header, as to skip it could misread its columns. One of mere dashes goes."""
        first = [cell for row in self.cells.head(1).to_numpy() for cell in row if cell]
        if set(first) == {"-"}:
            self.cells = self.cells.iloc[1:]
        elif first and all(re.fullmatch(_UNIT, cell, re.IGNORECASE) for cell in first):
            raise InputError(
                f"{self.row_word} {self.cells.index[0]} holds units, not values. "
                'Remove it, and put any unit in its header, as in "speed_mph" or "service_seconds".'
            )

    def drop_totals(self) -> None:
        """Leave out a last row whose first filled cell calls it the totals."""
        last = [cell for row in self.cells.tail(1).to_numpy() for cell in row if cell]
        if last and last[0].lower().rstrip(":") in _TOTALS:
            self.cells = self.cells.iloc[:-1]
            self.warnings.append("Left out a row of totals.")


def _whole_number(text: str) -> str:
    """A number's digits, if it is whole and none was rounded away, as a spreadsheet does in 1.23457E+09."""
    if not re.fullmatch(r"-?\d{1,20}([.,]\d{1,30})?(e\+?\d\d?)?", text, re.IGNORECASE):
        return text
    number = Decimal(text.replace(",", "."))
    has_all_digits = int(number.as_tuple().exponent) <= 0
    return str(int(number)) if has_all_digits and number == int(number) else text
