"""How high each line runs, so that a bridge makes no junction with the road below."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from engine.arrays import Ints
from engine.network.cleaning.cells import by_value, column_named, is_set, numbers, texts

GROUND = 0
_HIGHEST = 9
# Columns of levels by end that span more than this hold heights above the sea, which tell nothing of bridges.
_WIDEST_SPAN = 30


@dataclass(frozen=True)
class Levels:
    """The levels of some lines: 0 on the ground, more on a bridge and less in a tunnel.

    Attributes:
        first: (lines,) The level at each line's first point.
        middle: (lines,) The level between its ends.
        last: (lines,) The level at its last point.
        by_end: Whether the file gives each end a level. If not, a line that ends on the ground may be a ramp.
    """

    first: Ints
    middle: Ints
    last: Ints
    by_end: bool

    def of_parts(self, line_of_part: Any) -> Self:
        """The levels of the parts of these lines. Where two parts of a line meet, they are at its middle level."""
        changes = line_of_part[1:] != line_of_part[:-1]
        middle = self.middle[line_of_part]
        first = np.where(np.r_[True, changes], self.first[line_of_part], middle)
        last = np.where(np.r_[changes, True], self.last[line_of_part], middle)
        return type(self)(first, middle, last, self.by_end)


def levels_of(links: pd.DataFrame, roles: Mapping[str, str]) -> Levels:
    """Each link's levels: from its two ends, or its `layer`, or else 1 for a bridge and -1 for a tunnel."""
    layer = np.nan_to_num(numbers(links, column_named(links, "layer"))).clip(-_HIGHEST, _HIGHEST)
    implied = is_set(links, "bridge").astype(int) - is_set(links, "tunnel").astype(int)
    middle = np.where(layer != GROUND, layer, implied).astype(np.int32)

    ends = np.array([by_value(texts(links, roles.get(role)), _level, float) for role in ("from_level", "to_level")])
    known = ends[~np.isnan(ends)]
    if np.isnan(ends).all(axis=1).any() or np.ptp(known) > _WIDEST_SPAN:
        return Levels(middle, middle, middle, by_end=False)

    # Some cities count from far below the ground, which is then the usual level.
    ground = GROUND if (known == GROUND).any() else pd.Series(known).mode()[0]
    first, last = np.where(np.isnan(ends), middle, ends - ground).astype(np.int32)
    farther_from_ground = np.where(np.abs(first) > np.abs(last), first, last)
    return Levels(first, np.where(middle != GROUND, middle, farther_from_ground), last, by_end=True)


def _level(text: str) -> float:
    """A level that is written as a whole number or as one letter, or else NaN."""
    if len(text) == 1 and text.isalpha():
        return ord(text.upper()[0])
    digits = text.removesuffix(".0")
    return int(digits) if digits.removeprefix("-").isdecimal() and len(digits) < 6 else np.nan
