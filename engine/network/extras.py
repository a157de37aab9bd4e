"""What a network has beyond its arcs, as the JSON that Greenlane's own files keep beside their rows."""

from typing import Any, get_args

import numpy as np
import shapely

from engine.errors import InputError
from engine.network.backdrop import DECIMALS, MOST_POINTS, Area, Kind, point_count, polygons_of
from engine.network.network import Network
from engine.network.roads import Roads
from engine.network.turns import TurnRule


def extras_of(network: Network) -> dict[str, Any]:
    """A network's banned turns and backdrop. Arcs are named by their ids, since other tools may reorder the rows."""
    return {
        "banned_turns": [[network.arc_ids(arc) for arc in turn] for turn in network.banned_turns],
        "backdrop": [[area.kind, area.name, _as_steps(area.shape)] for area in network.backdrop],
        "names_are_labels": network.names_are_labels,
    }


def restore_extras(roads: Roads, extras: dict[str, Any]) -> None:
    """Add to `roads`, which has a row for each arc, what `extras_of` gave. Older files have none of it."""
    if turns := extras.get("banned_turns"):
        links = roads.links
        ids = zip(links["from"], links["to"], links["key"].astype(int), strict=True)
        row_of_arc = {arc: row for row, arc in enumerate(ids)}
        for turn in turns:
            if all(tuple(arc) in row_of_arc for arc in turn):
                roads.turns.append(TurnRule(tuple((row_of_arc[tuple(arc)], True) for arc in turn)))
    roads.backdrop += _restored_backdrop(extras.get("backdrop", ()))
    roads.names_are_labels = bool(extras.get("names_are_labels"))


def _restored_backdrop(saved: Any) -> list[Area]:
    try:
        areas = [Area(kind, str(name), _from_steps(steps)) for kind, name, steps in saved if kind in get_args(Kind)]
    except (LookupError, OverflowError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError("its water and parks cannot be read. Export it again.") from error
    if point_count(areas) > MOST_POINTS:
        raise InputError(f"its water and parks have more than the limit of {MOST_POINTS:,} corners. Export it again.")
    return areas


def _as_steps(shape: Any) -> list[list[list[int]]]:
    """For each ring of each polygon, its first corner and the steps east and north from each corner to the next.

    They are whole numbers of the last decimal that is kept, which take far less room than the corners would.
    """

    def steps(ring: Any) -> list[int]:
        corners = np.round(shapely.get_coordinates(ring) * 10**DECIMALS).astype(int)
        return list(np.diff(corners, axis=0, prepend=0).ravel().tolist())

    return [[steps(ring) for ring in shapely.get_rings(polygon)] for polygon in polygons_of(shape)]


def _from_steps(saved: Any) -> Any:
    polygons = []
    for rings in saved:
        outer, *holes = (np.array(steps, int).reshape(-1, 2).cumsum(axis=0) / 10**DECIMALS for steps in rings)
        polygons.append(shapely.Polygon(outer, holes))
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
