"""The last look at a plan before anyone sees it.

The check reads the rules from the scenario's own fields and the roads from its network. It uses nothing of the
search, the timetable or the delivery job, so a fault in those cannot hide from it. Some rules may never be broken:
each stop once, vehicles that exist, capacity, legal turns. Windows, shifts and ranges can be missed in traffic, and
then the plan has to say so.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from engine.clock import DAY_S, parse_time
from engine.errors import InputError
from engine.fleet.plans import Plan, Route
from engine.network.network import Network
from engine.network.spots import Spot
from engine.scenario.fleet_settings import FleetSettings, StopSettings, VehicleSettings, stop_names
from engine.scenario.scenario import Scenario

_SLACK = 1e-3


def check_plan(scenario: Scenario, plan: Plan) -> None:
    """Raise InputError, rather than let a plan be shown that breaks a rule without saying so."""
    if fault := next(faults(scenario, plan), None):
        raise InputError(
            f"a plan failed its check, and is not shown: {fault}. This is a fault in Greenlane. "
            "Try another seed or method, and please report it with the scenario."
        )


def faults(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Everything that is wrong with a plan, in words."""
    fleet = scenario.settings.fleet
    assert fleet, "only a scenario with a fleet has plans"
    stops = dict(zip(stop_names(fleet), fleet.stops, strict=True))

    listed = Counter(stop.name for route in plan.routes for stop in route.stops)
    listed.update(entry.stop for entry in plan.unserved)
    for name in dict.fromkeys([*stops, *listed]):
        if name not in stops:
            yield f"{name} is no stop of this scenario"
            return
        if listed[name] != 1:
            yield f"{name} is listed {listed[name]} times"

    in_use = Counter((route.kind.row, route.kind.depot) for route in plan.routes)
    for (row, depot), count in in_use.items():
        vehicle = fleet.vehicles[row]
        available = vehicle.count if vehicle.depot in (None, fleet.depots[depot].name) else 0
        if count > available:
            yield f"it uses {count} of {vehicle.name} from {fleet.depots[depot].name}, where there are {available}"

    for route in plan.routes:
        own = [stops[stop.name] for stop in route.stops]
        vehicle = fleet.vehicles[route.kind.row]
        checks = (
            _load_faults(fleet, vehicle, route, own),
            _road_faults(scenario, fleet, vehicle, route, own),
            _time_faults(vehicle, route, own),
        )
        for check in checks:
            yield from (f"{route.vehicle} {fault}" for fault in check)


def _load_faults(
    fleet: FleetSettings, vehicle: VehicleSettings, route: Route, stops: list[StopSettings]
) -> Iterator[str]:
    if sum(stop.demand for stop in stops) > vehicle.capacity * (1 + 1e-8):
        yield "carries more than its capacity"
    for stop in stops:
        if stop.vehicles and vehicle.name not in stop.vehicles:
            yield "serves a stop that is not for its kind"
        if stop.depots and fleet.depots[route.kind.depot].name not in stop.depots:
            yield "serves a stop that is not for its depot"


def _road_faults(
    scenario: Scenario, fleet: FleetSettings, vehicle: VehicleSettings, route: Route, stops: list[StopSettings]
) -> Iterator[str]:
    depot = fleet.depots[route.kind.depot]
    places = [depot, *stops, depot] if vehicle.returns else [depot, *stops]
    spots = [scenario.locate(place)[0] for place in places]
    if len(route.legs) != len(spots) - 1:
        yield "has a leg too many or too few"
        return

    network = scenario.network
    driven_m = 0.0
    for leg, start, end in zip(route.legs, spots, spots[1:], strict=False):
        arcs = leg.arcs.tolist()
        length_m = _length_between_m(network, start, arcs, end)
        if length_m is None:
            yield "takes roads that do not join its stops"
            return
        if abs(length_m - leg.distance_m) > _SLACK:
            yield "misstates the length of a leg"
        if _makes_banned_turn(network, arcs):
            yield "makes a banned turn"
        driven_m += length_m

    over_range_m = max(0.0, driven_m - 1000 * (vehicle.max_km or np.inf))
    if abs(over_range_m - route.over_range_m) > _SLACK:
        yield "misstates how far it goes over its range"


def _length_between_m(network: Network, start: Spot, arcs: list[int], end: Spot) -> float | None:
    """The metres from one spot to another along these arcs, or None if they do not lead from the one to the other."""
    if not arcs:
        return 0.0 if start == end else None
    graph = network.graph
    first, last = arcs[0], arcs[-1]
    start_shares = dict(start.sides) or dict.fromkeys(graph.leaving(start.node), 0.0)
    end_shares = dict(end.sides) or dict.fromkeys(graph.entering(end.node), 1.0)
    are_joined = np.array_equal(graph.head[arcs[:-1]], graph.tail[arcs[1:]])
    if not are_joined or first not in start_shares or last not in end_shares:
        return None
    skipped_m = network.length_m[first] * start_shares[first] + network.length_m[last] * (1 - end_shares[last])
    return float(network.length_m[arcs].sum() - skipped_m)


def _makes_banned_turn(network: Network, arcs: list[int]) -> bool:
    turns_from = network.banned_turns_from
    return any(
        tuple(arcs[position : position + len(turn)]) == turn
        for position, arc in enumerate(arcs)
        for turn in turns_from.get(arc, ())
    )


def _time_faults(vehicle: VehicleSettings, route: Route, stops: list[StopSettings]) -> Iterator[str]:
    start_s = parse_time(vehicle.start)
    depart_s = route.legs[0].depart_s
    may_wait_s = _span_s(vehicle.start, vehicle.latest_start or vehicle.start)
    if not -_SLACK <= depart_s - start_s <= may_wait_s + _SLACK:
        yield "leaves at a time when it may not"

    now_s = depart_s
    for position, leg in enumerate(route.legs):
        if abs(leg.depart_s - now_s) > _SLACK:
            yield "does not leave a stop when it is done there"
        now_s = leg.arrive_s
        if position < len(stops):
            visit = route.visits[position]
            if visit.start_s < now_s - _SLACK:
                yield "serves a stop before it is there"
            if not visit.late_s and not _is_open(stops[position], visit.start_s):
                yield "serves a stop outside its windows, and does not say so"
            now_s = visit.start_s + 60 * stops[position].service_minutes

    shift_s = (_span_s(vehicle.start, vehicle.shift_end) or DAY_S) if vehicle.shift_end else np.inf
    overtime_s = max(0.0, now_s - start_s - shift_s, now_s - depart_s - 3600 * (vehicle.max_hours or np.inf))
    if abs(overtime_s - route.overtime_s) > _SLACK:
        yield "misstates its overtime"


def _span_s(first: str, last: str) -> float:
    """From one time of day until the clock next shows another."""
    span_s = parse_time(last) - parse_time(first)
    return span_s + DAY_S if span_s < 0 else span_s


def _is_open(stop: StopSettings, time_s: float) -> bool:
    for window in stop.windows:
        since_opening_s = (time_s - parse_time(window[0]) + _SLACK) % DAY_S
        if since_opening_s <= sum(map(_span_s, window, window[1:])) + 2 * _SLACK:
            return True
    return not stop.windows
