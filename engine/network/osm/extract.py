"""The streets, barriers and turn restrictions of an OpenStreetMap file, as the file lists them.

A *node* is a point, a *way* is a list of nodes, and a *relation* is a list of members with a role for each. All three
have an id and some tags.
"""

import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.network.geometry import LON
from engine.network.osm.markup import Markup, read_markup
from engine.network.osm.tags import BARRIER_KEYS, CAR_MODES, STREETS, WAY_KEYS
from engine.network.roads import check_arc_count
from engine.wording import counted

# A download's header names its maker with these words. What follows them is a note for whoever reads it.
DOWNLOADED_BY = "Greenlane: "
# The keys of rules that hold only at some times, or in some weather.
CONDITIONAL_KEYS = tuple(f"{key}:conditional" for key in WAY_KEYS)
_KEPT_KEYS = frozenset(["name", "tunnel", *WAY_KEYS, *CONDITIONAL_KEYS])
_RESTRICTION_TYPES = ("restriction", *(f"restriction:{mode}" for mode in CAR_MODES))
_FORMATS = {".osm": "osm", ".xml": "osm", ".gz": "osm.gz", ".bz2": "osm.bz2", ".pbf": "pbf"}
# osmium keeps a place as two whole numbers, which are off the globe if it is unknown.
_UNITS_PER_DEGREE = 10_000_000
_MOST_PBF_FEATURES = 8
_LONGEST_REMARK = 200
_NOWHERE = (np.nan, np.nan)


@dataclass(frozen=True)
class Relation:
    """A turn restriction as it is mapped.

    Attributes:
        tags: All its tags.
        members: The role, the kind ("n", "w" or "r") and the id of each member.
    """

    tags: dict[str, str]
    members: list[tuple[str, str, int]]


@dataclass(frozen=True)
class Extract:
    """What a file holds for cars. The *points* are the nodes of all streets, one way after another.

    Attributes:
        way_ids: (ways,) The id of each way that is a street.
        tags: A row for each of those ways, and a column for each key that matters and occurs. A missing tag is "".
        way_of_point: (points,) The position of each point's way.
        node_ids: (points,) The id of each point's node.
        lonlat: (points, 2) Each point's place, or NaN if the file lacks it.
        barriers: The tags of each barrier, by its node's id.
        restrictions: The turn restrictions.
        other_ways: How many highways are no streets, being paths, tracks and the like.
    """

    way_ids: Any
    tags: pd.DataFrame
    way_of_point: Any
    node_ids: Any
    lonlat: Any
    barriers: pd.DataFrame
    restrictions: list[Relation]
    other_ways: int


def osmium_file(path: Path) -> Any:
    """A file as osmium takes it, with its format told by its suffix."""
    import osmium

    return osmium.io.File(str(path.resolve()), _FORMATS[path.suffix.lower()])


@contextmanager
def reading() -> Iterator[None]:
    """Turn whatever a damaged file raises into an InputError."""
    import osmium

    try:
        yield
    except InputError:
        raise
    except (EOFError, OSError, RuntimeError, ValueError, ExpatError, zlib.error, osmium.InvalidLocationError) as error:
        raise InputError(f"it is not a readable OpenStreetMap file ({error}). Download it again.") from error


def read_extract(path: Path, warnings: list[str]) -> Extract:
    """Read a file in XML or PBF. `warnings` gains a sentence for each kind of thing that is left out."""
    import osmium

    is_xml = path.suffix.lower() != ".pbf"
    file = osmium_file(path)
    with reading():
        markup = read_markup(path) if is_xml else Markup()
        header = osmium.FileProcessor(file).header
        if header.has_multiple_object_versions:
            raise InputError("it is a history or a list of changes. Give an extract of the map at one time.")
        found = _Found(markup)
        for thing in _things_for_cars(file):
            found.add(thing)
        extract = found.extract()

        # The quick index of places takes no negative ids, which editors write, and no nodes after their ways. It also
        # overwrites places that a way carries itself. Any other PBF that lacks nodes was just cut at its border.
        lacks_place = np.isnan(extract.lonlat[:, LON])
        lacking_ids = extract.node_ids[lacks_place]
        if len(lacking_ids) and (is_xml or lacking_ids.min() < 0 or _has_places_on_ways(header)):
            extract.lonlat[lacks_place] = _look_up_places(file, lacking_ids.tolist())

    if header.get("generator").startswith(DOWNLOADED_BY):
        warnings.append(header.get("generator").removeprefix(DOWNLOADED_BY))
    if markup.remark:
        warnings.append(f'The export may have been cut short. It says: "{shorten(markup.remark, _LONGEST_REMARK)}"')
    warnings += found.left_out()
    return extract


def _things_for_cars(file: Any) -> Any:
    """The objects that may matter. osmium's own filters skip the rest far quicker than Python could."""
    import osmium

    restriction_tags = [("type", name) for name in _RESTRICTION_TYPES]
    return (
        osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION)
        .with_locations()
        .with_filter(_only_for(osmium.osm.NODE, osmium.filter.KeyFilter("barrier")))
        .with_filter(_only_for(osmium.osm.WAY, osmium.filter.KeyFilter("highway", "route")))
        .with_filter(_only_for(osmium.osm.RELATION, osmium.filter.TagFilter(*restriction_tags)))
    )


def _only_for(kind: Any, osmium_filter: Any) -> Any:
    """The filter, made to let all other kinds of object pass."""
    osmium_filter.enable_for(kind)
    return osmium_filter


def _has_places_on_ways(header: Any) -> bool:
    features = [header.get(f"pbf_optional_feature_{number}") for number in range(_MOST_PBF_FEATURES)]
    return "LocationsOnWays" in features


def _look_up_places(file: Any, node_ids: list[int]) -> Any:
    """The (nodes, 2) places of these nodes, from a slower pass of its own through the file."""
    import osmium

    wanted = set(node_ids)
    places = {}
    only_roads = _only_for(osmium.osm.WAY, osmium.filter.KeyFilter("highway"))
    thing: Any
    for thing in osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_filter(only_roads):
        nodes = [(node.ref, node) for node in thing.nodes] if thing.is_way() else [(thing.id, thing)]
        for node_id, node in nodes:
            if node_id in wanted and node.location.valid():
                places[node_id] = (node.lon, node.lat)
    return np.array([places.get(node_id, _NOWHERE) for node_id in node_ids])


@dataclass(frozen=True, slots=True)
class _Way:
    """A street, with the positions of its `points` among all that were read."""

    tags: dict[str, str]
    points: range


class _Found:
    """Copies what matters of each object, since osmium frees it at once. Of several with one id, the newest is kept."""

    def __init__(self, markup: Markup) -> None:
        self.markup = markup
        self.ways: dict[int, _Way] = {}
        self.node_ids = array("q")
        self.places = array("i")
        self.barriers: dict[int, list[str]] = {}
        self.restrictions: dict[int, Relation] = {}
        self.versions: dict[tuple[str, int], int] = {}
        self.other_ways: set[int] = set()
        self.ferries: set[int] = set()
        self.deleted: set[int] = set()
        self.repeated: set[int] = set()

    def add(self, thing: Any) -> None:
        """Take a node, a way or a relation."""
        if self.markup.is_deleted(thing):
            if thing.is_way():
                self.deleted.add(thing.id)
        elif thing.is_way():
            self._add_way(thing)
        elif self._is_newest(thing):
            if thing.is_node():
                self.barriers[thing.id] = [thing.tags.get(key, "") for key in BARRIER_KEYS]
            else:
                members = [(member.role, member.type, member.ref) for member in thing.members]
                self.restrictions[thing.id] = Relation(dict(thing.tags), members)

    def _is_newest(self, thing: Any) -> bool:
        key = (thing.type_str(), thing.id)
        version: int = thing.version
        self.versions[key] = max(version, self.versions.get(key, 0))
        return version == self.versions[key]

    def _add_way(self, way: Any) -> None:
        highway = way.tags.get("highway")
        if highway not in STREETS or len(way.nodes) < 2:
            if way.tags.get("route") == "ferry":
                self.ferries.add(way.id)
            elif highway:
                self.other_ways.add(way.id)
            return
        if way.id in self.ways:
            self.repeated.add(way.id)
        if not self._is_newest(way):
            return

        first = len(self.node_ids)
        for node in way.nodes:
            place = node.location
            self.node_ids.append(node.ref)
            self.places.append(place.x)
            self.places.append(place.y)
        tags = {key: value for key, value in way.tags if key in _KEPT_KEYS}
        self.ways[way.id] = _Way(tags, range(first, len(self.node_ids)))
        check_arc_count(len(self.ways))

    def extract(self) -> Extract:
        """All that was found, as arrays and tables."""
        ways = self.ways.values()
        points = np.fromiter((point for way in ways for point in way.points), np.int64)
        lonlat = np.array(self.places).reshape(-1, 2)[points] / _UNITS_PER_DEGREE
        lonlat[(np.abs(lonlat) > (180, 90)).any(axis=1)] = np.nan
        return Extract(
            way_ids=np.fromiter(self.ways, np.int64),
            tags=pd.DataFrame([way.tags for way in ways], dtype="str").fillna(""),
            way_of_point=np.repeat(np.arange(len(ways)), [len(way.points) for way in ways]),
            node_ids=np.array(self.node_ids)[points],
            lonlat=lonlat,
            barriers=pd.DataFrame(list(self.barriers.values()), list(self.barriers), list(BARRIER_KEYS), dtype="str"),
            restrictions=list(self.restrictions.values()),
            other_ways=len(self.other_ways),
        )

    def left_out(self) -> list[str]:
        """Sentences on the ways that are not in the extract."""
        sentences = []
        if self.deleted:
            sentences.append(f"Left out {counted(len(self.deleted), 'way')} that the file marks as deleted.")
        if self.repeated:
            sentences.append(f"Kept only the newest copy of {counted(len(self.repeated), 'repeated way')}.")
        if self.ferries:
            sentences.append(f"Left out {counted(len(self.ferries), 'ferry route')}.")
        return sentences
