"""Taking a plan that was made for one delivery job over to another, such as the same job after an edit."""

from collections import Counter

from engine.fleet.deliveries import Deliveries, Stop
from engine.fleet.plans import Plan, Route
from engine.fleet.problem import Tour
from engine.fleet.rules import load_limit
from engine.network.spots import Spot


def tours_in(deliveries: Deliveries, plan: Plan) -> list[Tour]:
    """A plan's routes as tours of this job, less the stops that it lacks and those that no vehicle can take.

    A stop is known by its spot, and among several there by its name. No vehicle is used twice.
    """
    places = _places(deliveries, [stop for route in plan.routes for stop in route.stops])
    in_use = Counter[int]()
    tours = []
    for route in plan.routes:
        stops = [places[stop.name] for stop in route.stops if stop.name in places]
        free = [index for index, kind in enumerate(deliveries.kinds) if in_use[index] < kind.count]
        options = [_tour(deliveries, index, route, stops) for index in free]
        best = max(options, key=lambda tour: _likeness(deliveries, tour, route), default=None)
        if best and best.stops:
            in_use[best.kind] += 1
            tours.append(best)
    return tours


def numbered_like(plan: Plan, earlier: Plan) -> Plan:
    """A plan whose vehicles keep the numbers that they had in an earlier one, as far as they keep its stops."""
    position_of = {stop.name: position for position, route in enumerate(earlier.routes) for stop in route.stops}
    shared = Counter(
        (index, position_of[stop.name])
        for index, route in enumerate(plan.routes)
        for stop in route.stops
        if stop.name in position_of
    )
    # The routes that share most stops are paired first. The others fill the places that are left.
    new_at: dict[int, int] = {}
    for (index, position), _ in shared.most_common():
        if position not in new_at and index not in new_at.values():
            new_at[position] = index
    others = [index for index in range(len(plan.routes)) if index not in new_at.values()]
    free = [position for position in range(len(plan.routes)) if position not in new_at]
    new_at |= dict(zip(free, others, strict=False))
    return Plan.numbered([plan.routes[new_at[position]] for position in sorted(new_at)], plan.unserved)


def _places(deliveries: Deliveries, stops: list[Stop]) -> dict[str, int]:
    """By each old stop's name, its place among this job's stops."""
    by_name = {(stop.spot, stop.name): index for index, stop in enumerate(deliveries.stops)}
    places = {stop.name: by_name.pop((stop.spot, stop.name)) for stop in stops if (stop.spot, stop.name) in by_name}
    renamed: dict[Spot, list[int]] = {}
    for (spot, _), index in by_name.items():
        renamed.setdefault(spot, []).append(index)
    for stop in stops:
        if stop.name not in places and renamed.get(stop.spot):
            places[stop.name] = renamed[stop.spot].pop(0)
    return places


def _tour(deliveries: Deliveries, kind_index: int, route: Route, stops: list[int]) -> Tour:
    """As many of the stops as this kind of vehicle may serve and can carry, leaving as near the old time as it may."""
    kind = deliveries.kinds[kind_index]
    kept = []
    load = 0.0
    for index in stops:
        stop = deliveries.stops[index]
        if kind_index in stop.kinds and load + stop.demand <= load_limit(kind.capacity):
            kept.append(index)
            load += stop.demand
    return Tour(kind_index, tuple(kept), min(max(route.depart_s, kind.start_s), kind.latest_start_s))


def _likeness(deliveries: Deliveries, tour: Tour, route: Route) -> tuple[int, bool, bool, bool]:
    """Keeping the stops counts first, and then being the same vehicle."""
    kind = deliveries.kinds[tour.kind]
    same_depot = kind.depot_spot == route.kind.depot_spot
    return len(tour.stops), same_depot, kind.name == route.kind.name, kind.row == route.kind.row
