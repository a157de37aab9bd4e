"""What the browser gets: the roads and their speeds as bytes, which static/packet.js reads, and the scene as JSON.

The three travel apart because they change at different rates. The roads, with their names and their backdrop, change
only with the network, the speeds with each edit of the traffic, and the scene with almost every click.
"""

import hashlib
import json
import struct
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from dashboard.display import palette, units
from dashboard.map.scene import Scene, Switch, frame
from dashboard.map.tiles import TILE_CREDIT, TILES
from dashboard.wording import BAND_LABELS, HEADINGS, file_stem, heading_index
from engine.arrays import Floats
from engine.network.backdrop import polygons_of
from engine.network.flow import through_traffic
from engine.network.network import Network
from engine.network.writing import OSM_CREDIT
from engine.scenario.scenario import Scenario
from engine.traffic.field import SpeedField
from engine.traffic.summary import BANDS

# A road's rank sets how boldly it is drawn.
_MINOR, _MIDDLING, _MAIN = range(3)
_CLASS_RANKS = {"motorway": _MAIN, "trunk": _MAIN, "primary": _MAIN, "secondary": _MIDDLING, "tertiary": _MIDDLING}
# Where middling and main roads begin: in multiples of the median speed, or in quantiles of through traffic.
_RANK_SPEED_RATIOS = (1.15, 1.5)
_RANK_FLOW_QUANTILES = (0.85, 0.97)
# Where more arcs than this are in view, minor streets are left out.
_MOST_DRAWN = 60_000
_MAP_COLOURS = ("ink", "muted", "paper", "ground", "alert", "caution", "wrong", "streets")
# How much larger lines and text are on a projector.
_PROJECTED_SIZE = 1.35
# deck.gl's world is 512 units wide at zoom 0.
_HALF_WORLD = 256
# The browser's typed arrays must start at a multiple of their item's size.
_ALIGNMENT_BYTES = 4


@dataclass(frozen=True)
class RoadsPacket:
    """A network's packed roads. `id` names the network, so that the browser never pairs it with another's speeds."""

    id: str
    content: bytes


_ROADS: WeakKeyDictionary[Network, RoadsPacket] = WeakKeyDictionary()


def _pack(header: dict[str, Any], **arrays: Any) -> bytes:
    """Return the header's length, the JSON header, and then each array, all padded to four bytes."""
    listing = [[name, array.dtype.name, array.size] for name, array in arrays.items()]
    header_bytes = json.dumps({**header, "arrays": listing}).encode()
    parts = [struct.pack("<I", len(header_bytes)), header_bytes]
    parts += [array.tobytes() for array in arrays.values()]
    return b"".join(map(_padded, parts))


def _padded(part: bytes) -> bytes:
    missing = -len(part) % _ALIGNMENT_BYTES
    return part + bytes(missing)


def _mercator(lonlat: Floats) -> Floats:
    """Project rows of longitude and latitude onto deck.gl's world at zoom 0, with y to the north."""
    lon, lat = np.radians(lonlat.clip((-180, -85), (180, 85))).T
    x = _HALF_WORLD + _HALF_WORLD / np.pi * lon
    y = _HALF_WORLD + _HALF_WORLD / np.pi * np.arcsinh(np.tan(lat))
    return np.column_stack([x, y])


def _ranks(network: Network) -> Any:
    """Return each arc's rank: by its class, else by its speed, else in a large city by its through traffic."""
    classes = network.road_class
    by_class = np.array([_CLASS_RANKS.get(name.removesuffix("_link"), _MINOR) for name in classes.categories])
    if by_class.any():
        return by_class[classes.codes]
    by_speed = np.digitize(network.free_flow_kmh / np.median(network.free_flow_kmh), _RANK_SPEED_RATIOS)
    if by_speed.any() or network.arc_count <= _MOST_DRAWN:
        return by_speed
    flow = through_traffic(network)
    return np.digitize(flow, np.quantile(flow, _RANK_FLOW_QUANTILES), right=True)


def _is_two_way(network: Network) -> Any:
    """Return for each arc whether another runs from its head back to its tail."""
    tail = network.graph.tail.astype(np.int64)
    head = network.graph.head.astype(np.int64)
    # Two 32-bit node numbers make one 64-bit key.
    forward = tail << 32 | head
    backward = head << 32 | tail
    return np.isin(backward, forward)


def _is_twin(network: Network) -> Any:
    """Return for each arc whether it is the second direction of a street, which lies on the same line as the first."""
    middles = np.add.reduceat(network.shapes.points, network.shapes.start[:-1]) / np.diff(network.shapes.start)[:, None]
    ends = np.sort([network.graph.tail, network.graph.head], axis=0)
    streets = pd.DataFrame(np.column_stack([*ends, middles.round(6), network.name.codes, network.road_class.codes]))
    return streets.duplicated().to_numpy()


def _box(points: Floats) -> list[float]:
    """Return the west, south, east and north of some points."""
    return [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]


def _backdrop(network: Network, origin: Floats) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return what the header says of the water and the parks, the largest first, and the arrays of their rings."""
    areas = []
    rings: list[Floats] = []
    for area in sorted(network.backdrop, key=lambda area: -area.shape.area):
        # The browser tells a hole by its running the other way round.
        outlines = shapely.get_rings(shapely.orient_polygons(polygons_of(area.shape)))
        own = [_mercator(shapely.get_coordinates(outline)) - origin for outline in outlines]
        if own:
            span = [len(rings), len(rings) + len(own)]
            areas.append({"kind": area.kind, "name": area.name, "rings": span, "box": _box(np.vstack(own))})
            rings += own
    points = np.vstack([np.empty((0, 2)), *rings])
    header = {"areas": areas, "backdropBox": _box(points) if areas else None}
    starts = np.cumsum([0, *map(len, rings)], dtype=np.int32)
    return header, {"ringPoints": points.astype(np.float32), "ringStart": starts}


def roads_packet(network: Network) -> RoadsPacket:
    """Return a network's roads, packed. The packet is made once, and kept for as long as the network lives."""
    if network not in _ROADS:
        _ROADS[network] = _pack_roads(network)
    return _ROADS[network]


def _pack_roads(network: Network) -> RoadsPacket:
    points = _mercator(network.shapes.points)
    origin = points.mean(axis=0)
    backdrop_header, backdrop_arrays = _backdrop(network, origin)
    arrays = {
        # Offsets from the centre keep their precision in 32 bits.
        "points": (points - origin).astype(np.float32),
        "start": network.shapes.start,
        "rank": _ranks(network).astype(np.uint8),
        "twoWay": _is_two_way(network).astype(np.uint8),
        "isTwin": _is_twin(network).astype(np.uint8),
        "noThrough": network.no_through.astype(np.uint8),
        "kerbside": np.isin(np.arange(network.arc_count), network.kerbside_arcs).astype(np.uint8),
        "freeKmh": network.free_flow_kmh.astype(np.float32),
        "lengthM": network.length_m.astype(np.float32),
        "name": network.name.codes.astype(np.int32),
        "heading": heading_index(network.shapes.first, network.shapes.last).astype(np.uint8),
        **backdrop_arrays,
    }
    header = {
        "kind": "roads",
        "origin": origin.tolist(),
        "names": list(network.name.categories),
        "headings": HEADINGS,
        "mostDrawn": _MOST_DRAWN,
        "medianArcM": float(np.median(network.length_m)),
        "box": _box(points - origin),
        "bannedTurns": [list(map(int, turn)) for turn in network.banned_turns],
        **backdrop_header,
    }
    identity = hashlib.sha256(_pack(header, **arrays)).hexdigest()[:16]
    return RoadsPacket(identity, _pack({**header, "network": identity}, **arrays))


def speeds_packet(network: Network, speeds: SpeedField, kind: str = "speeds") -> bytes:
    """Return a speed field, packed. `kind` is "speeds", or "otherSpeeds" for the earlier side of a comparison."""
    header = {"kind": kind, "network": roads_packet(network).id, "binS": speeds.bin_s}
    smallest_index_type = np.min_scalar_type(len(speeds.multiplier))
    return _pack(
        header,
        profile=speeds.profile.astype(smallest_index_type),
        multiplier=speeds.multiplier.astype(np.float32),
        floorKmh=speeds.floor_kmh.astype(np.float32),
    )


def _look(size: float) -> dict[str, Any]:
    """Return the colours and units being shown, as the `Look` of static/types.js."""
    colours = palette()
    unit = units()
    bands = zip(BANDS, BAND_LABELS, colours.slowdown, strict=True)
    return {
        **{name: getattr(colours, name) for name in _MAP_COLOURS},
        "areas": {
            "water": {"fill": colours.water, "ink": colours.water_ink},
            "park": {"fill": colours.park, "ink": colours.park_ink},
        },
        "bands": [{"from": start, "label": label, "colour": colour} for start, label, colour in bands],
        "units": {
            "long": unit.long,
            "longM": unit.long_m,
            "short": unit.short,
            "shortM": unit.short_m,
            "speed": unit.speed,
        },
        "size": size,
    }


def _switch(switch: Switch | None) -> dict[str, Any]:
    """Return the switch's buttons, the mode that it starts in, and which speeds its earlier side has."""
    if switch is None:
        return {"labels": {}, "start": "after", "before": "same", "cue": ""}
    labels = {
        "before": switch.before,
        "between": switch.between,
        "after": switch.after,
        "together": switch.together,
        "split": "Split",
    }
    if switch.start:
        start = switch.start
    elif switch.starts_split:
        start = "split"
    elif switch.together:
        start = "together"
    else:
        start = "after"
    return {
        "labels": {mode: label for mode, label in labels.items() if label},
        "start": start,
        "cue": switch.cue,
        "before": switch.before_speeds if isinstance(switch.before_speeds, str) else "other",
    }


def _credit(network: Network, *, tiles: bool) -> str:
    """Return the credit for the roads and for the background map. One source is named once."""
    sources = []
    if network.source.from_osm:
        sources.append(OSM_CREDIT)
    if tiles and TILE_CREDIT not in sources:
        sources.append(TILE_CREDIT)
    return " · ".join(sources)


def scene_packet(
    scenario: Scenario, scene: Scene, title: str, view: str, *, tiles: bool = False, presenting: bool = False
) -> dict[str, Any]:
    """Return all that the map needs besides roads and speeds, as the `Scene` of static/types.js.

    Args:
        scenario: The scenario that is shown.
        scene: What lies on its roads.
        title: The heading of a saved picture or video.
        view: The view's name. The browser keeps a clock and a position of the switch for each view.
        tiles: Whether to show the background map.
        presenting: Whether the map is on a projector, where it is drawn larger and takes no clicks.
    """
    clock = scene.clock
    return {
        "network": roads_packet(scenario.network).id,
        "view": view + scene.variant,
        "title": title,
        "fileName": file_stem(f"{scenario.settings.name} {view}"),
        "frame": frame(scenario, scene),
        "hint": "" if presenting else scene.hint,
        "clock": {"spanS": clock.span_s, "startS": clock.start_s, "keepS": clock.keep_s, "cue": clock.cue},
        "switch": _switch(scene.switch),
        "markers": scene.markers,
        "routes": scene.routes,
        "vehicle": scene.vehicle,
        "dots": scene.dots,
        "stale": scene.stale,
        "action": scene.action,
        "wrongArcs": scene.wrong_arcs,
        "rings": scene.rings,
        "tiles": TILES if tiles else None,
        "credit": _credit(scenario.network, tiles=tiles),
        "look": _look(_PROJECTED_SIZE if presenting else 1),
        "presenting": presenting,
    }
