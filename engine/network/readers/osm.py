"""Raw OpenStreetMap extracts, as XML (also compressed) or PBF."""

import bz2
import gzip
import zlib
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.errors import InputError
from engine.files import check_size, chunks
from engine.network.cleaning import columns
from engine.network.cleaning.junctions import cut_at_junctions
from engine.network.geometry import Polylines
from engine.network.roads import MOST_ARCS, Options, Roads, check_arc_count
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


@dataclass
class _Ways:
    """Way i has the points start[i]:start[i + 1]."""

    tags: list[tuple[str, ...]] = field(default_factory=list)
    start: list[int] = field(default_factory=lambda: [0])
    node_ids: Any = field(default_factory=lambda: array("q"))
    lonlat: Any = field(default_factory=lambda: array("d"))
    others: int = 0


def read_osm(path: Path, _: Options) -> Roads:
    import osmium

    kind = _FORMATS[path.suffix.lower()]
    try:
        if "." in kind:
            _check_unpacked_size(path)
        file = osmium.io.File(str(path.resolve()), kind)
        ways = _streets(file)
        node_ids, lonlat = np.array(ways.node_ids), np.array(ways.lonlat).reshape(-1, 2)
        if kind != "pbf" and np.isnan(lonlat).any():
            # Editors write negative ids, and some exports put the ways first; the quick index takes neither.
            wanted = set(ways.node_ids)
            nodes = osmium.FileProcessor(file, osmium.osm.NODE)
            found = {n.id: (n.lon, n.lat) for n in nodes if n.id in wanted and n.location.valid()}  # type: ignore[union-attr]
            lonlat = np.array([found.get(node_id, (np.nan, np.nan)) for node_id in ways.node_ids])
    except InputError:
        raise
    except (EOFError, OSError, RuntimeError, ValueError, zlib.error, osmium.InvalidLocationError) as error:
        raise InputError(f"it is not a readable OpenStreetMap file ({error}). Download it again.") from error
    return _roads(ways, node_ids, lonlat)


def _check_unpacked_size(path: Path) -> None:
    size = 0
    with (gzip.open if path.suffix.lower() == ".gz" else bz2.open)(path, "rb") as file:
        for chunk in chunks(file):  # type: ignore[arg-type]
            size += len(chunk)
            check_size(size)


def _streets(file: Any) -> _Ways:
    import osmium

    ways = _Ways()
    only_ways, only_roads = osmium.filter.EntityFilter(osmium.osm.WAY), osmium.filter.KeyFilter("highway")
    way: Any
    for way in osmium.FileProcessor(file).with_locations().with_filter(only_ways).with_filter(only_roads):
        if way.tags["highway"] not in _STREETS or len(way.nodes) < 2:
            ways.others += 1
            continue
        ways.tags.append(tuple(way.tags.get(tag, "") for tag in _TAGS))
        for node in way.nodes:
            place = node.location
            ways.node_ids.append(node.ref)
            ways.lonlat.extend((place.lon, place.lat) if place.valid() else (np.nan, np.nan))
        ways.start.append(len(ways.node_ids))
        if len(ways.tags) > MOST_ARCS:
            check_arc_count(len(ways.tags))
    return ways


def _roads(ways: _Ways, node_ids: Any, lonlat: Any) -> Roads:
    tags = pd.DataFrame(ways.tags, columns=_TAGS, dtype="str")
    for_cars = columns.for_cars(tags, tags["highway"].to_numpy())
    warnings = []
    if left_out := ways.others + int((~for_cars).sum()):
        warnings.append(f"Left out {counted(left_out, 'way')}: paths, tracks, service and private roads.")
    # An extract cut at its border lacks some nodes. What lies between the gaps is kept.
    way = np.repeat(np.arange(len(tags)), np.diff(ways.start))
    located = ~np.isnan(lonlat[:, 0])
    if (~located & for_cars[way]).any():
        warnings.append(f"Cut {counted(len(set(way[~located & for_cars[way]])), 'way')} where the file lacks nodes.")
    drivable = (way[1:] == way[:-1]) & located[1:] & located[:-1] & for_cars[way[1:]]
    edges = np.diff(np.r_[0, drivable, 0])
    first, last = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
    if not len(first):
        return Roads(tags[:0])
    runs = Polylines(np.column_stack([lonlat, np.arange(len(way))]), np.zeros(1, np.int32)).slices(first, last)
    ids, vertex = np.unique(node_ids[runs.points[:, 2].astype(int)], return_inverse=True)
    pieces, run, ends = cut_at_junctions(runs._replace(points=runs.points[:, :2]), vertex)
    links = tags.iloc[way[first][run]].reset_index(drop=True)
    pieces, links, ends = _simplified(pieces, links, ends)
    tips = np.stack([pieces.first, pieces.last], axis=1).reshape(-1, 2)
    nodes = pd.DataFrame(tips, ids[ends.ravel()].astype(str), ["x", "y"])
    links = links.assign(
        **{"from": nodes.index[::2], "to": nodes.index[1::2]},
        length_m=pieces.lengths_m(),
        geometry=pieces.to_shapely(),
    )
    return Roads(
        links,
        nodes[~nodes.index.duplicated()],
        directed=False,
        each_row_a_street=True,
        from_osm=True,
        warnings=warnings,
    )


def _simplified(pieces: Polylines, links: pd.DataFrame, ends: Any) -> tuple[Polylines, pd.DataFrame, Any]:
    """Merge pieces that carry on from each other with the same tags, where nothing else joins."""
    kind = links.groupby(_TAGS, sort=False).ngroup().tolist()
    one_way = (np.nan_to_num(columns.directions(links, "oneway", [])) != 0).tolist()
    tips, touching = ends.tolist(), defaultdict(list)
    for piece, pair in enumerate(tips):
        for side in (0, 1):
            touching[pair[side]].append((piece, side))
    used = [False] * len(tips)

    def extend(piece: int, side: int, far_node: int) -> list[tuple[int, int]]:
        """The pieces beyond one side of a piece, each with the side that leads on."""
        chain = []
        while len(meeting := touching[tips[piece][side]]) == 2:
            other, entry = meeting[meeting[0] == (piece, side)]
            turned = entry == side
            if (
                used[other]
                or kind[other] != kind[piece]
                or (turned and one_way[piece])
                or tips[other][1 - entry] == far_node
            ):
                break
            piece, side, used[other] = other, 1 - entry, True
            chain.append((piece, side))
        return chain

    order: list[tuple[int, bool, int]] = []
    for piece in range(len(tips)):
        if not used[piece]:
            used[piece] = True
            before = extend(piece, 0, tips[piece][1])
            after = extend(piece, 1, tips[before[-1][0]][before[-1][1]] if before else tips[piece][0])
            order += [(other, side == 1, piece) for other, side in reversed(before)]
            order += [(piece, False, piece), *((other, side == 0, piece) for other, side in after)]
    member, backwards, leader = np.array(order).T
    oriented = np.where(backwards[:, None], ends[member, ::-1], ends[member])
    leaders, first = np.unique(leader, return_index=True)
    last = np.r_[first[1:], len(order)] - 1
    merged = pieces.take(member, backwards.astype(bool)).merged(leader)
    return (
        merged,
        links.iloc[leaders].reset_index(drop=True),
        np.column_stack([oriented[first, 0], oriented[last, 1]]),
    )
