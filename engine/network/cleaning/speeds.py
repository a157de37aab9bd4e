"""Speed limits as people and OpenStreetMap write them."""

import re
from collections.abc import Mapping
from statistics import mean

import numpy as np
import pandas as pd

from engine.arrays import Flags, Floats
from engine.network.cleaning.columns import by_value, listed, texts
from engine.network.cleaning.lengths import METRES_PER
from engine.wording import counted

MPH = METRES_PER["miles"] / 1000
FASTEST_PLAUSIBLE_KMH = 200.0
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
_UNITS = {
    "mph": MPH,
    "knots": 1.852,
    "knot": 1.852,
    "kn": 1.852,
    "kmh": 1.0,
    "km/h": 1.0,
    "kph": 1.0,
    "m/s": 3.6,
}
# By kind of road: the usual limit, and the countries that differ.
_IMPLICIT_KMH: dict[str, tuple[float | None, dict[float, str]]] = {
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
    if text == "walk":
        return _WALKING_KMH
    if match := re.fullmatch(r"(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*([a-z/]*)", text):
        factor = _UNITS.get(match[2]) if match[2] else unit_kmh
        return factor and float(match[1].replace(",", ".")) * factor
    country, _, kind = text.partition(":")
    if match := re.fullmatch(r"zone:?(\d+)", kind):
        return float(match[1]) * (MPH if country in ("gb", "uk") else 1)
    usual, exceptions = _IMPLICIT_KMH.get(kind, (None, {}))
    return next((kmh for kmh, countries in exceptions.items() if country in countries.split()), usual)


def parse_limit(text: str, unit_kmh: float = 1.0) -> float:
    """km/h, as the mean if there are several values; NaN if there is none."""
    parts = (part.strip() for value in listed(text.lower()) for part in re.split(r"[|;]", value))
    limits = [limit for part in parts if (limit := _one_limit(part, unit_kmh))]
    return mean(limits) if limits else np.nan


def given_speeds(links: pd.DataFrame, roles: Mapping[str, str], unit: str | None) -> Floats:
    """A measured speed wins over a limit, row by row."""
    speed_kmh = np.full(len(links), np.nan)
    for column in (roles[role] for role in ("limit", "speed") if role in roles):
        unit_kmh = MPH if unit == "mph" or (unit is None and "mph" in column.lower().replace("kmph", "")) else 1.0
        values = by_value(texts(links, column), lambda text, factor=unit_kmh: parse_limit(text, factor), float)  # type: ignore[misc]
        speed_kmh = np.where(np.isnan(values), speed_kmh, values)
    return speed_kmh


def with_defaults(arcs: pd.DataFrame, class_speeds: Mapping[str, float], warnings: list[str]) -> tuple[Floats, Flags]:
    """Every arc's speed, and whether it was assumed."""
    speed_kmh, road_class = arcs["speed"].to_numpy(float), arcs["road_class"]
    missing, implausible = np.isnan(speed_kmh), (speed_kmh > FASTEST_PLAUSIBLE_KMH) | (speed_kmh < 0.1)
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
