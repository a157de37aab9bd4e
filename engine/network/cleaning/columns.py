"""Which column means what, and which rows are roads for cars.

A *role* is what a column is used for, such as "speed". Files name their columns in many ways, so each role has a list
of aliases.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError, suggest
from engine.network.roads import Options
from engine.tables import find_columns, simplify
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
# Each of these tags overrides the more general ones before it.
_ACCESS_TAGS = ("access", "vehicle", "motor_vehicle", "motorcar")
_TAGS_OF_OTHER_THINGS = ("building", "railway", "waterway", "barrier", "boundary", "natural", "power")
_NO = frozenset({"", "no", "false", "0", "0.0", "n", "f"})

# Which way a link can be driven, relative to the way that it is listed or drawn.
FORWARD = 1
BACKWARD = -1
BOTH_WAYS = 0
_DIRECTIONS = {
    **dict.fromkeys("yes true 1 1.0 y t ft forward oneway one-way ab".split(), FORWARD),
    **dict.fromkeys("-1 -1.0 tf reverse backward ba".split(), BACKWARD),
    **dict.fromkeys("b both tw twoway two-way 2 reversible alternating".split(), BOTH_WAYS),
    **dict.fromkeys(_NO - {""}, BOTH_WAYS),
}


def choose_columns(links: pd.DataFrame, options: Options) -> dict[str, str]:
    """The column for each role that has one: the user's choice, or else a guess from its name."""
    roles = find_columns(links.columns, LINK_ALIASES)
    choices = {
        "speed": options.speed_column,
        "direction": options.direction_column,
        "name": options.name_column,
        "class": options.class_column,
    }
    for role, chosen in choices.items():
        if chosen is None:
            continue
        if chosen and chosen not in links:
            raise InputError(f'it has no column "{chosen}". {suggest(chosen, map(str, links.columns))}')
        roles.pop(role, None)
        if role == "speed":
            # Otherwise speed limits would fill the gaps in the column that the user chose.
            roles.pop("limit", None)
        if chosen:
            roles[role] = chosen
    return roles


def texts(links: pd.DataFrame, column: str | None) -> pd.Series:
    """A column as text, which is empty where a value or the whole column is missing."""
    if column is None or column not in links:
        return pd.Series("", links.index, dtype="str")
    return links[column].astype("str").fillna("").str.strip()


def numbers(links: pd.DataFrame, column: str | None) -> Any:
    """A column as an array of floats, which is NaN where a value is missing or is no number."""
    if column is not None and links[column].dtype.kind in "if":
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


def road_classes(links: pd.DataFrame, roles: dict[str, str]) -> Any:
    """Each link's class in lower case. Of several, it is the first that is for cars."""

    def main_class(text: str) -> str:
        classes = listed(text.lower())
        return next((name for name in classes if name not in _NOT_FOR_CARS), classes[0])

    return by_value(texts(links, roles.get("class")), main_class)


def for_cars(links: pd.DataFrame, road_class: Any, *, routable: bool = False) -> Any:
    """For each link, whether it is a road that a car may use.

    A graph that is `routable` already is barred only from private roads, which is the rule that OSMnx applies.
    """
    is_path = pd.Series(road_class).isin(_NOT_FOR_CARS).to_numpy()
    is_area = texts(links, "area").eq("yes").to_numpy()

    is_other_thing = np.zeros(len(links), np.bool_)
    for tag in _TAGS_OF_OTHER_THINGS:
        is_other_thing |= texts(links, tag).ne("").to_numpy() & (road_class == "")

    uses = texts(links, "allowed_uses")
    admits_cars = (uses.eq("") | uses.str.contains("auto|car|all|sov|hov|truck|drive", case=False)).to_numpy()
    is_barred = _access(links).isin(["private"] if routable else _BARRED).to_numpy()
    return admits_cars & ~(is_path | is_area | is_other_thing | is_barred)


def _access(links: pd.DataFrame) -> pd.Series:
    """The value of each link's most specific access tag, in lower case."""
    access = pd.Series("", links.index, dtype="str")
    for tag in _ACCESS_TAGS:
        values = texts(links, tag)
        access = access.mask(values.ne(""), values)
    return access.str.lower()


def is_set(links: pd.DataFrame, tag: str) -> Any:
    """For each link, whether a tag such as `tunnel` holds anything but a way of saying no."""

    def says_yes(text: str) -> bool:
        return any(value not in _NO for value in listed(text.lower()))

    column = find_columns(links.columns, {tag: [simplify(tag)]}).get(tag)
    return by_value(texts(links, column), says_yes, bool)


def directions(links: pd.DataFrame, column: str | None, warnings: list[str]) -> Any:
    """For each link, FORWARD, BACKWARD or BOTH_WAYS, or NaN where the file does not say."""
    values = texts(links, column).str.lower()
    codes = dict(_DIRECTIONS)
    if values.eq("b").any():
        # In Geofabrik's shapefiles B is both, F is from the start and T is towards it.
        codes |= {"f": FORWARD, "t": BACKWARD}
    direction = by_value(values, lambda text: codes.get(listed(text)[0], np.nan), float)

    unknown = np.isnan(direction) & values.ne("").to_numpy()
    if unknown.any():
        example = values[unknown].iloc[0]
        warnings.append(f'Ignored the direction of {counted(unknown.sum(), "road")}, such as "{example}".')

    if column and re.sub(r"[\W_]", "", column.lower()) in ("twoway", "bidirectional"):
        # Such a column asks the opposite question: its yes is BOTH_WAYS, and its no is FORWARD.
        direction = FORWARD - np.abs(direction)

    is_roundabout = texts(links, "junction").isin(["roundabout", "circular"])
    one_way_by_default = (is_roundabout | texts(links, "highway").eq("motorway")).to_numpy()
    return np.where(np.isnan(direction) & one_way_by_default, FORWARD, direction)
