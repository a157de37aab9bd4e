"""The three plans on real roads: python -m benchmarks.fleet_plans [DC.tmp]"""

import resource
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import engine
from dashboard.session.edits.fleet import scatter_stops
from dashboard.session.session import Session
from engine.fleet.problem import Tour
from engine.fleet.road_problem import Measurer, departures_s, road_problem
from engine.fleet.router import Router
from engine.fleet.search.solve import price
from engine.scenario.scenario import Scenario
from engine.scenario.text import check_settings

# Yıldırım 2014, Table 6.1: demand by node.
DC_DEMANDS = {9524: 13, 378: 29, 9454: 17, 179: 30, 1577: 11, 2742: 10, 2172: 12, 5479: 17, 5562: 27}
DC_DEMANDS |= {6184: 13, 3270: 16, 3661: 15, 3728: 10, 4166: 17, 4803: 22, 6476: 14, 6250: 21}
DC_DEMANDS |= {9441: 5, 9028: 17, 8539: 14, 9488: 25, 9358: 17, 8251: 12, 9420: 24, 5092: 21}


def timetable_error(scenario, plans):
    plan, deliveries = plans.time_dependent, plans.deliveries
    router = Router(scenario.conditions_on(deliveries.roads), deliveries, deliveries.objective)
    times_s = departures_s(deliveries, scenario.network.arc_count, max(route.end_s for route in plan.routes))
    with ThreadPoolExecutor() as pool:
        tables = Measurer(router, "traffic", {}, pool).timetable(times_s, None, lambda _: None)
    tours = [Tour(0, tuple(map(deliveries.stops.index, route.stops)), route.depart_s) for route in plan.routes]
    return price(road_problem(router, *tables, strict=False, margin_s=0), tours).cost / plan.co2_g - 1


def main():
    engine.compare_plans(engine.load_scenario("grid"))
    for stops in (25, 100, 500):
        session = Session(engine.load_scenario("manhattan"))
        scatter_stops(session, stops, seed=1)
        began = time.perf_counter()
        plans = engine.compare_plans(session.scenario)
        seconds, peak_mb = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        error = timetable_error(session.scenario, plans)
        print(f"{stops} stops: {seconds:.1f} s, {peak_mb:.0f} MB, timetable off by {error:.2%}")
    for path in sys.argv[1:]:
        stops = [{"node": node, "demand": demand} for node, demand in DC_DEMANDS.items()]
        fleet = {
            "objective": "distance",
            "depots": [{"node": 9328}],
            "vehicles": [{"count": 25, "capacity": 80}],
            "stops": stops,
        }
        scenario = Scenario(check_settings({"format": 1, "network": path, "fleet": fleet}), engine.load_network(path))
        print(f"Table 6.1: {engine.compare_plans(scenario).fixed.distance_m / 1000:.2f} km")


if __name__ == "__main__":
    main()
