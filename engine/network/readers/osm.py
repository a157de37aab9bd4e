"""Raw OpenStreetMap extracts, as XML (also compressed) or PBF.

A *way* is OpenStreetMap's line, a list of its nodes with some tags. The ways that are streets are cut where they share
a node, and pieces that merely carry on from each other are merged again.
"""

import bz2
import gzip
import zlib
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import check_size, chunks
from engine.network.cleaning import columns
from engine.network.cleaning.chains import merge_chains
from engine.network.cleaning.junctions import cut_at_junctions
from engine.network.geometry import LON, Polylines
from engine.network.roads import Options, Roads, check_arc_count
from engine.wording import counted

_FORMATS = {".osm": "osm", ".xml": "osm", ".gz": "osm.gz", ".bz2": "osm.bz2", ".pbf": "pbf"}
_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_STREETS = {
    *_MAIN_ROADS,
    *(f"{name}_link" for name in _MAIN_ROADS),
    "unclassified",
    "residential",
    "living_street",
    "road",
}
_TAGS = "highway name maxspeed oneway junction tunnel area access vehicle motor_vehicle motorcar".split()
_NOWHERE = (np.nan, np.nan)


@dataclass
class _Ways:
    """The streets of a file, in flat arrays that grow as it is read.

    Attributes:
        tags: For each way, its values of `_TAGS`.
        start: Way i has the points from `start[i]` up to `start[i + 1]`.
        node_ids: The id of each point.
        lonlat: The longitude and the latitude of each point in turn. They are NaN if the file lacks its node.
        others: How many ways were skipped, being paths, tracks and the like.
    """

    tags: list[tuple[str, ...]] = field(default_factory=list)
    start: list[int] = field(default_factory=lambda: [0])
    node_ids: Any = field(default_factory=lambda: array("q"))
    lonlat: Any = field(default_factory=lambda: array("d"))
    others: int = 0


def read_osm(path: Path, _: Options) -> Roads:
    """Read the streets for cars of an extract, as a link from each junction to the next."""
    import osmium

    file_format = _FORMATS[path.suffix.lower()]
    try:
        if path.suffix.lower() in (".gz", ".bz2"):
            _check_unpacked_size(path)
        file = osmium.io.File(str(path.resolve()), file_format)
        ways = _streets(file)
        lonlat = np.array(ways.lonlat).reshape(-1, 2)
        if file_format != "pbf" and np.isnan(lonlat).any():
            # Editors write negative ids, and some exports put the ways first; the quick index takes neither.
            lonlat = _look_up_nodes(file, ways.node_ids)
    except InputError:
        raise
    except (EOFError, OSError, RuntimeError, ValueError, zlib.error, osmium.InvalidLocationError) as error:
        raise InputError(f"it is not a readable OpenStreetMap file ({error}). Download it again.") from error
    return _roads(ways, lonlat)


def _look_up_nodes(file: Any, node_ids: Any) -> Any:
    """The (nodes, 2) places of these nodes, from a pass of its own through the file."""
    import osmium

    wanted = set(node_ids)
    places = {}
    node: Any
    for node in osmium.FileProcessor(file, osmium.osm.NODE):
        if node.id in wanted and node.location.valid():
            places[node.id] = (node.lon, node.lat)
    return np.array([places.get(node_id, _NOWHERE) for node_id in node_ids])


def _check_unpacked_size(path: Path) -> None:
    size = 0
    open_packed = gzip.open if path.suffix.lower() == ".gz" else bz2.open
    with open_packed(path, "rb") as file:
        for chunk in chunks(file):  # type: ignore[arg-type]
            size += len(chunk)
            check_size(size)


def _streets(file: Any) -> _Ways:
    import osmium

    ways = _Ways()
    only_ways = osmium.filter.EntityFilter(osmium.osm.WAY)
    only_roads = osmium.filter.KeyFilter("highway")
    way: Any
    for way in osmium.FileProcessor(file).with_locations().with_filter(only_ways).with_filter(only_roads):
        if way.tags["highway"] not in _STREETS or len(way.nodes) < 2:
            ways.others += 1
            continue
        ways.tags.append(tuple(way.tags.get(tag, "") for tag in _TAGS))
        for node in way.nodes:
            place = node.location
            ways.node_ids.append(node.ref)
            ways.lonlat.extend((place.lon, place.lat) if place.valid() else _NOWHERE)
        ways.start.append(len(ways.node_ids))
        check_arc_count(len(ways.tags))
    return ways


def _roads(ways: _Ways, lonlat: Any) -> Roads:
    tags = pd.DataFrame(ways.tags, columns=_TAGS, dtype="str")
    for_cars = columns.for_cars(tags, tags["highway"].to_numpy())
    warnings = []
    left_out = ways.others + int((~for_cars).sum())
    if left_out:
        warnings.append(f"Left out {counted(left_out, 'way')}: paths, tracks, service and private roads.")

    way_of_point = np.repeat(np.arange(len(tags)), np.diff(ways.start))
    runs, points = _drivable_runs(lonlat, way_of_point, for_cars, warnings)
    if not len(points):
        return Roads(tags[:0])
    node_ids, vertex = np.unique(np.array(ways.node_ids)[points], return_inverse=True)
    pieces, run_of_piece, ends = cut_at_junctions(runs, vertex)
    way_of_run = way_of_point[points[runs.start[:-1]]]
    lines, links, ends = _simplified(pieces, tags.iloc[way_of_run[run_of_piece]].reset_index(drop=True), ends)

    end_ids = node_ids[ends].astype(str)
    links["from"], links["to"] = end_ids.T
    links["length_m"] = lines.lengths_m()
    links["geometry"] = lines.to_shapely()
    end_lonlat = np.stack([lines.first, lines.last], axis=1).reshape(-1, 2)
    nodes = pd.DataFrame(end_lonlat, end_ids.ravel(), ["x", "y"])
    nodes = nodes[~nodes.index.duplicated()]
    return Roads(links, nodes, directed=False, each_row_a_street=True, from_osm=True, warnings=warnings)


def _drivable_runs(lonlat: Any, way_of_point: Any, for_cars: Any, warnings: list[str]) -> tuple[Polylines, Any]:
    """The unbroken stretches of the ways for cars, and the rows of `lonlat` that they are made of.

    An extract that was cut at its border lacks some nodes. What lies between the gaps is kept.
    """
    has_place = ~np.isnan(lonlat[:, LON])
    broken_ways = np.unique(way_of_point[~has_place & for_cars[way_of_point]])
    if len(broken_ways):
        warnings.append(f"Cut {counted(len(broken_ways), 'way')} where the file lacks nodes.")

    is_usable = has_place & for_cars[way_of_point]
    is_segment = (way_of_point[1:] == way_of_point[:-1]) & is_usable[1:] & is_usable[:-1]
    continues_run = np.r_[False, is_segment][: len(lonlat)]
    leads_on = np.r_[is_segment, False][: len(lonlat)]
    points = np.flatnonzero(continues_run | leads_on)
    start = np.r_[np.flatnonzero(~continues_run[points]), len(points)]
    return Polylines(lonlat[points], start.astype(np.int32)), points


def _simplified(pieces: Polylines, tags: pd.DataFrame, ends: Any) -> tuple[Polylines, pd.DataFrame, Any]:
    """Merge pieces that carry on from each other with the same tags. Returns the new lines, tags and ends."""
    kind = tags.groupby(_TAGS, sort=False).ngroup().tolist()
    direction = columns.directions(tags, "oneway", warnings=[])
    one_way = np.isin(direction, (columns.FORWARD, columns.BACKWARD)).tolist()
    lines, leaders, ends = merge_chains(pieces, ends, kind, one_way)
    return lines, tags.iloc[leaders].reset_index(drop=True), ends
