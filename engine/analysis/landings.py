"""Where a place landed on the streets, as results report it."""

from engine.scenario.fields import Place
from engine.scenario.scenario import Scenario


def landing_dict(scenario: Scenario, place: Place) -> dict[str, float]:
    """The `lon` and `lat` that were used for a place, and the metres by which that `moved_m` it."""
    spot, moved_m = scenario.locate(place)
    return {"lon": spot.lon, "lat": spot.lat, "moved_m": moved_m}
