"""Reading a file's own columns, whose cells may hold anything, as texts, numbers and flags."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.tables import simplify

# A shapefile keeps only this many letters of a column's name.
SHAPEFILE_LETTERS = 10
NO = frozenset({"no", "false", "0", "0.0", "n", "f"})
YES = frozenset({"yes", "true", "1", "1.0", "y", "t"})


def column_named(links: pd.DataFrame, name: str) -> str | None:
    """The column of this name, in any letter case and punctuation, or as a shapefile cuts it."""
    if name in links:
        return name
    spellings = (simplify(name), simplify(name[:SHAPEFILE_LETTERS]))
    return next((column for column in links.columns if simplify(column) in spellings), None)


def has_any(links: pd.DataFrame, *names: str) -> bool:
    """Whether there is a column of one of these names."""
    return any(column_named(links, name) for name in names)


def texts(links: pd.DataFrame, column: str | None) -> pd.Series:
    """A column as text, which is empty where a value or the whole column is missing."""
    if column is None or column not in links:
        return pd.Series("", links.index, dtype="str")
    return links[column].astype("str").fillna("").str.strip()


def tag(links: pd.DataFrame, name: str) -> pd.Series:
    """The column of this name, however it is spelled, as text in lower case."""
    return texts(links, column_named(links, name)).str.lower()


def numbers(links: pd.DataFrame, column: str | None) -> Any:
    """A column as an array of floats, which is NaN where a value is missing or is no number."""
    if column is None:
        return np.full(len(links), np.nan)
    if links[column].dtype.kind in "if":
        return links[column].to_numpy(float, na_value=np.nan)
    text = texts(links, column).str.replace(",", ".")
    # to_numeric can be off in the last digit, so it only tells which texts are numbers.
    is_number = pd.to_numeric(text, errors="coerce").notna()
    return text.where(is_number).to_numpy(object, na_value=np.nan).astype(float)


def by_value(values: pd.Series, convert: Callable[[str], Any], dtype: Any = object) -> Any:
    """An array of `convert(value)` for all values. Each distinct one is converted only once."""
    codes, distinct = pd.factorize(values)
    return np.array([convert(value) for value in distinct], dtype)[codes]


def listed(text: str) -> list[str]:
    """The values of a cell, which OSMnx writes as a Python list when it has merged several streets."""
    if not (text.startswith("[") and text.endswith("]")):
        return [text]
    # An item is in single quotes, in double quotes or bare, so only one of the three groups is filled.
    matches = re.findall(r"""'([^']*)'|"([^"]*)"|([^\s,'"]+)""", text[1:-1])
    values = ["".join(groups) for groups in matches]
    return [value for value in values if value != "nan"] or [""]


def is_set(links: pd.DataFrame, name: str) -> Any:
    """For each link, whether a column such as `tunnel` holds anything but a way of saying no."""
    if not has_any(links, name):
        return np.zeros(len(links), np.bool_)

    def says_yes(text: str) -> bool:
        return any(value not in NO and not is_blank(value) for value in listed(text))

    return by_value(tag(links, name), says_yes, bool)


def is_blank(text: str) -> bool:
    """Whether a text in lower case is empty, or is what a program writes for an empty cell."""
    return text in ("", "nan", "null", "<null>", "none", "na", "n/a")


def words_of(name: str) -> list[str]:
    """The words of a name such as "postedSpeed_MPH", in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())
