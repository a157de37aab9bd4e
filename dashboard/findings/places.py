"""Markers for places: a trip's ends, stops and depots."""

from typing import Any

from dashboard.map.scene import Item, marker_at
from dashboard.wording import distance
from engine.scenario.fields import Place
from engine.scenario.scenario import FAR_M, TOO_FAR_M, Scenario

# A place this near to its street is drawn without a link, and its move is not worth a word.
_ON_THE_STREET_M = 1.0


def place_marker(scenario: Scenario, place: Place, kind: str, label: str, title: str, **extras: Any) -> Item:
    """Return a marker where the user put a place, with a link to the point of the street that stands in for it."""
    spot, moved_m = scenario.locate(place)
    if _ON_THE_STREET_M < moved_m <= TOO_FAR_M:
        title += f"; {distance(moved_m)} from its street"
        extras |= {"served_at": spot.lonlat, "long_link": moved_m > FAR_M}
    return marker_at(scenario.lonlat(place), kind, label, title, **extras)
