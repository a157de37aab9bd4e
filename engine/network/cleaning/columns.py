"""Which column means what, and which rows are roads for cars."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError, suggest
from engine.network.roads import Options
from engine.tables import find_columns
from engine.wording import counted

LINK_ALIASES = {
    role: names.split()
    for role, names in {
        "from": "from fromnodeid fromnode fromid u source anode fnode startnode tail",
        "to": "to tonodeid tonode toid v target bnode tnode endnode head",
        "key": "key",
        "length": "lengthm length lengthkm lengthmi lengthmiles lengthft distancem distance distancekm metres meters",
        "speed": "freeflowkmh speedkph speedkmh speedkmph speedmph freespeed speed kmh kph mph",
        "limit": "maxspeed speedlimit speedlimitkmh speedlimitmph postedspeed speedlim spdlimit limit",
        "direction": "oneway directed isoneway direction trafdir twoway bidirectional",
        "name": "name streetname roadname street fullname stname",
        "class": "roadclass highway fclass facilitytype linktype roadtype class",
        "geometry": "geometry wkt",
    }.items()
}
_NOT_FOR_CARS = frozenset(
    "abandoned bridleway bus_guideway busway construction corridor cycleway elevator escalator footpath footway "
    "no path pedestrian planned platform proposed raceway razed sidewalk steps track trail via_ferrata".split()
)
_BARRED = frozenset({"no", "private", "agricultural", "forestry", "psv", "bus", "emergency", "military"})
_NO = frozenset({"", "no", "false", "0", "0.0", "n", "f"})
_DIRECTIONS = {
    **dict.fromkeys("yes true 1 1.0 y t ft forward oneway one-way ab".split(), 1),
    **dict.fromkeys("-1 -1.0 tf reverse backward ba".split(), -1),
    **dict.fromkeys([*(_NO - {""}), "b", "both", "tw", "twoway", "two-way", "2", "reversible", "alternating"], 0),
}


def choose_columns(links: pd.DataFrame, options: Options) -> dict[str, str]:
    roles = find_columns(links.columns, LINK_ALIASES)
    for role in ("speed", "direction", "name", "class"):
        if (chosen := getattr(options, f"{role}_column")) is None:
            continue
        if chosen and chosen not in links:
            raise InputError(f'it has no column "{chosen}". {suggest(chosen, map(str, links.columns))}')
        for replaced in (role, "limit") if role == "speed" else (role,):
            roles.pop(replaced, None)
        if chosen:
            roles[role] = chosen
    return roles


def texts(links: pd.DataFrame, column: str | None) -> pd.Series:
    """A column as text; empty where it, or a value, is missing."""
    if column is None or column not in links:
        return pd.Series("", links.index, dtype="str")
    return links[column].astype("str").fillna("").str.strip()


def by_value(values: pd.Series, convert: Callable[[str], Any], dtype: Any = object) -> Any:
    """Convert each distinct text once."""
    codes, distinct = pd.factorize(values)
    return np.array([convert(value) for value in distinct], dtype)[codes]


def listed(text: str) -> list[str]:
    """The values of a cell, which OSMnx writes as a Python list when it has merged several streets."""
    if not (text.startswith("[") and text.endswith("]")):
        return [text]
    items = re.findall(r"""'([^']*)'|"([^"]*)"|([^\s,'"]+)""", text[1:-1])
    return [value for item in items if (value := "".join(item)) != "nan"] or [""]


def road_classes(links: pd.DataFrame, roles: dict[str, str]) -> Any:
    def main_class(text: str) -> str:
        classes = listed(text.lower())
        return next((name for name in classes if name not in _NOT_FOR_CARS), classes[0])

    return by_value(texts(links, roles.get("class")), main_class)


def for_cars(links: pd.DataFrame, road_class: Any, *, routable: bool = False) -> Any:
    """A graph that is `routable` already keeps what OSMnx keeps: every road that is not private."""
    allowed = ~pd.Series(road_class).isin(_NOT_FOR_CARS).to_numpy() & texts(links, "area").ne("yes").to_numpy()
    access = pd.Series("", links.index, dtype="str")
    # Each of these tags overrides the more general one before it.
    for tag in ("access", "vehicle", "motor_vehicle", "motorcar"):
        access = access.mask(texts(links, tag).ne(""), texts(links, tag))
    uses = texts(links, "allowed_uses")
    allowed &= (uses.eq("") | uses.str.contains("auto|car|all|sov|hov|truck|drive", case=False)).to_numpy()
    for tag in ("building", "railway", "waterway", "barrier", "boundary", "natural", "power"):
        allowed &= texts(links, tag).eq("").to_numpy() | (road_class != "")
    return allowed & ~access.str.lower().isin(["private"] if routable else _BARRED).to_numpy()


def is_set(links: pd.DataFrame, column: str) -> Any:
    """True where a tag such as `tunnel` holds anything but a way of saying no."""
    values = texts(links, find_columns(links.columns, {column: [column.replace("_", "")]}).get(column))
    return by_value(values, lambda text: any(value not in _NO for value in listed(text.lower())), bool)


def directions(links: pd.DataFrame, column: str | None, warnings: list[str]) -> Any:
    """1 with the line, -1 against it, 0 both ways, and NaN where the file does not say."""
    values = texts(links, column).str.lower()
    codes: dict[str, int] = dict(_DIRECTIONS)
    if values.eq("b").any():
        # In Geofabrik's shapefiles B is both, F is from the start and T is towards it.
        codes |= {"f": 1, "t": -1}
    direction = by_value(values, lambda text: codes.get(listed(text)[0], np.nan), float)
    if (unknown := np.isnan(direction) & values.ne("").to_numpy()).any():
        example = values[unknown].iloc[0]
        warnings.append(f'Ignored the direction of {counted(unknown.sum(), "road")}, such as "{example}".')
    if column and re.sub(r"[\W_]", "", column.lower()) in ("twoway", "bidirectional"):
        direction = 1 - np.abs(direction)
    implied = texts(links, "junction").isin(["roundabout", "circular"]) | texts(links, "highway").eq("motorway")
    return np.where(np.isnan(direction) & implied.to_numpy(), 1, direction)
