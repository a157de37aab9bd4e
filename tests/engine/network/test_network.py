import pytest

import engine
from engine.network.loading import SUFFIXES
from tests.towns import network_of, scenario_of, trip

GRAPHML = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
  <key id="l" for="edge" attr.name="length"/><key id="s" for="edge" attr.name="speed_kph"/>
  <graph edgedefault="directed">
    <node id="007"><data key="x">10</data><data key="y">0</data></node>
    <node id="ne"><data key="x">10.01</data><data key="y">0</data></node>
    <edge source="007" target="ne" id="0"><data key="l">1200</data><data key="s">50</data></edge>
    <edge source="007" target="ne" id="4"><data key="l">1500</data><data key="s">251</data></edge>
    <edge source="ne" target="007" id="0"><data key="s">30</data></edge>
    <edge source="ne" target="ne" id="0"><data key="l">5</data></edge>
  </graph>
</graphml>"""


def test_graphml_is_read_and_its_repairs_reported(write):
    network = engine.load_network(write("town.graphml", GRAPHML))
    assert network.arc_table().round().to_numpy().tolist() == [
        ["007", "ne", 0, 1200, 50],
        ["007", "ne", 4, 1500, 40],  # 251 km/h is implausible, so it gets the default.
        ["ne", "007", 0, 1112, 30],  # It has no length, so its 0.01 degrees are measured.
    ]
    assert all(word in " ".join(network.warnings) for word in ("1 loop", "Measured", "implausible"))


@pytest.mark.parametrize(("name", "nodes", "arcs"), [("manhattan", 4197, 7534), ("coquimbo", 15591, 34249)])
def test_bundled_cities_have_their_size_and_plausible_speeds(name, nodes, arcs):
    network = engine.load_network(name)
    assert (network.node_count, network.arc_count) == (nodes, arcs)
    assert 5 < network.free_flow_kmh.min() < network.free_flow_kmh.max() <= 120


def test_coordinates_snap_only_to_the_main_component():
    network = network_of(("a", "b", 1, 50), ("b", "a", 1, 50), ("b", "trap", 1, 50))
    spot, distance_m = network.snap(*network.node_lonlat[network.find_node("trap")])
    assert network.node_ids[spot.node] != "trap"
    assert distance_m > 100


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("content", [GRAPHML[:300], b"", bytes(range(256))], ids=["cut", "empty", "binary"])
def test_a_broken_file_is_refused_by_name(write, suffix, content):
    with pytest.raises(engine.InputError, match=f"broken{suffix}"):
        engine.load_network(write(f"broken{suffix}", content))


# A grid of 6 by 6 nodes has 6 rows and 6 columns of 5 streets each, and 5 by 5 blocks that a diagonal can cross.
STREETS = 2 * 6 * 5
BLOCKS = 5 * 5


@pytest.mark.parametrize(
    ("density", "arcs"), [(1, STREETS), (2, STREETS + BLOCKS), (3, STREETS + 2 * BLOCKS), (4, 2 * STREETS)]
)
def test_generated_grids_have_the_thesis_sizes_and_can_be_crossed(density, arcs):
    network = engine.load_network(f"grid:6:{density}:1")
    assert (network.node_count, network.arc_count) == (36, arcs)
    assert 100 <= network.length_m.min() < network.length_m.max() <= 2000
    assert network.arc_table().equals(engine.load_network(f"grid:6:{density}:1").arc_table())
    top_left, _ = network.snap(0, 0)
    assert network.node_ids[top_left.node] == "1"
    paths = engine.compare_paths(scenario_of(network, trip=trip(1, 36)))
    assert paths.to_dict()["greenest"]["nodes"][-1] == "36"
