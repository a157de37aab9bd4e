"""`import greenlane as gl`, as a researcher would use it."""

import json
import re
import subprocess
import sys
from html import unescape
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import osmnx
import pytest
import shapely

import engine
import greenlane as gl
from engine.fleet.instances.instance import ROUNDINGS
from engine.fleet.methods.catalogue import METHODS
from engine.formats import exports
from engine.scenario.settings import NetworkOptions
from greenlane.cli import parser
from tests.fork import G_PER_KM, TRIP, fleet, fork, slowed

CASES = Path(__file__).parent / "cases"
FREE = gl.load_scenario(fork(trip=TRIP, fleet=fleet()))
JAMMED = FREE.with_changes({"traffic.congestion.0": slowed()})


def triangle():
    """An OSMnx graph: 1 km from node 1 to node 2 at 36 km/h, and on round by node 3 at 72 km/h."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node, (x, y) in {1: (10, 0), 2: (10.009, 0), 3: (10.0045, 0.004)}.items():
        graph.add_node(node, x=x, y=y)
    graph.add_edge(1, 2, osmid=[7, 8], length=1000.0, maxspeed="36", name=["High Street", "Low Street"], oneway=True)
    graph.add_edge(2, 3, osmid=9, length=700.0, maxspeed="72", highway="primary", oneway=True)
    graph.add_edge(3, 1, osmid=10, length=700.0, maxspeed="72", highway="primary", oneway=True)
    return graph


def test_every_public_name_is_there_with_a_docstring_and_a_misspelt_one_is_not():
    assert set(engine.__all__) <= set(gl.__all__)
    assert all(getattr(gl, name).__doc__ for name in gl.__all__)
    assert not hasattr(gl, "load_senario")


@pytest.mark.parametrize(
    "given",
    [
        triangle(),
        osmnx.project_graph(triangle()),
        osmnx.convert.to_undirected(triangle()),
        osmnx.graph_to_gdfs(triangle(), nodes=False),
    ],
    ids=["graph", "projected", "undirected", "edges"],
)
def test_an_osmnx_graph_keeps_its_ids_lengths_speeds_and_directions(given):
    network = gl.load_network(given)
    assert network.arc_table().to_numpy().tolist() == [
        ["1", "2", 0, 1000, 36],
        ["2", "3", 0, 700, 72],
        ["3", "1", 0, 700, 72],
    ]
    assert network.name[0] == "High Street / Low Street"
    assert network.node_lonlat[1] == pytest.approx([10.009, 0], abs=1e-7)


def test_a_geodataframe_of_centrelines_becomes_two_way_streets_and_takes_options():
    lines = [shapely.LineString([(500_000, 0), (501_000, 0)]), shapely.LineString([(501_000, 0), (501_000, 500)])]
    streets = gpd.GeoDataFrame({"pace": [30, 50], "shape": lines}, geometry="shape", crs="EPSG:32632", index=[7, 7])
    arcs = gl.load_network(streets, speed_column="pace").arc_table()
    assert sorted(arcs["free_flow_kmh"]) == [30, 30, 50, 50]
    assert arcs["length_m"].sum() == pytest.approx(3000, rel=0.01)


@pytest.mark.parametrize(
    ("given", "cause"), [(42, "this int is no road network"), (nx.path_graph(3), 'an "x" and a "y"')]
)
def test_what_is_no_network_is_refused(given, cause):
    with pytest.raises(gl.InputError, match=cause):
        gl.load_network(given)


@pytest.mark.parametrize("name", ["town.json", "town.zip"])
def test_a_scenario_on_a_graph_saves_with_its_network(tmp_path, name):
    document = {"format": 1, "network": "grid", "trip": {"origin": {"node": np.int64(1)}, "destination": {"node": 3}}}
    gl.load_scenario(document, network=triangle()).save(tmp_path / name)
    # 1 km at 36 km/h, and 700 m at 72 km/h.
    assert gl.compare_paths(tmp_path / name).fastest.duration_s == pytest.approx(100 + 35)


def test_observed_speeds_are_saved_too_and_can_be_removed(tmp_path):
    gl.load_scenario(CASES / "obs_floor" / "s.json").save(tmp_path / "copy.json")
    copy = gl.load_scenario(tmp_path / "copy.json")
    assert gl.compare_paths(copy).fastest.duration_s == pytest.approx(1800)
    assert gl.compare_paths(copy.with_changes({"traffic.observed": None})).fastest.duration_s == pytest.approx(60)


def test_a_change_makes_a_new_scenario_and_a_bundled_one_saves_as_one_plain_file(tmp_path):
    before = gl.load_scenario("grid")
    before.with_changes({"traffic.congestion.0.expansions": np.int64(9)}).save(tmp_path / "wider.json")
    assert before.settings.traffic.congestion[0].expansions == 5
    [saved] = tmp_path.iterdir()
    assert json.loads(saved.read_text())["traffic"]["congestion"][0]["expansions"] == 9
    assert repr(before) == "<Scenario 'Grid town' on grid: 2 jams, a trip at 08:00, 25 stops>"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"traffic.congestion.0.expansion": 3}, 'Did you mean "expansions"'),
        ({"traffic.congestion.first.expansions": 3}, "is a list"),
        ({"trip.depart.hour": 3}, "has no parts"),
        ({"trip.depart": "noon"}, "is not a time of day"),
        ({"network": "helsinki"}, "the network cannot be changed here"),
    ],
)
def test_a_wrong_change_is_refused_with_its_cause(changes, cause):
    with pytest.raises(gl.InputError, match=cause):
        JAMMED.with_changes(changes)


def test_paths_become_tables_and_print_readably():
    paths = gl.compare_paths(JAMMED)
    grams = [10 * G_PER_KM[15], 12 * G_PER_KM[60], 12 * G_PER_KM[60]]
    for table in (paths.to_frame(), paths.to_geodataframe()):
        assert table["co2_g"].to_dict() == pytest.approx(dict(zip(paths.paths, grams, strict=True)))
    assert paths.to_geodataframe().crs == "EPSG:4326"
    assert repr(paths).endswith("The greenest route emits 33% less CO₂ than the shortest and is 2.0 km longer.")


def test_plans_become_tables_and_print_readably():
    plans = gl.compare_plans(JAMMED.with_changes({"fleet.stops.1": {"node": "c", "demand": 99}}), iterations=20)
    assert plans.to_frame().loc["fixed", ["distance_m", "routes", "unserved"]].tolist() == [20_000, 1, 1]
    assert plans.to_geodataframe()["distance_m"].tolist() == [20_000, 22_000, 22_000]
    assert plans.schedule()["arrive"][0] == "08:40:00"
    assert "Both leave 1 stop unserved." in repr(plans)


def test_a_comparison_has_a_verdict_on_each_subject():
    comparison = gl.compare(FREE, JAMMED, iterations=20)
    assert comparison.headline.startswith("The greenest route emits 20% more CO₂ in “After” than in “Before”.")
    assert (comparison.trip.verdict, comparison.fleet.verdict) == ("worse", "worse")
    assert comparison.to_frame().loc[("trip", "distance_m")].tolist() == [10_000, 12_000, "worse"]
    assert gl.compare(FREE, JAMMED.with_changes({"fleet": None})).fleet is None


def test_studies_come_back_as_tables():
    swept = gl.sweep(JAMMED, {"traffic.congestion.0.speed_decrease": np.array([0, 0.5])}, iterations=20)
    assert swept["shortest_duration_s"].tolist() == pytest.approx([600, 1200])
    weak = gl.weak_points(JAMMED.with_changes({"fleet": None}), 4)
    assert set(weak.dropna(subset="trip_rank")["from"]) <= {"a", "c"}
    assert weak["trip_rank"].min() == 1
    draws = gl.robustness(JAMMED, 3, shift_minutes=0, strength=0, iterations=20)
    assert draws["trip_saving"].tolist() == pytest.approx([1 - 12 * G_PER_KM[60] / (10 * G_PER_KM[15])] * 4)
    assert "in all 3 draws" in draws.attrs["findings"][0]


@pytest.mark.parametrize(
    ("view", "against", "says"),
    [("traffic", None, "1 jam slows"), ("trip", None, "33% less"), ("fleet", FREE, "10% more")],
)
def test_a_map_is_a_whole_page_in_a_frame(view, against, says):
    shown = gl.show(JAMMED, view, against=against)
    assert says in shown.headline
    assert unescape(re.search(r'srcdoc="([^"]*)"', shown._repr_html_())[1]) == shown.html


def test_help_and_version_do_not_wait_for_the_engine():
    script = "import sys, greenlane.cli\ntry: greenlane.cli.main(sys.argv[1:])\nfinally: print('numpy' in sys.modules)"
    for words, says in (
        (["--version"], f"greenlane {gl.__version__}"),
        (["--help"], "compare"),
        (["fleet", "-h"], "tbas"),
    ):
        output = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True).stdout
        assert says in output
        assert output.endswith("False\n")


def test_the_parsers_choices_are_the_engines():
    assert tuple(METHODS) == parser.METHODS
    assert parser.ROUNDINGS == ROUNDINGS
    assert {*parser.NETWORK_OPTIONS, "class_speeds"} == set(NetworkOptions.model_fields)
    for name in ("LINE_FORMATS", "SCHEDULE_FORMATS", "NETWORK_FORMATS", "SPEED_FORMATS"):
        assert getattr(parser, name) == getattr(exports, name)
