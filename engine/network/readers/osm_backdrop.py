"""The water and the parks of an OpenStreetMap extract.

An area is a closed way, or a *multipolygon*: a relation whose ways join up into outer rings and holes. The sea is
neither. It is whatever lies to the right of the ways that are tagged as coastline.

An extract that was cut at its border lacks some nodes and ways, so any of these lines may have loose ends.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from engine.network.backdrop import Area, Kind, polygons_of, simplified

_KINDS: dict[tuple[str, str], Kind] = {
    ("natural", "water"): "water",
    ("waterway", "riverbank"): "water",
    ("waterway", "dock"): "water",
    ("landuse", "reservoir"): "water",
    ("leisure", "park"): "park",
    ("leisure", "garden"): "park",
    ("leisure", "common"): "park",
    ("landuse", "recreation_ground"): "park",
    ("landuse", "village_green"): "park",
    ("landuse", "cemetery"): "park",
    ("landuse", "forest"): "park",
    ("natural", "wood"): "park",
}
_COASTLINE = ("natural", "coastline")
_TOLERANCE_M = 2
# Of a region's many ponds and woods, only so many are made into shapes: those with the longest outlines.
_MOST_AREAS = 3000
# The library's filter of ids takes memory in proportion to the largest, and no negative ones.
_WAY_IDS = range(1, 2**33)
# An outline with loose ends is closed only if the straight lines that it needs add at most this share to it.
_MOST_GUESSED = 0.6
_MOST_LOOSE_LINES = 50
# In degrees: how far beside a coastline its water is looked for, and how far a loose end is led past the border.
_NUDGE = 1e-7
# A part of the map is sea if this share of the coast around it says so.
_LEAST_AGREEMENT = 0.9


@dataclass
class _Outline:
    """An area as the file gives it: its own lines, or the ids of the ways that hold them."""

    kind: Kind
    name: str
    outer: list[Any] = field(default_factory=list)
    inner: list[Any] = field(default_factory=list)
    members: list[tuple[int, str]] = field(default_factory=list)


def read_backdrop(osmium_file: Any) -> list[Area]:
    """The water and the parks of an `osmium.io.File`, simplified. If they cannot be read, there are none."""
    try:
        return _areas(osmium_file)
    except Exception:
        # The roads are what the user asked for, and no fault in their decoration may cost them those.
        return []


def _areas(file: Any) -> list[Area]:
    outlines, coast, box = _read(file)
    outlines.sort(key=lambda outline: -sum(line.length for line in outline.outer))
    areas = [Area(outline.kind, outline.name, _shape(outline)) for outline in outlines[:_MOST_AREAS]]
    if box is None:
        box = shapely.envelope(shapely.GeometryCollection([*coast, *(area.shape for area in areas)]))
    if coast and box.area:
        areas.insert(0, Area("water", "", _sea(coast, box)))
    return simplified([Area(area.kind, area.name, area.shape & box) for area in areas], _TOLERANCE_M)


def _read(file: Any) -> tuple[list[_Outline], list[Any], Any]:
    """A file's outlines, its coastlines, and the box that it says it covers, or None."""
    import osmium

    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    no_nodes = osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.RELATION)
    wanted = osmium.filter.TagFilter(*_KINDS, _COASTLINE)

    def objects(entities: Any, *filters: Any) -> Any:
        processor = osmium.FileProcessor(file, entities)
        for step in filters:
            processor.with_filter(step)
        return processor

    outlines, coast = _tagged(objects(osmium.osm.ALL, locations, no_nodes, wanted))
    if outlines and not coast and not any(outline.outer for outline in outlines):
        # Some exports put the ways before their nodes, whose places are known by now.
        outlines, coast = _tagged(objects(osmium.osm.WAY | osmium.osm.RELATION, wanted, locations))

    if member_ids := {way_id for outline in outlines for way_id, _ in outline.members if way_id in _WAY_IDS}:
        ways = objects(osmium.osm.WAY, osmium.filter.IdFilter(member_ids), locations)
        lines = {way.id: _lines(way) for way in ways}
        for outline in outlines:
            for way_id, role in outline.members:
                (outline.inner if role == "inner" else outline.outer).extend(lines.get(way_id, ()))

    stated = objects(osmium.osm.NOTHING).header.box()
    if not stated.valid() or not stated.size():
        return outlines, coast, None
    south_west, north_east = stated.bottom_left, stated.top_right
    return outlines, coast, shapely.box(south_west.lon, south_west.lat, north_east.lon, north_east.lat)


def _tagged(objects: Any) -> tuple[list[_Outline], list[Any]]:
    """The outlines and the coastlines among some ways and relations."""
    outlines = []
    coast = []
    for thing in objects:
        tags = thing.tags
        if thing.deleted or tags.get("covered") == "yes" or tags.get("location") == "underground":
            continue
        if thing.is_way() and tags.get("natural") == "coastline":
            coast += _lines(thing)
        kind = next((kind for (key, value), kind in _KINDS.items() if tags.get(key) == value), None)
        if kind is None:
            continue
        name = tags.get("name", "")
        if thing.is_way() and len(thing.nodes) > 3 and thing.is_closed():
            outlines.append(_Outline(kind, name, outer=_lines(thing)))
        elif thing.is_relation() and tags.get("type") == "multipolygon":
            members = [(member.ref, member.role) for member in thing.members if member.type == "w"]
            outlines.append(_Outline(kind, name, members=list(dict.fromkeys(members))))
    return outlines, coast


def _lines(way: Any) -> list[Any]:
    """A way as a line, or as the stretches between the nodes that the file lacks."""
    import osmium

    try:
        return [shapely.from_wkb(osmium.geom.WKBFactory().create_linestring(way))]
    except (osmium.InvalidLocationError, RuntimeError):
        stretches: list[list[tuple[float, float]]] = [[]]
        for node in way.nodes:
            if node.location.valid():
                stretches[-1].append((node.lon, node.lat))
            else:
                stretches.append([])
        return [shapely.LineString(stretch) for stretch in stretches if len(stretch) > 1]


def _shape(outline: _Outline) -> Any:
    """What lies inside the outer rings and outside the inner ones. An island in a hole is inside again."""
    outer = _rings(outline.outer)
    rings = [*outer, *_rings(outline.inner)] if outer else []
    shape = shapely.Polygon()
    for ring in rings:
        patch = shapely.MultiPolygon(list(polygons_of(shapely.make_valid(shapely.Polygon(ring)))))
        shape = patch if shape.is_empty else shape ^ patch
    return shape


def _rings(lines: list[Any]) -> list[Any]:
    """The (points, 2) rings that some lines join up into."""
    joined = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))) if len(lines) > 1 else lines
    rings = [shapely.get_coordinates(line) for line in joined if line.is_closed]
    loose = [line for line in joined if not line.is_closed]
    if 0 < len(loose) <= _MOST_LOOSE_LINES:
        ring = _end_to_end([shapely.get_coordinates(line) for line in loose])
        if shapely.LineString([*ring, ring[0]]).length <= (1 + _MOST_GUESSED) * shapely.length(loose).sum():
            rings.append(ring)
    return [ring for ring in rings if len(ring) > 3]


def _end_to_end(lines: list[Any]) -> Any:
    """One (points, 2) line through all of these, which goes on from each end to the nearest that is left."""
    chain = [lines.pop()]
    while lines:
        ends = np.array([[line[0], line[-1]] for line in lines])
        gaps = np.linalg.norm(ends - chain[-1][-1], axis=2)
        nearest, backwards = divmod(int(gaps.argmin()), 2)
        line = lines.pop(nearest)
        chain.append(line[::-1] if backwards else line)
    return np.vstack(chain)


def _sea(coast: list[Any], box: Any) -> Any:
    """The parts of a box that lie to the right of the coast."""
    shores = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(coast), directed=True))
    ends = shapely.get_parts(shapely.boundary(shores))
    # A shore that stops short is led on to the nearest border, so that it divides the box.
    beyond = box.buffer(_NUDGE, join_style="mitre").exterior
    leads = shapely.shortest_line(ends[shapely.intersects(box, ends)], beyond)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*shores, *leads, box.exterior])]))
    faces = faces[shapely.contains(box, shapely.point_on_surface(faces))]

    points, shore_of_point = shapely.get_coordinates(shores, return_index=True)
    is_segment = shore_of_point[1:] == shore_of_point[:-1]
    middles = ((points[1:] + points[:-1]) / 2)[is_segment]
    east, north = (points[1:] - points[:-1])[is_segment].T
    to_the_right = _NUDGE * np.column_stack([north, -east]) / np.hypot(east, north).clip(1e-12)[:, None]

    def votes(places: Any) -> Any:
        face_of_vote, _ = shapely.STRtree(shapely.points(places)).query(faces, predicate="contains")
        return np.bincount(face_of_vote, minlength=len(faces))

    wet = votes(middles + to_the_right)
    dry = votes(middles - to_the_right)
    return shapely.union_all(faces[wet > _LEAST_AGREEMENT * (wet + dry)])
