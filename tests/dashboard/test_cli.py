import io
import json
import socket

import pandas as pd
import pytest

import engine
from tests.towns import example, trip


def test_inspect(greenlane):
    summary = json.loads(greenlane("inspect", "grid", "--json")[1])
    assert summary == {
        "nodes": 121,
        "arcs": 440,
        "length_km": pytest.approx(212.7, abs=0.01),
        "main_component_nodes": 121,
        "warnings": [],
    }


def test_speeds(greenlane):
    table = pd.read_csv(io.StringIO(greenlane("speeds", "grid", "--at", "08:30")[1]))
    assert list(table) == ["from", "to", "key", "length_m", "free_flow_kmh", "speed_kmh"]
    assert table.set_index(["from", "to"]).speed_kmh[61, 62] == pytest.approx(50 * 0.7**5)


def test_paths_and_fleet_print_the_engines_figures(greenlane):
    scenario = engine.load_scenario("grid")
    assert json.loads(greenlane("paths", "grid", "--json")[1]) == engine.compare_paths(scenario).to_dict()
    plans = json.loads(greenlane("fleet", "grid", "--json", "--iterations", 50, "--seed", 3)[1])
    assert plans == engine.compare_plans(scenario, iterations=50, seed=3).to_dict()
    assert set(plans["fixed"]) >= {"distance_m", "duration_s", "co2_g", "late_s", "unserved", "routes"}


@pytest.mark.parametrize(
    ("words", "expected"),
    [("inspect grid", "440"), ("paths grid", "Greenest"), ("fleet grid --seconds 0.1", "Van 1")],
)
def test_readable_output(greenlane, words, expected):
    code, output, _ = greenlane(*words.split())
    assert code == 0
    assert expected in output


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("paths missing.json", "missing.json"),
        ("serve missing.json", "missing.json"),
        ("speeds grid --at noon", "--at"),
        ("fleet grid --iterations 0", "iterations"),
        ("inspect nowhere", "manhattan"),
    ],
)
def test_bad_input_exits_2_with_one_message(greenlane, words, expected):
    code, output, errors = greenlane(*words.split())
    assert (code, output, errors.count("\n")) == (2, "", 1)
    assert expected in errors


def test_a_place_far_from_a_road_is_reported(greenlane, write):
    path = write("s.json", example() | {"trip": trip("1", "2") | {"origin": {"lon": -0.008, "lat": 0}}})
    code, _, errors = greenlane("paths", path)
    assert code == 0
    assert "The trip’s origin: it is 0.9 km" in errors


def test_a_busy_port_is_reported(greenlane):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        code, _, errors = greenlane("serve", "--port", busy.getsockname()[1])
    assert code == 2
    assert "another --port" in errors
