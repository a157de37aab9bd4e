"""Closures, observed speeds, and who gets the credit for a saving."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.paths.driving import drive
from engine.scenario.editing import with_changes
from tests.fork import FORK, G_PER_KM, IDLE_G_PER_S, TRIP, closure, fleet, fork, slowed
from tests.reference import Town
from tests.towns import example, jam, network_of, random_town, scenario_of, trip

EIGHT_S = 8 * 3600


def test_the_shortest_path_and_the_fixed_plan_go_round_a_long_closure():
    scenario = fork(closures=[closure("18:00")], trip=TRIP, fleet=fleet())
    shortest = engine.compare_paths(scenario).to_dict()["shortest"]
    assert (shortest["nodes"], shortest["duration_s"], shortest["waiting_s"]) == (["a", "c", "b"], 720, 0)
    fixed = engine.compare_plans(scenario, iterations=5).to_dict()["fixed"]
    assert (fixed["distance_m"], fixed["waiting_s"]) == (22_000, 0)


def test_they_wait_where_that_arrives_sooner_and_say_so():
    # The way round takes two minutes more, and the road opens in one.
    scenario = fork(closures=[closure("08:05")], trip=trip("a", "b", "08:04"), fleet=fleet(start="08:04"))
    shortest = engine.compare_paths(scenario).to_dict()["shortest"]
    assert (shortest["distance_m"], shortest["duration_s"], shortest["waiting_s"]) == (10_000, 660, 60)
    assert shortest["co2_g"] == pytest.approx(10 * G_PER_KM[60] + 60 * IDLE_G_PER_S)
    assert engine.compare_plans(scenario, iterations=5).to_dict()["fixed"]["waiting_s"] == 60


def test_a_closure_with_no_way_round_does_not_stop_the_driver_from_avoiding_another():
    closures = [closure("08:30", start="x", end="a"), closure("18:00", start="a", end="b")]
    roads = network_of(("x", "a", 1000, 60), ("a", "b", 1000, 60), ("a", "c", 900, 60), ("c", "b", 900, 60))
    shortest = engine.compare_paths(scenario_of(roads, traffic={"closures": closures}, trip=trip("x", "b"))).shortest
    assert (shortest.distance_m, shortest.waiting_s) == (2800, 1800)


def test_a_quick_way_round_is_taken_when_the_shortest_way_round_is_too_slow():
    roads = network_of(("a", "b", 1000, 60), ("a", "b", 1100, 5), ("a", "b", 3000, 60))
    closures = [closure("08:05") | {"key": 0}]
    shortest = engine.compare_paths(scenario_of(roads, traffic={"closures": closures}, trip=TRIP)).shortest
    assert (shortest.distance_m, shortest.duration_s) == (3000, 180)


def test_a_fixed_route_waits_rather_than_go_beyond_its_range():
    fixed = engine.compare_plans(fork(closures=[closure("09:00")], fleet=fleet(max_km=21)), iterations=5).fixed
    assert (fixed.distance_m, fixed.waiting_s, fixed.over_range_m) == (20_000, 3600, 0)


@pytest.mark.slow
@given(st.integers(0, 10_000), st.sampled_from(["08:05", "08:15", "09:00", "18:00"]))
def test_on_empty_roads_the_shortest_path_waits_only_if_no_way_round_is_sooner(seed, until):
    network = random_town(seed).network
    plain = engine.compare_paths(scenario_of(network, trip=trip(0, 4))).shortest
    start, end, key = network.arc_ids(plain.arcs[seed % len(plain.arcs)])
    closures = [closure(until, "07:00", start, end) | {"key": key}]
    scenario = scenario_of(network, traffic={"closures": closures}, trip=trip(0, 4))
    shortest, town = engine.compare_paths(scenario).shortest, Town(scenario)
    ways_round = [arcs for arcs in town.paths(0, 4) if scenario.closures[0].arc not in arcs]
    assert shortest.duration_s <= town.drive(plain.arcs, EIGHT_S)[1] + 1e-6
    if shortest.waiting_s:
        assert all(town.drive(arcs, EIGHT_S)[1] >= shortest.duration_s - 1e-6 for arcs in ways_round)


def test_a_van_that_is_on_a_road_when_it_closes_drives_on_out():
    # It is 100 m from the end at 08:00.
    driven = drive(fork(closures=[closure("12:00")]).conditions, 0, [FORK.find_arc("a", "b")], EIGHT_S - 594)
    assert (driven.duration_s, driven.waiting_s, driven.co2_g) == pytest.approx((600, 0, 10 * G_PER_KM[60]))


@pytest.mark.parametrize(
    ("usual_kmh", "jammed", "expected_kmh"), [(3, False, 3), (3, True, 3), (6, True, 5), (30, True, 15)]
)
def test_the_lowest_speed_limits_jams_but_raises_no_usual_speed(usual_kmh, jammed, expected_kmh):
    traffic = {"background": {"profile": {"00:00": usual_kmh / 60}}}
    scenario = scenario_of(FORK, [slowed(kmh=30)] * jammed, traffic, trip=TRIP)
    assert engine.speeds_at(scenario, "08:00").speed_kmh[FORK.find_arc("a", "b")] == pytest.approx(expected_kmh)
    driven = drive(scenario.conditions, 0, [FORK.find_arc("a", "b")], EIGHT_S)
    assert driven.duration_s == pytest.approx(36_000 / expected_kmh)


def credit(scenario):
    plans = engine.compare_plans(scenario, iterations=200)
    assert sum(plans.saving_causes.values()) == pytest.approx(plans.fixed.co2_g - plans.time_dependent.co2_g)
    return {cause: saved for cause, saved in plans.saving_causes.items() if abs(saved) > 1e-6}


def test_a_detour_is_credited_to_the_roads():
    assert credit(fork([slowed()], fleet=fleet())) == pytest.approx({"roads": 10 * G_PER_KM[15] - 12 * G_PER_KM[60]})


def test_waiting_out_a_jam_is_credited_to_the_departure():
    jams = [slowed("b", "a", times="06:00 06:00 09:00 09:00")]
    saved = credit(fork(jams, fleet=fleet(latest_start="10:00")))
    assert saved == pytest.approx({"departure": 10 * (G_PER_KM[15] - G_PER_KM[60])}, rel=1e-3)


@pytest.mark.parametrize("jams", [[], [slowed(times="15:00 15:00 16:00 16:00")]])
def test_a_greener_road_on_empty_streets_is_credited_to_the_objective(jams):
    roads = network_of(("a", "b", 10_000, 15), ("a", "b", 12_000, 60), ("b", "a", 10_000, 60))
    scenario = scenario_of(roads, jams, fleet=fleet() | {"baseline": "distance"})
    assert credit(scenario) == pytest.approx({"objective": 10 * G_PER_KM[15] - 12 * G_PER_KM[60]})


def test_the_range_of_a_saving_runs_over_both_directions_of_a_round():
    # Three one-kilometre sides. Only the way from d to a is jammed, so one direction meets it and the other does not.
    roads = network_of(*((start, end, 1000, 60) for start, end in ["da", "ad", "ab", "ba", "bd", "db"]))
    stops = [{"node": "a"}, {"node": "b"}]
    job = {"depots": [{"node": "d"}], "vehicles": [{"capacity": 2}], "stops": stops}
    plans = engine.compare_plans(scenario_of(roads, [slowed("d", "a")], fleet=job), iterations=50)
    jammed = 2 * G_PER_KM[60] + G_PER_KM[15]
    assert plans.to_dict()["time_dependent"]["saving_range"] == pytest.approx([0, 1 - 3 * G_PER_KM[60] / jammed])
    assert plans.verdict.outcome == "same"


@pytest.mark.slow
def test_every_seeds_saving_lies_in_every_other_seeds_range():
    grid = engine.load_scenario("grid")
    unbinding_shift = grid.with_settings(with_changes(grid.settings, {"fleet.vehicles.0.shift_end": "23:00"}))
    runs = [engine.compare_plans(grid), engine.compare_plans(grid, seed=1), engine.compare_plans(unbinding_shift)]
    savings = [1 - plans.time_dependent.co2_g / plans.fixed.co2_g for plans in runs]
    assert max(savings) - min(savings) > 0.02
    for plans in runs:
        least, most = plans.saving_range
        assert least - 1e-9 <= min(savings) and max(savings) <= most + 1e-9
        assert plans.verdict.outcome == "same"


def test_the_plans_behind_the_range_are_distinct_and_good_on_empty_roads():
    document = example()
    grid = engine.load_network("grid")
    plans = engine.compare_plans(scenario_of(grid, [jam("61", "62")], fleet=document["fleet"]), iterations=3000)
    empty = Town(scenario_of(grid))
    grams = [
        sum(empty.drive(leg.arcs, 0)[2] for route in plan.routes for leg in route.legs) for plan in plans.good_fixed
    ]
    assert len(grams) > 5
    assert max(grams) <= grams[0] * 1.00501
    orders = [{route.stops for route in plan.routes} for plan in plans.good_fixed]
    assert all(one != other for one, other in combinations(orders, 2))
