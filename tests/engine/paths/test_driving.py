import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.paths.driving import drive
from tests.reference import Town
from tests.towns import jam, network_of, random_town, scenario_of, trip


@pytest.mark.parametrize(
    ("first_kmh", "then_kmh", "change_s", "seconds", "grams"),
    [(50, 40, 100, 155.00, 399.12), (50, 40, 55, 166.25, 413.31), (40, 50, 100, 164.00, 410.47)],
)
def test_speed_changes_in_mid_arc_as_in_table_2_8_of_the_thesis(first_kmh, then_kmh, change_s, seconds, grams):
    # A jam that takes the road from 50 to 40 km/h starts or ends at 08:00, `change_s` after the van leaves.
    times = "08:00 08:00 09:00 09:00" if then_kmh < first_kmh else "07:00 07:00 08:00 08:00"
    scenario = scenario_of(network_of(("a", "b", 2000, 50)), [jam("a", "b", times, expansions=1, speed_decrease=0.2)])
    driven = drive(scenario.conditions, 0, [0], 8 * 3600 - change_s)
    assert (driven.duration_s, driven.co2_g) == pytest.approx((seconds, grams), abs=0.005)
    _, speeds_kmh = driven.speed_steps()
    assert speeds_kmh == pytest.approx([first_kmh, then_kmh, then_kmh])


@pytest.mark.slow
@given(st.integers(0, 10_000), st.floats(7 * 3600, 9 * 3600), st.floats(0, 900))
def test_drives_match_the_reference_and_leaving_later_never_arrives_earlier(seed, depart_s, later_s):
    scenario = random_town(seed)
    town = Town(scenario)
    path = max(town.paths(0, 6), key=len)
    early = drive(scenario.conditions, 0, path, depart_s)
    late = drive(scenario.conditions, 0, path, depart_s + later_s)
    assert (early.distance_m, early.duration_s, early.co2_g) == pytest.approx(town.drive(path, depart_s), rel=1e-5)
    assert late.arrive_s >= early.arrive_s - 1e-9


def test_a_trip_meets_tomorrows_jam_after_midnight():
    night = jam("a", "b", "00:00 00:00 06:00 06:00", expansions=1, speed_decrease=0.5)
    scenario = scenario_of(network_of(("a", "b", 20_000, 60)), [night], trip=trip("a", "b", "23:50"))
    # 10 km at 60 km/h before midnight, and 10 km at 30 km/h after it.
    assert engine.compare_paths(scenario).fastest.duration_s == pytest.approx((10 + 20) * 60)


def test_payload_adds_rolling_resistance():
    def litres(payload_kg):
        settings = {"emission_model": "cmem-truck", "trip": trip("a", "b", payload_kg=payload_kg)}
        return engine.compare_paths(scenario_of(network_of(("a", "b", 1000, 50)), **settings)).greenest.co2_g / 2670

    rolling_j = 1000 * 2000 * 9.81 * 0.01
    # A kilojoule of diesel gives 360 J at the wheels, and a litre is 737 g of 44 kJ each.
    assert litres(2000) - litres(0) == pytest.approx(rolling_j / 360 / (44 * 737))


def test_a_track_follows_the_road_in_time():
    scenario = engine.load_scenario("coquimbo")
    path = engine.compare_paths(scenario).greenest
    track = path.track(scenario.network)
    _, _, times_s = track.T
    assert (np.diff(times_s) > 0).all()
    assert track[-1] == pytest.approx([*scenario.network.shapes.last[path.arcs[-1]], path.arrive_s], abs=0.01, rel=0)


def test_a_path_shows_its_main_figures():
    scenario = scenario_of(network_of(("a", "b", 6840, 50)), trip=trip("a", "b", "08:15"))
    # At 50 km/h, 6.84 km take 8.2 minutes, and each emits 192.63 g.
    assert repr(engine.compare_paths(scenario).fastest) == "<Path: 6.84 km, 8.2 min, 1,318 g CO₂, leaving 08:15>"


def test_a_drive_through_many_bins_has_a_row_for_each():
    all_day = jam("a", "b", "00:00 00:00 23:00 23:00", expansions=1, speed_decrease=0.5)
    scenario = scenario_of(network_of(("a", "b", 100_000, 60)), [all_day], {"bin_minutes": 1})
    driven = drive(scenario.conditions, 0, [0], 8 * 3600)
    # 100 km at 30 km/h take 200 bins, and the departure has a row too.
    assert len(driven.trace) == 200 + 1
    assert (driven.distance_m, driven.duration_s) == pytest.approx((100_000, 200 * 60))
