"""Why the search left a stop out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from engine.fleet.deliveries import Stop, Unserved
from engine.fleet.plans import Route
from engine.fleet.router import Router
from engine.paths.driving import Objective


def left_out(router: Router, routes: Sequence[Route], stop: Stop) -> Unserved:
    """`router` holds the conditions that the plan was made for."""
    deliveries = router.deliveries
    kinds = [deliveries.kinds[index] for index in stop.kinds]
    alone = [
        replace(router, goal=Objective.TIME).route(kind, [stop], max(kind.start_s, min(kind.latest_start_s, opens_s)))
        for kind in kinds
        for opens_s in (0.0, *(window[0] - 600 for window in stop.windows))
    ]
    if all(route.breach[0] for route in alone):
        least_km = min(route.distance_m for route in alone) / 1000
        return Unserved(stop.name, f"even on its own it needs a route of {least_km:.1f} km, over the limit")
    if all(any(route.breach) for route in alone):
        minutes = min(route.breach[1] for route in alone if route.breach[1]) / 60
        return Unserved(
            stop.name, f"even on its own it runs {minutes:.1f} min past its window, the shift or the longest route"
        )
    in_use = Counter(route.kind for route in routes)
    has_room = any(in_use[kind] < kind.count for kind in kinds) or any(
        route.kind in kinds and route.load + stop.demand <= route.kind.capacity for route in routes
    )
    if has_room:
        return Unserved(stop.name, "no vehicle with room for it was found that also keeps every window and limit")
    demand = sum(other.demand for other in deliveries.stops)
    capacity = sum(kind.count * kind.capacity for kind in deliveries.kinds)
    which = "no vehicle" if len(kinds) == len(deliveries.kinds) else "no vehicle that may serve it"
    totals = f"all stops need {demand:g}, the fleet carries {capacity:g}"
    return Unserved(stop.name, f"{which} has room left for its demand of {stop.demand:g} ({totals})")
