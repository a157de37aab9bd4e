"""Turn restrictions, from their relations to the runs of segments that they are about.

A relation has a `from` way, a `to` way, and between them a `via` node or some `via` ways. The `from` and `to` ways
should end there. Where one runs on, the kind of turn, such as left, tells which half of it is meant.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np

from engine.network.geometry import LAT
from engine.network.osm.extract import Extract, Relation
from engine.network.osm.segments import Move, Segments
from engine.network.osm.tags import CAR_MODES
from engine.wording import counted

# From the general to the specific.
_KEYS = ("restriction", *(f"restriction:{mode}" for mode in CAR_MODES))
# Before there were conditional tags, these gave a restriction its hours.
_TIME_KEYS = ("day_on", "day_off", "hour_on", "hour_off", "date_on", "date_off", "time")
# How far each kind of turn goes to the left. The last two are about every direction.
_DEGREES_OF_TURN = {"straight_on": 0, "left_turn": 90, "u_turn": 180, "right_turn": -90, "entry": None, "exit": None}
# A turn fits its kind if it is off by less than a right angle, and by little more than the one that fits best.
_MOST_DEGREES_OFF = 90
_DEGREES_ALIKE = 20
_MOST_MEMBERS = 100


@dataclass(frozen=True)
class Restriction:
    """A run of segments that must not be driven, or if `only` is true, that must be driven once it is begun."""

    moves: tuple[Move, ...]
    only: bool


@dataclass(frozen=True)
class _Stretch:
    """A segment in one direction, between two node ids. Its `heading` is in degrees to the left of east."""

    move: Move
    start: int
    end: int
    heading: float

    def turned(self) -> "_Stretch":
        segment, is_forward = self.move
        return _Stretch((segment, not is_forward), self.end, self.start, self.heading + 180)


_Run = list[_Stretch]


def car_restrictions(extract: Extract, segments: Segments, warnings: list[str]) -> list[Restriction]:
    """The restrictions that hold for cars at all times. `warnings` gains the counts of those that are left out."""
    relations = [relation for relation in extract.restrictions if not _excepts_cars(relation)]
    streets = _member_streets(relations, extract, segments)
    restrictions = []
    timed = elsewhere = unusable = 0
    for relation in relations:
        has_hours = any(key in relation.tags for key in _TIME_KEYS)
        is_conditional = any(f"{key}:conditional" in relation.tags for key in _KEYS)
        value = _value_for_cars(relation)
        timed += is_conditional or (has_hours and bool(value))
        if has_hours or not value:
            # With no tag of this family at all, it is not for other vehicles but incomplete.
            unusable += not any(key.startswith("restriction") for key in relation.tags)
            continue

        order, _, turn = value.partition("_")
        is_known = order in ("no", "only") and turn in _DEGREES_OF_TURN and len(relation.members) <= _MOST_MEMBERS
        runs = list(_runs(relation, turn, streets)) if is_known else []
        if is_known and order == "only" and _leads_into_closed_street(relation, extract, streets):
            runs = list(_turning_round(relation, streets))
        restrictions += [Restriction(tuple(stretch.move for stretch in run), order == "only") for run in runs]
        if not runs:
            has_its_ways = all(ref in streets for _, kind, ref in relation.members if kind == "w")
            unusable += has_its_ways
            elsewhere += not has_its_ways

    reasons = {
        "with hours or other conditions": timed,
        "on roads that are not in the network": elsewhere,
        "whose tags or members make no turn": unusable,
    }
    warnings += [f"Left out {counted(count, 'turn restriction')} {why}." for why, count in reasons.items() if count]
    return restrictions


def _excepts_cars(relation: Relation) -> bool:
    excepted = relation.tags.get("except", "").lower().replace(",", ";").split(";")
    return any(mode.strip() in CAR_MODES for mode in excepted)


def _value_for_cars(relation: Relation) -> str:
    """The most specific value, such as "no_left_turn", or "" if no turn is restricted for cars."""
    values = [relation.tags[key] for key in _KEYS if key in relation.tags]
    value = values[-1].strip().lower() if values else ""
    # A turn that is banned on red is allowed on green.
    return "" if value == "none" or value.endswith("_on_red") else value


def _member_streets(relations: list[Relation], extract: Extract, segments: Segments) -> dict[int, _Run]:
    """The stretches of each street that is a member of a relation, in the way's own order, by its id."""
    member_ids = [ref for relation in relations for _, kind, ref in relation.members if kind == "w"]
    is_member = np.isin(extract.way_ids, member_ids)
    table = segments.table[is_member[segments.table["way"]]].sort_values("way_point")
    tail_lonlat = segments.chains.points[table["point"]]
    east, north = (segments.chains.points[table["point"] + 1] - tail_lonlat).T
    heading = np.degrees(np.arctan2(north, east * np.cos(np.radians(tail_lonlat[:, LAT]))))

    streets = defaultdict(list)
    row: Any
    for row in table.assign(way_id=extract.way_ids[table["way"]], heading=heading).itertuples():
        stretch = _Stretch((row.Index, True), row.tail, row.head, row.heading)
        streets[row.way_id].append(stretch if row.with_way else stretch.turned())
    return dict(streets)


def _runs(relation: Relation, turn: str, streets: dict[int, _Run]) -> Iterator[_Run]:
    """Each run from the last stretch of a `from` way to the first of a `to` way."""

    def members(role: str, kind: str) -> list[int]:
        return [ref for its_role, its_kind, ref in relation.members if (its_role, its_kind) == (role, kind)]

    via_nodes = members("via", "n")
    via_ways = [streets.get(way, []) for way in members("via", "w")]
    if not all(via_ways):
        return
    for from_id, to_id in product(members("from", "w"), members("to", "w")):
        from_way = _both_directions(streets.get(from_id, []))
        to_way = _both_directions(streets.get(to_id, []))
        if via_ways:
            starts = {node for way in via_ways for node in (way[0].start, way[-1].end)}
        elif via_nodes:
            starts = set(via_nodes) if len(via_nodes) == 1 else set()
        else:
            # A relation that lacks its `via` is still clear if its ways meet only once.
            shared = {stretch.end for stretch in from_way} & {stretch.end for stretch in to_way}
            starts = shared if len(shared) == 1 else set()

        begun = [_along(via_ways, first) for first in from_way if first.end in starts]
        runs = [[*run, last] for run in begun if run for last in to_way if last.start == run[-1].end]
        # One way that is both `from` and `to`, and ends at the node, is a U-turn whatever the tag says.
        is_mistagged = from_id == to_id and turn == "straight_on" and not via_ways
        yield from _fitting(runs, turn) if len(runs) > 1 or is_mistagged else runs


def _leads_into_closed_street(relation: Relation, extract: Extract, streets: dict[int, _Run]) -> bool:
    """Whether every `to` way is a street of the file that cars may not drive, such as one for buses."""
    to_ids = [ref for role, kind, ref in relation.members if (role, kind) == ("to", "w")]
    return bool(to_ids) and all(ref not in streets and ref in extract.way_ids for ref in to_ids)


def _turning_round(relation: Relation, streets: dict[int, _Run]) -> Iterator[_Run]:
    """The U-turn at the `via` node, which is all that is left to a car that may not take the only way on."""
    via_nodes = [ref for role, kind, ref in relation.members if (role, kind) == ("via", "n")]
    for role, _, ref in relation.members:
        arriving = [stretch for stretch in _both_directions(streets.get(ref, [])) if stretch.end in via_nodes]
        if role == "from" and len(arriving) == 1:
            yield [arriving[0], arriving[0].turned()]


def _both_directions(way: _Run) -> _Run:
    return way + [stretch.turned() for stretch in way]


def _along(ways: list[_Run], first: _Stretch) -> _Run:
    """The run from a stretch along the whole of all these ways, in any order. It is empty if they do not join up."""
    run = [first]
    remaining = list(ways)
    while remaining:
        node = run[-1].end
        way = next((way for way in remaining if node in (way[0].start, way[-1].end)), None)
        if way is None:
            return []
        remaining.remove(way)
        run += way if way[0].start == node else [stretch.turned() for stretch in reversed(way)]
    has_gap = any(stretch.end != following.start for stretch, following in pairwise(run))
    return [] if has_gap else run


def _fitting(runs: list[_Run], turn: str) -> list[_Run]:
    """Those of the runs that make this kind of turn."""
    degrees = _DEGREES_OF_TURN[turn]
    if degrees is None:
        return runs
    degrees_off = [abs(math.remainder(run[-1].heading - run[0].heading - degrees, 360)) for run in runs]
    limit = min(_MOST_DEGREES_OFF, min(degrees_off, default=0) + _DEGREES_ALIKE)
    return [run for run, off in zip(runs, degrees_off, strict=True) if off < limit]
