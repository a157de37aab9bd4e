"""Putting nodes and lines on the globe."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputError
from engine.network.geometry import LAT, LON, Polylines, distance_m
from engine.network.roads import MissingOptionError

# Plain metres on a plane, for sketches that are nowhere in particular.
_LOCAL = "+proj=eqc +R=6371009"
_DEGREE_SYSTEMS = ("epsg:4326", "ogc:crs84")
_EPSG_SPELLINGS = (
    r"(?:epsg[ :_]*|srid=)?(\d+)(?:\.0)?",
    r"\+?init=epsg:(\d+)(?: +\+(?:no_defs|type=crs|wktext))*",
    r"https?://www\.opengis\.net/(?:def/crs/epsg/[\d.]+/|gml/srs/epsg\.xml#)(\d+)",
)
# Names are no node ids if this share of the lines end farther than this from where their name has been seen.
_ASTRAY_SHARE = 0.05
_SAME_PLACE_M = 30.0

# Turns (n, 2) points in a file's coordinates into longitudes and latitudes.
Projection = Callable[[Floats], Floats]


def to_degrees(crs: Any) -> Projection:
    """The projection from a coordinate system. It raises MissingOptionError for points that fall off the globe."""

    def convert(points: Floats) -> Floats:
        if crs is not None and _modern(crs).lower() not in _DEGREE_SYSTEMS:
            points = np.column_stack(_transformer(_modern(crs)).transform(*points.T))
        if (np.abs(points) <= (180, 90)).all():
            return points
        cause = "it names no coordinate system" if crs is None else "its coordinate system does not fit them"
        raise MissingOptionError(
            f"its coordinates are not longitudes and latitudes, and {cause}. "
            'Give the crs, such as "EPSG:32618", or "local" for plain metres.',
            "crs",
        )

    return convert


def _modern(crs: Any) -> str:
    """A coordinate system in today's spelling, where it has an old one such as {'init': 'epsg:4326'}."""
    text = str(crs).strip()
    if text.startswith(("{'", "{u'")):
        # Old versions of OSMnx and GeoPandas wrote PROJ's parameters as a Python dictionary.
        parameters = re.findall(r"'(\w+)': *(?:u?')?([^',}]*)", text)
        flags = [f"+{name}" for name, value in parameters if value == "True"]
        text = " ".join([f"+{name}={value}" for name, value in parameters if value not in ("True", "False")] + flags)
    for pattern in _EPSG_SPELLINGS:
        if match := re.fullmatch(pattern, text, re.IGNORECASE):
            return f"EPSG:{match[1]}"
    if re.fullmatch(r"wgs[ _-]?(19)?84|(.*[:/])?crs:?84", text, re.IGNORECASE):
        return "OGC:CRS84"
    return text.replace("+init=", "")


def _transformer(crs: str) -> Any:
    import pyproj

    _refuse_file_names(crs)
    definition = _LOCAL if crs == "local" else crs
    try:
        return pyproj.Transformer.from_crs(definition, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise MissingOptionError(
            f'"{crs[:60]}" is not a known coordinate system. Give a code, such as "EPSG:32618".', "crs"
        ) from error


def _refuse_file_names(crs: str) -> None:
    """A PROJ string can name grid and init files, which a stranger's upload has no business opening."""
    is_json_or_wkt = crs.lstrip().startswith("{") or "[" in crs
    if not is_json_or_wkt and ("/" in crs or "\\" in crs):
        raise MissingOptionError('its coordinate system names a file. Give a code, such as "EPSG:32618".', "crs")


def listed_nodes(nodes: pd.DataFrame, links: pd.DataFrame, project: Projection) -> pd.DataFrame:
    """A file's nodes in degrees, checked to have one place each and to include both ends of every link."""
    is_repeated_row = nodes.reset_index().duplicated().to_numpy()
    nodes = nodes[~is_repeated_row]
    if nodes.index.has_duplicates:
        raise InputError(f'node "{nodes.index[nodes.index.duplicated()][0]}" is at two places. Keep one.')
    nodes = nodes[np.isfinite(nodes[["x", "y"]].to_numpy(float)).all(axis=1)]
    for end in ("from", "to"):
        unknown = nodes.index.get_indexer(links[end]) < 0
        if unknown.any():
            raise InputError(
                f'a road ends at node "{links[end][unknown].iloc[0]}", which has no coordinates. Give it an x and a y.'
            )
    return pd.DataFrame(project(nodes[["x", "y"]].to_numpy(float)), nodes.index, ["x", "y"])


def nodes_at_line_ends(links: pd.DataFrame, lines: Polylines) -> pd.DataFrame | None:
    """Where the nodes named in `from` and `to` lie, told from the links' lines. None if the names are no node ids."""
    codes, ids = pd.factorize(pd.concat([links["from"], links["to"]]))
    from_node, to_node = codes.reshape(2, -1)
    backwards = _drawn_backwards(from_node, to_node, lines)[:, None]
    from_lonlat = np.where(backwards, lines.last, lines.first)
    to_lonlat = np.where(backwards, lines.first, lines.last)

    # A node lies where the first link that names it has it.
    _, first_mention = np.unique(np.column_stack([from_node, to_node]).ravel(), return_index=True)
    lonlat = np.stack([from_lonlat, to_lonlat], axis=1).reshape(-1, 2)[first_mention]
    astray_m = np.minimum(distance_m(lonlat[from_node], from_lonlat), distance_m(lonlat[from_node], to_lonlat))
    if np.mean(astray_m > _SAME_PLACE_M) < _ASTRAY_SHARE:
        return pd.DataFrame(lonlat, ids, ["x", "y"])
    return None


def _drawn_backwards(from_node: Any, to_node: Any, lines: Polylines) -> Any:
    """For each line, whether it is drawn from its `to` node to its `from` node.

    A node is at the one place where all of its lines have a tip. So each line votes for the four pairings of its two
    nodes with its two tips, and is then read in the direction whose pairings have more votes.
    """
    tips = np.vstack([lines.first, lines.last]).round(6)
    # As one complex number, a point can be numbered like any other value.
    place_of_tip, places = pd.factorize(tips[:, LON] + 1j * tips[:, LAT])
    first_place, last_place = place_of_tip.reshape(2, -1)
    pairings = [(from_node, first_place), (to_node, last_place), (from_node, last_place), (to_node, first_place)]
    pairing, _ = pd.factorize(np.concatenate([node * len(places) + place for node, place in pairings]))
    from_at_first, to_at_last, from_at_last, to_at_first = np.bincount(pairing)[pairing].reshape(len(pairings), -1)
    return from_at_last + to_at_first > from_at_first + to_at_last


def between_nodes(lines: Polylines, first: Floats, last: Floats) -> Polylines:
    """Each line turned to run from its first node to its last, and ending exactly on them."""
    along_m = distance_m(lines.first, first) + distance_m(lines.last, last)
    against_m = distance_m(lines.first, last) + distance_m(lines.last, first)
    lines = lines.take(np.arange(len(first), dtype=np.int32), against_m < along_m)
    lines.points[lines.start[:-1]] = first
    lines.points[lines.start[1:] - 1] = last
    return lines
