import json
from itertools import product

import numpy as np
import pytest

import engine
from engine.emissions import cleanest_kmh, emission_curve, g_per_km
from engine.paths.driving import drive
from engine.paths.greenest import Query, search_labels
from engine.paths.methods.common import Task
from engine.paths.methods.gpa import potential_cost_g
from engine.paths.methods.integer_program import integer_program
from engine.scenario.editing import with_changes
from tests.reference import Town, meet_van_g_per_s
from tests.towns import jam, network_of, random_town, scenario_of, trip

HALVED = {"expansions": 1, "speed_decrease": 0.5}


def test_a_users_curve_is_interpolated_and_held_at_both_ends():
    curve = emission_curve("custom", ((20, 300), (60, 100), (100, 200)))
    assert g_per_km(curve, np.array([10.0, 40, 120])) == pytest.approx([600, 200, 200])
    assert cleanest_kmh(curve) == 60


@pytest.mark.parametrize(
    ("model", "fuel"), [("copert-van", {"fuel_g": 60.88}), ("cmem-truck", {"fuel_l": 0.1539}), ("meet-van", {})]
)
def test_fuel_is_reported_where_the_model_gives_it(model, fuel):
    path = engine.compare_paths(
        scenario_of(network_of(("a", "b", 1000, 50)), emission_model=model, trip=trip("a", "b"))
    ).to_dict()["fastest"]
    assert {name: value for name, value in path.items() if "fuel" in name} == pytest.approx(fuel, rel=1e-3)


def test_when_to_leave_and_arrive_by():
    asked = trip("a", "b", "08:20", depart_window=["08:00", "09:30"], arrive_by="08:30")
    found = engine.compare_paths(
        scenario_of(
            network_of(("a", "b", 10_000, 60)), [jam("a", "b", "08:00 08:00 09:00 09:00", **HALVED)], trip=asked
        )
    )
    assert (found.best_departure.depart_s, found.best_departure.duration_s) == pytest.approx((9 * 3600, 600))
    assert found.to_dict()["latest_fastest"]["depart"] == "08:10"
    assert found.departures[0].fastest.duration_s == pytest.approx(1200)


def test_arriving_just_after_midnight_means_leaving_the_day_before():
    found = engine.compare_paths(
        scenario_of(network_of(("a", "b", 10_000, 60)), trip=trip("a", "b", arrive_by="00:04"))
    )
    assert found.latest["greenest"].depart_s == (23 * 60 + 54) * 60


@pytest.mark.parametrize("seed", range(40))
def test_greenest_within_extra_minutes_equals_brute_force(seed):
    scenario = random_town(seed, extra_arcs=20, trip=trip(0, 4))
    town = Town(scenario)
    drives = [town.drive(path, 8 * 3600) for path in town.paths(0, 4)]
    for minutes in (0, 0.3, 1, 5):
        found = engine.compare_paths(
            scenario.with_settings(with_changes(scenario.settings, {"trip.extra_minutes": minutes}))
        )
        allowed_s = min(seconds for _, seconds, _ in drives) + 60 * minutes + 1e-6
        assert found.within.path.co2_g == pytest.approx(
            min(grams for _, seconds, grams in drives if seconds <= allowed_s), rel=1e-5
        )


def test_the_thesis_three_arc_example():
    row = network_of((0, 1, 60_000, 80), (1, 2, 20_000, 60), (2, 3, 30_000, 40))
    jams = [
        jam(1, 2, "01:00 01:00 12:00 12:00", expansions=1, speed_decrease=2 / 3),
        jam(2, 3, "02:00 02:00 12:00 12:00", expansions=1, speed_decrease=0.25),
    ]
    curve = [[20, 1.4], [30, 1.2], [40, 0.9], [50, 0.8], [60, 0.5], [70, 0.7], [80, 0.8]]
    scenario = scenario_of(
        row, jams, {"bin_minutes": 60}, emission_curve=curve, trip=trip(0, 3, "00:00", speed_advice={})
    )
    found = engine.compare_paths(scenario)
    assert found.greenest.co2_g == pytest.approx(89.5)
    assert drive(scenario.conditions, 0, [0, 1, 2], 0, np.full(3, 60.0)).co2_g == pytest.approx(94)
    assert found.advised.path.co2_g <= 89.5 + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_speed_advice_equals_brute_force(seed):
    scenario = random_town(
        seed, nodes=5, extra_arcs=5, trip=trip(0, 3, speed_advice={"min_kmh": 40, "max_kmh": 100, "step_kmh": 60})
    )
    town, caps = Town(scenario), (40, cleanest_kmh(scenario.conditions.curve), 100)
    best = min(
        town.drive(path, 8 * 3600, chosen)[2] for path in town.paths(0, 3) for chosen in product(caps, repeat=len(path))
    )
    assert engine.compare_paths(scenario).advised.path.co2_g == pytest.approx(best, rel=1e-5)


def test_advice_eases_off_on_a_motorway_and_waits_out_a_jam():
    crawl = jam("a", "b", "07:00 07:00 08:20 08:20", expansions=1, speed_decrease=0.9)
    asked = trip("a", "b", speed_advice={"max_wait_minutes": 30})
    advised = engine.compare_paths(scenario_of(network_of(("a", "b", 5000, 120)), [crawl], trip=asked)).to_dict()[
        "advised"
    ]
    assert (advised["depart"], advised["advised_kmh"]) == ("08:20", [63.4])
    assert advised["co2_g"] == pytest.approx(5 * 3600 * meet_van_g_per_s(63.4) / 63.4)


def test_reacting_drives_into_a_jam_that_foresight_avoids():
    roads = network_of(("a", "m", 6000, 60), ("m", "b", 3000, 60), ("a", "b", 10_000, 60), ("m", "b", 5000, 60))
    coming = jam("m", "b", "08:05 08:05 09:00 09:00", key=0, expansions=1, speed_decrease=0.9)
    found = engine.compare_paths(scenario_of(roads, [coming], trip=trip("a", "b")))
    assert (found.fastest.duration_s, found.reactive.duration_s) == pytest.approx((600, 660))


def test_a_reacting_driver_waits_when_the_only_road_is_closed():
    closures = [{"from": "a", "to": "b", "start": "07:00", "end": "08:30"}]
    found = engine.compare_paths(
        scenario_of(network_of(("a", "b", 1000, 60)), traffic={"closures": closures}, trip=trip("a", "b"))
    )
    assert found.reactive.duration_s == pytest.approx(31 * 60)


def small_grid(density, seed, method=None):
    jams = [jam(11, 12, "08:00 08:04 08:05 08:09", expansions=4, speed_decrease=0.4)]
    return scenario_of(
        engine.load_network(f"grid:4:{density}:{seed}"), jams, {"bin_minutes": 1}, trip=trip(1, 16, method=method)
    )


@pytest.mark.parametrize(("density", "seed"), list(product([1, 2, 3, 4], [1, 2])))
def test_the_exact_methods_agree_under_one_discretisation(density, seed):
    same = {"step_seconds": 20, "interval_seconds": 20, "label_limit": 0, "horizon_minutes": 15}
    methods = [{"name": name} for name in ("ip", "dot", "gpa", "heuristic2")] + [
        {"name": "gpa", "potential_bound": False}
    ]
    reports = [engine.compare_paths(small_grid(density, seed, same | method)).search for method in methods]
    assert [report.co2_g for report in reports] == pytest.approx([reports[0].co2_g] * 5)
    assert reports[2].labels <= reports[4].labels <= reports[3].labels


@pytest.mark.parametrize(("density", "seed"), list(product([1, 2, 4], [1, 2])))
def test_the_time_space_speed_search_equals_the_integer_program(density, seed):
    scenario, caps = small_grid(density, seed), np.array([90.0, 60, 40])
    ends, latest_s = (scenario.network.find_node("1"), scenario.network.find_node("16"), 8 * 3600.0), 8.25 * 3600
    query = Query(*ends, potential_cost_g(scenario.conditions, ends[1]), np.inf, 30.0, caps, 30.0, latest_s)
    exact = integer_program(scenario.conditions, Task(*ends, latest_s, 30.0), caps).way
    assert search_labels(scenario.conditions, query, 100_000).way.co2_g == pytest.approx(exact.co2_g)
    assert exact.caps_kmh.min() < 90


def test_a_label_limit_holds():
    assert engine.compare_paths(small_grid(4, 1, {"name": "heuristic2", "label_limit": 2})).search.labels == 2 * 16


def test_a_method_refuses_a_network_that_is_too_large(greenlane):
    code, _, errors = greenlane("paths", "manhattan", "--method", "ip")
    assert code == 2
    assert "over the limit" in errors


def test_the_command_line_asks_the_further_questions(greenlane):
    flags = ["--method", "gpa", "--arrive-by", "08:30", "--extra-minutes", "1", "--speed-advice", "--reactive"]
    result = json.loads(greenlane("paths", "grid", "--json", *flags)[1])
    assert {"within", "advised", "reactive", "latest_greenest"} < set(result)
    assert result["greenest"]["search"]["method"] == "gpa"
    assert "Compromise" in greenlane("paths", "grid", *flags)[1]
