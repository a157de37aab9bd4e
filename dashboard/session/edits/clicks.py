"""A click on the map, and how the settings name what it hit."""

from dataclasses import dataclass
from typing import Any

from engine.network.download import Box
from engine.network.network import Network


@dataclass(frozen=True)
class Click:
    """A click on the map.

    Attributes:
        lon: Its longitude.
        lat: Its latitude.
        time_s: The time on the map's clock.
        arc: The nearest arc.
        marker: The marker that it hit, such as "jam:0", or "".
        box: The area in view, if it was a press of the map's action button.
    """

    lon: float
    lat: float
    time_s: float
    arc: int
    marker: str = ""
    box: Box | None = None

    def index_of(self, kind: str) -> int | None:
        """The index of the marker that was hit, if that is of this kind, such as "jam" or "stop"."""
        kind_hit, _, index = self.marker.partition(":")
        return int(index) if kind_hit == kind else None


def place_at(network: Network, node: int) -> dict[str, str]:
    """The settings of a place at a node."""
    return {"node": network.node_ids[node]}


def place_near(network: Network, lon: float, lat: float) -> dict[str, str]:
    """The settings of a place at the node that a point snaps to."""
    node, _ = network.snap(lon, lat)
    return place_at(network, node)


def arc_fields(network: Network, arc: int) -> dict[str, Any]:
    """The settings that name an arc."""
    from_id, to_id, key = network.arc_ids(arc)
    return {"from": from_id, "to": to_id, "key": key}
