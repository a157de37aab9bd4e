"""Lengths in metres, whatever unit the file really uses."""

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
# A handful of invented lengths can look like feet by chance.
_LINKS_TO_TELL_FEET = 20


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
    """A unit in the column's name is trusted. Any other claim is checked against the drawn lengths."""
    given = np.where(np.isfinite(given) & (given >= 0), given, np.nan)
    comparable = (given > 0) & (drawn_m > 0)
    if (unit := unit_named(column)) or not comparable.any():
        return given * METRES_PER[unit or declared or "metres"]
    ratios = given[comparable] / drawn_m[comparable]
    fitting = [name for name, metres in METRES_PER.items() if np.mean(np.abs(ratios * metres - 1.2) < 0.3) >= 0.7]
    if len(ratios) < _LINKS_TO_TELL_FEET and "feet" in fitting and not np.allclose(ratios * 0.3048, 1, atol=0.02):
        fitting.remove("feet")
    if trust_drawing and not fitting:
        warnings.append(f'Ignored the column "{column}", which does not fit the lines in any unit.')
        return np.full_like(given, np.nan)
    expected = declared or "metres"
    unit = expected if expected in fitting or not fitting else fitting[0]
    if unit != expected:
        warnings.append(f"Read lengths as {unit}, not {expected}: only that fits the coordinates.")
    elif not 0.2 < np.median(ratios) * METRES_PER[unit] < 20:
        warnings.append(
            f"Read lengths as {unit}, though they do not fit the coordinates. "
            "If that is wrong, name the column length_km, length_mi or length_ft."
        )
    return given * METRES_PER[unit]


def with_measured(length_m: Floats, drawn_m: Floats, warnings: list[str]) -> Floats:
    if (missing := np.isnan(length_m)).any():
        warnings.append(f"Measured the length of {counted(missing.sum(), 'arc')} from the geometry.")
    return np.where(missing, drawn_m, length_m)
