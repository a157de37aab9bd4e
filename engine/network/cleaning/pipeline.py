"""From a reader's roads to a Network, in four steps.

1. Attributes: read the file's own columns into a table with fixed names.
2. Places: keep the roads for cars, and give each a line and two nodes.
3. Directions: make an arc for each way that a link can be driven.
4. Arrays: fill the gaps in lengths and speeds, and sort the arcs.

Each step adds a sentence to `warnings` for whatever it assumes or leaves out.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats, Ints
from engine.errors import InputError
from engine.network.cleaning import columns, lengths, osm_tags, placing, shapes, speeds
from engine.network.cleaning.attributes import attributes
from engine.network.cleaning.directions import BACKWARD, BOTH_WAYS, FORWARD
from engine.network.cleaning.junctions import join_centrelines
from engine.network.cleaning.levels import Levels, levels_of
from engine.network.geometry import Polylines
from engine.network.graph import Graph
from engine.network.network import Network
from engine.network.roads import Options, Roads, Source, check_arc_count
from engine.network.turns import Step, banned_turns
from engine.tables import simplify
from engine.wording import counted

_LARGEST_KEY = np.iinfo(np.int32).max


@dataclass(frozen=True)
class _Placed:
    """Links that have been put on the map.

    Attributes:
        links: The attributes of the links for cars, with `length` and their lines' `drawn_m` in metres.
        lines: A line for each link, in degrees.
        nodes: The columns `x` and `y` in degrees, by id.
    """

    links: pd.DataFrame
    lines: Polylines
    nodes: pd.DataFrame


def clean(roads: Roads, options: Options | None = None, path: Path | None = None) -> Network:
    """Make a network of what a reader found.

    Args:
        roads: The roads as their file gives them.
        options: The user's corrections to the guesses.
        path: The file, to be remembered in the network's `source`.
    """
    options = options or Options()
    warnings = list(roads.warnings)
    check_arc_count(len(roads.links))
    roads = replace(roads, links=osm_tags.unpacked_tags(_not_empty(roads.links)))
    roles = columns.choose_columns(roads, options, warnings)

    links = attributes(roads, roles, options, warnings)
    placed = _placed(links, roads, roles, options, warnings)
    nodes = placed.nodes.sort_index()
    links = _without_loops(_numbered(placed.links, nodes), warnings)
    links = _with_speeds(links, *speeds.given_speeds(roads, roles, options.speed_unit, nodes.to_numpy(), warnings))
    arcs = links if roads.directed else _directed(links, roads, roles, options, warnings)
    check_arc_count(len(arcs))

    column_names = tuple(str(name) for name in roads.links.columns if name != "geometry")
    source = Source(path, column_names, roles, from_osm=roads.from_osm or osm_tags.is_from_osm(roads.links))
    return _network(arcs, placed.lines, nodes, roads, options, source, warnings)


def _not_empty(links: pd.DataFrame) -> pd.DataFrame:
    if links.empty:
        raise InputError("it holds no roads for cars. Choose a file with road centrelines or links.")
    return links


def _kept(links: pd.DataFrame, has_place: Any, warnings: list[str]) -> Any:
    """For each link, whether it is a road for cars that can be put on the map. The others are counted by cause."""
    tests = {
        "of another kind, such as paths or rails": links["is_road"].to_numpy(),
        "closed to cars": links["is_open"].to_numpy(),
        "with no line": has_place,
    }
    kept = np.ones(len(links), np.bool_)
    failures = {}
    for cause, passes in tests.items():
        if failing := (kept & ~passes).sum():
            failures[cause] = failing
        kept &= passes
    left_out = f"Left out {counted((~kept).sum(), 'feature')}"
    if len(failures) > 1:
        warnings.append(f"{left_out}: {'; '.join(f'{count:,} {cause}' for cause, count in failures.items())}.")
    elif failures:
        warnings.append(f"{left_out} {''.join(failures)}.")
    return kept


def _placed(links: pd.DataFrame, roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]) -> _Placed:
    """Put the links for cars on the map: by the file's nodes, by the nodes that they name, or by where they meet."""
    project = placing.to_degrees(options.crs or roads.crs)
    geometry = shapes.only_lines(links["geometry"].to_numpy(object, na_value=None))
    has_line = pd.notna(geometry)
    kept = _kept(links, has_line | (roads.nodes is not None), warnings)
    dropped = links[~kept]
    links = _not_empty(links[kept]).drop(columns="geometry").reset_index(drop=True)
    has_line = has_line[kept]
    parts, link_of_part = shapes.drawn_parts(geometry[kept], project)

    def measured(drawn_m: Any, *, trust_drawing: bool) -> pd.DataFrame:
        given = links["length"].to_numpy()
        column = roles.get("length", "")
        length_m = lengths.in_metres(given, drawn_m, column, roads.length_unit, warnings, trust_drawing=trust_drawing)
        # A ready graph that names the unit of its lengths may be a sketch, whose lines are not to scale.
        if not (roads.directed and lengths.unit_named(column)):
            length_m = lengths.without_absurd(length_m, drawn_m, has_line, column, warnings)
        return links.assign(length=length_m, drawn_m=drawn_m)

    nodes = None
    if roads.nodes is not None:
        nodes = placing.listed_nodes(roads.nodes, links, project)
        only_on_dropped_links = _named_nodes(dropped).difference(_named_nodes(links))
        nodes = nodes.drop(only_on_dropped_links, errors="ignore")
        lines = _drawn_or_straight(links, nodes, shapes.chained(parts, link_of_part), np.unique(link_of_part))
    elif links[["from", "to"]].ne("").all(axis=None):
        lines = shapes.chained(parts, link_of_part)
        nodes = placing.nodes_at_line_ends(links, lines)
    if nodes is not None:
        drawn_m = lines.lengths_m()
        if len(link_of_part) > has_line.sum():
            # The gaps between the parts of a line are no road.
            has_several_parts = np.bincount(link_of_part, minlength=len(links)) > 1
            drawn_m = np.where(has_several_parts, np.bincount(link_of_part, parts.lengths_m(), len(links)), drawn_m)
        return _Placed(measured(drawn_m, trust_drawing=False), lines, nodes)

    levels = levels_of(roads.links[kept], roles).of_parts(link_of_part)
    links = measured(np.bincount(link_of_part, parts.lengths_m()), trust_drawing=True)
    return _joined(links, parts, link_of_part, levels, warnings)


def _named_nodes(links: pd.DataFrame) -> pd.Index:
    return pd.Index(pd.concat([links["from"], links["to"]]))


def _drawn_or_straight(links: pd.DataFrame, nodes: pd.DataFrame, drawn: Polylines, drawn_links: Any) -> Polylines:
    """A line from node to node for each link. It is straight unless the link is one of `drawn_links`."""
    lonlat = nodes.to_numpy()
    first = lonlat[nodes.index.get_indexer(links["from"])]
    last = lonlat[nodes.index.get_indexer(links["to"])]
    lines = Polylines.straight(first, last).replacing(drawn, drawn_links)
    return placing.between_nodes(lines, first, last)


def _joined(links: pd.DataFrame, parts: Polylines, link_of_part: Any, levels: Levels, warnings: list[str]) -> _Placed:
    """Cut bare centrelines where they meet. Each piece becomes a link, with its share of the length."""
    pieces, part_of_piece, ends, nodes = join_centrelines(parts, levels)
    warnings.append(f"Joined {counted(len(links), 'line')} at {counted(len(nodes), 'node')} where they meet.")
    link_of_piece = link_of_part[part_of_piece]
    links = links.iloc[link_of_piece].reset_index(drop=True).assign(**ends, key=np.nan)
    piece_m = pieces.lengths_m()
    # The floor keeps a line of no length from dividing by zero.
    share = piece_m / np.maximum(links["drawn_m"], 1e-9)
    return _Placed(links.assign(length=links["length"] * share, drawn_m=piece_m), pieces, nodes)


def _numbered(links: pd.DataFrame, nodes: pd.DataFrame) -> pd.DataFrame:
    """The links with the positions of their `line`, `tail` and `head` in place of ids."""
    return links.drop(columns=["from", "to"]).assign(
        line=np.arange(len(links), dtype=np.int32),
        tail=nodes.index.get_indexer(links["from"]),
        head=nodes.index.get_indexer(links["to"]),
    )


def _with_speeds(links: pd.DataFrame, forward_kmh: Floats, backward_kmh: Floats) -> pd.DataFrame:
    """The links with `speed` and `speed_back` in km/h, given those of the file's rows."""
    rows = links["row"].to_numpy()
    return links.assign(
        speed=pd.Series(forward_kmh[rows], links.index).fillna(links["implied_kmh"]),
        speed_back=pd.Series(backward_kmh[rows], links.index).fillna(links["implied_kmh_back"]),
    )


def _without_loops(links: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    is_loop = links["tail"] == links["head"]
    if is_loop.any():
        warnings.append(f"Left out {counted(is_loop.sum(), 'loop')} from a node to itself.")
    return _not_empty(links[~is_loop])


def _directed(
    links: pd.DataFrame, roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]
) -> pd.DataFrame:
    """An arc for each direction that can be driven, never doubling one that the file already lists."""
    has_twin = np.zeros(len(links), np.bool_) if roads.each_row_a_street else _has_twin(links)
    two_way = options.two_way
    if two_way is None:
        two_way = _guess_two_way(roads, roles, any_twins=bool(has_twin.any()))
        twins_give_directions = not two_way and has_twin.any()
        if links["direction"].isna().all() and not twins_give_directions:
            warnings.append(f"Found no directions, and took every road as {'two' if two_way else 'one'}-way.")

    direction = links["direction"].fillna(BOTH_WAYS if two_way else FORWARD).to_numpy()
    forward = links[direction != BACKWARD]
    backward = links[(direction == BACKWARD) | ((direction == BOTH_WAYS) & ~has_twin)]
    turned_round = backward.rename(columns={"tail": "head", "head": "tail"}).assign(
        is_forward=False, speed=backward["speed_back"], no_through=backward["no_through_back"]
    )
    return pd.concat([forward, turned_round])


def _has_twin(links: pd.DataFrame) -> Any:
    """For each link, whether the file also lists its other direction: a link back with a line as long."""
    drawn_m = links["drawn_m"].round()
    as_listed = pd.MultiIndex.from_arrays([links["tail"], links["head"], drawn_m])
    turned_round = pd.MultiIndex.from_arrays([links["head"], links["tail"], drawn_m])
    return turned_round.isin(as_listed)


def _guess_two_way(roads: Roads, roles: dict[str, str], *, any_twins: bool) -> bool:
    """Whether a link with no stated direction is two-way. A table lists arcs, while a map mostly draws streets."""
    if "from" not in roles or "to" not in roles:
        return True
    if simplify(roles["from"]) == "initnode" or speeds.is_matsim(roads.links, roles):
        # TNTP and MATSim list arcs, in whatever file they are saved.
        return False
    is_table = roads.nodes is not None and roads.directed is None
    draws_each_direction = any_twins and "direction" not in roles
    return not (is_table or draws_each_direction)


def _keys(arcs: pd.DataFrame) -> Ints:
    """The file's own keys if they tell all parallel arcs apart, and else 0, 1, ... from the shortest."""
    arcs = arcs[["tail", "head", "key", "length"]].reset_index(drop=True)
    are_whole_numbers = (arcs["key"].between(0, _LARGEST_KEY) & (arcs["key"] % 1 == 0)).all()
    if are_whole_numbers and not arcs.duplicated(["tail", "head", "key"]).any():
        return np.array(arcs["key"], np.int32)
    rank = arcs.sort_values("length", kind="stable").groupby(["tail", "head"]).cumcount()
    return np.array(rank.sort_index(), np.int32)


def _arc_of_step(arcs: pd.DataFrame) -> dict[Step, int]:
    """The position of the arc that each direction of each of the file's rows became."""
    steps = zip(arcs["row"].tolist(), arcs["is_forward"].tolist(), strict=True)
    return {step: arc for arc, step in enumerate(steps)}


def _network(
    arcs: pd.DataFrame,
    lines: Polylines,
    nodes: pd.DataFrame,
    roads: Roads,
    options: Options,
    source: Source,
    warnings: list[str],
) -> Network:
    """The arcs as arrays, in order of tail, head and key, with a length and a speed for each."""
    length_m = lengths.with_measured(arcs["length"].to_numpy(), arcs["drawn_m"].to_numpy(), warnings)
    arcs = arcs.assign(length=length_m)
    arcs = arcs.assign(key=_keys(arcs)).sort_values(["tail", "head", "key"])
    tail = np.array(arcs["tail"], np.int32)
    head = np.array(arcs["head"], np.int32)
    lonlat = nodes.to_numpy()
    speed_kmh, speed_assumed = speeds.with_defaults(arcs, options.class_speeds, warnings)
    banned = banned_turns(roads.turns, _arc_of_step(arcs), tail, head, warnings) if roads.turns else ()
    return Network(
        node_ids=nodes.index.astype("str").rename(None),
        node_lonlat=np.array(lonlat, order="C"),
        graph=Graph.of(tail, head, len(nodes)),
        key=np.array(arcs["key"], np.int32),
        length_m=np.array(arcs["length"], float),
        free_flow_kmh=speed_kmh,
        speed_assumed=speed_assumed,
        name=pd.Categorical(arcs["name"]),
        names_are_labels=roads.names_are_labels,
        road_class=pd.Categorical(arcs["road_class"]),
        no_stopping=np.array(arcs["no_stopping"], bool),
        no_through=np.array(arcs["no_through"], bool),
        banned_turns=banned,
        shapes=placing.between_nodes(lines.take(arcs["line"].to_numpy()), lonlat[tail], lonlat[head]),
        source=source,
        notes=tuple(warnings),
        backdrop=tuple(roads.backdrop),
    )
