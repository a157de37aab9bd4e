import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.clock import parse_time
from engine.traffic.summary import summarise_day, summarise_jam
from tests.reference import Town
from tests.towns import jam, network_of, random_town, scenario_of

# A road from a to f, two arcs of its opposite carriageway, and one arc apart. Each is 1 km at 90 km/h.
ROW = network_of(*((a, b, 1000, 90) for a, b in ["ab", "bc", "cd", "de", "ef", "ed", "dc", "xy"]))


def table_3_2(times="07:00 08:00 09:00 10:15", traffic=None, **changes):
    """The jam of the thesis's Table 3.2, on the arc de. Each stage takes off a tenth: 90, 81, 72.9, 65.61 km/h."""
    return scenario_of(ROW, [jam("d", "e", times, **{"expansions": 3, "speed_decrease": 0.1, **changes})], traffic)


def speeds(scenario, time):
    return {row["from"] + row["to"]: row["speed_kmh"] for row in engine.speeds_at(scenario, time).to_dict("records")}


@pytest.mark.parametrize(
    ("ring", "times", "expected"),
    [
        (0, "07:00 07:20 07:40 08:00", [90, 81, 72.9, 65.61]),
        (0, "09:00 09:25 09:50 10:15", [65.61, 72.9, 81, 90]),
        (1, "07:00 07:20 08:00 09:50", [90, 90, 72.9, 90]),
    ],
)
def test_rings_slow_and_recover_as_in_table_3_2_of_the_thesis(ring, times, expected):
    times_s = np.array([parse_time(time) for time in times.split()], float)
    assert 90 * table_3_2().jams[0].multipliers(times_s)[ring] == pytest.approx(expected)


def test_time_decrease_brings_each_expansion_sooner():
    minutes = (table_3_2(time_decrease=0.5).jams[0].expansion_times_s() - 7 * 3600) / 60
    # The hour is shared out as 1 : 1/2 : 1/4.
    assert minutes == pytest.approx([34.29, 51.43, 60], abs=0.005)


def test_only_upstream_arcs_within_reach_slow():
    slowed = {arc: kmh for arc, kmh in speeds(table_3_2(), "08:30").items() if kmh < 90}
    assert slowed == pytest.approx({"de": 65.61, "cd": 72.9, "bc": 81})


def test_a_bin_takes_the_value_at_its_midpoint():
    scenario = table_3_2(traffic={"bin_minutes": 20})
    # At 07:10 the jam is half-way to its first stage.
    assert speeds(scenario, "07:00")["de"] == speeds(scenario, "07:19")["de"] == pytest.approx(90 * 0.9**0.5)


def test_a_jam_may_cross_midnight():
    scenario = table_3_2("23:00 00:00 01:00 02:15")
    assert speeds(scenario, "00:30")["de"] == pytest.approx(65.61)
    assert speeds(scenario, "23:30") == pytest.approx(speeds(table_3_2(), "07:30"))
    assert speeds(scenario, "12:00")["de"] == 90


def test_a_jam_may_start_and_end_at_once():
    scenario = table_3_2("08:00 08:00 09:00 09:00")
    found = [speeds(scenario, time)["de"] for time in ("07:59", "08:00", "08:59", "09:00")]
    assert found == pytest.approx([90, 65.61, 65.61, 90])


def test_the_floor_never_raises_a_slow_road():
    network = network_of(("a", "b", 100, 3), ("b", "c", 100, 50))
    assert speeds(scenario_of(network, [jam("b", "c", speed_decrease=0.5)]), "08:30") == {"ab": 3, "bc": 5}


@pytest.mark.slow
@given(st.integers(0, 10_000), st.floats(7 * 3600, 10 * 3600))
def test_overlapping_jams_match_the_reference(seed, time_s):
    scenario = random_town(seed)
    town = Town(scenario)
    assert scenario.speeds.at(time_s) == pytest.approx([town.kmh(arc, time_s) for arc in range(len(town.arcs))])


def test_the_summaries_give_a_jams_extent_duration_and_delay():
    scenario = table_3_2()
    day = summarise_day(ROW, scenario.speeds)
    # Three rings of 1 km are slowest from 08:00, and the jam lasts from 07:00 to 10:15.
    assert (day.peak_s, day.peak_km, day.slowed_for_s) == (8 * 3600, 3, 195 * 60)
    assert day.extra_time_share == pytest.approx((1 / 0.9 + 1 / 0.81 + 1 / 0.729) / 3 - 1)
    summary = summarise_jam(ROW, scenario.speeds, *scenario.reach(scenario.jams[0]))
    assert (summary.affected_km, summary.peak_kmh, day.slowest_kmh) == pytest.approx((3, 65.61, 65.61))
