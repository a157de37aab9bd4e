"""GraphML as any OSMnx version writes it, streamed so that a large city needs little memory."""

import json
import sys
from collections import defaultdict
from pathlib import Path

import pandas as pd
import shapely
from shapely.errors import ShapelyError

from engine.errors import InputError
from engine.network.extras import restore_extras
from engine.network.readers.xml_stream import Rows, floats, parse
from engine.network.roads import Options, Roads, check_arc_marks
from engine.tables import find_columns

_COORDINATES = {"x": ["x", "lon", "longitude"], "y": ["y", "lat", "latitude"]}


class _Document:
    """A GraphML file's contents, gathered as the parser meets each tag.

    Attributes:
        graph: The attributes of the graph as a whole.
        rows: The rows of "node" and of "edge". XML attributes are named with an "@" in front, as in "@id".
    """

    def __init__(self) -> None:
        self.graph: dict[str, str] = {}
        self.rows = {"node": Rows(), "edge": Rows()}
        # The default values for each kind of element, and the attribute that each <key> declares.
        self._defaults: dict[str, dict[str, str]] = defaultdict(dict)
        self._names: dict[str, str] = {}
        # The text that is being read goes into `_owner[_attribute]`.
        self._owner = self.graph
        self._attribute = ""
        self._text: list[str] = []

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        if tag == "data":
            self._attribute = self._names.get(attributes.get("key", ""), "")
        elif tag in self.rows:
            self._owner = self._defaults[tag] | {sys.intern(f"@{name}"): value for name, value in attributes.items()}
        elif tag == "key":
            self._attribute = attributes.get("attr.name", "")
            self._names[attributes.get("id", "")] = self._attribute
            self._owner = self._defaults[attributes.get("for", "")]
        elif tag == "graph":
            self._owner = self.graph
            self.graph.update(attributes)

    def _end(self, tag: str) -> None:
        if tag in ("data", "default"):
            self._owner[self._attribute] = "".join(self._text)
        elif tag in self.rows:
            self.rows[tag].add(self._owner)
            self._owner = self.graph

    def read(self, path: Path) -> None:
        parse(path, "GraphML", self._start, self._end, self._text.append)


def read_graphml(path: Path, _: Options) -> Roads:
    """Read a GraphML file whose nodes have coordinates."""
    check_arc_marks(path, b"<edge ")
    document = _Document()
    document.read(path)
    nodes = document.rows["node"].table()
    edges = document.rows["edge"].table()
    axes = find_columns(nodes.columns, _COORDINATES)
    if not {"@source", "@target"} <= set(edges) or "@id" not in nodes or len(axes) < len(_COORDINATES):
        raise InputError("it needs edges, and nodes with an x and a y. Save the graph with OSMnx.")

    directed = document.graph.get("edgedefault") != "undirected"
    places = pd.DataFrame({axis: floats(nodes[column]) for axis, column in axes.items()}).set_axis(nodes["@id"])
    roads = Roads(
        _links(edges, directed=directed),
        places,
        crs=document.graph.get("crs"),
        directed=directed,
        each_row_a_street=not directed,
        # OSMnx keeps OpenStreetMap's speeds, whose plain numbers are km/h in every country.
        speed_unit="kmh",
        from_osm="OpenStreetMap" in document.graph.get("credit", ""),
    )
    try:
        restore_extras(roads, json.loads(document.graph.get("greenlane", "{}")))
    except (AttributeError, LookupError, TypeError, ValueError, ShapelyError) as error:
        raise InputError('its attribute "greenlane" is damaged. Export it again.') from error
    return roads


def _links(edges: pd.DataFrame, *, directed: bool) -> pd.DataFrame:
    """The edges with their ends and keys as ordinary columns. `edges` is changed on the way."""
    # In an undirected OSMnx graph, only `from` and `to` tell which way a one-way street runs.
    if directed or not {"from", "to"} <= set(edges):
        edges["from"] = edges["@source"]
        edges["to"] = edges["@target"]
    if "key" not in edges and "@id" in edges:
        edges["key"] = edges["@id"]
    if "geometry" in edges:
        edges["geometry"] = shapely.from_wkt(edges["geometry"].to_numpy(object, na_value=None), on_invalid="ignore")
    links = edges.drop(columns=[name for name in edges if name.startswith("@") or not name])
    # OSMnx's lengths are always metres.
    return links.rename(columns={"length": "length_m"})
