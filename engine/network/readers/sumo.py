"""SUMO's `.net.xml`.

An *edge* is one direction of a street between two junctions, and has lanes in metres and metres a second. A
*connection* leads from a lane of one edge into a lane of the next. Where there is none, that turn cannot be made.
"""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.arrays import Floats
from engine.errors import InputError
from engine.network.cleaning.access import without_barring
from engine.network.readers import planes
from engine.network.readers.turn_lists import LinkEnds
from engine.network.readers.xml_stream import Rows, floats, parse
from engine.network.roads import Options, Roads, check_arc_count
from engine.network.turns import Step, TurnRule
from engine.wording import counted

_CARS = {"passenger", "all"}
_EDGE_FIELDS = ("id", "from", "to", "name", "type", "shape")


@lru_cache(maxsize=1000)
def _lists_admit_cars(allow: str | None, disallow: str) -> bool:
    return not _CARS.isdisjoint(allow.split()) if allow else _CARS.isdisjoint(disallow.split())


def _admits_cars(attributes: dict[str, str]) -> bool:
    return _lists_admit_cars(attributes.get("allow"), attributes.get("disallow", ""))


class _Document:
    """A network's contents, gathered as the parser meets each tag.

    Attributes:
        edges: The ordinary edges, each with the speed and the length of its fastest lane for cars.
        car_lanes: The edge's id and the index of each lane that cars may use.
        connections: The edge and the lane that are left, and those that are entered, for each that cars may use.
        lists_connections: Whether the file has any connections at all.
        connectors: How many edges only tie a district to the roads.
    """

    def __init__(self) -> None:
        self.location: dict[str, str] = {}
        self.junctions = Rows()
        self.edges = Rows()
        self.car_lanes: set[tuple[str, str]] = set()
        self.connections: list[tuple[str, str, str, str]] = []
        self.lists_connections = False
        self.connectors = 0
        self._edge: dict[str, str] = {}
        self._lanes = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "lane" and self._edge:
            self._add_lane(attributes)
        elif tag == "connection":
            self._add_connection(attributes)
        elif tag == "edge":
            function = attributes.get("function", "normal")
            self.connectors += function == "connector"
            # The other edges lie inside a junction.
            if function == "normal":
                self._edge = {name: attributes.get(name, "") for name in _EDGE_FIELDS} | {"modes": "other"}
                self._lanes = 0
        elif tag == "junction" and attributes.get("type") != "internal":
            self.junctions.add({name: attributes.get(name, "") for name in ("id", "x", "y")})
        elif tag == "location":
            self.location = attributes

    def _add_lane(self, lane: dict[str, str]) -> None:
        edge = self._edge
        if _admits_cars(lane):
            self.car_lanes.add((edge["id"], lane.get("index", str(self._lanes))))
            if float(lane.get("speed", 0)) >= float(edge.get("speed", 0)):
                edge |= {"modes": "car", "speed": lane.get("speed", "0"), "length": lane.get("length", "")}
        self._lanes += 1

    def _add_connection(self, connection: dict[str, str]) -> None:
        self.lists_connections = True
        is_inside_junction = connection["from"].startswith(":")
        if not is_inside_junction and _admits_cars(connection):
            self.connections.append(
                (connection["from"], connection["fromLane"], connection["to"], connection["toLane"])
            )

    def end(self, tag: str) -> None:
        if tag == "edge" and self._edge:
            self.edges.add(self._edge)
            self._edge = {}
            check_arc_count(len(self.edges))


def read_sumo(path: Path, options: Options) -> Roads:
    """Read the edges that passenger cars may use, and ban each turn that has no connection for them."""
    document = _Document()
    parse(path, "SUMO XML", document.start, document.end)
    edges = document.edges.table()
    if "speed" not in edges or not len(document.junctions):
        raise InputError("it has no junctions, or no lanes for passenger cars. Build it again with netconvert.")

    nodes = document.junctions.table().set_index("id").apply(floats)
    crs, shift = _placing(document.location, nodes, options)
    nodes += shift
    links = edges[["from", "to", "name", "speed", "modes"]].assign(
        length_m=floats(edges["length"]),
        road_class=without_barring(edges["type"].str.replace(r"^highway\.|\|.*", "", regex=True)),
        geometry=_lines(edges, nodes, shift),
    )
    from_osm = bool(edges["type"].str.startswith("highway.").any())
    roads = Roads(links, nodes, crs, directed=True, speed_unit="m/s", from_osm=from_osm)

    if crs == planes.LOCAL:
        roads.warnings.append(planes.NOWHERE)
    if document.connectors:
        roads.warnings.append(f"Left out {counted(document.connectors, 'connector')} of districts.")
    roads.warnings.append("Took each road's length from its lanes, which leaves out the way across each junction.")
    if document.lists_connections:
        roads.turns = _turns(document, edges)
    return roads


def _placing(location: dict[str, str], nodes: pd.DataFrame, options: Options) -> tuple[str, Floats]:
    """The coordinate system, and what to add to the file's coordinates to get into it."""
    projection = location.get("projParameter", "!")
    crs = options.crs or (projection if len(projection) > 1 else planes.LOCAL)
    if crs == planes.LOCAL:
        return crs, -((nodes.min() + nodes.max()) / 2).to_numpy()
    # netconvert moves a network to start at the origin, and records how far.
    return crs, -_points(location.get("netOffset", "0,0"))[0]


def _points(shape: str) -> Floats:
    """The (n, 2) points of a text such as "0,0 10,5", without any heights."""
    try:
        points = np.array([point.split(",")[:2] for point in shape.split()], float)
    except ValueError:
        points = np.empty(0)
    if points.shape[1:] != (2,) or not np.isfinite(points).all():
        raise InputError(f'"{shape[:40]}" is not a list of points. Build the network again with netconvert.')
    return points


def _lines(edges: pd.DataFrame, nodes: pd.DataFrame, shift: Floats) -> Any:
    """The line of each edge that has a shape, drawn on to the middles of its junctions. The others are straight."""
    places = nodes[~nodes.index.duplicated()]
    first, last = (places.reindex(edges[end]).to_numpy() for end in ("from", "to"))
    has_shape = edges["shape"].ne("").to_numpy() & np.isfinite(first + last).all(axis=1)
    lines = np.full(len(edges), None, object)
    for row, shape in edges["shape"][has_shape].items():
        lines[row] = shapely.linestrings(np.vstack([first[row], _points(shape) + shift, last[row]]))
    return shapely.remove_repeated_points(lines)


def _turns(document: _Document, edges: pd.DataFrame) -> list[TurnRule]:
    step_of_id = {edge_id: (row, True) for row, edge_id in enumerate(edges["id"])}
    allowed: dict[Step, set[Step]] = {step_of_id[edge_id]: set() for edge_id, _ in document.car_lanes}
    for left, left_lane, entered, entered_lane in document.connections:
        if (left, left_lane) in document.car_lanes and (entered, entered_lane) in document.car_lanes:
            allowed[step_of_id[left]].add(step_of_id[entered])
    return LinkEnds(edges["from"], edges["to"]).all_but(allowed)
