"""Lengths in metres, whatever unit the file really uses.

Files often state the wrong unit, or none. A road is about as long as its line on the map, or somewhat longer, so the
unit that makes this true of most roads is the right one.
"""

import numpy as np

from engine.arrays import Flags, Floats
from engine.network.cleaning.cells import words_of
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
# A length that is this many times too long or too short, and off by this many metres, is not believed.
_ABSURD_RATIO = 50
_ABSURD_ERROR_M = 50


def unit_named(name: str) -> str | None:
    """The unit in a name such as "length_km" or "mile"."""
    word = simplify(name).removeprefix("length").removeprefix("distance")
    words = {word, *words_of(name)[-1:]}
    return next((unit for unit, spellings in _SPELLINGS.items() if words.intersection(spellings)), None)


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
    usual_ratio = np.median(ratios) * METRES_PER[expected]
    if not 1 / _ABSURD_RATIO < usual_ratio < _ABSURD_RATIO:
        warnings.append(
            f'Ignored the column "{column}", which is far from the distances on the map. '
            "To use it anyway, name it length_m, length_km, length_mi or length_ft."
        )
        return np.full_like(given, np.nan)
    if not _LEAST_PLAUSIBLE_RATIO < usual_ratio < _MOST_PLAUSIBLE_RATIO:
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


def without_absurd(length_m: Floats, drawn_m: Floats, has_line: Flags, column: str, warnings: list[str]) -> Floats:
    """The lengths, with NaN for those that are orders of magnitude from their lines.

    A link with no line of its own is drawn straight, and its nodes may be a mere sketch. So its length goes only if the
    whole column fits the map in another unit than the one that it names.
    """
    is_far_off = (length_m > _ABSURD_RATIO * drawn_m) | (drawn_m > _ABSURD_RATIO * length_m)
    is_far_off &= (np.abs(length_m - drawn_m) > _ABSURD_ERROR_M) & (drawn_m > 0)
    if not is_far_off.any():
        return length_m
    comparable = drawn_m > 0
    ratios = length_m[comparable] / drawn_m[comparable] / METRES_PER[unit_named(column) or "metres"]
    is_misnamed = is_far_off.mean() > 0.5 and any(_fits(unit, ratios) for unit in METRES_PER)
    is_absurd = is_far_off & (has_line | is_misnamed)
    if is_absurd.any():
        roads = counted(is_absurd.sum(), "road")
        warnings.append(f'Ignored the length of {roads} in "{column}", which is far from that on the map.')
    if doubtful := is_far_off[~is_absurd].sum():
        roads = counted(doubtful, "road")
        warnings.append(f"Kept the length of {roads}, though it is far from the distance between the nodes.")
    return np.where(is_absurd, np.nan, length_m)


def with_measured(length_m: Floats, drawn_m: Floats, warnings: list[str]) -> Floats:
    """The lengths, with the drawn length wherever one is missing."""
    missing = np.isnan(length_m)
    if missing.any():
        warnings.append(f"Measured the length of {counted(missing.sum(), 'arc')} from the geometry.")
    return np.where(missing, drawn_m, length_m)
