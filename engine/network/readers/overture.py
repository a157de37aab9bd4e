"""The transportation segments of Overture Maps, from any file that holds them.

A *segment* is a line that meets others at its *connectors*, which may lie anywhere along it. It is cut into *pieces* at
the connectors that it shares with other roads, and wherever one of its rules starts or stops.
"""

import ast
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.errors import InputError
from engine.network.cleaning.access import is_class_for_cars
from engine.network.cleaning.cells import by_value, column_named, has_any, is_blank, tag, texts
from engine.network.geometry import LAT, Polylines
from engine.network.readers import overture_rules as rules
from engine.network.readers.overture_rules import BARRED, HEADINGS, NO_THROUGH, Rule
from engine.network.readers.turn_lists import check_turn_count, note_unknown_links
from engine.network.roads import Roads, check_arc_count
from engine.network.turns import Step, TurnRule
from engine.wording import counted

_RULE_COLUMNS = ("access_restrictions", "speed_limits", "road_flags", "level_rules")
NESTED_COLUMNS = (*_RULE_COLUMNS, "names", "connectors", "prohibited_transitions")
_PIECE_COLUMNS = (
    *("access:forward", "access:backward", "maxspeed:forward", "maxspeed:backward"),
    *("oneway", "layer", "bridge", "tunnel", "is_link"),
)
# Cuts that are no farther apart than this share of a segment are one.
_SAME_SHARE = 1e-4
_NOT_IN_USE = {"is_under_construction", "is_abandoned"}


@dataclass
class _Segment:
    """One road of the file.

    Attributes:
        rule_texts: Its `_RULE_COLUMNS`, as the file has them. Many segments share these.
        connectors: The share of the way at which each lies, and its id.
        nodes: The share and the id of each place where it is cut, with its two ends.
        first_row: The position of its first piece among all pieces.
    """

    id: str
    rule_texts: tuple[str, ...]
    connectors: list[tuple[float, str]]
    transitions: list[Rule]
    nodes: list[tuple[float, str]] = field(default_factory=list)
    first_row: int = 0

    def positions_of(self, connector: str) -> list[int]:
        """Where a connector is among the nodes. A segment that makes a loop has one twice."""
        return [position for position, (_, node) in enumerate(self.nodes) if node == connector]

    def steps(self, start: int, end: int) -> list[Step]:
        """The pieces from one of the nodes to another, by their positions. There are none beyond the segment."""
        if not (0 <= start < len(self.nodes) and 0 <= end < len(self.nodes)):
            return []
        pieces = range(start, end) if start < end else range(start - 1, end - 1, -1)
        return [(self.first_row + piece, start < end) for piece in pieces]


def nested_text(value: Any) -> str:
    """A cell of one of the `NESTED_COLUMNS` as JSON, which is how the readers hand it over."""
    if not isinstance(value, dict | list | np.ndarray):
        return str(value)
    return json.dumps(value, default=lambda part: part.tolist() if hasattr(part, "tolist") else str(part))


def _is_overture(links: pd.DataFrame) -> bool:
    """Whether the columns are those of Overture's segments."""
    has_subtypes = has_any(links, "class") and tag(links, "subtype").isin(["road", "rail", "water"]).all()
    return any(_has_rules(links, name) for name in NESTED_COLUMNS if name != "names") or (
        bool(has_subtypes) and has_any(links, "names", "names.primary", "theme") and not has_any(links, "oneway")
    )


def _has_rules(links: pd.DataFrame, name: str) -> bool:
    return has_any(links, name) and bool(tag(links, name).str.match(r"\[\s*\{").any())


def with_overture_rules(roads: Roads) -> Roads:
    """The roads as plain links if they are Overture's segments, and else as they are."""
    if "geometry" not in roads.links or roads.links.empty or not _is_overture(roads.links):
        return roads
    given = _road_segments(roads.links, roads.warnings)
    if given.empty:
        return replace(roads, links=given)
    try:
        segments = _segments(given)
        links = _pieces(given, segments)
        turns = _turns(segments, roads.warnings)
        _note_conditions(segments, roads.warnings)
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, RecursionError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(
            "its nested rules are cut short, or are not Overture's. Save the segments as GeoParquet or GeoJSON."
        ) from error

    if not any(segment.connectors for segment in segments):
        # The cleaning then joins the pieces where they meet.
        links = links.drop(columns=["from", "to"])
    # Overture's roads are mostly OpenStreetMap's, and come under its licence.
    return replace(roads, links=links, directed=False, each_row_a_street=True, from_osm=True, turns=turns)


def _road_segments(links: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    geometry = links["geometry"].to_numpy(object, na_value=None)
    # A GIS may have saved each line as a multi-line of one part.
    geometry = np.where(shapely.get_num_geometries(geometry) == 1, shapely.get_geometry(geometry, 0), None)
    is_line = (shapely.get_type_id(geometry) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(geometry)
    is_road = tag(links, "subtype").isin(["road", ""]) & by_value(tag(links, "class"), is_class_for_cars, bool)
    kept = is_line & is_road.to_numpy()
    if not kept.all():
        warnings.append(f"Left out {counted((~kept).sum(), 'feature')}: paths, rails, ferries or no single lines.")
    return links.assign(geometry=geometry)[kept].reset_index(drop=True)


def _parsed(text: str) -> Any:
    """A nested cell, which is JSON, or Python's own spelling if GeoPandas saved it. None if it is empty."""
    if is_blank(text[:10].lower()):
        return None
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        return ast.literal_eval(text)


@lru_cache(maxsize=10_000)
def _rules(text: str) -> list[Rule]:
    return _parsed(text) or []


def _segments(given: pd.DataFrame) -> list[_Segment]:
    def cells(name: str) -> list[str]:
        return list(texts(given, column_named(given, name)).to_numpy(object))

    segments = []
    rule_texts = zip(*map(cells, _RULE_COLUMNS), strict=True)
    rows = zip(cells("id"), rule_texts, cells("connectors"), cells("prohibited_transitions"), strict=True)
    for row, (segment_id, own_texts, connectors, transitions) in enumerate(rows):
        # Early releases list connectors without their places, which is of no use.
        placed = [connector for connector in _parsed(connectors) or () if isinstance(connector, dict)]
        places = sorted((min(max(float(one["at"]), 0), 1), str(one["connector_id"])) for one in placed)
        segments.append(_Segment(segment_id or str(row), own_texts, places, _parsed(transitions) or []))

    visits = Counter(connector for segment in segments for _, connector in segment.connectors)
    piece_count = 0
    for segment in segments:
        segment.nodes = _nodes(segment, visits)
        segment.first_row = piece_count
        piece_count += len(segment.nodes) - 1
    check_arc_count(piece_count)
    return segments


def _nodes(segment: _Segment, visits: Counter[str]) -> list[tuple[float, str]]:
    """Where a segment is cut. A place that is no connector is named after the segment and the share."""
    nodes = [
        (share, connector)
        for share, connector in segment.connectors
        if visits[connector] > 1 or not _SAME_SHARE < share < 1 - _SAME_SHARE
    ]
    changes = [share for text in segment.rule_texts for rule in _rules(text) for share in rule.get("between") or ()]
    # A loop gets a node half-way, or it would be dropped.
    halfway = [(start + end) / 2 for (start, one), (end, other) in pairwise(nodes) if one == other]
    for share in (0, 1, *changes, *halfway):
        if 0 <= share <= 1 and all(abs(share - other) > _SAME_SHARE for other, _ in nodes):
            nodes.append((share, f"{segment.id}@{share:.4f}"))
    return sorted(nodes)


def _pieces(given: pd.DataFrame, segments: list[_Segment]) -> pd.DataFrame:
    """A link for each piece, with the rules that hold at its middle."""
    rows = [
        (index, start, end, from_id, to_id, *_rules_at(segment.rule_texts, (start + end) / 2))
        for index, segment in enumerate(segments)
        for (start, from_id), (end, to_id) in pairwise(segment.nodes)
    ]
    links = pd.DataFrame(rows, columns=["segment", "start", "end", "from", "to", *_PIECE_COLUMNS])
    segment, start, end = (links.pop(name).to_numpy() for name in ("segment", "start", "end"))

    is_link = links.pop("is_link").to_numpy() | tag(given, "subclass").eq("link").to_numpy()[segment]
    road_class = tag(given, "class").to_numpy(object)[segment]
    lines = _between(Polylines.from_shapely(given["geometry"].to_numpy()), segment, start, end)
    return links.assign(
        name=_names(given)[segment],
        road_class=np.where(is_link, road_class + "_link", road_class),
        geometry=lines.to_shapely(),
    )


def _rules_at(rule_texts: tuple[str, ...], share: float) -> tuple[Any, ...]:
    """The `_PIECE_COLUMNS` at one place of a segment, in the words of OpenStreetMap's tags."""
    is_the_same_all_along = not any(rule.get("between") for text in rule_texts for rule in _rules(text))
    return _tags_at(rule_texts, 0.5 if is_the_same_all_along else share)


@lru_cache(maxsize=10_000)
def _tags_at(rule_texts: tuple[str, ...], share: float) -> tuple[Any, ...]:
    access_rules, speed_rules, flag_rules, level_rules = map(_rules, rule_texts)
    flags = rules.flags(flag_rules, share)
    access = [BARRED if flags & _NOT_IN_USE else rules.access(access_rules, share, heading) for heading in HEADINGS]
    return (
        *({BARRED: "no", NO_THROUGH: "destination"}.get(level, "yes") for level in access),
        *(rules.speed_limit(speed_rules, share, heading) for heading in HEADINGS),
        "no",
        rules.level(level_rules, share),
        *(flag in flags for flag in ("is_bridge", "is_tunnel", "is_link")),
    )


def _names(given: pd.DataFrame) -> Any:
    """Each segment's primary name, which a GIS may have put in a column of its own."""
    if flat := column_named(given, "names.primary") or column_named(given, "name"):
        return texts(given, flat).to_numpy(object)
    return by_value(texts(given, column_named(given, "names")), lambda text: (_parsed(text) or {}).get("primary") or "")


def _between(lines: Polylines, line: Any, start: Any, end: Any) -> Polylines:
    """For each piece, the part of its line from one share of the length to another."""
    steps = np.diff(lines.points, axis=0, prepend=lines.points[:1])
    if (np.abs(lines.points) <= (180, 90)).all():
        steps[:, 0] *= np.cos(np.radians(lines.points[:, LAT]))
    step = np.hypot(*steps.T)
    step[lines.start[:-1]] = 0
    line_of_point = lines.line_of_point()
    covered = pd.Series(step).groupby(line_of_point).cumsum().to_numpy()
    total = covered[lines.start[1:] - 1]
    # On one scale for all lines, line i runs from 2i to 2i + 1.
    position = 2 * line_of_point + covered / np.where(total > 0, total, 1)[line_of_point]
    position[lines.start[1:] - 1] = 2 * np.arange(len(total)) + 1
    start, end = 2 * line + start, 2 * line + end

    # A piece takes the points inside it and one more at each end, which is then moved to the cut.
    first = position.searchsorted(start + _SAME_SHARE, side="right") - 1
    first = np.minimum(first, lines.start[line + 1] - 2)
    last = np.maximum(position.searchsorted(end - _SAME_SHARE), first + 1)
    pieces = lines.slices(first, last)
    for tips, cuts in ((pieces.start[:-1], start), (pieces.start[1:] - 1, end)):
        pieces.points[tips] = np.column_stack([np.interp(cuts, position, axis) for axis in lines.points.T])
    return pieces


def _turns(segments: list[_Segment], warnings: list[str]) -> list[TurnRule]:
    """The prohibited transitions that always hold for cars."""
    by_id = {segment.id: segment for segment in segments}
    turns: list[TurnRule] = []
    unknown = 0
    for segment in segments:
        for rule in segment.transitions:
            if rules.is_for_cars(rule) and not rules.is_conditional(rule) and not rules.is_for_some_people(rule):
                runs = list(_runs(segment, rule, by_id))
                unknown += not runs
                turns += map(TurnRule, runs)
        check_turn_count(len(turns))
    note_unknown_links(unknown, warnings)
    return turns


def _runs(segment: _Segment, rule: Rule, by_id: dict[str, _Segment]) -> Iterator[tuple[Step, ...]]:
    """The runs of pieces that a prohibited transition names. Its sequence gives each segment and its entrance."""
    sequence = rule["sequence"]
    if not sequence or any(entry["segment_id"] not in by_id for entry in sequence):
        return
    via: list[Step] = []
    for entry, following in pairwise(sequence):
        passed = by_id[entry["segment_id"]]
        starts, ends = passed.positions_of(entry["connector_id"]), passed.positions_of(following["connector_id"])
        ways = [passed.steps(start, end) for start in starts for end in ends if start != end]
        if not ways:
            return
        shortest = min(ways, key=len)
        via += shortest

    last = by_id[sequence[-1]["segment_id"]]
    onward = 1 if rule["final_heading"] == "forward" else -1
    entered = [step for at in last.positions_of(sequence[-1]["connector_id"]) for step in last.steps(at, at + onward)]
    for heading, ahead in zip(HEADINGS, (1, -1), strict=True):
        for at in segment.positions_of(sequence[0]["connector_id"]):
            if rules.when(rule).get("heading", heading) == heading and rules.covers(rule, segment.nodes[at][0]):
                yield from ((left, *via, step) for left in segment.steps(at - ahead, at) for step in entered)


def _note_conditions(segments: list[_Segment], warnings: list[str]) -> None:
    def has_conditions(segment: _Segment) -> bool:
        own = [*segment.transitions, *(rule for text in segment.rule_texts for rule in _rules(text))]
        return any(rules.is_for_cars(rule) and rules.is_conditional(rule) for rule in own)

    if count := sum(map(has_conditions, segments)):
        warnings.append(f"Ignored the rules for certain hours or sizes of vehicle on {counted(count, 'segment')}.")
