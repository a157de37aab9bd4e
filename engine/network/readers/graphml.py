"""GraphML as any OSMnx version writes it, streamed so that a large city needs little memory."""

import json
import sys
from collections import defaultdict
from pathlib import Path
from xml.parsers import expat

import pandas as pd
import shapely
from shapely.errors import ShapelyError

from engine.errors import InputError
from engine.network.extras import restore_extras
from engine.network.roads import Options, Roads, check_arc_marks
from engine.tables import find_columns

_ROWS_PER_BATCH = 20_000
_COORDINATES = {"x": ["x", "lon", "longitude"], "y": ["y", "lat", "latitude"]}


class _Rows:
    """Rows of text, which are packed into columns every so often to save memory."""

    def __init__(self) -> None:
        self._open: list[dict[str, str]] = []
        self._packed: list[pd.DataFrame] = []

    def add(self, row: dict[str, str]) -> None:
        self._open.append(row)
        if len(self._open) == _ROWS_PER_BATCH:
            self._pack()

    def _pack(self) -> None:
        self._packed.append(pd.DataFrame(self._open, dtype="str"))
        self._open.clear()

    def table(self) -> pd.DataFrame:
        self._pack()
        return pd.concat(self._packed, ignore_index=True)


class _Document:
    """A GraphML file's contents, gathered as the parser meets each tag.

    Attributes:
        graph: The attributes of the graph as a whole.
        rows: The rows of "node" and of "edge". XML attributes are named with an "@" in front, as in "@id".
    """

    def __init__(self) -> None:
        self.graph: dict[str, str] = {}
        self.rows = {"node": _Rows(), "edge": _Rows()}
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
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = _refuse_entity
        try:
            with path.open("rb") as file:
                parser.ParseFile(file)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(f"it is not well-formed GraphML ({error}). Export it again.") from error


def _refuse_entity(*_: object) -> None:
    raise InputError("it declares XML entities, which are not read. Export it again without them.")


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
    places = pd.DataFrame({axis: _floats(nodes[column]) for axis, column in axes.items()}).set_axis(nodes["@id"])
    roads = Roads(
        _links(edges, directed=directed),
        places,
        crs=document.graph.get("crs"),
        directed=directed,
        each_row_a_street=not directed,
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


def _floats(text: pd.Series) -> pd.Series:
    return text.where(pd.to_numeric(text, errors="coerce").notna()).astype(float)
