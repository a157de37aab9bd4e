"""Putting nodes and lines on the globe."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Floats
from engine.errors import InputError
from engine.network.geometry import Polylines, distance_m
from engine.network.roads import MissingOptionError

# Plain metres on a plane, for sketches that are nowhere in particular.
_LOCAL = "+proj=eqc +R=6371009"
_SAME_PLACE_M = 30.0


def to_degrees(crs: Any) -> Callable[[Floats], Floats]:
    """A function from the file's coordinates to longitude and latitude."""

    def convert(points: Floats) -> Floats:
        if crs is not None and str(crs).lower() not in ("epsg:4326", "ogc:crs84"):
            points = np.column_stack(_transformer(crs).transform(*points.T))
        if (np.abs(points) <= (180, 90)).all():
            return points
        cause = "it names no coordinate system" if crs is None else "its coordinate system does not fit them"
        raise MissingOptionError(
            f"its coordinates are not longitudes and latitudes, and {cause}. "
            'Give the crs, such as "EPSG:32618", or "local" for plain metres.',
            "crs",
        )

    return convert


def _transformer(crs: Any) -> Any:
    import pyproj

    # A PROJ string can name grid and init files, which a stranger's upload has no business opening.
    if isinstance(crs, str) and not crs.lstrip().startswith("{") and "[" not in crs and ("/" in crs or "\\" in crs):
        raise MissingOptionError('its coordinate system names a file. Give a code, such as "EPSG:32618".', "crs")
    try:
        named = _LOCAL if crs == "local" else crs.replace("+init=", "") if isinstance(crs, str) else crs
        return pyproj.Transformer.from_crs(named, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise MissingOptionError(
            f'"{str(crs)[:60]}" is not a known coordinate system. Give a code, such as "EPSG:32618".', "crs"
        ) from error


def listed_nodes(nodes: pd.DataFrame, ends: pd.DataFrame, project: Callable[[Floats], Floats]) -> pd.DataFrame:
    nodes = nodes[~nodes.reset_index().duplicated().to_numpy()]
    if nodes.index.has_duplicates:
        raise InputError(f'node "{nodes.index[nodes.index.duplicated()][0]}" is at two places. Keep one.')
    nodes = nodes[np.isfinite(nodes[["x", "y"]].to_numpy(float)).all(axis=1)]
    for end in ("from", "to"):
        if (unknown := nodes.index.get_indexer(ends[end]) < 0).any():
            raise InputError(
                f'a road ends at node "{ends[end][unknown].iloc[0]}", which has no coordinates. Give it an x and a y.'
            )
    return pd.DataFrame(project(nodes[["x", "y"]].to_numpy(float)), nodes.index, ["x", "y"])


def nodes_at_line_ends(ends: pd.DataFrame, lines: Polylines) -> pd.DataFrame | None:
    """Where the named nodes lie, though any line may be drawn backwards. None if the names are no node ids."""
    codes, ids = pd.factorize(pd.concat([ends["from"], ends["to"]]))
    nodes = codes.reshape(2, -1).T
    tips = np.stack([lines.first, lines.last], axis=1)
    # A node is at the one tip that all of its lines share.
    spot = pd.factorize((tips[..., 0].round(6) + 1j * tips[..., 1].round(6)).ravel())[0].reshape(-1, 2)
    pairs = nodes[:, [0, 1, 0, 1]] * (spot.max() + 1) + spot[:, [0, 1, 1, 0]]
    pair = pd.factorize(pairs.ravel())[0]
    votes = np.bincount(pair)[pair].reshape(-1, 4)
    backwards = votes[:, 2:].sum(axis=1) > votes[:, :2].sum(axis=1)
    tips[backwards] = tips[backwards, ::-1]
    lonlat = tips.reshape(-1, 2)[np.unique(nodes.ravel(), return_index=True)[1]]
    astray_m = np.minimum(*(distance_m(lonlat[nodes[:, 0]], tips[:, side]) for side in (0, 1)))
    return pd.DataFrame(lonlat, ids, ["x", "y"]) if np.mean(astray_m > _SAME_PLACE_M) < 0.05 else None


def between_nodes(lines: Polylines, first: Floats, last: Floats) -> Polylines:
    """Each line turned to run from its first node to its last, and ending exactly on them."""
    along_m = distance_m(lines.first, first) + distance_m(lines.last, last)
    against_m = distance_m(lines.first, last) + distance_m(lines.last, first)
    lines = lines.take(np.arange(len(first), dtype=np.int32), against_m < along_m)
    lines.points[lines.start[:-1]], lines.points[lines.start[1:] - 1] = first, last
    return lines
