"""Which way each link can be driven, relative to the way that it is listed or drawn."""

import re
from typing import Any

import numpy as np
import pandas as pd

from engine.network.cleaning.cells import NO, YES, by_value, column_named, has_any, is_blank, listed, numbers, texts
from engine.tables import simplify
from engine.wording import counted

FORWARD = 1
BACKWARD = -1
BOTH_WAYS = 0
CLOSED = 2
# Values without their spaces, hyphens and underscores.
_CODES = {
    **dict.fromkeys([*YES, *"ft forward oneway ab indirection".split()], FORWARD),
    **dict.fromkeys("-1 -1.0 tf reverse reversed backward ba inoppositedirection".split(), BACKWARD),
    **dict.fromkeys([*NO, *"b both bothways bothdirections tw twoway 2 2.0 alternating".split()], BOTH_WAYS),
    # "Non-vehicular", in the streets of New York City.
    "nv": CLOSED,
}
# Some tools close a direction with this cost, where pgRouting itself takes a negative one.
_PROHIBITIVE_COST = 1e6


def _code(text: str) -> str:
    return re.sub(r"[\s_]|(?<=[a-z])-", "", listed(text)[0])


def is_direction(text: str) -> bool:
    """Whether a text in lower case is a known way to give a direction."""
    return _code(text) in _CODES


def of_open_ways(forward_is_open: Any, backward_is_open: Any) -> Any:
    """Each link's direction, from whether it may be driven each way."""
    both = forward_is_open & backward_is_open
    return np.select([both, forward_is_open, backward_is_open], [BOTH_WAYS, FORWARD, BACKWARD], CLOSED)


def directions(links: pd.DataFrame, column: str | None, warnings: list[str]) -> Any:
    """For each link, FORWARD, BACKWARD, BOTH_WAYS or CLOSED, or NaN where the file does not say."""
    values = texts(links, column).str.lower()
    codes = dict(_CODES)
    if values.eq("b").any() or has_any(links, "fclass"):
        # In Geofabrik's shapefiles B is both, F is from the start and T is towards it.
        codes |= {"f": FORWARD, "t": BACKWARD}
    elif values.isin(["f", "t"]).any():
        warnings.append(f'Read T and F in "{column}" as true and false, and not as to and from.')
    if values.eq("n").any() and values.isin(["ft", "tf"]).any():
        warnings.append(f'Read N in "{column}" as not one-way. If it means no travel, remove those roads.')
    direction = by_value(values, lambda text: codes.get(_code(text), np.nan), float)

    unknown = np.isnan(direction) & ~by_value(values, is_blank, bool) & values.ne("reversible").to_numpy()
    if unknown.any():
        example = values[unknown].iloc[0]
        warnings.append(f'Ignored the direction of {counted(unknown.sum(), "road")}, such as "{example}".')

    if column and simplify(column) in ("twoway", "bidirectional"):
        # Such a column asks the opposite question: its yes is BOTH_WAYS, and its no is FORWARD.
        direction = np.where(direction == CLOSED, CLOSED, FORWARD - np.abs(direction))
    return direction


def with_costs(direction: Any, links: pd.DataFrame, roles: dict[str, str]) -> Any:
    """The directions, corrected by pgRouting's costs. A direction whose cost is negative does not exist."""
    cost = numbers(links, column_named(links, "cost") or column_named(links, "cost_s"))
    if "reverse_cost" not in roles:
        is_pgrouting = simplify(roles.get("from", "")) == "source" and "direction" not in roles
        return np.where(is_pgrouting & (cost < 0), CLOSED, direction)

    reverse_cost = numbers(links, roles["reverse_cost"])
    forward_is_open = ~((cost < 0) | (cost >= _PROHIBITIVE_COST))
    backward_is_open = ~((reverse_cost < 0) | (reverse_cost >= _PROHIBITIVE_COST))
    by_cost = of_open_ways(forward_is_open, backward_is_open)
    costs_decide = (by_cost != BOTH_WAYS) | (np.isnan(direction) & ~np.isnan(reverse_cost))
    return np.where(costs_decide, by_cost, direction)
