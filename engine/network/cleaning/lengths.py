"""Lengths in metres, whatever unit the file really uses.

Files often state the wrong unit, or none. A road is about as long as its line on the map, or somewhat longer, so the
unit that makes this true of most roads is the right one.
"""

import numpy as np

from engine.arrays import Floats
from engine.tables import simplify
from engine.wording import counted

METRES_PER = {"metres": 1.0, "feet": 0.3048, "kilometres": 1000.0, "miles": 1609.344}
_SPELLINGS = {
    "kilometres": ("km", "kilometer", "kilometre", "kilometers", "kilometres"),
    "miles": ("mi", "mile", "miles"),
    "feet": ("ft", "foot", "feet"),
    "metres": ("m", "meter", "metre", "meters", "metres"),
}
# A unit fits if this share of the lengths are, within the tolerance, the usual multiple of their drawn lengths.
_SHARE_THAT_MUST_FIT = 0.7
_USUAL_RATIO = 1.2
_RATIO_TOLERANCE = 0.3
# A handful of invented lengths can look like feet by chance, so fewer than this must fit closely.
_LINKS_TO_TELL_FEET = 20
_CLOSE_TOLERANCE = 0.02
# Beyond these multiples of the drawn lengths, the user is warned.
_LEAST_PLAUSIBLE_RATIO = 0.2
_MOST_PLAUSIBLE_RATIO = 20


def unit_named(name: str) -> str | None:
    """The unit in a name such as "length_km" or "mile"."""
    word = simplify(name).removeprefix("length").removeprefix("distance")
    return next((unit for unit, spellings in _SPELLINGS.items() if word in spellings), None)


def in_metres(
    given: Floats,
    drawn_m: Floats,
    column: str,
    declared: str | None,
    warnings: list[str],
    *,
    trust_drawing: bool,
) -> Floats:
    """Convert a file's lengths. A unit in the column's name is trusted, and any other is checked against the map.

    Args:
        given: (links,) The lengths as the file has them.
        drawn_m: (links,) The lengths of the links' lines.
        column: The name of the column of lengths.
        declared: The unit that the file declares elsewhere, if any.
        warnings: Gets a sentence if the unit is not the expected one, or is in doubt.
        trust_drawing: Whether to ignore lengths that fit the lines in no unit.

    Returns:
        (links,) Metres, or NaN where there is no usable length.
    """
    given = np.where(np.isfinite(given) & (given >= 0), given, np.nan)
    if named := unit_named(column):
        return given * METRES_PER[named]
    expected = declared or "metres"
    comparable = (given > 0) & (drawn_m > 0)
    if not comparable.any():
        return given * METRES_PER[expected]

    ratios = given[comparable] / drawn_m[comparable]
    fitting = [unit for unit in METRES_PER if _fits(unit, ratios)]
    if trust_drawing and not fitting:
        warnings.append(f'Ignored the column "{column}", which does not fit the lines in any unit.')
        return np.full_like(given, np.nan)
    if fitting and expected not in fitting:
        warnings.append(f"Read lengths as {fitting[0]}, not {expected}: only that fits the coordinates.")
        return given * METRES_PER[fitting[0]]
    if not _LEAST_PLAUSIBLE_RATIO < np.median(ratios) * METRES_PER[expected] < _MOST_PLAUSIBLE_RATIO:
        warnings.append(
            f"Read lengths as {expected}, though they do not fit the coordinates. "
            "If that is wrong, name the column length_km, length_mi or length_ft."
        )
    return given * METRES_PER[expected]


def _fits(unit: str, ratios: Floats) -> bool:
    """Whether lengths in this unit agree with the map. `ratios` is each given length over its drawn metres."""
    multiples = ratios * METRES_PER[unit]
    if unit == "feet" and len(ratios) < _LINKS_TO_TELL_FEET:
        return bool(np.allclose(multiples, 1, atol=_CLOSE_TOLERANCE))
    return bool(np.mean(np.abs(multiples - _USUAL_RATIO) < _RATIO_TOLERANCE) >= _SHARE_THAT_MUST_FIT)


def with_measured(length_m: Floats, drawn_m: Floats, warnings: list[str]) -> Floats:
    """The lengths, with the drawn length wherever one is missing."""
    missing = np.isnan(length_m)
    if missing.any():
        warnings.append(f"Measured the length of {counted(missing.sum(), 'arc')} from the geometry.")
    return np.where(missing, drawn_m, length_m)
