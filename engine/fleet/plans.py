"""Plans as driven on the network. Every figure a user sees comes from here, not from the timetable."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.fleet.deliveries import Deliveries, Orders, Stop, Unserved, Vehicle
from engine.paths.driving import Drive, Objective

# Drives from one node to another, given the departure time and the payload in kg.
LegDriver = Callable[[int, int, float, float], Drive]


@dataclass(frozen=True)
class Route:
    """`legs` run depot, each stop, depot."""

    vehicle: Vehicle
    stops: tuple[Stop, ...]
    legs: tuple[Drive, ...]

    @property
    def load(self) -> float:
        return sum(stop.demand for stop in self.stops)

    @property
    def distance_m(self) -> float:
        return sum(leg.distance_m for leg in self.legs)

    @property
    def duration_s(self) -> float:
        return self.legs[-1].arrive_s - self.legs[0].depart_s

    @property
    def co2_g(self) -> float:
        return sum(leg.co2_g for leg in self.legs)

    def cost(self, objective: Objective) -> float:
        return (self.distance_m, self.duration_s, self.co2_g)[objective]

    @property
    def late_s(self) -> float:
        return sum(stop.late_s(leg.arrive_s) for stop, leg in zip(self.stops, self.legs, strict=False))


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]

    @property
    def distance_m(self) -> float:
        return sum(route.distance_m for route in self.routes)

    @property
    def duration_s(self) -> float:
        return sum(route.duration_s for route in self.routes)

    @property
    def co2_g(self) -> float:
        return sum(route.co2_g for route in self.routes)

    def cost(self, objective: Objective) -> float:
        return sum(route.cost(objective) for route in self.routes)

    @property
    def late_s(self) -> float:
        return sum(route.late_s for route in self.routes)

    def rank(self, objective: Objective) -> tuple[int, float, float]:
        return len(self.unserved), self.late_s, self.cost(objective)


def drive_plan(deliveries: Deliveries, orders: Orders, drive_leg: LegDriver) -> Plan:
    routes = tuple(
        _drive_route(deliveries, vehicle, tuple(deliveries.stops[site - 1] for site in order), drive_leg)
        for vehicle, order in zip(deliveries.vehicles, orders, strict=True)
        if order
    )
    served = {site for order in orders for site in order}
    left_over = (stop for site, stop in enumerate(deliveries.stops, start=1) if site not in served)
    return Plan(routes, (*deliveries.refused, *(_left_over(deliveries, routes, stop) for stop in left_over)))


def _drive_route(deliveries: Deliveries, vehicle: Vehicle, stops: tuple[Stop, ...], drive_leg: LegDriver) -> Route:
    legs, here, time_s = [], deliveries.depot, vehicle.start_s
    for position, stop in enumerate(stops):
        payload_kg = sum(ahead.demand for ahead in stops[position:]) * deliveries.kg_per_unit
        legs.append(drive_leg(here, stop.node, time_s, payload_kg))
        here, time_s = stop.node, stop.start_s(legs[-1].arrive_s) + stop.service_s
    return Route(vehicle, stops, (*legs, drive_leg(here, deliveries.depot, time_s, 0.0)))


def _left_over(deliveries: Deliveries, routes: tuple[Route, ...], stop: Stop) -> Unserved:
    loads = {route.vehicle: route.load for route in routes}
    if any(loads.get(vehicle, 0) + stop.demand <= vehicle.capacity for vehicle in deliveries.vehicles):
        return Unserved(stop.name, "no vehicle with room for it can fit it in and keep every window")
    demand = sum(stop.demand for stop in deliveries.stops)
    capacity = sum(vehicle.capacity for vehicle in deliveries.vehicles)
    return Unserved(
        stop.name,
        f"no vehicle has room left for its demand of {stop.demand:g} "
        f"(all stops need {demand:g}, the fleet carries {capacity:g})",
    )
