"""Free-flow speeds: the file's own in whatever unit it uses, and defaults for roads that have none."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from engine.arrays import Flags, Floats
from engine.network.cleaning.cells import by_value, has_any, listed, numbers, texts, words_of
from engine.network.cleaning.countries import country_with_mph
from engine.network.cleaning.osm_tags import are_osm_tags
from engine.network.osm.limits import MPH as MPH
from engine.network.osm.limits import limit_kmh
from engine.network.roads import Roads
from engine.tables import simplify
from engine.wording import counted

FASTEST_PLAUSIBLE_KMH = 200.0
_SLOWEST_PLAUSIBLE_KMH = 0.1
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
KMH_PER = {"kmh": 1.0, "mph": MPH, "m/s": 3.6}
# As `simplify` leaves them.
_UNIT_SPELLINGS = {
    "kmh": r"km(p|per)?h(r|our)?|kph|kilomet(er|re)s?(per|an)?h(our)?",
    "mph": r"mph|mi(les?)?(per|an)?h(r|our)?",
    "m/s": r"mps|ms|met(er|re)s?(per)?s(ec|econd)?",
}
# Each of these overrides those before it.
SPEED_ROLES = ("limit", "limit_forward", "limit_backward", "speed", "speed_forward", "speed_backward")
_PLAIN_NUMBER = re.compile(r"(?:^|[;|])\s*0*[1-9][\d.,]*\s*(?:$|[;|])")


def unit_spelled(text: str) -> str | None:
    """The key of `KMH_PER` for a unit such as "mi/h" or "kilometers per hour"."""
    return next((unit for unit, pattern in _UNIT_SPELLINGS.items() if re.fullmatch(pattern, simplify(text))), None)


def _unit_in_name(column: str) -> str | None:
    """The unit in a column's name, such as "speed_mph" or "Speed (km/h)"."""
    words = words_of(column)
    for start in range(len(words)):
        if unit := unit_spelled("".join(words[start:])):
            return unit
    # "kmph" has "mph" in it, but is metric.
    if re.search("kmp?h|kph", column.lower()):
        return "kmh"
    return "mph" if "mph" in column.lower() else None


def is_matsim(links: pd.DataFrame, roles: Mapping[str, str]) -> bool:
    """Whether the links are MATSim's. GMNS has a `free_speed`, but MATSim writes it as one word and in m/s."""
    if roles.get("speed", "").lower() != "freespeed":
        return False
    if has_any(links, "permlanes", "modes"):
        return True
    # Round limits in km/h or mph are seldom whole numbers in m/s.
    speeds = pd.Series(numbers(links, roles["speed"]))
    return bool(speeds.median() < 35 and (speeds % 1 > 0).mean() > 0.5)


def given_speeds(
    roads: Roads, roles: Mapping[str, str], chosen_unit: str | None, lonlat: Floats, warnings: list[str]
) -> tuple[Floats, Floats]:
    """Each link's speed in km/h, forwards and backwards, or NaN. A measured speed wins over a limit.

    Args:
        roads: The links, as their file gives them.
        roles: The column for each role.
        chosen_unit: The unit of plain numbers, if the user has named one.
        lonlat: (n, 2) Places in the network, which tell its country.
        warnings: It gains a sentence for each unit that is assumed.
    """
    forward_kmh = backward_kmh = np.full(len(roads.links), np.nan)
    for role in SPEED_ROLES:
        if role not in roles:
            continue
        column = roles[role]
        # "none" is OpenStreetMap's word for no limit, while elsewhere it stands for an empty cell.
        cells = texts(roads.links, column)
        cells = cells.mask(cells.eq("None") | (cells.str.lower().eq("none") & ("maxspeed" not in simplify(column))), "")
        unit = chosen_unit or _unit_in_name(column) or roads.speed_unit
        if unit is None and any(_PLAIN_NUMBER.search(";".join(listed(cell))) for cell in cells.unique()):
            unit = _assumed_unit(roads, roles, column, lonlat, warnings)
        column_kmh = by_value(cells, partial(_cell_kmh, unit_kmh=KMH_PER[unit or "kmh"]), float)
        if not role.endswith("backward"):
            forward_kmh = np.where(np.isnan(column_kmh), forward_kmh, column_kmh)
        if not role.endswith("forward"):
            backward_kmh = np.where(np.isnan(column_kmh), backward_kmh, column_kmh)
    return forward_kmh, backward_kmh


def _cell_kmh(cell: str, unit_kmh: float) -> float:
    return limit_kmh(";".join(listed(cell)), unit_kmh)


def _assumed_unit(roads: Roads, roles: Mapping[str, str], column: str, lonlat: Floats, warnings: list[str]) -> str:
    """The unit of a column's plain numbers where nothing names one: the format's own, or else the country's."""
    if roads.from_osm or are_osm_tags(roads.links):
        return "kmh"
    if column == roles.get("speed") and is_matsim(roads.links, roles):
        unit, said = "m/s", "m/s, as MATSim writes them"
    elif country := country_with_mph(lonlat):
        unit, said = "mph", f"mph, since the roads are in {country}"
    else:
        unit, said = "kmh", "km/h"
    warnings.append(f'Read the speeds in "{column}" as {said}. If that is wrong, choose their unit.')
    return unit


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
