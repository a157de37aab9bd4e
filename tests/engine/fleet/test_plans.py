"""The three plans of a delivery job, against brute force and against what must hold of any plan."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import engine
from engine.fleet.deliveries import Unserved
from engine.fleet.problem import Window
from engine.paths.driving import Objective
from tests.reference import Town, best_fleet_cost
from tests.towns import example, jam, network_of, random_town, scenario_of

START_S = 7 * 3600 + 45 * 60
SERVICE_S = 4 * 60
DEPOT = 0


def small_fleet(seed, objective):
    demands = np.random.default_rng(seed).integers(1, 6, 5).tolist()
    return {
        "objective": objective,
        "depots": [{"node": DEPOT}],
        "vehicles": [{"count": 2, "capacity": 14, "start": "07:45"}],
        "stops": [{"node": node, "demand": demand, "service_minutes": 4} for node, demand in enumerate(demands, 1)],
    }


def on_grid(jams=True, **changes):
    """The grid example, whose vehicles carry 120 and whose stops take 10 minutes, with changes to its fleet."""
    document = example()
    congestion = document["traffic"]["congestion"] if jams else []
    return scenario_of(engine.load_network("grid"), congestion, fleet=document["fleet"] | changes)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["co2", "time", "distance"])
@pytest.mark.parametrize("seed", range(8))
def test_small_fleets_equal_brute_force(seed, objective):
    fleet = small_fleet(seed, objective)
    scenario = random_town(seed, nodes=6, extra_arcs=8, fleet=fleet)
    measure = Objective[objective.upper()]
    best_leg = cache(Town(scenario).best)

    def route_cost(_, order):
        here = DEPOT
        time_s = START_S
        cost = 0
        nodes = [fleet["stops"][stop]["node"] for stop in order]
        for node in (*nodes, DEPOT):
            leg = best_leg(here, node, time_s, measure)
            cost += leg[measure]
            time_s += leg[Objective.TIME]
            if node != DEPOT:
                time_s += SERVICE_S
            here = node
        return time_s - START_S if objective == "time" else cost

    best = best_fleet_cost([stop["demand"] for stop in fleet["stops"]], [14, 14], route_cost)
    assert engine.compare_plans(scenario).time_dependent.cost(measure) == pytest.approx(best, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("baseline", ["free_flow", "distance"])
@pytest.mark.parametrize("objective", ["co2", "time", "distance"])
@pytest.mark.parametrize("seed", range(3))
def test_each_plan_is_valid_and_no_worse_than_the_one_before(seed, objective, baseline):
    scenario = on_grid(objective=objective, baseline=baseline)
    plans = engine.compare_plans(scenario, iterations=150, seed=seed)
    costs = [plan.cost(Objective[objective.upper()]) for plan in plans.plans.values()]
    assert costs == sorted(costs, reverse=True)
    assert [route.stops for route in plans.fixed.routes] == [route.stops for route in plans.rerouted.routes]
    town = Town(scenario)
    all_stops = sorted(stop.name for stop in scenario.settings.fleet.stops)
    for plan in plans.plans.values():
        assert sorted(stop.name for route in plan.routes for stop in route.stops) == all_stops
        for route in plan.routes:
            assert route.load <= 120
            assert [leg.origin for leg in route.legs[1:]] == [stop.node for stop in route.stops]
            assert [leg.depart_s for leg in route.legs[1:]] == [leg.arrive_s + 600 for leg in route.legs[:-1]]
        legs = [leg for route in plan.routes for leg in route.legs]
        grams = sum(town.drive(leg.arcs, leg.depart_s)[Objective.CO2] for leg in legs)
        assert plan.co2_g == pytest.approx(grams, rel=1e-5)


@pytest.mark.parametrize("iterations", [1, 30, 3000])
def test_no_traffic_means_no_saving(iterations):
    plans = engine.compare_plans(on_grid(jams=False), iterations=iterations).to_dict()
    assert plans["time_dependent"].pop("saving_range") == [0, 0]
    assert plans["fixed"] == plans["rerouted"] == plans["time_dependent"]


@pytest.mark.parametrize("seed", range(5))
def test_extra_search_does_not_pass_for_a_saving(seed):
    between_the_jams = [{"count": 4, "capacity": 120, "start": "15:00"}]
    plans = engine.compare_plans(on_grid(vehicles=between_the_jams), iterations=20, seed=seed)
    assert plans.time_dependent.co2_g == pytest.approx(plans.fixed.co2_g)


def test_a_seed_repeats_whatever_the_threads():
    one, three = (engine.compare_plans(on_grid(), iterations=300, seed=4, workers=count) for count in (1, 3))
    assert one.to_dict() == three.to_dict()


def test_a_truck_drops_its_heaviest_load_first():
    triangle = network_of(*((a, b, 1000, 50) for a, b in ["da", "ad", "db", "bd", "ab", "ba"]))
    stops = [{"name": "Light", "node": "a", "demand": 10}, {"name": "Heavy", "node": "b", "demand": 3000}]
    fleet = {"depots": [{"node": "d"}], "vehicles": [{"capacity": 4000}], "stops": stops}
    [route] = engine.compare_plans(scenario_of(triangle, emission_model="cmem-truck", fleet=fleet)).fixed.routes
    assert [stop.name for stop in route.stops] == ["Heavy", "Light"]
    assert route.legs[0].co2_g > route.legs[1].co2_g > route.legs[2].co2_g


def test_each_unserved_stop_has_its_reason():
    network = network_of(("d", "a", 500, 50), ("a", "d", 500, 50), ("a", "trap", 500, 50))
    stops = [
        {"name": "Mill", "node": "a", "demand": 95},
        {"name": "Trap", "node": "trap"},
        {"name": "Sea", "lon": 1, "lat": 0},
        *({"name": "Shop", "node": "a", "demand": demand} for demand in (70, 40, 40)),
    ]
    fleet = {"depots": [{"node": "d"}], "vehicles": [{"capacity": 80}], "stops": stops}
    plan = engine.compare_plans(scenario_of(network, fleet=fleet)).time_dependent
    assert {stop.name for stop in plan.routes[0].stops} == {"Shop (2)", "Shop (3)"}
    reasons = {entry.stop: entry.reason for entry in plan.unserved}
    assert reasons["Mill"] == "demand 95 is over the largest capacity, 80"
    assert "no roads lead" in reasons["Trap"]
    assert "111.0 km" in reasons["Sea"]
    assert "room" in reasons["Shop"]


def test_no_stops_make_empty_plans():
    assert engine.compare_plans(on_grid(stops=[])).to_dict()["time_dependent"]["routes"] == []


@pytest.mark.parametrize("seed", range(4))
def test_of_two_equal_directions_the_fixed_plan_starts_with_the_nearer_end(seed):
    roads = [("d", "a", 1000, 50), ("a", "b", 1500, 50), ("b", "d", 2000, 50)]
    network = network_of(*roads, *((end, start, *rest) for start, end, *rest in roads))
    stops = [{"name": name, "node": name} for name in "ba"]
    fleet = {"depots": [{"node": "d"}], "vehicles": [{"capacity": 2}], "stops": stops}
    # The jam would favour the other direction, but the fixed plan knows nothing of it.
    plans = engine.compare_plans(scenario_of(network, [jam("d", "a", speed_decrease=0.3)], fleet=fleet), seed=seed)
    assert [stop.name for stop in plans.fixed.routes[0].stops] == ["a", "b"]


@pytest.fixture
def there_and_back():
    """A plan that drives 20 km at 40 km/h, and stands 10 minutes at its one stop. It emits 215.322 g a kilometre."""
    network = network_of(("d", "a", 10_000, 40), ("a", "d", 10_000, 40))
    fleet = {
        "depots": [{"node": "d"}],
        "vehicles": [{"name": "Van", "capacity": 1}],
        "stops": [{"node": "a", "service_minutes": 10}],
    }
    return engine.compare_plans(scenario_of(network, fleet=fleet), iterations=1).fixed


def test_a_plan_and_a_route_print_their_totals(there_and_back):
    assert repr(there_and_back) == "<Plan: 1 route, 20.0 km, 40 min, 4.31 kg CO₂>"
    assert repr(there_and_back.routes[0]) == "<Route of Van 1: 1 stop, 20.0 km, 40 min, 4.31 kg CO₂>"


def test_a_plan_and_a_route_print_what_went_wrong(there_and_back):
    [route] = there_and_back.routes
    closed_long_ago = replace(route.stops[0], windows=(Window.crisp(0.0, 60.0),))
    late_route = replace(route, stops=(closed_long_ago,))
    plan = replace(there_and_back, routes=(late_route,), unserved=(Unserved("Mill", "too heavy"),))
    assert repr(late_route).endswith("kg CO₂, 1 late stop>")
    assert repr(plan).endswith("kg CO₂, 1 unserved stop, 1 late stop>")
