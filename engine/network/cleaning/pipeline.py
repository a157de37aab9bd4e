"""From a reader's roads to a Network, in four steps.

1. Attributes: read the file's own columns into a table with fixed names.
2. Places: keep the roads for cars, and give each a line and two nodes.
3. Directions: make an arc for each way that a link can be driven.
4. Arrays: fill the gaps in lengths and speeds, and sort the arcs.

Each step adds a sentence to `warnings` for whatever it assumes or leaves out.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.arrays import Ints
from engine.errors import InputError
from engine.network.cleaning import columns, lengths, placing, speeds
from engine.network.cleaning.columns import BACKWARD, BOTH_WAYS, FORWARD, by_value, is_set, listed, numbers, texts
from engine.network.cleaning.junctions import join_centrelines
from engine.network.geometry import Polylines
from engine.network.graph import Graph
from engine.network.network import Network
from engine.network.roads import Options, Roads, Source, check_arc_count
from engine.network.turns import Step, banned_turns
from engine.wording import counted

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_MOTORWAYS = ("motorway", "motorway_link", "freeway", "on-ramp", "off-ramp")
_HIGHEST_LEVEL = 9
_LARGEST_KEY = np.iinfo(np.int32).max


@dataclass(frozen=True)
class _Placed:
    """Links that have been put on the map.

    Attributes:
        links: The attributes of the links for cars, with `length` in metres.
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
    roles = columns.choose_columns(roads.links, options)

    links = _attributes(roads, roles, options, warnings)
    placed = _placed(links, roads, roles, options, warnings)
    nodes = placed.nodes.sort_index()
    links = _without_loops(_numbered(placed.links, placed.lines, nodes), warnings)
    arcs = links if roads.directed else _directed(links, roads, roles, options, warnings)
    check_arc_count(len(arcs))

    column_names = tuple(str(name) for name in roads.links.columns if name != "geometry")
    source = Source(path, column_names, roles, from_osm=roads.from_osm or "osmid" in column_names)
    return _network(arcs, placed.lines, nodes, roads, options, source, warnings)


def _not_empty(links: pd.DataFrame) -> pd.DataFrame:
    if links.empty:
        raise InputError("it holds no roads for cars. Choose a file with road centrelines or links.")
    return links


def _attributes(roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]) -> pd.DataFrame:
    """A row for each link, with the same columns whatever the file calls them. `speed` is in km/h."""
    given = _not_empty(roads.links)
    road_class = columns.road_classes(given, roles)
    is_tunnel = is_set(given, "tunnel")
    is_motorway = pd.Series(road_class).isin(_MOTORWAYS).to_numpy()
    return pd.DataFrame(
        {
            "row": np.arange(len(given)),
            "is_forward": True,
            "from": texts(given, roles.get("from")).array,
            "to": texts(given, roles.get("to")).array,
            "key": numbers(given, roles.get("key")),
            "length": numbers(given, roles.get("length")),
            "speed": speeds.given_speeds(given, roles, options.speed_unit or roads.speed_unit),
            "speed_assumed": is_set(given, "speed_assumed"),
            "direction": FORWARD if roads.directed else columns.directions(given, roles.get("direction"), warnings),
            "name": by_value(texts(given, roles.get("name")), lambda text: " / ".join(listed(text))),
            "road_class": road_class,
            "no_stopping": is_tunnel | is_motorway | is_set(given, "no_stopping"),
            "no_through": is_set(given, "no_through"),
            "level": _levels(given, is_tunnel),
            "for_cars": columns.for_cars(given, road_class, routable=bool(roads.directed)),
            "geometry": np.asarray(given["geometry"], object) if "geometry" in given else None,
        }
    )


def _levels(given: pd.DataFrame, is_tunnel: Any) -> Any:
    """Each link's `layer` if it has one, and else 1 for a bridge, -1 for a tunnel and 0 on the ground."""
    layer = pd.to_numeric(texts(given, "layer"), errors="coerce").fillna(0)
    implied = is_set(given, "bridge").astype(int) - is_tunnel.astype(int)
    return np.where(layer != 0, layer.clip(-_HIGHEST_LEVEL, _HIGHEST_LEVEL), implied)


def _placed(links: pd.DataFrame, roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]) -> _Placed:
    """Put the links for cars on the map: by the file's nodes, by the nodes that they name, or by where they meet."""
    project = placing.to_degrees(options.crs or roads.crs)
    geometry = links["geometry"].to_numpy(object, na_value=None)
    has_line = np.isin(shapely.get_type_id(geometry), _LINE_TYPES) & (shapely.get_num_coordinates(geometry) > 1)
    kept = links["for_cars"].to_numpy()
    if roads.nodes is None:
        kept = kept & has_line
    if not kept.all():
        warnings.append(f"Left out {counted((~kept).sum(), 'feature')}: paths, private roads or no lines.")
    dropped = links[~kept]
    links = _not_empty(links[kept]).drop(columns="geometry").reset_index(drop=True)
    parts, link_of_part = _drawn_parts(geometry[kept], has_line[kept], project)

    def links_in_metres(drawn_m: Any, *, trust_drawing: bool) -> pd.DataFrame:
        given = links["length"].to_numpy()
        column = roles.get("length", "")
        length_m = lengths.in_metres(given, drawn_m, column, roads.length_unit, warnings, trust_drawing=trust_drawing)
        return links.assign(length=length_m)

    lines = parts.merged(link_of_part)
    nodes = None
    if roads.nodes is not None:
        nodes = placing.listed_nodes(roads.nodes, links, project)
        only_on_dropped_links = _named_nodes(dropped).difference(_named_nodes(links))
        nodes = nodes.drop(only_on_dropped_links, errors="ignore")
        lines = _drawn_or_straight(links, nodes, lines, np.unique(link_of_part))
    elif links[["from", "to"]].ne("").all(axis=None):
        nodes = placing.nodes_at_line_ends(links, lines)
    if nodes is not None:
        return _Placed(links_in_metres(lines.lengths_m(), trust_drawing=False), lines, nodes)

    drawn_m = np.bincount(link_of_part, parts.lengths_m())
    return _joined(links_in_metres(drawn_m, trust_drawing=True), parts, link_of_part, drawn_m, warnings)


def _drawn_parts(geometry: Any, has_line: Any, project: placing.Projection) -> tuple[Polylines, Any]:
    """The links' lines in degrees, and the link of each. A multi-line gives several parts."""
    shapes, line_of_shape = shapely.get_parts(geometry[has_line], return_index=True)
    is_line = shapely.get_num_coordinates(shapes) > 1
    parts = Polylines.from_shapely(shapes[is_line])
    link_of_part = np.flatnonzero(has_line)[line_of_shape[is_line]]
    if len(link_of_part):
        parts = parts._replace(points=project(parts.points))
    return parts, link_of_part


def _named_nodes(links: pd.DataFrame) -> pd.Index:
    return pd.Index(pd.concat([links["from"], links["to"]]))


def _drawn_or_straight(links: pd.DataFrame, nodes: pd.DataFrame, drawn: Polylines, drawn_links: Any) -> Polylines:
    """A line from node to node for each link. It is straight unless the link is one of `drawn_links`."""
    lonlat = nodes.to_numpy()
    first = lonlat[nodes.index.get_indexer(links["from"])]
    last = lonlat[nodes.index.get_indexer(links["to"])]
    lines = Polylines.straight(first, last).replacing(drawn, drawn_links)
    return placing.between_nodes(lines, first, last)


def _joined(links: pd.DataFrame, parts: Polylines, link_of_part: Any, drawn_m: Any, warnings: list[str]) -> _Placed:
    """Cut bare centrelines where they meet. Each piece becomes a link, with its share of the length."""
    pieces, part_of_piece, ends, nodes = join_centrelines(parts, links["level"].to_numpy(np.int32)[link_of_part])
    warnings.append(f"Joined {counted(len(links), 'line')} at {counted(len(nodes), 'node')} where they meet.")
    link_of_piece = link_of_part[part_of_piece]
    # The floor keeps a line of no length from dividing by zero.
    share = pieces.lengths_m() / np.maximum(drawn_m, 1e-9)[link_of_piece]
    links = links.iloc[link_of_piece].reset_index(drop=True).assign(**ends, key=np.nan)
    links["length"] *= share
    return _Placed(links, pieces, nodes)


def _numbered(links: pd.DataFrame, lines: Polylines, nodes: pd.DataFrame) -> pd.DataFrame:
    """The links with the positions of their `line`, `tail` and `head` in place of ids, and with `drawn_m`."""
    return links.drop(columns=["from", "to"]).assign(
        line=np.arange(len(links), dtype=np.int32),
        drawn_m=lines.lengths_m(),
        tail=nodes.index.get_indexer(links["from"]),
        head=nodes.index.get_indexer(links["to"]),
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
    turned_round = backward.rename(columns={"tail": "head", "head": "tail"}).assign(is_forward=False)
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
        road_class=pd.Categorical(arcs["road_class"]),
        no_stopping=np.array(arcs["no_stopping"], bool),
        no_through=np.array(arcs["no_through"], bool),
        banned_turns=banned,
        shapes=placing.between_nodes(lines.take(arcs["line"].to_numpy()), lonlat[tail], lonlat[head]),
        source=source,
        notes=tuple(warnings),
        backdrop=tuple(roads.backdrop),
    )
