"""GraphML as any OSMnx version writes it, streamed so that a large city needs little memory."""

import sys
from collections import defaultdict
from pathlib import Path
from xml.parsers import expat

import pandas as pd
import shapely

from engine.errors import InputError
from engine.network.roads import Options, Roads, check_arc_marks
from engine.tables import find_columns

_BATCH = 20_000
_COORDINATES = {"x": ["x", "lon", "longitude"], "y": ["y", "lat", "latitude"]}


class _Rows:
    """Rows of text, packed into columns every so often."""

    def __init__(self) -> None:
        self._open: list[dict[str, str]] = []
        self._packed: list[pd.DataFrame] = []

    def add(self, row: dict[str, str]) -> None:
        self._open.append(row)
        if len(self._open) == _BATCH:
            self._pack()

    def _pack(self) -> None:
        self._packed.append(pd.DataFrame(self._open, dtype="str"))
        self._open.clear()

    def table(self) -> pd.DataFrame:
        self._pack()
        return pd.concat(self._packed, ignore_index=True)


class _Document:
    def __init__(self) -> None:
        self.graph: dict[str, str] = {}
        self.rows = {"node": _Rows(), "edge": _Rows()}
        self._defaults: dict[str, dict[str, str]] = defaultdict(dict)
        self._names: dict[str, str] = {}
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
            self._attribute = self._names[attributes.get("id", "")] = attributes.get("attr.name", "")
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
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text.append, _refuse_entity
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
    check_arc_marks(path, b"<edge ")
    document = _Document()
    document.read(path)
    nodes, links = document.rows["node"].table(), document.rows["edge"].table()
    axes = find_columns(nodes.columns, _COORDINATES)
    if not {"@source", "@target"} <= set(links) or "@id" not in nodes or len(axes) < 2:
        raise InputError("it needs edges, and nodes with an x and a y. Save the graph with OSMnx.")
    directed = document.graph.get("edgedefault") != "undirected"
    # In an undirected OSMnx graph, only `from` and `to` tell which way a one-way street runs.
    if directed or not {"from", "to"} <= set(links):
        links["from"], links["to"] = links["@source"], links["@target"]
    if "key" not in links and "@id" in links:
        links["key"] = links["@id"]
    if "geometry" in links:
        links["geometry"] = shapely.from_wkt(links["geometry"].to_numpy(object, na_value=None), on_invalid="ignore")
    places = pd.DataFrame({axis: _floats(nodes[column]) for axis, column in axes.items()}).set_axis(nodes["@id"])
    links = links.drop(columns=[name for name in links if name.startswith("@") or not name])
    roads = Roads(
        links.rename(columns={"length": "length_m"}),
        places,
        document.graph.get("crs"),
        directed,
        not directed,
    )
    roads.from_osm = "OpenStreetMap" in document.graph.get("credit", "")
    return roads


def _floats(text: pd.Series) -> pd.Series:
    return text.where(pd.to_numeric(text, errors="coerce").notna()).astype(float)
