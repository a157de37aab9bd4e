"""From a reader's roads to a Network: attributes, then places, then directions, then the arrays."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.arrays import Ints
from engine.errors import InputError
from engine.network.cleaning import columns, lengths, placing, speeds
from engine.network.cleaning.columns import by_value, is_set, listed, texts
from engine.network.cleaning.junctions import join_centrelines
from engine.network.geometry import Polylines
from engine.network.network import Graph, Network
from engine.network.roads import Options, Roads, Source, check_arc_count
from engine.wording import counted

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_MOTORWAYS = ("motorway", "motorway_link", "freeway", "on-ramp", "off-ramp")


def clean(roads: Roads, options: Options | None = None, path: Path | None = None) -> Network:
    options, warnings = options or Options(), list(roads.warnings)
    check_arc_count(len(roads.links))
    roles = columns.choose_columns(roads.links, options)
    links = _attributes(roads, roles, options, warnings)
    links, lines, nodes = _placed(links, roads, roles, options, warnings)
    links["line"] = np.arange(len(links), dtype=np.int32)
    links["drawn_m"] = lines.lengths_m()
    links["tail"], links["head"] = (nodes.index.get_indexer(links.pop(end)) for end in ("from", "to"))
    if (loops := links["tail"] == links["head"]).any():
        warnings.append(f"Left out {counted(loops.sum(), 'loop')} from a node to itself.")
    links = _not_empty(links[~loops])
    arcs = links if roads.directed else _directed(links, roads, roles, options, warnings)
    check_arc_count(len(arcs))
    offered = tuple(str(name) for name in roads.links.columns if name != "geometry")
    source = Source(path, offered, roles, roads.from_osm or "osmid" in offered)
    return _network(arcs, lines, nodes, options, source, warnings)


def _not_empty(links: pd.DataFrame) -> pd.DataFrame:
    if links.empty:
        raise InputError("it holds no roads for cars. Choose a file with road centrelines or links.")
    return links


def _attributes(roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]) -> pd.DataFrame:
    given = _not_empty(roads.links)
    road_class = columns.road_classes(given, roles)
    tunnel, layer = is_set(given, "tunnel"), pd.to_numeric(texts(given, "layer"), errors="coerce").fillna(0)
    return pd.DataFrame(
        {
            **{end: texts(given, roles.get(end)).array for end in ("from", "to")},
            "key": _numbers(given, roles.get("key")),
            "length": _numbers(given, roles.get("length")),
            "speed": speeds.given_speeds(given, roles, options.speed_unit or roads.speed_unit),
            "speed_assumed": is_set(given, "speed_assumed"),
            "direction": 1 if roads.directed else columns.directions(given, roles.get("direction"), warnings),
            "name": by_value(texts(given, roles.get("name")), lambda text: " / ".join(listed(text))),
            "road_class": road_class,
            "no_stopping": tunnel | is_set(given, "no_stopping") | pd.Series(road_class).isin(_MOTORWAYS).to_numpy(),
            "level": np.where(layer != 0, layer.clip(-9, 9), is_set(given, "bridge").astype(int) - tunnel),
            "for_cars": columns.for_cars(given, road_class, routable=bool(roads.directed)),
            "geometry": np.asarray(given["geometry"], object) if "geometry" in given else None,
        }
    )


def _numbers(links: pd.DataFrame, column: str | None) -> Any:
    if column is not None and links[column].dtype.kind in "if":
        return links[column].to_numpy(float, na_value=np.nan)
    text = texts(links, column).str.replace(",", ".")
    # to_numeric can be off in the last digit, so it only tells which texts are numbers.
    return text.where(pd.to_numeric(text, errors="coerce").notna()).to_numpy(object, na_value=np.nan).astype(float)


def _placed(
    links: pd.DataFrame, roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]
) -> tuple[pd.DataFrame, Polylines, pd.DataFrame]:
    """The links for cars, with lengths in metres; a line for each, in degrees; and the nodes, sorted by id."""
    project = placing.to_degrees(options.crs or roads.crs)
    geometry = links["geometry"].to_numpy(object, na_value=None)
    is_line = np.isin(shapely.get_type_id(geometry), _LINE_TYPES) & (shapely.get_num_coordinates(geometry) > 1)
    kept = links["for_cars"].to_numpy() & (is_line | (roads.nodes is not None))
    if not kept.all():
        warnings.append(f"Left out {counted((~kept).sum(), 'feature')}: paths, private roads or no lines.")
    dropped, links = links[~kept], _not_empty(links[kept]).drop(columns="geometry").reset_index(drop=True)
    geometry, is_line = geometry[kept], is_line[kept]
    parts, owner = shapely.get_parts(geometry[is_line], return_index=True)
    whole = shapely.get_num_coordinates(parts) > 1
    drawn, owner = Polylines.from_shapely(parts[whole]), np.flatnonzero(is_line)[owner[whole]]
    drawn = drawn._replace(points=project(drawn.points)) if len(owner) else drawn

    nodes = None if roads.nodes is None else placing.listed_nodes(roads.nodes, links, project)
    if nodes is not None:
        named = pd.concat([links["from"], links["to"]])
        unused = pd.Index(pd.concat([dropped["from"], dropped["to"]])).difference(pd.Index(named))
        nodes = nodes.drop(unused, errors="ignore")
        straight = Polylines.straight(
            *(nodes.to_numpy()[nodes.index.get_indexer(links[end])] for end in ("from", "to"))
        )
        lines = straight.replacing(drawn.merged(owner), np.unique(owner))
        lines = placing.between_nodes(lines, straight.first, straight.last)
    else:
        lines = drawn.merged(owner)
        if links[["from", "to"]].ne("").all(axis=None):
            nodes = placing.nodes_at_line_ends(links, lines)
    drawn_m: Any = lines.lengths_m() if nodes is not None else np.bincount(owner, drawn.lengths_m())
    given = links["length"].to_numpy()
    links["length"] = lengths.in_metres(
        given, drawn_m, roles.get("length", ""), roads.length_unit, warnings, trust_drawing=nodes is None
    )
    if nodes is None:
        lines, part, ends, nodes = join_centrelines(drawn, links["level"].to_numpy(np.int32)[owner])
        share = lines.lengths_m() / np.maximum(drawn_m, 1e-9)[owner[part]]
        warnings.append(f"Joined {counted(len(links), 'line')} at {counted(len(nodes), 'node')} where they meet.")
        links = links.iloc[owner[part]].reset_index(drop=True).assign(**ends, key=np.nan)
        links["length"] *= share
    return links, lines, nodes.sort_index()


def _directed(
    links: pd.DataFrame, roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]
) -> pd.DataFrame:
    """An arc for each direction that can be driven, never doubling one that the file already lists."""

    def signature(start: str, end: str) -> pd.MultiIndex:
        return pd.MultiIndex.from_arrays([links[start], links[end], links["drawn_m"].round()])

    listed_back = signature("head", "tail").isin(signature("tail", "head")) & (not roads.each_row_a_street)
    names_nodes = "from" in roles and "to" in roles
    two_way = options.two_way
    if two_way is None:
        # A table lists arcs and a map draws streets, unless the rows show otherwise.
        is_table = roads.nodes is not None and roads.directed is None
        two_way = not names_nodes or not (is_table or (listed_back.any() and "direction" not in roles))
        if links["direction"].isna().all() and (two_way or not listed_back.any()):
            warnings.append(f"Found no directions, and took every road as {'two' if two_way else 'one'}-way.")
    direction = links["direction"].fillna(0 if two_way else 1).to_numpy()
    backward = links[(direction < 0) | ((direction == 0) & ~listed_back)]
    return pd.concat([links[direction >= 0], backward.rename(columns={"tail": "head", "head": "tail"})])


def _keys(arcs: pd.DataFrame) -> Ints:
    """The file's own keys where they tell parallel arcs apart, else 0, 1, ... from the shortest."""
    ends = arcs[["tail", "head", "key", "length"]].reset_index(drop=True)
    if not (ends["key"].between(0, 2**31 - 1) & (ends["key"] % 1 == 0)).all() or ends.iloc[:, :3].duplicated().any():
        ends["key"] = ends.sort_values("length", kind="stable").groupby(["tail", "head"]).cumcount()
    return np.array(ends["key"], np.int32)


def _network(
    arcs: pd.DataFrame,
    lines: Polylines,
    nodes: pd.DataFrame,
    options: Options,
    source: Source,
    warnings: list[str],
) -> Network:
    length_m = lengths.with_measured(arcs["length"].to_numpy(), arcs["drawn_m"].to_numpy(), warnings)
    arcs = arcs.assign(length=length_m)
    arcs = arcs.assign(key=_keys(arcs)).sort_values(["tail", "head", "key"])
    tail, head, lonlat = np.array(arcs["tail"], np.int32), np.array(arcs["head"], np.int32), nodes.to_numpy()
    speed_kmh, speed_assumed = speeds.with_defaults(arcs, options.class_speeds, warnings)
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
        shapes=placing.between_nodes(lines.take(arcs["line"].to_numpy()), lonlat[tail], lonlat[head]),
        source=source,
        notes=tuple(warnings),
    )
