"""Random mixes of every fleet variant, and a checker that shares no code with any search."""

import numpy as np

from engine.clock import format_time, parse_time
from tests.reference import Town

EIGHT_S = 8 * 3600


def random_fleet(seed, stop_count):
    random = np.random.default_rng(seed)

    def maybe(**fields):
        return fields if random.random() < 0.5 else {}

    def window(first_s):
        times = [format_time(time_s) for time_s in first_s + np.cumsum(random.uniform(120, 900, 4))]
        return times if random.random() < 0.5 else times[::3]

    def vehicle(name, depot):
        prices = {"fixed_cost": random.uniform(0, 9), "cost_per_km": random.uniform(0.5, 2), "cost_per_hour": 30}
        limits = maybe(returns=False) | maybe(max_km=30) | maybe(max_hours=1.5) | maybe(shift_end="09:45")
        return {"name": name, "depot": depot, "count": 2, "capacity": int(random.integers(8, 14)), **prices, **limits}

    stops = [
        {
            "name": f"S{index}",
            "node": int(random.integers(7)),
            "demand": int(random.integers(1, 6)),
            "service_minutes": 3,
        }
        | maybe(windows=[window(EIGHT_S), window(EIGHT_S + 3700)][: random.integers(1, 3)])
        | [{}, {}, {"vehicles": ["Van"]}, {"depots": ["South"]}][random.integers(4)]
        for index in range(stop_count)
    ]
    return {
        "objective": "cost",
        "carbon_price_per_tonne": 900,
        **maybe(soft_windows=True),
        "depots": [{"name": "North", "node": 0}, {"name": "South", "node": 4}],
        "vehicles": [vehicle("Van", "North"), vehicle("Truck", "South")],
        "stops": stops,
    }


def checked_cost(fleet, vehicle, stops, depart_s, drive_leg):
    """A route's cost, or infinity if it breaks a rule. `drive_leg` gives a leg's metres, seconds and grams."""
    here = depot = next(depot["node"] for depot in fleet["depots"] if depot["name"] == vehicle["depot"])
    allowed = all(
        vehicle["name"] in s.get("vehicles", [vehicle["name"]])
        and vehicle["depot"] in s.get("depots", [vehicle["depot"]])
        for s in stops
    )
    if not allowed or sum(stop["demand"] for stop in stops) > vehicle["capacity"]:
        return np.inf
    time_s, km, cost = depart_s, 0, vehicle["fixed_cost"]
    for leg, stop in enumerate(stops + [{"node": depot, "service_minutes": 0}] * vehicle.get("returns", True)):
        metres, seconds, grams = drive_leg(leg, here, stop["node"], time_s)
        here, time_s, km, cost = stop["node"], time_s + seconds, km + metres / 1000, cost + grams * 900 / 1e6
        spans = [
            (parse_time(window[0]), parse_time(window[-1])) for window in stop.get("windows", [["00:00", "24:00"]])
        ]
        opens_s, closes_s = next((span for span in spans if time_s <= span[1] + 1e-5), spans[-1])
        if fleet.get("soft_windows"):
            cost += (50 * max(0, opens_s - time_s) + 100 * max(0, time_s - closes_s)) / 3600
        elif time_s > closes_s + 1e-5:
            return np.inf
        time_s = max(time_s, opens_s) + 60 * stop["service_minutes"]
    hours = (time_s - depart_s) / 3600
    within = (
        km <= vehicle.get("max_km", 1e9)
        and hours <= vehicle.get("max_hours", 1e9)
        and time_s <= parse_time(vehicle.get("shift_end", "24:00"))
    )
    return cost + km * vehicle["cost_per_km"] + hours * vehicle["cost_per_hour"] if within else np.inf


def checked_plan_cost(scenario, fleet, plan):
    town, stops, total = Town(scenario), {stop["name"]: stop for stop in fleet["stops"]}, 0
    for route in plan.routes:
        vehicle = next(vehicle for vehicle in fleet["vehicles"] if vehicle["name"] == route.kind.name)

        def drive_leg(leg, start, end, time_s, legs=route.legs):
            nodes = [start, *(town.arcs[arc][1] for arc in legs[leg].arcs)]
            assert ([town.arcs[arc][0] for arc in legs[leg].arcs], nodes[-1]) == (nodes[:-1], end)
            return town.drive(legs[leg].arcs, time_s)

        assert route.number <= vehicle["count"]
        assert EIGHT_S <= route.depart_s <= parse_time(vehicle.get("latest_start", "08:00"))
        total += checked_cost(fleet, vehicle, [stops.pop(stop.name) for stop in route.stops], route.depart_s, drive_leg)
    assert set(stops) == {entry.stop for entry in plan.unserved}
    return total


def fits_an_idle_vehicle(scenario, fleet, plans, name):
    """Whether a vehicle that the time-dependent plan leaves at home could serve a stop, on the fastest roads."""
    town, stop = Town(scenario), next(stop for stop in fleet["stops"] if stop["name"] == name)
    in_use = [route.kind.name for route in plans.time_dependent.routes]

    def fastest_leg(_, start, end, time_s):
        return town.best(start, end, time_s, measure=1)

    idle = [vehicle for vehicle in fleet["vehicles"] if in_use.count(vehicle["name"]) < vehicle["count"]]
    return any(checked_cost(fleet, vehicle, [stop], EIGHT_S, fastest_leg) < np.inf for vehicle in idle)
