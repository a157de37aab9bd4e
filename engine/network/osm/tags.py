"""What the tags of a way or of a barrier mean for a car.

Tags come in families that run from the general to the specific, such as `access`, `vehicle`, `motor_vehicle` and
`motorcar`. The most specific one that has a known value wins. *Forward* is the order in which a way lists its nodes.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from engine.network.osm.limits import implied_kmh, limit_kmh

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
# The classes of `highway` that a network is made of.
STREETS = (
    *_MAIN_ROADS,
    *(f"{name}_link" for name in _MAIN_ROADS),
    "unclassified",
    "residential",
    "living_street",
    "road",
)
# The kinds of vehicle that a car is one of, from the general to the specific.
CAR_MODES = ("vehicle", "motor_vehicle", "motorcar")
ACCESS_KEYS = ("access", *CAR_MODES)
_ONE_WAY_KEYS = ("oneway", *(f"oneway:{mode}" for mode in CAR_MODES))
_IMPLIED_LIMIT_KEYS = ("zone:traffic", "source:maxspeed", "maxspeed:type")
_LIMIT_KEYS = ("zone:maxspeed", "maxspeed")
_DIRECTIONS = ("forward", "backward")

# Levels of access, from the least open to the most.
_BARRED, _NO_THROUGH, _OPEN = range(3)
_ACCESS = {
    **dict.fromkeys("no private agricultural forestry emergency military restricted official".split(), _BARRED),
    **dict.fromkeys("psv bus taxi minibus share_taxi foot bicycle".split(), _BARRED),
    **dict.fromkeys("destination delivery customers residents permit".split(), _NO_THROUGH),
    **dict.fromkeys("yes permissive designated public discouraged".split(), _OPEN),
}

_TWO_WAY, _FORWARD_ONLY, _BACKWARD_ONLY, _REVERSIBLE = range(4)
_ONE_WAY = {
    # Traffic on an alternating road takes turns within minutes, while a reversible one changes by the hour or the day.
    **dict.fromkeys(["no", "false", "0", "alternating"], _TWO_WAY),
    **dict.fromkeys(["yes", "true", "1"], _FORWARD_ONLY),
    **dict.fromkeys(["-1", "reverse"], _BACKWARD_ONLY),
    "reversible": _REVERSIBLE,
}

# Barriers that open for a car, or that it drives over or under. Every other kind stops it.
_PASSABLE_BARRIERS = frozenset(
    "no entrance gate lift_gate swing_gate sliding_gate sliding_beam hampshire_gate bump_gate sally_port toll_booth "
    "border_control checkpoint cattle_grid height_restrictor arch kerb spikes".split()
)


def _by_direction(keys: Iterable[str], *directions: str) -> list[str]:
    """Each key, followed by its more specific forms for these directions."""
    return [name for key in keys for name in (key, *(f"{key}:{direction}" for direction in directions))]


# All that `car_rules` looks at.
WAY_KEYS = (
    "highway",
    "junction",
    "area",
    *_ONE_WAY_KEYS,
    *_by_direction((*ACCESS_KEYS, *_IMPLIED_LIMIT_KEYS, *_LIMIT_KEYS), *_DIRECTIONS),
)
# All that `barrier_rules` looks at.
BARRIER_KEYS = ("barrier", "locked", *ACCESS_KEYS)


def car_rules(tags: pd.DataFrame, unit_kmh: float = 1.0) -> pd.DataFrame:
    """How cars may use each way. Which classes of `highway` count as streets is left to the caller.

    Args:
        tags: A row for each way, and a column for each key, spelled as in OpenStreetMap. Any may be missing or empty.
        unit_kmh: What a limit of a bare 1 is in km/h.

    Returns:
        A table with the same index, and these columns.

        - `forward`, `backward`: Whether cars may drive that way.
        - `forward_kmh`, `backward_kmh`: The limit, or NaN if none is given.
        - `forward_no_through`, `backward_no_through`: Whether only cars that start or stop there may drive that way.
        - `reversible`: Whether the direction changes with the time. Such a way is closed in both.
    """
    one_way = _one_way(tags)
    is_area = _is_one_of(tags, "area", "yes")
    signed_kmh = partial(limit_kmh, unit_kmh=unit_kmh)
    rules = {}
    for direction, this_way_only in zip(_DIRECTIONS, (_FORWARD_ONLY, _BACKWARD_ONLY), strict=True):
        access = _most_specific(tags, _by_direction(ACCESS_KEYS, direction), _access_level, default=_OPEN)
        is_open = np.isin(one_way, (_TWO_WAY, this_way_only)) & (access != _BARRED) & ~is_area
        by_law_kmh = _most_specific(tags, _by_direction(_IMPLIED_LIMIT_KEYS, direction), implied_kmh, default=np.nan)
        limit_keys = _by_direction(_LIMIT_KEYS, direction)
        rules[direction] = is_open
        rules[f"{direction}_kmh"] = _most_specific(tags, limit_keys, signed_kmh, default=by_law_kmh)
        rules[f"{direction}_no_through"] = is_open & (access == _NO_THROUGH)
    return pd.DataFrame({**rules, "reversible": one_way == _REVERSIBLE}, tags.index)


def barrier_rules(tags: pd.DataFrame) -> pd.DataFrame:
    """For each row of a barrier's tags, whether it `stops` cars, and whether it lets `no_through` traffic pass."""
    opens = _is_one_of(tags, "barrier", *_PASSABLE_BARRIERS) & ~_is_one_of(tags, "locked", "yes")
    access = _most_specific(tags, ACCESS_KEYS, _access_level, default=np.where(opens, _OPEN, _BARRED))
    return pd.DataFrame({"stops": access == _BARRED, "no_through": access == _NO_THROUGH}, tags.index)


def unknown_tags(tags: pd.DataFrame) -> pd.Series:
    """For each way with a rule that `car_rules` cannot read, one such tag as "key=value"."""
    meanings: dict[str, Callable[[str], float]] = {
        **dict.fromkeys(_by_direction(_LIMIT_KEYS, *_DIRECTIONS), limit_kmh),
        **dict.fromkeys(_by_direction(ACCESS_KEYS, *_DIRECTIONS), _access_level),
        **dict.fromkeys(_ONE_WAY_KEYS, _one_way_kind),
    }
    unknown = pd.Series(index=tags.index, dtype="str")
    for key in tags.columns.intersection(list(meanings)):
        values = tags[key].astype("str").fillna("")
        is_unknown = values.ne("") & np.isnan(_most_specific(tags, [key], meanings[key], default=np.nan))
        unknown[is_unknown] = f"{key}=" + values[is_unknown]
    return unknown.dropna()


def _one_way(tags: pd.DataFrame) -> Any:
    is_implied = _is_one_of(tags, "highway", "motorway") | _is_one_of(tags, "junction", "roundabout", "circular")
    implied = np.where(is_implied, _FORWARD_ONLY, _TWO_WAY)
    return _most_specific(tags, _ONE_WAY_KEYS, _one_way_kind, default=implied)


def _one_way_kind(text: str) -> float:
    return _ONE_WAY.get(text, np.nan)


def _access_level(text: str) -> float:
    """The most open level in a list such as "agricultural;destination", or NaN if none of its words is known."""
    words = [word.strip() for word in text.replace(",", ";").split(";")]
    return max((_ACCESS[word] for word in words if word in _ACCESS), default=np.nan)


def _is_one_of(tags: pd.DataFrame, key: str, *values: str) -> Any:
    return _most_specific(tags, [key], lambda text: text in values, default=False).astype(bool)


def _most_specific(tags: pd.DataFrame, keys: Iterable[str], meaning: Callable[[str], float], default: Any) -> Any:
    """For each row, the meaning of the last of these tags that has one. `meaning` gives NaN for a value without."""
    found = np.full(len(tags), default, float)
    for key in keys:
        if key in tags:
            codes, values = pd.factorize(tags[key].astype("str").fillna(""))
            meant = np.array([meaning(value.strip().lower()) for value in values], float)[codes]
            found = np.where(np.isnan(meant), found, meant)
    return found
