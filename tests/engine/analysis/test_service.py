"""Windows, shifts and limits: what is served, the reason for what is not, and the check that every plan gets."""

import json
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import engine
from engine.analysis import fleet as fleet_analysis
from engine.analysis.fleet import plan_fleet
from engine.analysis.plan_check import faults
from engine.clock import parse_time
from engine.fleet.plans import Plan
from engine.fleet.search.solve import Budget
from engine.scenario.editing import with_changes
from tests.checker import random_fleet
from tests.fork import fleet, fork, slowed
from tests.towns import network_of, random_town, scenario_of

CASES = Path(__file__).parents[2] / "cases"


def planned(job, jams=()):
    return engine.compare_plans(fork(jams, fleet=job), iterations=30).time_dependent


def case_plan(name):
    return engine.compare_plans(engine.load_scenario(CASES / name / "s.json"), iterations=30).time_dependent


def test_the_night_van_serves_the_stop_that_opens_at_two():
    served = {
        stop.name: (route.kind.name, visit.start_s)
        for route in case_plan("day_and_night").routes
        for stop, visit in zip(route.stops, route.visits, strict=True)
    }
    assert served == {"Shop": ("Day", 9 * 3600), "Bakery": ("Night", 26 * 3600)}


def test_a_range_that_rules_out_the_quick_roads_leaves_the_short_ones():
    plan = case_plan("range_limit")
    assert (plan.unserved, plan.distance_m, plan.duration_s) == ((), 2000, 720)


def test_an_open_route_needs_no_way_back():
    plan = case_plan("open_no_way_back")
    assert (plan.unserved, plan.distance_m) == ((), 1000)


def test_an_open_route_does_not_join_two_dead_ends():
    roads = network_of(("a", "b", 1000, 60), ("a", "c", 2000, 60))
    for vans, metres, unserved in ((1, 1000, 1), (2, 3000, 0)):
        job = fleet({}, {"node": "c"}, returns=False, count=vans)
        plan = engine.compare_plans(scenario_of(roads, [slowed(kmh=30)], fleet=job), iterations=30).time_dependent
        assert (plan.distance_m, len(plan.unserved)) == (metres, unserved)


def test_an_observed_time_is_not_shortened_by_the_lowest_speed():
    paths = engine.compare_paths(engine.load_scenario(CASES / "obs_floor" / "s.json"))
    assert paths.fastest.duration_s == pytest.approx(1800)


def test_a_place_on_the_180th_meridian_is_on_its_road():
    assert engine.load_scenario(CASES / "antimeridian_snap" / "s.json").warnings == ()


@pytest.mark.parametrize(
    ("windows", "vehicle", "served_at_s"),
    [
        ([["08:00", "17:00"], ["12:00", "13:00"]], {}, 8 * 3600 + 600),
        ([["09:00", "12:00"], ["08:30", "09:30"]], {}, 8.5 * 3600),
        ([["00:00", "24:00"]], {"start": "23:55"}, 24 * 3600 + 300),
        ([["22:00", "24:00"], ["00:00", "02:00"]], {"start": "23:55"}, 24 * 3600 + 300),
        ([["22:00", "02:00"]], {"start": "01:00", "shift_end": "05:00"}, 3600 + 600),
        ([["04:00", "05:00"]], {"start": "06:00", "shift_end": "06:00"}, 28 * 3600),
        ([], {"start": "06:00", "shift_end": "06:00"}, 6 * 3600 + 600),
    ],
)
def test_windows_are_a_set_of_times_on_the_day_of_the_shift(windows, vehicle, served_at_s):
    [(_, visit)] = planned(fleet({"windows": windows}, **vehicle)).visits
    assert (visit.start_s, visit.late_s) == (served_at_s, 0)


def test_a_late_day_van_does_not_wait_for_the_night_vans_window():
    # In the jam the fixed plan's day van arrives at 08:40, when the window has closed.
    job = fleet({"windows": [["05:00", "08:30"]]}, name="Day", shift_end="16:00")
    job["vehicles"].append({"name": "Night", "capacity": 1, "start": "22:00", "shift_end": "06:00", "fixed_cost": 9})
    plans = engine.compare_plans(fork([slowed()], fleet=job | {"objective": "cost"}), iterations=30)
    assert (plans.fixed.late_s, plans.fixed.overtime_s) == pytest.approx((600, 0))


@pytest.mark.parametrize(
    ("stop", "vehicle", "reason"),
    [
        (
            {"windows": [["08:00", "08:09:40"]]},
            {},
            "its window closes at 08:09:40, and no vehicle can be there before 08:10:00, 20 s too late",
        ),
        (
            {"windows": [["18:00", "19:00"]]},
            {"shift_end": "16:00"},
            "it opens at 18:00, after the last shift that could serve it ends at 16:00",
        ),
        ({}, {"shift_end": "08:15"}, "even on its own it runs 5 min past the end of the shift"),
        ({}, {"max_hours": 0.25}, "even on its own it takes 20 min, which is 5 min past the longest route allowed"),
        ({}, {"max_km": 19.99}, "even on its own it needs a route of 20.000 km, over the limit of 19.99 km"),
    ],
)
def test_the_reason_names_the_rule_and_the_amount(stop, vehicle, reason):
    assert planned(fleet(stop, **vehicle)).unserved[0].reason == reason


def test_the_real_drive_decides_the_reason():
    # The drive takes half an hour. Leaving at 11:30 keeps the window, so only the load stands in the way.
    roads = network_of(("a", "b", 30_000, 60), ("b", "a", 30_000, 60))
    stop = {"windows": [["12:00", "12:05"]], "demand": 6}
    job = fleet(stop, stop, latest_start="14:00", max_hours=1.1)
    [left_out] = engine.compare_plans(scenario_of(roads, fleet=job), iterations=30).fixed.unserved
    assert left_out.reason == "no vehicle has room left for its demand of 6 (all stops need 12, the fleet carries 10)"


def test_searching_longer_keeps_two_kinds_of_one_name_apart():
    job = fleet({"demand": 10}, {"demand": 10}, {"demand": 10}, {"demand": 10}, start="08:00")
    job["vehicles"].append({"capacity": 10, "start": "13:00", "count": 1})
    scenario = fork([slowed()], fleet=job)
    first = engine.compare_plans(scenario, iterations=30)
    longer = plan_fleet(scenario, Budget(60, seed=1), lambda *_: False, first)
    for plan in longer.plans.values():
        assert sorted(route.depart_s for route in plan.routes) == [8 * 3600, 13 * 3600]


def test_a_search_that_goes_on_from_good_plans_keeps_them_however_short_it_is():
    scenario = engine.load_scenario("grid")
    good = engine.compare_plans(scenario, iterations=3000)
    cold, warm = (plan_fleet(scenario, Budget(1, seed=1), lambda *_: False, start) for start in (None, good))
    assert warm.time_dependent.co2_g <= good.time_dependent.co2_g + 1e-6 < cold.time_dependent.co2_g


TWO_VANS = fork(fleet=fleet({"demand": 6, "windows": [["08:00", "08:15"]]}, {"demand": 6, "node": "c"}, count=2))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"fleet.stops.2": {"name": "S3", "node": "c"}}, "S3 is listed 0 times"),
        ({"fleet.vehicles.0.count": 1}, "it uses 2 of Van from Depot, where there are 1"),
        ({"fleet.vehicles.0.capacity": 5}, "Van 1 carries more than its capacity"),
        (
            {"fleet.stops.0.windows": [["09:00", "10:00"]]},
            "Van 1 serves a stop outside its windows, and does not say so",
        ),
        ({"fleet.stops.0.node": "c"}, "Van 1 takes roads that do not join its stops"),
        ({"fleet.stops.0.service_minutes": 5}, "Van 1 does not leave a stop when it is done there"),
        ({"fleet.vehicles.0.start": "08:30"}, "Van 1 leaves at a time when it may not"),
        ({"fleet.vehicles.0.shift_end": "08:15"}, "Van 1 misstates its overtime"),
        ({"fleet.vehicles.0.max_km": 15}, "Van 1 misstates how far it goes over its range"),
    ],
)
def test_the_check_finds_each_broken_rule(changes, fault):
    plan = engine.compare_plans(TWO_VANS, iterations=30).fixed
    assert not list(faults(TWO_VANS, plan))
    assert next(faults(TWO_VANS.with_settings(with_changes(TWO_VANS.settings, changes)), plan)) == fault


def test_a_plan_that_fails_the_check_is_not_shown(monkeypatch):
    three_plans = fleet_analysis.Planner.three_plans

    def losing_a_route(*arguments):
        found = three_plans(*arguments)
        return replace(found, rerouted=Plan(found.rerouted.routes[:1], ()))

    monkeypatch.setattr(fleet_analysis.Planner, "three_plans", losing_a_route)
    with pytest.raises(engine.InputError, match="failed its check, and is not shown: S2 is listed 0 times"):
        engine.compare_plans(TWO_VANS, iterations=30)


def test_an_open_routes_export_lasts_until_its_last_stop_is_served(greenlane, tmp_path):
    greenlane("fleet", CASES / "open_route_export" / "s.json", "--out", tmp_path / "r.geojson")
    assert gpd.read_file(tmp_path / "r.geojson")["duration_s"].tolist() == [100 + 600] * 3


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg"])
def test_a_route_that_goes_nowhere_has_no_line(greenlane, tmp_path, suffix):
    greenlane("fleet", CASES / "depot_stop_export" / "s.json", "--out", tmp_path / f"r{suffix}")
    assert gpd.read_file(tmp_path / f"r{suffix}").geometry.isna().tolist() == [True] * 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_exports_add_up_to_the_totals(greenlane, bundle, tmp_path, seed):
    scenario = random_town(seed, fleet=random_fleet(seed, 7))
    command = ["fleet", bundle(scenario), "--iterations", 40, "--json", "--out"]
    totals = json.loads(greenlane(*command, tmp_path / "r.geojson")[1])
    greenlane(*command, tmp_path / "s.csv")
    lines, schedule = gpd.read_file(tmp_path / "r.geojson"), pd.read_csv(tmp_path / "s.csv")
    for name, plan in totals.items():
        routes, rows = lines[lines["plan"] == name], schedule[schedule["plan"] == name]
        for figure in ("distance_m", "co2_g", "late_s", "overtime_s"):
            assert routes[figure].sum() == pytest.approx(plan[figure])
            # A schedule's figures are rounded for people, each by at most this much.
            rounding = {"distance_m": 0.5, "co2_g": 0.05}.get(figure, 1)
            assert rows[figure].sum() == pytest.approx(plan[figure], abs=rounding * len(rows))
        assert routes["duration_s"].sum() == pytest.approx(plan["duration_s"])
        assert len(rows[rows["vehicle"].isna()]) == len(plan["unserved"])
        arrivals_s = [leg["arrive_s"] for route in plan["routes"] for leg in route["legs"]]
        assert rows["arrive"].dropna().map(parse_time).tolist() == pytest.approx(arrivals_s, abs=0.5)


def test_a_schedule_and_the_json_hold_the_times_and_grams_worked_out_by_hand(greenlane, bundle, tmp_path):
    scenario = fork(fleet=fleet({"service_minutes": 5, "windows": [["08:30", "09:00"]]}))
    plan = json.loads(greenlane("fleet", bundle(scenario), "--json", "--out", tmp_path / "s.csv")[1])["fixed"]
    assert (plan["co2_g"], plan["duration_s"]) == pytest.approx((20 * 182.268, 45 * 60))
    there, back = pd.read_csv(tmp_path / "s.csv").head(2).to_dict("records")
    times = [there["set_off"], there["arrive"], there["serve"], there["leave"], back["arrive"]]
    assert times == ["08:00:00", "08:10:00", "08:30:00", "08:35:00", "08:45:00"]
    assert (there["driving_s"], back["driving_s"]) == (600, 600)
