"""Random mixes of every variant, against a checker that shares no code with the search."""

from itertools import permutations, product

import numpy as np
import pytest

import engine
from engine.analysis.fleet import plan_fleet
from engine.fleet import weighing
from engine.fleet.search.solve import Budget
from engine.scenario.editing import with_changes
from tests.checker import EIGHT_S, checked_cost, checked_plan_cost, fits_an_idle_vehicle, random_fleet
from tests.towns import jam, network_of, random_town, scenario_of

# The default vehicle, at 40 km/h.
SECONDS_PER_M = 3.6 / 40
GRAMS_PER_M = 0.215322


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_a_random_mix_is_feasible_as_driven_and_rightly_priced(seed):
    fleet = random_fleet(seed, 9)
    fleet["vehicles"][0]["latest_start"] = "08:40" if seed % 2 else "08:00"
    scenario = random_town(seed, fleet=fleet)
    plans = engine.compare_plans(scenario, iterations=600)
    ranks = [plan.rank(plans.deliveries) for plan in plans.plans.values()]
    assert ranks == sorted(ranks, reverse=True)
    for unserved in plans.time_dependent.unserved:
        assert not fits_an_idle_vehicle(scenario, fleet, plans, unserved.stop)
    total = checked_plan_cost(scenario, fleet, plans.time_dependent)
    assert plans.to_dict()["time_dependent"]["cost"] == pytest.approx(total, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_a_tiny_mix_equals_brute_force(seed):
    # With one speed and straight roads between all nodes, each leg has one best road.
    points = np.random.default_rng(seed).uniform(0, 5000, (7, 2))
    metres = np.linalg.norm(points[:, None] - points, axis=2)
    fleet = random_fleet(seed, 4)
    scenario = scenario_of(network_of(*((a, b, metres[a, b], 40) for a, b in permutations(range(7), 2))), fleet=fleet)

    def drive_leg(_vehicle, start, end, _depart_s):
        length_m = metres[start, end]
        return length_m, length_m * SECONDS_PER_M, length_m * GRAMS_PER_M

    def cheapest(vehicle, stops):
        if not stops:
            return 0
        return min(checked_cost(fleet, vehicle, list(order), EIGHT_S, drive_leg) for order in permutations(stops))

    # There are two vehicles of each kind. Try every way to give each stop to one of them, or to none.
    vehicles = fleet["vehicles"] * 2
    feasible = []
    for owners in product([*range(len(vehicles)), None], repeat=len(fleet["stops"])):
        cost = 0
        for index, vehicle in enumerate(vehicles):
            own_stops = [stop for stop, owner in zip(fleet["stops"], owners, strict=True) if owner == index]
            cost += cheapest(vehicle, own_stops)
        if cost < np.inf:
            feasible.append((owners.count(None), cost))

    plan = engine.compare_plans(scenario).to_dict()["time_dependent"]
    assert (len(plan["unserved"]), plan["cost"]) == pytest.approx(min(feasible), rel=1e-5)


@pytest.mark.slow
def test_zhengs_example_is_served_on_time_cheaply_and_to_satisfaction():
    plan = engine.compare_plans(engine.load_scenario("zheng")).to_dict()["time_dependent"]
    assert plan["late_s"] == 0
    assert plan["unserved"] == []
    assert plan["cost"] <= 1559.6
    assert plan["satisfaction"] >= 0.82


# In each direction, a short road that takes 10 minutes and a long one that takes 6.
TWO_WAYS = network_of(("d", "a", 10_000, 60), ("d", "a", 12_000, 120), ("a", "d", 10_000, 60), ("a", "d", 12_000, 120))


def one_stop(stop=None, jams=(), **vehicle):
    fleet = {
        "depots": [{"node": "d"}],
        "vehicles": [{"capacity": 1, **vehicle}],
        "stops": [{"node": "a", **(stop or {})}],
    }
    return engine.compare_plans(scenario_of(TWO_WAYS, jams, fleet=fleet), iterations=20)


def test_only_the_leg_that_would_miss_its_window_takes_faster_roads():
    plan = one_stop({"windows": [["08:00", "08:08"]]}).time_dependent
    assert [leg.distance_m for leg in plan.routes[0].legs] == [12_000, 10_000]
    assert plan.late_s == 0


def test_a_route_leaves_after_the_jam_if_it_may():
    jams = [jam("d", "a", "07:00 07:00 09:00 09:00", key=key, expansions=1, speed_decrease=0.8) for key in (0, 1)]
    plans = one_stop(jams=jams, latest_start="10:00")
    assert plans.fixed.routes[0].depart_s == EIGHT_S
    assert plans.time_dependent.routes[0].depart_s == 9 * 3600


@pytest.mark.parametrize(
    ("limit", "reason"), [({"max_km": 15}, "20.0 km"), ({"shift_end": "08:10"}, "2 min past the end of the shift")]
)
def test_a_limit_is_named_as_the_reason(limit, reason):
    assert reason in one_stop(**limit).time_dependent.unserved[0].reason


def test_other_vehicles_reuse_the_timetable_and_longer_search_loses_nothing(monkeypatch):
    scenario = engine.load_scenario("grid")
    measured = []
    search = weighing.search

    def noting_search(conditions, objective, origin, depart_s, targets):
        measured.append((origin, depart_s))
        return search(conditions, objective, origin, depart_s, targets)

    monkeypatch.setattr(weighing, "search", noting_search)
    # No other test has this traffic, so none of its slots is known yet.
    scenario = scenario.with_settings(with_changes(scenario.settings, {"traffic.min_speed_kmh": 5.5}))
    first = engine.compare_plans(scenario, iterations=30)
    again = plan_fleet(scenario, Budget(500, seed=1), lambda *_: False, first)
    assert again.time_dependent.co2_g <= first.time_dependent.co2_g
    smaller = with_changes(scenario.settings, {"fleet.vehicles.0.capacity": 50, "fleet.vehicles.0.count": 9})
    assert len(engine.compare_plans(scenario.with_settings(smaller), iterations=30).fixed.routes) >= 8
    assert len(measured) == len(set(measured)) > 0


def test_stopping_keeps_a_whole_plan():
    plans = plan_fleet(engine.load_scenario("grid"), Budget(10**9), lambda stage, *_: "fixed" in stage)
    assert sum(len(route.stops) for route in plans.time_dependent.routes) == 25


def test_knowing_only_where_finds_the_clear_road_and_knowing_only_when_does_not():
    all_morning = jam("d", "a", "06:00 06:00 12:00 12:00", key=0, expansions=1, speed_decrease=0.9)
    fleet = {"patterns": True, "depots": [{"node": "d"}], "vehicles": [{"capacity": 1}], "stops": [{"node": "a"}]}
    roads = network_of(("d", "a", 10_000, 60), ("d", "a", 11_000, 60), ("a", "d", 10_000, 60))
    plans = engine.compare_plans(scenario_of(roads, [all_morning], fleet=fleet), iterations=5).to_dict()
    # The way out is 10 km at 6 km/h in the jam, or 11 km at 60 km/h round it. The way back takes 600 s.
    assert plans["time_only"]["duration_s"] == pytest.approx(6000 + 600)
    assert plans["place_only"]["duration_s"] == pytest.approx(660 + 600)
