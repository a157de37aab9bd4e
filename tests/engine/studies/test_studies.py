import csv
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

import pandas as pd
import pytest

import engine
from engine.analysis.verdict import Measure
from engine.network.flow import through_traffic
from engine.scenario.editing import with_changes
from engine.studies.planning import Planning
from engine.studies.results_file import run_to_file
from engine.studies.robustness import robustness, spread
from engine.studies.running import local_rows
from engine.studies.sweep import sweep
from engine.studies.weak_points import ranked_by_harm, weak_points
from tests.reference import Town
from tests.towns import jam, network_of, scenario_of, trip

REACH = "traffic.congestion.0.expansions"


def rows_of(study):
    return [study.row(index) for index in range(len(study.cases))]


@pytest.mark.slow
def test_a_sweep_has_each_combination_with_the_figures_of_a_single_run(greenlane, tmp_path):
    flags = ["--vary", f"{REACH}=2,6,-1", "--vary", "trip.depart=07:00,08:00", "--iterations", 300]
    for workers in (1, 3):
        code, _, error = greenlane("sweep", "grid", *flags, "--workers", workers, "--out", tmp_path / f"{workers}.csv")
        assert code == 0
        assert "2 cases failed" in error
    assert (tmp_path / "1.csv").read_bytes() == (tmp_path / "3.csv").read_bytes()
    table = pd.read_csv(tmp_path / "1.csv")
    assert table[REACH].tolist() == [2, 2, 6, 6, -1, -1]
    assert table["error"].notna().tolist() == [False] * 4 + [True] * 2
    assert "greater than or equal to 1" in table["error"][4]
    grid = engine.load_scenario("grid")
    changed = grid.with_settings(with_changes(grid.settings, {REACH: 6, "trip.depart": "08:00"}))
    assert table["greenest_co2_g"][3] == pytest.approx(engine.compare_paths(changed).greenest.co2_g)
    assert table["time_dependent_co2_g"][3] == pytest.approx(
        engine.compare_plans(changed, iterations=300).time_dependent.co2_g
    )


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ("traffic.congestion.0.expansion=1", 'Did you mean "expansions"?'),
        ("traffic.congestion.7.expansions=1", "has 2 entries"),
        ("traffic.congestion.expansions=1", "is a list"),
        ("trip.depart.hour=1", "has no parts"),
        ("network=grid,helsinki", "one sweep for each"),
        (REACH, "no values"),
        (f"{REACH}=" + ",".join(map(str, range(100_001))), "1 to 100,000"),
    ],
    ids=range(7),
)
def test_a_sweep_that_makes_no_sense_is_refused_before_it_starts(greenlane, tmp_path, vary, cause):
    code, _, error = greenlane("sweep", "grid", "--vary", vary, "--out", tmp_path / "out.csv")
    assert code == 2
    assert cause in error
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.slow
def test_an_interrupted_study_goes_on_and_leaves_other_results_alone(tmp_path, greenlane):
    study = sweep(engine.load_scenario("grid"), {REACH: [1, 2, 3, 4]}, Planning(iterations=50))
    path = tmp_path / "a.csv"
    run_to_file(study, tmp_path / "whole.csv", local_rows, lambda _: None, fresh=False)

    def interrupt(done):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_to_file(study, path, partial(local_rows, workers=1), interrupt, fresh=False)
    half_a_row = "3,12."
    path.write_text(path.read_text() + half_a_row)
    asked = []

    def noting_runner(study, cases):
        asked.extend(cases)
        return local_rows(study, cases)

    run_to_file(study, path, noting_runner, lambda _: None, fresh=False)
    assert asked == [2, 3]
    whole = (tmp_path / "whole.csv").read_bytes()
    assert path.read_bytes() == whole

    # Other iterations make it another study.
    command = ["sweep", "grid", "--vary", f"{REACH}=1,2,3,4", "--iterations", 60, "--out", path]
    assert "other results" in greenlane(*command)[2]
    assert path.read_bytes() == whole
    assert greenlane(*command, "--fresh")[0] == 0


def test_through_traffic_finds_the_bridge_and_so_does_the_study():
    sides = [(a, b, 900, 50) for side in ("abc", "xyz") for a in side for b in side if a != b]
    network = network_of(*sides, ("c", "x", 900, 50), ("x", "c", 900, 50))
    assert set(network.arc_ids(int(through_traffic(network).argmax()))[:2]) == {"c", "x"}
    scenario = scenario_of(network, [jam("y", "x", expansions=1, speed_decrease=0.8)], trip=trip("a", "z"))
    study = weak_points(scenario, 14, Planning())
    worst, *_, least = ranked_by_harm(study, rows_of(study), "fastest", Measure.TIME)
    assert network.arc_ids(worst.arc)[:2] == ("c", "x")
    # The jam takes the bridge's 900 m from 50 to 10 km/h.
    assert -worst.verdict.changes[Measure.TIME].saved == pytest.approx(900 * 3.6 / 10 - 900 * 3.6 / 50)
    assert least.verdict.outcome == "same"


@pytest.mark.slow
def test_the_chosen_routes_are_driven_unchanged_through_each_draw():
    scenario = engine.load_scenario("grid")
    study = robustness(scenario, 12, 40, 0.4, Planning(iterations=300))
    rows = rows_of(study)
    greenest = engine.compare_paths(scenario).greenest
    assert rows[0]["greenest_co2_g"] == pytest.approx(greenest.co2_g)
    assert rows[0]["fixed_co2_g"] == pytest.approx(engine.compare_plans(scenario, iterations=300).fixed.co2_g)
    assert len({row["time_dependent_distance_m"] // 1 for row in rows}) == 1
    assert len({row["fleet_saving"] for row in rows}) > 1
    drawn = scenario.with_settings(with_changes(scenario.settings, study.cases[5].changes))
    _, seconds, grams = Town(drawn).drive(greenest.arcs, greenest.depart_s)
    assert (rows[5]["greenest_duration_s"], rows[5]["greenest_co2_g"]) == pytest.approx((seconds, grams), rel=1e-4)
    late = [row["shortest_duration_s"] > rows[0]["shortest_duration_s"] + 300 for row in rows[1:]]
    assert spread(rows, "trip").late_before == sum(late)
    certain = rows_of(robustness(scenario, 2, 0, 0, Planning(iterations=300)))
    assert spread(certain, "fleet").savings == [pytest.approx(certain[0]["fleet_saving"])] * 2


@pytest.mark.slow
@pytest.mark.parametrize(("command", "says"), [("weak-points", "’s CO₂"), ("robustness", "If the forecast is wrong")])
def test_the_other_studies_sum_up_also_when_resumed(greenlane, tmp_path, command, says):
    size = ["--roads", 4] if command == "weak-points" else ["--draws", 4]
    first, again = (
        greenlane(command, "grid", *size, "--iterations", 100, "--out", tmp_path / "out.csv") for _ in range(2)
    )
    assert first == again
    _, printed, _ = first
    # Once for the trip, and once for the fleet.
    assert printed.count(says) == 2
    assert "5 rows" in printed


@pytest.mark.slow
def test_a_cluster_gives_the_same_rows_though_a_worker_is_lost(greenlane, tmp_path):
    from distributed import LocalCluster

    def start(*words):
        process = processes.enter_context(
            subprocess.Popen([sys.executable, "-m", *map(str, words)], stderr=subprocess.DEVNULL)
        )
        processes.callback(process.kill)
        return process

    flags = ["sweep", "grid", "--vary", f"{REACH}=" + ",".join(map(str, range(1, 11))), "--iterations", 3000, "--out"]
    assert greenlane(*flags, tmp_path / "local.csv")[0] == 0
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        ExitStack() as processes,
    ):
        address = cluster.scheduler_address
        out = tmp_path / "cluster.csv"
        options = ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard", f"--local-directory={tmp_path}"]
        workers = [start("distributed.cli.dask_worker", address, *options) for _ in range(2)]
        cluster.wait_for_workers(2, timeout=120)
        study = start("greenlane", *flags, out, "--scheduler", address)
        # Lose a worker once the header and two rows are in, but before all ten are.
        while study.poll() is None and (not out.exists() or out.read_text().count("\n") < 3):
            time.sleep(0.02)
        workers[0].kill()
        assert len(list(csv.reader(out.open()))) < 11
        assert study.wait(180) == 0
    assert out.read_bytes() == (tmp_path / "local.csv").read_bytes()
