"""GraphML as OSMnx writes it, streamed so that a large city needs little memory."""

from pathlib import Path
from xml.parsers import expat

import pandas as pd
import shapely

from engine.errors import InputError
from engine.network.roads import Roads

_COLUMNS = {
    "source": "from",
    "target": "to",
    "length": "length_m",
    "speed_kph": "speed",
    "highway": "road_class",
}


class _Document:
    """The attributes of the graph and of each node and edge, all as text."""

    def __init__(self) -> None:
        self.graph: dict[str, str] = {}
        self.nodes: list[dict[str, str]] = []
        self.edges: list[dict[str, str]] = []
        self._names: dict[str, str] = {}
        self._owner = self.graph
        self._attribute = ""
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "data":
            self._attribute = self._names.get(attributes.get("key", ""), "")
            self._text.clear()
        elif tag in ("node", "edge"):
            self._owner = attributes
            (self.nodes if tag == "node" else self.edges).append(attributes)
        elif tag == "key":
            self._names[attributes.get("id", "")] = attributes.get("attr.name", "")
        elif tag == "graph":
            self.graph.update(attributes)

    def end(self, tag: str) -> None:
        if tag == "data":
            self._owner.setdefault(self._attribute, "".join(self._text))
        elif tag in ("node", "edge"):
            self._owner = self.graph

    def read(self, path: Path) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self._text.append
        try:
            with path.open("rb") as file:
                parser.ParseFile(file)
        except expat.ExpatError as error:
            raise InputError(f"it is not well-formed GraphML ({error}). Export it again.") from error


def read_graphml(path: Path) -> Roads:
    document = _Document()
    document.read(path)
    nodes = pd.DataFrame(document.nodes, columns=["id", "x", "y"]).set_index("id")
    links = pd.DataFrame(document.edges, columns=[*_COLUMNS, "id", "name", "geometry"])
    links["geometry"] = shapely.from_wkt(links["geometry"].to_numpy(object, na_value=None))
    return Roads(
        links.rename(columns={**_COLUMNS, "id": "key"}), nodes.astype(float), document.graph.get("crs")
    )
