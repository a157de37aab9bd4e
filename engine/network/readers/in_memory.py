"""Roads that are already in memory: an OSMnx or NetworkX graph, or a GeoDataFrame of lines."""

from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.network.readers.overture import NESTED_COLUMNS, nested_text, with_overture_rules
from engine.network.roads import Roads, check_arc_count

_OSMNX_INDEX = ["u", "v", "key"]


def read_object(source: Any) -> Roads:
    """Read a graph or a GeoDataFrame, which is left as it is."""
    if isinstance(source, pd.DataFrame) and getattr(source, "active_geometry_name", None):
        return _read_frame(source)
    if hasattr(source, "is_multigraph"):
        return _read_graph(source)
    raise InputError(
        f"this {type(source).__name__} is no road network. Give a name, a path, an OSMnx graph or a GeoDataFrame."
    )


def _read_graph(graph: Any) -> Roads:
    """Its nodes need an x and a y, and its edges may have any attributes that a file's columns may."""
    check_arc_count(graph.number_of_edges())
    places = {str(node): (about.get("x"), about.get("y")) for node, about in graph.nodes(data=True)}
    nodes = pd.DataFrame.from_dict(places, "index", columns=["x", "y"]).apply(pd.to_numeric, errors="coerce")
    if nodes.isna().all(axis=None) or not graph.number_of_edges():
        raise InputError('the graph needs edges, and nodes with an "x" and a "y". Make it with OSMnx, or add those.')

    directed = graph.is_directed()
    rows = []
    for start, end, *key, about in graph.edges(data=True, keys=True) if graph.is_multigraph() else graph.edges.data():
        row = {"from": start, "to": end, **about}
        # In an undirected OSMnx graph, only an edge's own `from` and `to` tell which way a one-way street runs.
        if directed:
            row |= {"from": start, "to": end}
        if key:
            row["key"] = key[0]
        rows.append(row)
    links = _as_links(pd.DataFrame(rows, dtype=object)).rename(columns={"length": "length_m"})
    return Roads(links, nodes, graph.graph.get("crs"), directed, each_row_a_street=not directed, speed_unit="kmh")


def _read_frame(frame: Any) -> Roads:
    """A row for each street, or, if it is OSMnx's table of edges, for each direction of one."""
    check_arc_count(len(frame))
    from_osmnx = list(frame.index.names) == _OSMNX_INDEX
    table = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    if from_osmnx:
        table = table.reset_index().rename(columns={"length": "length_m"})
    table = table.reset_index(drop=True).assign(geometry=np.asarray(frame.geometry, object))
    # OSMnx lists `from` and `to` only for the edges of an undirected graph.
    directed = True if from_osmnx and "from" not in table else None
    roads = Roads(_as_links(table), crs=frame.crs and frame.crs.to_wkt(), directed=directed)
    roads.speed_unit = "kmh" if from_osmnx else None
    return with_overture_rules(roads)


def _as_links(table: pd.DataFrame) -> pd.DataFrame:
    """Columns as a file would give them: lines, decimal numbers, and text for all else, lists and long ids too."""
    columns = {}
    for name, column in table.items():
        if name == "geometry" or column.dtype.kind == "f":
            columns[str(name)] = column
        else:
            as_text = nested_text if name in NESTED_COLUMNS else str
            columns[str(name)] = column.map(as_text, na_action="ignore").astype("str")
    return pd.DataFrame(columns)
