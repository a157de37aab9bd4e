"""MATSim's `network.xml`: nodes, and one-way links in metres and metres a second."""

import json
import re
from pathlib import Path

import pandas as pd

from engine.errors import InputError
from engine.network.cleaning.access import without_barring
from engine.network.readers import planes
from engine.network.readers.turn_lists import check_turn_count, note_unknown_links
from engine.network.readers.xml_stream import Rows, floats, parse
from engine.network.roads import Options, Roads, check_arc_count
from engine.network.turns import TurnRule

_LINK_FIELDS = ("id", "from", "to", "length", "freespeed", "modes", "type")
# The column for each of a link's further attributes that is read.
_ATTRIBUTES = {
    "name": "name",
    "osm:way:name": "name",
    "type": "type",
    "osm:way:highway": "type",
    "osm:way:tunnel": "tunnel",
    "disallowedNextLinks": "disallowed",
}
# MATSim's own names for some coordinate systems. Atlantis is its plane that lies nowhere.
_SYSTEMS = {"Atlantis": None, "DHDN_GK4": "EPSG:31468", "GK4": "EPSG:31468", "CH1903_LV03_Plus": "EPSG:2056"}
# If links are this many times as long as their coordinates are apart, those are degrees.
_LEAST_METRES_PER_DEGREE = 10_000


class _Document:
    """A network's contents, gathered as the parser meets each tag."""

    def __init__(self) -> None:
        self.nodes = Rows()
        self.links = Rows()
        self.crs = ""
        self.text: list[str] = []
        self._link: dict[str, str] = {}
        self._attribute = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag == "node":
            self.nodes.add({name: attributes.get(name, "") for name in ("id", "x", "y")})
        elif tag == "link":
            self._link = {"modes": "car"} | {name: attributes[name] for name in _LINK_FIELDS if name in attributes}
        elif tag == "attribute":
            self._attribute = attributes.get("name", "")

    def end(self, tag: str) -> None:
        if tag == "link":
            self.links.add(self._link)
            self._link = {}
            check_arc_count(len(self.links))
        elif tag == "attribute" and self._attribute == "coordinateReferenceSystem":
            self.crs = "".join(self.text).strip()
        elif tag == "attribute" and self._attribute in _ATTRIBUTES:
            self._link[_ATTRIBUTES[self._attribute]] = "".join(self.text).strip()


def read_matsim(path: Path, options: Options) -> Roads:
    """Read a MATSim network, with the turns that its links disallow for cars."""
    document = _Document()
    parse(path, "XML", document.start, document.end, document.text.append)
    given = (
        document.links.table().reindex(columns=list({*_LINK_FIELDS, *_ATTRIBUTES.values()})).astype("str").fillna("")
    )
    if given.empty or not len(document.nodes):
        raise InputError("it needs nodes and links, as a MATSim network has. Export it again.")
    nodes = document.nodes.table().set_index("id").apply(floats)

    links = given[["from", "to", "freespeed", "name", "tunnel"]].assign(
        length_m=floats(given["length"]),
        # A link with an empty list of modes is for nobody.
        modes=given["modes"].replace("", "other"),
        road_class=without_barring(given["type"].str.removeprefix("highway.")),
    )
    roads = Roads(links, nodes, _coordinate_system(document.crs), directed=True, speed_unit="m/s")
    if options.crs == planes.LOCAL or not (options.crs or roads.crs or _are_degrees(nodes, links)):
        roads.nodes, roads.crs = planes.centred(nodes), planes.LOCAL
        roads.warnings.append(planes.NOWHERE)
    roads.turns = _turns(given, roads.warnings)
    return roads


def _coordinate_system(name: str) -> str | None:
    if utm := re.fullmatch(r"WGS84_UTM(?P<zone>\d\d)(?P<half>[NS])", name):
        return f"EPSG:{326 if utm['half'] == 'N' else 327}{utm['zone']}"
    return _SYSTEMS.get(name, name or None)


def _are_degrees(nodes: pd.DataFrame, links: pd.DataFrame) -> bool:
    ratio = planes.usual_ratio(nodes, links["from"], links["to"], links["length_m"].to_numpy())
    return planes.are_within_degrees(nodes) and ratio > _LEAST_METRES_PER_DEGREE


def _turns(links: pd.DataFrame, warnings: list[str]) -> list[TurnRule]:
    """The bans for cars. A link's `disallowedNextLinks` gives, for each mode, runs of links that may not follow it."""
    disallowed = links["disallowed"][links["disallowed"].ne("")]
    if disallowed.empty:
        return []
    row_of_id = {link_id: row for row, link_id in enumerate(links["id"])}
    rules = []
    unknown = 0
    for row, text in disallowed.items():
        try:
            runs = [[str(link_id) for link_id in run] for run in json.loads(text).get("car", [])]
        except (AttributeError, RecursionError, TypeError, ValueError) as error:
            raise InputError(
                f'the disallowedNextLinks of link "{links["id"][row]}" are not lists of links by mode. Export it again.'
            ) from error
        for run in runs:
            if all(link_id in row_of_id for link_id in run):
                rules.append(TurnRule(((row, True), *((row_of_id[link_id], True) for link_id in run))))
            else:
                unknown += 1
    check_turn_count(len(rules))
    note_unknown_links(unknown, warnings)
    return rules
