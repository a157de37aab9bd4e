"""What was written for, or saved by, version 0.1 still works. The files in tests/saved were made by that version."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import engine
import greenlane as gl
from engine.formats.links import read_link
from greenlane.cli.parser import build_parser

SAVED = Path(__file__).parent / "saved"
RELEASED = json.loads((SAVED / "commands-1.json").read_text())


def assert_still_holds(old, new):
    """Everything in an old output is in the new one, which may have more keys."""
    if isinstance(old, dict):
        for key in old:
            assert_still_holds(old[key], new[key])
    elif isinstance(old, list):
        for old_entry, new_entry in zip(old, new, strict=True):
            assert_still_holds(old_entry, new_entry)
    else:
        assert new == pytest.approx(old)


@pytest.mark.parametrize("command", RELEASED["outputs"])
def test_a_command_prints_all_that_it_did(greenlane, monkeypatch, command):
    monkeypatch.chdir(SAVED)
    old, new = RELEASED["outputs"][command], json.loads(greenlane(*command.split())[1])
    assert_still_holds(old, new)
    # Programs loop over the paths and the plans, so nothing else may join them.
    assert len(new) == len(old)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_takes_all_the_flags_that_it_did(capsys, command):
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    words = capsys.readouterr().out.replace(",", " ").split()
    assert set(RELEASED["flags"][command]) <= set(words)


def test_the_command_still_starts_as_the_dashboard_package():
    started = subprocess.run([sys.executable, "-m", "dashboard", "--version"], capture_output=True, text=True)
    assert started.stdout == f"greenlane {gl.__version__}\n"


@pytest.mark.parametrize("package", [engine, gl], ids=["engine", "greenlane"])
def test_a_program_written_for_the_engine_gets_the_same_answers(package):
    old_paths, old_plans = (output for command, output in RELEASED["outputs"].items() if command[0] in "pf")
    assert package.load_network(source="grid", two_way=True).summary()["arcs"] == 440
    scenario = package.load_scenario(source=SAVED / "small-1.json")
    assert list(package.speeds_at(scenario, time="08:30"))[-1] == "speed_kmh"

    paths = package.compare_paths(scenario=scenario)
    for figure in ("distance_m", "duration_s", "co2_g"):
        assert getattr(paths.greenest, figure) == pytest.approx(old_paths["greenest"][figure])
    stages = []
    plans = package.compare_plans(
        scenario, iterations=200, seed=1, workers=1, progress=lambda stage, share: stages.append(share), method="sisr"
    )
    assert plans.time_dependent.co2_g == pytest.approx(old_plans["time_dependent"]["co2_g"])
    assert plans.to_dict()["fixed"]["routes"][0]["stops"] == old_plans["fixed"]["routes"][0]["stops"]
    assert stages
    with pytest.raises(package.InputError):
        package.load_scenario("nowhere.json")


@pytest.mark.parametrize("name", ["format-1.json", "format-1-every-field.json", "format-1.zip", "report-1.html"])
def test_a_saved_scenario_opens_whole_and_saves_again(tmp_path, name):
    scenario = gl.load_scenario(SAVED / name)
    if name.endswith(".json"):
        assert_still_holds(json.loads((SAVED / name).read_text("utf-8")), scenario.to_dict())
    scenario.save(tmp_path / "again.json")
    again = gl.load_scenario(tmp_path / "again.json")
    assert again.settings.without_labels() == scenario.settings.without_labels()
    assert gl.speeds_at(again, "08:00").equals(gl.speeds_at(scenario, "08:00"))


def test_a_saved_link_opens():
    code = (SAVED / "link-1.txt").read_text().strip().rpartition("scenario=")[2]
    assert read_link(code) == gl.load_scenario(SAVED / "format-1.json").settings


@pytest.mark.parametrize("name", ["network-1.parquet", "network-1.graphml"])
def test_an_exported_network_opens(name):
    assert gl.load_network(SAVED / name).arc_table().equals(gl.load_network("grid:4:4:1").arc_table())


def test_exported_speeds_and_stops_open(greenlane):
    small = gl.load_scenario(SAVED / "small-1.json")
    observed = small.with_changes({"traffic.congestion": None, "traffic.observed": SAVED / "speeds-1.csv"})
    assert gl.speeds_at(observed, "08:30")["speed_kmh"].tolist() == pytest.approx(
        gl.speeds_at(small, "08:30")["speed_kmh"].tolist()
    )
    command = ["fleet", SAVED / "small-1.json", "--json", "--iterations", 50]
    assert greenlane(*command, "--stops", SAVED / "stops-1.csv")[1] == greenlane(*command)[1]
