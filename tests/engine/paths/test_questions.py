import json
from itertools import product

import numpy as np
import pytest

import engine
from engine.emissions import cleanest_kmh
from engine.paths.driving import drive
from engine.scenario.editing import with_changes
from tests.reference import Town, meet_van_g_per_s
from tests.towns import jam, network_of, random_town, scenario_of, trip

TEN_MINUTE_ROAD = network_of(("a", "b", 10_000, 60))


def compared(*arguments, **settings):
    return engine.compare_paths(scenario_of(*arguments, **settings))


@pytest.mark.parametrize(
    ("model", "fuel"), [("copert-van", {"fuel_g": 60.88}), ("cmem-truck", {"fuel_l": 0.1539}), ("meet-van", {})]
)
def test_fuel_is_reported_where_the_model_gives_it(model, fuel):
    found = compared(network_of(("a", "b", 1000, 50)), emission_model=model, trip=trip("a", "b"))
    path = found.to_dict()["fastest"]
    assert {name: value for name, value in path.items() if "fuel" in name} == pytest.approx(fuel, rel=1e-3)


def test_the_best_departure_waits_out_a_jam_and_the_latest_allows_for_it():
    # From 08:00 to 09:00 the road takes twenty minutes.
    halved = jam("a", "b", "08:00 08:00 09:00 09:00", expansions=1, speed_decrease=0.5)
    asked = trip("a", "b", "08:20", depart_window=["08:00", "09:30"], arrive_by="08:30")
    found = compared(TEN_MINUTE_ROAD, [halved], trip=asked)
    assert (found.best_departure.depart_s, found.best_departure.duration_s) == pytest.approx((9 * 3600, 600))
    assert found.to_dict()["latest_fastest"]["depart"] == "08:10"
    assert found.departures[0].fastest.duration_s == pytest.approx(1200)


def test_arriving_just_after_midnight_means_leaving_the_day_before():
    found = compared(TEN_MINUTE_ROAD, trip=trip("a", "b", arrive_by="00:04"))
    assert found.latest["greenest"].depart_s == (23 * 60 + 54) * 60


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_greenest_within_extra_minutes_equals_brute_force(seed):
    scenario = random_town(seed, extra_arcs=20, trip=trip(0, 4))
    town = Town(scenario)
    drives = [town.drive(path, 8 * 3600) for path in town.paths(0, 4)]
    for minutes in (0, 0.3, 1, 5):
        changed = scenario.with_settings(with_changes(scenario.settings, {"trip.extra_minutes": minutes}))
        allowed_s = min(totals.duration_s for totals in drives) + 60 * minutes + 1e-6
        least_g = min(totals.co2_g for totals in drives if totals.duration_s <= allowed_s)
        assert engine.compare_paths(changed).within.path.co2_g == pytest.approx(least_g, rel=1e-5)


def test_the_cleanest_speed_throughout_loses_in_the_three_arc_example_of_the_thesis():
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
    # Flat out, the van drives 60 km at 80, 15 at 60, 5 at 20 and 30 at 40, which is 48 + 7.5 + 7 + 27 g.
    assert found.greenest.co2_g == pytest.approx(89.5)
    # Kept to 60, it meets both jams: 60 km at 60, 20 at 20 and 30 at 30, which is 30 + 28 + 36 g.
    assert drive(scenario.conditions, 0, [0, 1, 2], 0, np.full(3, 60.0)).co2_g == pytest.approx(94)
    assert found.advised.path.co2_g <= 89.5 + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_speed_advice_equals_brute_force(seed):
    scenario = random_town(
        seed, nodes=5, extra_arcs=5, trip=trip(0, 3, speed_advice={"min_kmh": 40, "max_kmh": 100, "step_kmh": 60})
    )
    town = Town(scenario)
    caps = (40, cleanest_kmh(scenario.conditions.curve), 100)
    best = min(
        town.drive(path, 8 * 3600, chosen).co2_g
        for path in town.paths(0, 3)
        for chosen in product(caps, repeat=len(path))
    )
    assert engine.compare_paths(scenario).advised.path.co2_g == pytest.approx(best, rel=1e-5)


def test_advice_eases_off_on_a_motorway_and_waits_out_a_jam():
    crawl = jam("a", "b", "07:00 07:00 08:20 08:20", expansions=1, speed_decrease=0.9)
    asked = trip("a", "b", speed_advice={"max_wait_minutes": 30})
    advised = compared(network_of(("a", "b", 5000, 120)), [crawl], trip=asked).to_dict()["advised"]
    assert (advised["depart"], advised["advised_kmh"]) == ("08:20", [63.4])
    assert advised["co2_g"] == pytest.approx(5 * 3600 * meet_van_g_per_s(63.4) / 63.4)


def test_reacting_drives_into_a_jam_that_foresight_avoids():
    roads = network_of(("a", "m", 6000, 60), ("m", "b", 3000, 60), ("a", "b", 10_000, 60), ("m", "b", 5000, 60))
    coming = jam("m", "b", "08:05 08:05 09:00 09:00", key=0, expansions=1, speed_decrease=0.9)
    found = compared(roads, [coming], trip=trip("a", "b"))
    # Foresight takes the direct 10 km. The other sets out on the 9 km by m, meets the jam there, and drives 11.
    assert (found.fastest.duration_s, found.reactive.duration_s) == pytest.approx((600, 660))


def test_a_reacting_driver_waits_when_the_only_road_is_closed():
    closures = [{"from": "a", "to": "b", "start": "07:00", "end": "08:30"}]
    found = compared(network_of(("a", "b", 1000, 60)), traffic={"closures": closures}, trip=trip("a", "b"))
    # It waits from 08:00 to 08:30, and then drives for a minute.
    assert found.reactive.duration_s == pytest.approx(31 * 60)


def test_the_command_line_asks_the_further_questions(greenlane):
    flags = ["--method", "gpa", "--arrive-by", "08:30", "--extra-minutes", "1", "--speed-advice", "--reactive"]
    result = json.loads(greenlane("paths", "grid", "--json", *flags)[1])
    assert {"within", "advised", "reactive", "latest_greenest"} < set(result)
    assert result["greenest"]["search"]["method"] == "gpa"
    assert "Compromise" in greenlane("paths", "grid", *flags)[1]
