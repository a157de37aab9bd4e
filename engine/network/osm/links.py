"""From segments to a link for each direction that a car may drive.

A chain stays one *line* from end to end, unless access changes along it, a barrier stands in it, or a restriction
stops cars in the middle of it. Where only the limit changes, the link gets the speed that takes the same time.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import pandas as pd

from engine.network.cleaning.speeds import with_defaults
from engine.network.geometry import Polylines
from engine.network.osm.extract import Extract
from engine.network.osm.restrictions import Restriction
from engine.network.osm.segments import Segments
from engine.network.osm.tags import barrier_rules
from engine.network.roads import Roads
from engine.network.turns import TurnRule
from engine.wording import counted

_ACCESS_COLUMNS = ["forward", "backward", "forward_no_through", "backward_no_through"]
_HANDED_ON_KEYS = ["highway", "name", "junction", "tunnel"]
# A barrier in the middle of a chain becomes two nodes. The second has this after its id.
_FAR_SIDE = "b"
# The row of a direction that cannot be driven.
_NO_ROW = -1


def to_roads(
    extract: Extract,
    segments: Segments,
    restrictions: list[Restriction],
    class_speeds: Mapping[str, float],
    warnings: list[str],
) -> Roads:
    """The links with their nodes and turn rules. `class_speeds` are the user's default speeds, by road class."""
    table = segments.table
    barriers = barrier_rules(extract.barriers)
    stopping_ids = barriers.index[barriers["stops"]]
    starts_chain = _differs_from_last(table[["chain"]])
    after_barrier = table["tail"].isin(stopping_ids).to_numpy() & ~starts_chain
    starts_line = starts_chain | after_barrier | _differs_from_last(table[_ACCESS_COLUMNS])
    starts_line[list(_cuts_for(restrictions, np.cumsum(starts_line)))] = True

    arcs, lines = _arcs(segments, starts_line, after_barrier)
    whole_chains, _ = _arcs(segments, starts_chain, after_barrier)
    tags = extract.tags.reindex(columns=_HANDED_ON_KEYS, fill_value="")
    arcs["kmh"] = _speeds(table, starts_line, tags["highway"], class_speeds, warnings)
    arcs["no_through"] |= np.tile(_touches(table, starts_line, barriers.index[barriers["no_through"]]), 2)
    arcs = arcs[arcs["is_open"]].reset_index(drop=True)
    arcs["key"] = _keys(arcs, whole_chains[whole_chains["is_plain"]])

    barrier_count = stopping_ids.isin(table[["tail", "head"]].to_numpy().ravel()).sum()
    if barrier_count:
        warnings.append(f"Stopped cars at {counted(barrier_count, 'barrier')}, such as bollards and private gates.")
    turns = [*_turn_rules(restrictions, arcs, starts_line), *_bans_through(stopping_ids.astype(str), arcs)]
    shapes = lines.take(arcs["line"].to_numpy(), ~arcs["is_forward"].to_numpy())
    links = _links(arcs, shapes, tags)
    return Roads(links, _nodes(arcs, shapes), directed=True, from_osm=True, warnings=warnings, turns=turns)


def _differs_from_last(table: pd.DataFrame) -> Any:
    """For each row, whether it is the first or differs from the one before it."""
    values = table.to_numpy()
    return np.r_[True, (values[1:] != values[:-1]).any(axis=1)]


def _cuts_for(restrictions: list[Restriction], line_of_segment: Any) -> Iterator[int]:
    """The segments at which a line must start, since a restriction would otherwise fall inside one arc."""
    for restriction in restrictions:
        (segment, is_forward), (following, _) = restriction.moves[:2]
        turns_round = segment == following
        in_one_line = len({line_of_segment[segment] for segment, _ in restriction.moves}) == 1
        # Inside an arc, a car can only go on. So it obeys a ban on turning round there, and an order to go on.
        if in_one_line and turns_round == restriction.only:
            start = segment + 1 if is_forward else segment
            if start < len(line_of_segment):
                yield start


def _arcs(segments: Segments, starts_line: Any, after_barrier: Any) -> tuple[pd.DataFrame, Polylines]:
    """A row for each line forwards and then for each line backwards, open or not, and the lines themselves."""
    is_last = np.r_[starts_line[1:], True]
    first = segments.table[starts_line].reset_index(drop=True)
    last = segments.table[is_last].reset_index(drop=True)
    lines = segments.chains.slices(first["point"].to_numpy(), last["point"].to_numpy() + 1)
    tail = first["tail"].astype("str") + np.where(after_barrier[starts_line], _FAR_SIDE, "")
    head = last["head"].astype("str")
    shared = {
        "line": first.index,
        "chain": first["chain"],
        "way": first["way"],
        "length_m": lines.lengths_m(),
        "is_two_way": first["forward"] & first["backward"],
    }

    def driven(direction: str, start: pd.Series, end: pd.Series) -> pd.DataFrame:
        own = {
            "from": start,
            "to": end,
            "is_forward": direction == "forward",
            "is_open": first[direction],
            "is_plain": first[f"{direction}_plain"],
            "no_through": first[f"{direction}_no_through"],
        }
        return pd.DataFrame(shared | own)

    return pd.concat([driven("forward", tail, head), driven("backward", head, tail)], ignore_index=True), lines


def _touches(table: pd.DataFrame, starts_line: Any, node_ids: pd.Index) -> Any:
    """For each line, whether any of these nodes is on it."""
    touches = table["tail"].isin(node_ids) | table["head"].isin(node_ids)
    return np.logical_or.reduceat(touches.to_numpy(), np.flatnonzero(starts_line))


def _speeds(
    table: pd.DataFrame, starts_line: Any, road_class: pd.Series, class_speeds: Mapping[str, float], warnings: list[str]
) -> Any:
    """The km/h of each line forwards and then backwards, or NaN where no part of it has a limit."""
    first = np.flatnonzero(starts_line)
    length_m = table["length_m"].to_numpy()
    no_limits = pd.DataFrame({"speed": np.nan, "road_class": road_class, "speed_assumed": False})
    way_default_kmh, _ = with_defaults(no_limits, class_speeds, warnings=[])
    default_kmh = way_default_kmh[table["way"]]

    speeds = []
    partly_known = 0
    for direction in ("forward", "backward"):
        limit_kmh = table[f"{direction}_kmh"].to_numpy()
        is_known = ~np.isnan(limit_kmh)
        kmh = np.where(is_known, limit_kmh, default_kmh)
        hours = np.add.reduceat(length_m / 1000 / kmh, first)
        # A line with one limit keeps exactly that, and a line of no length keeps its first.
        varies = (np.minimum.reduceat(kmh, first) < np.maximum.reduceat(kmh, first)) & (hours > 0)
        line_kmh = np.divide(np.add.reduceat(length_m / 1000, first), hours, out=kmh[first], where=varies)
        any_known = np.logical_or.reduceat(is_known, first)
        speeds.append(np.where(any_known, line_kmh, np.nan))
        all_known = np.logical_and.reduceat(is_known, first)
        partly_known += (any_known & ~all_known & table[direction].to_numpy()[first]).sum()
    if partly_known:
        warnings.append(f"Gave a default speed to the part with no limit of {counted(partly_known, 'arc')}.")
    return np.concatenate(speeds)


def _keys(arcs: pd.DataFrame, whole_chains: pd.DataFrame) -> Any:
    """Number the arcs between the same two nodes from the shortest.

    Whole chains come first, and count even if they are cut or closed. A jam that was saved on a street with a bollard
    thus never moves to the street beside it.
    """
    identity = ["from", "to", "chain", "is_forward"]
    in_order = [table.sort_values("length_m", kind="stable")[identity] for table in (whole_chains, arcs)]
    ranked = pd.concat(in_order).drop_duplicates()
    ranked["key"] = ranked.groupby(["from", "to"], sort=False).cumcount().to_numpy()
    return arcs[identity].merge(ranked, how="left", on=identity)["key"].to_numpy()


def _turn_rules(restrictions: list[Restriction], arcs: pd.DataFrame, starts_line: Any) -> Iterator[TurnRule]:
    """The restrictions as runs of rows of `arcs`."""
    line_of_segment = np.cumsum(starts_line) - 1
    ends_line = np.r_[starts_line[1:], True]
    # By line, and then by 0 for backwards or 1 for forwards.
    row_of = np.full((starts_line.sum(), 2), _NO_ROW)
    row_of[arcs["line"], arcs["is_forward"].astype(int)] = arcs.index

    for restriction in restrictions:
        turns_round_inside_arc = any(
            segment == following and not (ends_line if is_forward else starts_line)[segment]
            for (segment, is_forward), (following, _) in pairwise(restriction.moves)
        )
        driven = [(line_of_segment[segment], int(is_forward)) for segment, is_forward in restriction.moves]
        steps = tuple((int(row_of[line_and_direction]), True) for line_and_direction, _ in groupby(driven))
        if len(steps) > 1 and not turns_round_inside_arc:
            yield TurnRule(steps, restriction.only)


def _bans_through(node_ids: pd.Index, arcs: pd.DataFrame) -> Iterator[TurnRule]:
    """Ban passing the barriers at the ends of chains. Those stay one node, so that their arcs keep their ids."""
    leaving = defaultdict(list)
    for row, node, line in arcs.loc[arcs["from"].isin(node_ids), ["from", "line"]].itertuples():
        leaving[node].append((row, line))
    for row, node, line in arcs.loc[arcs["to"].isin(node_ids), ["to", "line"]].itertuples():
        for next_row, next_line in leaving[node]:
            if next_line != line:
                yield TurnRule(((row, True), (next_row, True)))


def _links(arcs: pd.DataFrame, shapes: Polylines, tags: pd.DataFrame) -> pd.DataFrame:
    """The arcs with the columns that the cleaning reads. A limit carries its unit, so that none is guessed."""
    return (
        tags.iloc[arcs["way"]]
        .reset_index(drop=True)
        .assign(
            maxspeed=arcs["kmh"].astype("str") + " km/h",
            oneway=np.where(arcs["is_two_way"], "no", "yes"),
            **arcs[["from", "to", "key", "length_m", "no_through"]],
            geometry=shapes.to_shapely(),
        )
    )


def _nodes(arcs: pd.DataFrame, shapes: Polylines) -> pd.DataFrame:
    ids = pd.concat([arcs["from"], arcs["to"]]).to_numpy()
    nodes = pd.DataFrame(np.vstack([shapes.first, shapes.last]), ids, ["x", "y"])
    return nodes[~nodes.index.duplicated()]
