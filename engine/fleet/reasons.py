"""Why a plan leaves a stop out. The reason is found by driving to the stop through the real traffic."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.fleet.deliveries import Kind, Stop, Unserved
from engine.fleet.plans import Route
from engine.fleet.router import Router
from engine.fleet.rules import load_limit
from engine.paths.compare import best_drive
from engine.paths.driving import Objective
from engine.wording import duration

_EVEN_DEPARTURES = 13


class Reasons:
    """Explains unserved stops. Each is tried on its own once, however many plans leave it out."""

    def __init__(self, router: Router) -> None:
        self._router = replace(router, goal=Objective.TIME)
        self._deliveries = router.deliveries
        self._alone: dict[tuple[str, Kind], Route] = {}

    def left_out(self, routes: Sequence[Route], stop: Stop) -> Unserved:
        """Why the plan that has these routes does not serve the stop."""
        alone = [self._best_alone(self._deliveries.kinds[index], stop) for index in stop.kinds]
        able = [route.kind for route in alone if not any(route.breach)]
        if not able:
            return Unserved(stop.name, f"even on its own {_broken_rule(min(alone, key=lambda route: route.breach))}")

        in_use = Counter(route.kind for route in routes)
        one_is_idle = any(in_use[kind] < kind.count for kind in able)
        one_has_room = any(
            route.kind in able and route.load + stop.demand <= load_limit(route.kind.capacity) for route in routes
        )
        if one_is_idle or one_has_room:
            # A vehicle that returns can always drive on, but an open route may end where no road leads out.
            reach = "" if all(kind.returns for kind in able) else "can reach it with its other stops, and "
            return Unserved(
                stop.name, f"no vehicle with room for it was found that {reach}keeps every window and limit"
            )

        demand = sum(other.demand for other in self._deliveries.stops)
        capacity = sum(kind.count * kind.capacity for kind in self._deliveries.kinds)
        which = "no vehicle" if len(able) == len(self._deliveries.kinds) else "no vehicle that could serve it"
        others = "the stops that can be served" if self._deliveries.refused else "all stops"
        totals = f"{others} need {demand:.10g}, the fleet carries {capacity:.10g}"
        return Unserved(stop.name, f"{which} has room left for its demand of {stop.demand:.10g} ({totals})")

    def _best_alone(self, kind: Kind, stop: Stop) -> Route:
        """The route to this stop alone that comes nearest to keeping the rules."""
        if (stop.name, kind) not in self._alone:
            routes = []
            for depart_s in self._departures_s(kind, stop):
                routes.append(self._router.route(kind, [stop], depart_s))
                if not any(routes[-1].breach):
                    break
            self._alone[stop.name, kind] = min(routes, key=lambda route: route.breach)
        return self._alone[stop.name, kind]

    def _departures_s(self, kind: Kind, stop: Stop) -> Iterator[float]:
        """The start of the shift, the departures that arrive as a window opens, and some spread between."""
        yield kind.start_s
        if kind.latest_start_s > kind.start_s:
            for window in stop.windows:
                yield self._last_departure_s(kind, stop, window.opens_s)
            yield from np.linspace(kind.start_s, kind.latest_start_s, _EVEN_DEPARTURES)[1:].tolist()

    def _last_departure_s(self, kind: Kind, stop: Stop, arrive_s: float) -> float:
        """Leaving later never arrives earlier, so the last departure that is in time can be found by bisection."""
        depot = self._deliveries.depots[kind.depot]
        in_time_s = kind.start_s
        too_late_s = kind.latest_start_s
        while too_late_s - in_time_s > 0.1:
            middle_s = (in_time_s + too_late_s) / 2
            path = best_drive(self._router.conditions, Objective.TIME, depot, stop.node, middle_s)
            if path and path.arrive_s <= arrive_s:
                in_time_s = middle_s
            else:
                too_late_s = middle_s
        return in_time_s


def _broken_rule(route: Route) -> str:
    kind = route.kind
    if route.over_range_m:
        decimals = 1 if route.over_range_m >= 100 else 3
        needed_km = route.distance_m / 1000
        limit_km = kind.most_m / 1000
        return f"it needs a route of {needed_km:.{decimals}f} km, over the limit of {limit_km:.10g} km"
    if route.late_s and not route.prices.soft_windows:
        return f"it is reached {duration(route.late_s)} after its window closes"
    if route.end_s - kind.shift_end_s >= route.duration_s - kind.most_s:
        return f"it runs {duration(route.overtime_s)} past the end of the shift"
    return (
        f"it takes {duration(route.duration_s)}, which is {duration(route.overtime_s)} past the longest route allowed"
    )
