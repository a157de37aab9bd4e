import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.clock import parse_time
from engine.errors import InputError
from engine.paths.compare import three_paths
from engine.paths.driving import Objective
from engine.traffic.circles import wrongly_slowed
from tests.reference import Town, meet_van_g_per_s
from tests.towns import jam, network_of, random_town, scenario_of, trip

GRID = engine.load_network("grid")
# A kilometre straight on, or four round by c.
DETOUR = network_of(("a", "b", 1000, 60), ("a", "c", 2000, 60), ("c", "b", 2000, 60), ("b", "a", 1000, 60))


def shares(scenario, time):
    """The share of its free-flow speed that each arc has at a time."""
    return scenario.speeds.at(parse_time(time)) / scenario.network.free_flow_kmh


def closed(start, end, depart="08:00", **settings):
    """A trip from a to b, with the straight road closed between two times."""
    closures = [{"from": "a", "to": "b", "start": start, "end": end}]
    return scenario_of(DETOUR, traffic={"closures": closures}, trip=trip("a", "b", depart), **settings)


def test_each_objective_waits_or_detours_as_suits_it():
    paths = engine.compare_paths(closed("08:00", "08:05"))
    assert (paths.fastest.distance_m, paths.fastest.duration_s) == pytest.approx((4000, 240))
    assert (paths.greenest.distance_m, paths.greenest.duration_s) == pytest.approx((1000, 360))
    assert paths.greenest.co2_g == pytest.approx(300 * meet_van_g_per_s(0) + 60 * meet_van_g_per_s(60))
    assert engine.compare_paths(closed("08:00", "09:00")).greenest.distance_m == 4000


def test_a_closure_takes_the_bins_whose_midpoint_it_covers_even_past_midnight():
    scenario = closed("23:52", "00:07")
    assert [shares(scenario, time)[0] for time in ("23:49", "23:50", "00:04", "00:05")] == [1, 0, 0, 1]
    assert "no effect" in closed("08:00", "08:01").warnings[0]


def test_a_road_closed_all_day_is_never_chosen():
    fleet = {"depots": [{"node": "a"}], "vehicles": [{"capacity": 1}], "stops": [{"node": "b"}]}
    scenario = closed("00:00", "24:00", fleet=fleet)
    assert {path.distance_m for path in engine.compare_paths(scenario).paths.values()} == {4000}
    assert {plan.distance_m for plan in engine.compare_plans(scenario, iterations=5).plans.values()} == {5000}
    cut_off = scenario_of(DETOUR, traffic={"closures": [{"from": "b", "to": "a"}]}, trip=trip("b", "a"), fleet=fleet)
    with pytest.raises(InputError, match="no road that ever opens"):
        engine.compare_paths(cut_off)
    assert "no roads lead" in engine.compare_plans(cut_off).fixed.unserved[0].reason


def test_reach_in_metres_ignores_how_a_road_is_cut():
    def slowed(*lengths_m):
        row = network_of(*((n, n + 1, metres, 50) for n, metres in enumerate([*lengths_m, 250])))
        last = len(lengths_m)
        on_last_arc = jam(last, last + 1, expansions=3, speed_decrease=0.5, ring_length_m=200)
        return shares(scenario_of(row, [on_last_arc]), "08:30").tolist()

    # An arc's ring goes by how far back its end is: from 200 m it keeps a quarter, from 400 m half, from 600 m all.
    assert slowed(300, 400) == [1, 0.25, 0.125]
    assert slowed(300, 100, 100, 200) == [1, 0.5, 0.5, 0.25, 0.125]


def test_side_roads_are_spared():
    spared = jam("61", "62", expansions=3, speed_decrease=0.5, side_road_relief=0.6)
    found = shares(scenario_of(GRID, [spared]), "08:30")
    assert found[[GRID.find_arc("60", "61"), GRID.find_arc("59", "60")]] == pytest.approx([0.25, 0.5])
    # The main road loses 0.75 of its speed in this ring, and a side road 0.4 of that.
    assert found[GRID.find_arc("50", "61")] == pytest.approx(1 - 0.4 * 0.75)


def test_a_circle_slows_the_opposite_carriageway_and_the_road_ahead():
    jams = [jam("61", "62", expansions=2, speed_decrease=0.5, ring_length_m=400)]
    by_arcs, by_circles = (scenario_of(GRID, jams, {"congestion_shape": shape}) for shape in ("arcs", "circles"))
    innocent = [GRID.find_arc("62", "61"), GRID.find_arc("62", "63")]
    assert shares(by_arcs, "08:30")[innocent].tolist() == [1, 1]
    assert shares(by_circles, "08:30")[innocent].tolist() == [0.25, 0.5]
    assert set(innocent) <= set(wrongly_slowed(by_circles.jams, GRID))


def with_background(jams=(), **background):
    return scenario_of(GRID, jams, {"background": background, "bin_minutes": 1, "min_speed_kmh": 0})


def test_zhengs_periods_multiply_with_a_jam():
    scenario = with_background([jam("61", "62", expansions=1, speed_decrease=0.5)], preset="zheng")
    unjammed = [shares(scenario, time)[0] for time in ("07:15", "08:00", "10:00", "12:00", "19:30")]
    assert unjammed == pytest.approx([1, 0.6, 0.8, 0.6, 1])
    assert shares(scenario, "08:30")[GRID.find_arc("61", "62")] == pytest.approx(0.6 * 0.5)


def test_a_profile_by_class_wraps_round_the_day():
    found = shares(with_background(profile={"06:00": 1, "22:00": 0.9}, by_class={"trunk": {"00:00": 0.5}}), "03:00")
    assert found == pytest.approx(np.where(GRID.road_class == "trunk", 0.5, 0.9))
    with pytest.raises(InputError, match='Did you mean "trunk"'):
        with_background(by_class={"trunc": {"00:00": 0.5}})


def test_lius_sine_is_averaged_per_hour_and_spread_between_arcs():
    # The mean of 0.75 + 0.25 cos over the tenth of a period that follows its trough.
    mean = 0.75 - 0.25 * np.sin(np.pi / 5) / (np.pi / 5)
    assert shares(with_background(preset="liu"), "08:10") == pytest.approx(mean, abs=1e-5)
    spread, again, other = (
        with_background(preset="liu", spread_kmh=5, seed=seed).speeds.at(8.2 * 3600) for seed in (1, 1, 2)
    )
    deviation_kmh = spread - mean * GRID.free_flow_kmh
    assert (deviation_kmh.mean(), deviation_kmh.std()) == pytest.approx((0, 5), abs=0.6)
    assert spread.tolist() == again.tolist() != other.tolist()


def test_drift_keeps_to_its_step_and_its_limits():
    kmh = with_background(drift_kmh=4).speeds.over_day(np.arange(GRID.arc_count))
    assert 3.9 < np.abs(np.diff(kmh)).max() <= 4 + 1e-9
    assert ((kmh > 0) & (kmh <= GRID.free_flow_kmh[:, None])).all()


def test_a_junction_delays_only_those_who_pass_through():
    star = network_of(*((a, b, 1000, 60) for a, b in ["ax", "xb", "bc", "xd", "ca"]))
    delay = {"junction_delay": {"seconds": [30, 30]}}
    through, leaving, arriving = (
        engine.compare_paths(scenario_of(star, traffic=delay, trip=trip(*ends))).fastest for ends in ("ac", "xc", "ax")
    )
    # Each arc takes a minute, and only x is a junction.
    assert (through.duration_s, leaving.duration_s, arriving.duration_s) == pytest.approx((210, 120, 60))
    assert through.co2_g == pytest.approx(180 * meet_van_g_per_s(60) + 30 * meet_van_g_per_s(0))


def troubled_town(seed, **settings):
    """A random town with delays at its junctions, and two arcs that are closed around 08:00."""
    plain = random_town(seed)
    closures = [
        dict(zip(["from", "to", "key"], plain.network.arc_ids(arc), strict=True)) | {"start": "07:55", "end": "08:10"}
        for arc in (seed % 19, seed % 7)
    ]
    traffic = {"closures": closures, "junction_delay": {"seed": seed}}
    return scenario_of(plain.network, plain.settings.traffic.congestion, traffic, **settings)


@pytest.mark.slow
@given(st.integers(0, 10_000), st.floats(7.7 * 3600, 8.2 * 3600), st.floats(0, 600))
def test_with_closures_and_delays_paths_match_brute_force_and_leaving_later_is_never_earlier(seed, depart_s, later_s):
    scenario = troubled_town(seed)
    early, late = (three_paths(scenario.conditions, 0, 4, time_s, 100_000) for time_s in (depart_s, depart_s + later_s))
    assert late.fastest.arrive_s >= early.fastest.arrive_s - 1e-6
    town = Town(scenario)
    assert early.fastest.duration_s == pytest.approx(town.best(0, 4, depart_s, Objective.TIME).duration_s)
    assert early.greenest.co2_g == pytest.approx(town.best(0, 4, depart_s, Objective.CO2).co2_g, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_fleets_drive_through_closures_and_delays(seed):
    stops = [{"node": node} for node in range(1, 6)]
    scenario = troubled_town(
        seed, fleet={"depots": [{"node": 0}], "vehicles": [{"capacity": 9, "start": "07:50"}], "stops": stops}
    )
    for plan in engine.compare_plans(scenario, iterations=200).plans.values():
        for leg in plan.routes[0].legs:
            expected = Town(scenario).drive(leg.arcs, leg.depart_s)
            assert (leg.distance_m, leg.duration_s, leg.co2_g) == pytest.approx(expected, rel=1e-5)
