"""The bundled networks keep what saved scenarios rely on, whatever they gain for the map."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import engine
from dashboard.wording import describe_arc, describe_node
from engine.network.loading import BUNDLED, SAMPLES
from engine.network.writing import write_geoparquet, write_graphml
from engine.traffic.congestion import Jam

# Of the files in the release at commit 9533e44.
RELEASED = {
    "manhattan": "509bfaa90bffcbf0",
    "coquimbo": "ed3c40e9b9e074ff",
    "helsinki": "0de312f348cd6fb6",
    "grid": "2c8b5022c54ea6da",
    "zheng": "bc039b41f412b083",
}


def digest(network):
    """Stands for the nodes and the arcs, in their order, with all of theirs that a result depends on."""
    arcs = network.arc_table().assign(no_stopping=network.no_stopping, speed_assumed=network.speed_assumed)
    text = arcs.to_csv(lineterminator="\n") + repr([network.node_ids.tolist(), network.node_lonlat.tolist()])
    return hashlib.sha256((text + repr(network.shapes.points.tolist())).encode()).hexdigest()[:16]


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_network_has_the_arcs_that_it_was_released_with(name):
    assert digest(engine.load_network(name)) == RELEASED[name]


def side_roads(network):
    """For jams all over town, which arcs count as side roads."""
    jams = [Jam(arc, 0, 1, 2, 3, 14, 0.1, side_road_relief=0.5) for arc in range(0, network.arc_count, 150)]
    return [jam.effect(network, np.array([1.0])).row.tolist() for jam in jams]


def test_manhattans_names_change_no_jam_even_after_an_export(tmp_path):
    network = engine.load_network("manhattan")
    as_released = side_roads(replace(network, name=pd.Categorical([""] * network.arc_count)))
    assert side_roads(network) == as_released
    # Names that were followed would have changed some.
    assert side_roads(replace(network, names_are_labels=False)) != as_released
    for write, file in ((write_geoparquet, "n.parquet"), (write_graphml, "n.graphml")):
        write(network, tmp_path / file)
        again = engine.load_network(tmp_path / file)
        assert side_roads(again) == as_released
        assert again.no_stopping.tolist() == network.no_stopping.tolist()
        assert again.backdrop == network.backdrop


def test_manhattans_classes_set_no_speed():
    network = engine.load_network("manhattan")
    speeds = {name: 7 for name in network.road_class.categories if name}
    assert digest(engine.load_network("manhattan", class_speeds=speeds)) == RELEASED["manhattan"]


@pytest.mark.parametrize(
    ("name", "lon", "lat", "expected"),
    [
        ("manhattan", -73.9654, 40.7829, [("park", "Central Park")]),
        ("manhattan", -74.01, 40.765, [("water", "Hudson River")]),
        ("manhattan", -73.967, 40.735, [("water", "East River")]),
        ("manhattan", -73.9855, 40.758, []),
        ("manhattan", -74.032, 40.745, []),
        ("coquimbo", -71.31, -29.92, [("water", "")]),
        ("helsinki", 24.9476, 60.1675, [("park", "Esplanadinpuisto")]),
    ],
)
def test_landmarks_are_where_an_atlas_has_them(name, lon, lat, expected):
    areas = engine.load_network(name).backdrop
    assert [(area.kind, area.name) for area in areas if shapely.contains_xy(area.shape, lon, lat)] == expected


def test_the_files_stay_small():
    assert sum(file.stat().st_size for file in SAMPLES.glob("*.parquet")) < 1_500_000


def test_roads_and_junctions_are_worded_by_their_names():
    scenario = engine.load_scenario("manhattan")
    network = scenario.network
    bryant_park, fourteenth, _ = (jam.arc for jam in scenario.jams)
    between = "6th Avenue, heading north-east between West 40th Street and West 41st Street"
    assert describe_arc(network, bryant_park) == between
    assert describe_arc(network, bryant_park, brief=True) == "6th Avenue, heading north-east"
    assert describe_arc(network, fourteenth).startswith("West 14th Street, heading north-west")
    assert describe_node(network, network.graph.tail[bryant_park]) == "6th Avenue at West 40th Street"

    nameless = replace(network, name=pd.Categorical([""] * network.arc_count))
    assert describe_arc(nameless, bryant_park) == "78 m of road, heading north-east"
    assert describe_node(nameless, network.find_node("42430324")) == "node 42430324"
