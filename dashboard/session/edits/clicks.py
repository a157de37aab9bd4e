"""A click on the map, and how the settings name what it hit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.network.download import Box
from engine.network.geometry import distance_m
from engine.network.network import Network

# No click is exact, so one that lands this near to a junction is taken to mean it.
_MEANS_THE_JUNCTION_M = 15.0


@dataclass(frozen=True)
class Click:
    """A click on the map.

    Attributes:
        lon: Its longitude.
        lat: Its latitude.
        time_s: The time on the map's clock.
        arc: The nearest arc.
        marker: The marker that was dropped there, such as "jam:0", or "".
        box: The area in view, if it was a press of the map's action button.
    """

    lon: float
    lat: float
    time_s: float
    arc: int
    marker: str = ""
    box: Box | None = None

    def index_of(self, kind: str) -> int | None:
        """The index of the marker that was dropped, if that is of this kind, such as "jam" or "stop"."""
        kind_hit, _, index = self.marker.partition(":")
        return int(index) if kind_hit == kind else None


def place_at(network: Network, node: int) -> dict[str, str]:
    """The settings of a place at a node."""
    return {"node": network.node_ids[node]}


def place_near(network: Network, lon: float, lat: float) -> dict[str, Any]:
    """The settings of a place at the nearest point of a street, or at its junction if that is close by."""
    spot, _ = network.snap(lon, lat)
    [to_junction_m] = distance_m(np.array([spot.lonlat]), network.node_lonlat[[spot.node]])
    if to_junction_m <= _MEANS_THE_JUNCTION_M:
        return place_at(network, spot.node)
    return {"lon": round(spot.lon, 6), "lat": round(spot.lat, 6)}


def arc_fields(network: Network, arc: int) -> dict[str, Any]:
    """The settings that name an arc."""
    from_id, to_id, key = network.arc_ids(arc)
    return {"from": from_id, "to": to_id, "key": key}
