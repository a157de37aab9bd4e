"""Free-flow speeds: limits as people and OpenStreetMap write them, and defaults for roads that have none."""

import re
from collections.abc import Mapping
from functools import partial
from statistics import mean

import numpy as np
import pandas as pd

from engine.arrays import Flags, Floats
from engine.network.cleaning.columns import by_value, listed, texts
from engine.network.cleaning.lengths import METRES_PER
from engine.wording import counted

# One mile an hour, in km/h.
MPH = METRES_PER["miles"] / 1000
FASTEST_PLAUSIBLE_KMH = 200.0
_SLOWEST_PLAUSIBLE_KMH = 0.1
_WALKING_KMH = 5.0
_UNCLASSED_KMH = 40.0
_CLASS_KMH = {
    **dict.fromkeys(["motorway", "freeway"], 100.0),
    **dict.fromkeys(["trunk", "highway", "expressway"], 80.0),
    "motorway_link": 60.0,
    **dict.fromkeys(["trunk_link", "primary", "secondary", "arterial"], 50.0),
    **dict.fromkeys(["residential", "local"], 30.0),
    "service": 20.0,
    "living_street": 10.0,
}
_KMH_PER_UNIT = {
    "mph": MPH,
    "knots": 1.852,
    "knot": 1.852,
    "kn": 1.852,
    "kmh": 1.0,
    "km/h": 1.0,
    "kph": 1.0,
    "m/s": 3.6,
}
_NUMBER_AND_UNIT = re.compile(r"(?P<number>\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*(?P<unit>[a-z/]*)")
# For limits such as "DE:rural". By kind of road: the usual limit, and the countries that have another.
_IMPLICIT_KMH: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {30: "be-bru", 60: "ru by kz am az ge", 70: "uz", 30 * MPH: "gb uk"}),
    "rural": (
        90,
        {70: "se be-vlg be-bru", 80: "ch dk fi fr nl no me mk rs cy", 100: "at de uz za", 60 * MPH: "gb uk"},
    ),
    "trunk": (100, {80: "no", 110: "fr hu it si cz", 120: "be"}),
    "motorway": (
        130,
        {110: "ru by se no uz", 120: "be ch es fi ie pt za tr", 140: "pl bg", 70 * MPH: "gb uk"},
    ),
    "living_street": (20, {7: "de", _WALKING_KMH: "at", 15: "nl"}),
    "bicycle_road": (30, {}),
    "nsl_restricted": (30 * MPH, {}),
    "nsl_single": (60 * MPH, {}),
    "nsl_dual": (70 * MPH, {}),
}


def _one_limit(text: str, unit_kmh: float) -> float | None:
    """One limit in km/h, or None if the text is none that is known."""
    if text == "walk":
        return _WALKING_KMH
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match:
        return _implicit_limit(text)
    factor = _KMH_PER_UNIT.get(match["unit"]) if match["unit"] else unit_kmh
    if factor is None:
        return None
    return float(match["number"].replace(",", ".")) * factor


def _implicit_limit(text: str) -> float | None:
    """The limit in km/h that a country and a kind of road imply, as in "de:rural" or "de:zone:30"."""
    country, _, kind = text.partition(":")
    if zone := re.fullmatch(r"zone:?(?P<limit>\d+)", kind):
        unit_kmh = MPH if country in ("gb", "uk") else 1
        return float(zone["limit"]) * unit_kmh
    if kind not in _IMPLICIT_KMH:
        return None
    usual_kmh, exceptions = _IMPLICIT_KMH[kind]
    for kmh, countries in exceptions.items():
        if country in countries.split():
            return kmh
    return usual_kmh


def parse_limit(text: str, unit_kmh: float = 1.0) -> float:
    """A cell's speed in km/h: the mean if it has several, and NaN if it has none. Bare numbers count in `unit_kmh`."""
    limits = []
    for value in listed(text.lower()):
        for part in re.split(r"[|;]", value):
            if limit := _one_limit(part.strip(), unit_kmh):
                limits.append(limit)
    return mean(limits) if limits else np.nan


def given_speeds(links: pd.DataFrame, roles: Mapping[str, str], unit: str | None) -> Floats:
    """Each link's speed in km/h, or NaN. Where a link has both a measured speed and a limit, the speed wins."""
    speed_kmh = np.full(len(links), np.nan)
    for role in ("limit", "speed"):
        if role not in roles:
            continue
        parse = partial(parse_limit, unit_kmh=_unit_kmh(roles[role], unit))
        column_kmh = by_value(texts(links, roles[role]), parse, float)
        speed_kmh = np.where(np.isnan(column_kmh), speed_kmh, column_kmh)
    return speed_kmh


def _unit_kmh(column: str, declared: str | None) -> float:
    """What a bare 1 in a column is in km/h: by the declared unit, or else by the column's name."""
    if declared is not None:
        return MPH if declared == "mph" else 1.0
    # "kmph" has "mph" in it, but is metric.
    return MPH if "mph" in column.lower().replace("kmph", "") else 1.0


def with_defaults(arcs: pd.DataFrame, class_speeds: Mapping[str, float], warnings: list[str]) -> tuple[Floats, Flags]:
    """Every arc's speed in km/h, with its class's default if it has no usable one, and whether it was assumed."""
    speed_kmh = arcs["speed"].to_numpy(float)
    road_class = arcs["road_class"]
    missing = np.isnan(speed_kmh)
    implausible = (speed_kmh > FASTEST_PLAUSIBLE_KMH) | (speed_kmh < _SLOWEST_PLAUSIBLE_KMH)
    if missing.any():
        warnings.append(f"Gave a default speed by road class to {counted(missing.sum(), 'arc')} with none.")
    if implausible.any():
        warnings.append(f"Gave a default speed to {counted(implausible.sum(), 'arc')} with an implausible one.")
    defaults = {**_CLASS_KMH, **class_speeds}
    default_kmh = by_value(road_class, lambda name: defaults.get(name, _UNCLASSED_KMH), float)
    # A saved network remembers which of its speeds were assumed, so those can still be changed.
    assumed_before = arcs["speed_assumed"].to_numpy(bool)
    replaced = missing | implausible | (assumed_before & road_class.isin(list(class_speeds)).to_numpy())
    return np.where(replaced, default_kmh, speed_kmh), replaced | assumed_before
