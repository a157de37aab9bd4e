"""What the browser gets: the roads and their speeds as bytes, which static/packet.js reads, and the scene."""

import hashlib
import json
import struct
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.display import palette, units
from dashboard.map.scene import Scene, Switch, frame
from dashboard.map.tiles import TILE_CREDIT, TILES
from dashboard.wording import BAND_LABELS, HEADINGS, file_stem, heading_index
from engine.arrays import Floats
from engine.network.flow import through_traffic
from engine.network.network import Network
from engine.network.writing import OSM_CREDIT
from engine.scenario.scenario import Scenario
from engine.traffic.field import SpeedField
from engine.traffic.summary import BANDS

_CLASS_RANKS = {"motorway": 2, "trunk": 2, "primary": 2, "secondary": 1, "tertiary": 1}
# Where more arcs than this are in view, minor streets are left out.
_MOST_DRAWN = 60_000
_PROJECTED_SIZE = 1.35


@dataclass(frozen=True)
class RoadsPacket:
    """`id` names the network, so that the browser never pairs it with another's speeds."""

    id: str
    content: bytes


_ROADS: WeakKeyDictionary[Network, RoadsPacket] = WeakKeyDictionary()


def _pack(header: dict[str, Any], **arrays: Any) -> bytes:
    """The header's length, the JSON header, then each array, all padded to four bytes."""
    listing = [[name, array.dtype.name, array.size] for name, array in arrays.items()]
    parts = [
        json.dumps({**header, "arrays": listing}).encode(),
        *(array.tobytes() for array in arrays.values()),
    ]
    return struct.pack("<I", len(parts[0])) + b"".join(part + b"\0" * (-len(part) % 4) for part in parts)


def _mercator(lonlat: Floats) -> Floats:
    """deck.gl's world at zoom 0: 512 units wide, with y to the north."""
    lon, lat = np.radians(lonlat.clip((-180, -85), (180, 85))).T
    return np.column_stack([256 + 256 / np.pi * lon, 256 + 256 / np.pi * np.arcsinh(np.tan(lat))])


def _ranks(network: Network) -> Any:
    """0 for a minor street to 2 for a main road: by class, else by speed, else in a large city by through traffic."""
    by_class = np.array([_CLASS_RANKS.get(name.removesuffix("_link"), 0) for name in network.road_class.categories])
    if by_class.any():
        return by_class[network.road_class.codes]
    by_speed = np.digitize(network.free_flow_kmh / np.median(network.free_flow_kmh), [1.15, 1.5])
    if by_speed.any() or network.arc_count <= _MOST_DRAWN:
        return by_speed
    flow = through_traffic(network)
    return np.digitize(flow, np.quantile(flow, [0.85, 0.97]), right=True)


def roads_packet(network: Network) -> RoadsPacket:
    if network not in _ROADS:
        points = _mercator(network.shapes.points)
        origin = points.mean(axis=0)
        tail, head = network.graph.tail.astype(np.int64), network.graph.head.astype(np.int64)
        arrays = {
            # Offsets from the centre keep their precision in 32 bits.
            "points": (points - origin).astype(np.float32),
            "start": network.shapes.start,
            "rank": _ranks(network).astype(np.uint8),
            "twoWay": np.isin(head << 32 | tail, tail << 32 | head).astype(np.uint8),
            "freeKmh": network.free_flow_kmh.astype(np.float32),
            "lengthM": network.length_m.astype(np.float32),
            "name": network.name.codes.astype(np.int32),
            "heading": heading_index(network.shapes.first, network.shapes.last).astype(np.uint8),
        }
        header = {
            "kind": "roads",
            "origin": origin.tolist(),
            "names": list(network.name.categories),
            "headings": HEADINGS,
            "mostDrawn": _MOST_DRAWN,
        }
        identity = hashlib.sha256(_pack(header, **arrays)).hexdigest()[:16]
        _ROADS[network] = RoadsPacket(identity, _pack({**header, "network": identity}, **arrays))
    return _ROADS[network]


def speeds_packet(network: Network, speeds: SpeedField, kind: str = "speeds") -> bytes:
    header = {"kind": kind, "network": roads_packet(network).id, "binS": speeds.bin_s}
    profile = speeds.profile.astype(np.min_scalar_type(len(speeds.multiplier)))
    multiplier = speeds.multiplier.astype(np.float32)
    return _pack(header, profile=profile, multiplier=multiplier, floorKmh=speeds.floor_kmh.astype(np.float32))


def _look(size: float) -> dict[str, Any]:
    colours, unit = palette(), units()
    bands = zip(BANDS, BAND_LABELS, colours.slowdown, strict=True)
    return {
        **{name: getattr(colours, name) for name in ("ink", "muted", "paper", "ground", "alert", "wrong", "streets")},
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
    if switch is None:
        return {"labels": {}, "start": "after", "before": "same"}
    labels = {"before": switch.before, "after": switch.after, "together": switch.together, "split": "Split"}
    return {
        "labels": {mode: label for mode, label in labels.items() if label},
        "start": "split" if switch.starts_split else "together" if switch.together else "after",
        "before": switch.before_speeds if isinstance(switch.before_speeds, str) else "other",
    }


def scene_packet(
    scenario: Scenario, scene: Scene, title: str, view: str, *, tiles: bool = False, presenting: bool = False
) -> dict[str, Any]:
    clock = scene.clock
    credits = dict.fromkeys([OSM_CREDIT] * scenario.network.source.from_osm + [TILE_CREDIT] * tiles)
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
        "dots": scene.dots,
        "stale": scene.stale,
        "action": scene.action,
        "wrongArcs": scene.wrong_arcs,
        "tiles": TILES if tiles else None,
        "credit": " · ".join(credits),
        "look": _look(_PROJECTED_SIZE if presenting else 1),
        "presenting": presenting,
    }
