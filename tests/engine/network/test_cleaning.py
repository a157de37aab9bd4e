import numpy as np
import pytest

import engine
from tests.samples import NODES, arcs, collection, feature, graphml, osm
from tests.towns import scenario_of

MPH = 1.609344
KNOT = 1.852


@pytest.fixture
def load(write):
    """Write a file, and read it as a network."""
    return lambda name, content, **options: engine.load_network(write(name, content), **options)


@pytest.mark.parametrize(
    ("limit", "kmh"),
    [
        ("30 mph", 30 * MPH),
        ("30mph", 30 * MPH),
        ("5 knots", 5 * KNOT),
        ("50|30", (50 + 30) / 2),
        ("50;80;60", (50 + 80 + 60) / 3),
        ("['30 mph', '50']", (30 * MPH + 50) / 2),
        ("RO:urban", 50),
        ("DE:rural", 100),
        ("DE:zone:30", 30),
        ("GB:nsl_single", 60 * MPH),
        ("walk", 5),
        ("none", 130),
    ],
)
def test_a_speed_limit_is_read_in_any_notation(load, limit, kmh):
    network = load("n.graphml", graphml([("a", "b", {"maxspeed": limit})]))
    assert network.free_flow_kmh == pytest.approx([kmh], abs=0.005)


def test_unusable_limits_take_the_class_default_with_one_counted_warning(load):
    edges = [("a", "b", {"maxspeed": limit, "highway": "residential"}) for limit in ("None", "signals", "0", "")]
    network = load("n.graphml", graphml(edges))
    assert network.free_flow_kmh.tolist() == [30] * 4
    assert sum("default speed" in warning and "4 arcs" in warning for warning in network.warnings) == 1
    assert load("n.graphml", graphml(edges), class_speeds={"residential": 22}).free_flow_kmh[0] == 22


def test_speed_kph_wins_over_maxspeed(load):
    edges = [("a", "b", {"maxspeed": 50, "speed_kph": 42}), ("b", "c", {"maxspeed": 50})]
    assert load("n.graphml", graphml(edges)).free_flow_kmh.tolist() == [42, 50]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [({"oneway": "-1"}, ["2>1"]), ({"junction": "roundabout"}, ["1>2"]), ({}, ["1>2", "2>1"])],
)
def test_osm_tags_give_the_direction(load, tags, expected):
    assert arcs(load("n.osm", osm({1: (0, 0), 2: (1, 0)}, [([1, 2], {"highway": "primary", **tags})]))) == expected


def test_an_osmnx_graph_is_neither_flipped_nor_doubled(load):
    edges = [("a", "b", {"oneway": False}), ("b", "a", {"oneway": False}), ("c", "b", {"oneway": "-1"})]
    assert arcs(load("n.graphml", graphml(edges))) == ["a>b", "b>a", "c>b"]


@pytest.mark.parametrize(
    ("oneway", "count"), [("False", 2), ("no", 2), (0, 2), ("True", 1), ("yes", 1), (1, 1), (False, 2)]
)
def test_oneway_is_read_as_written(load, oneway, count):
    assert load("n.geojson", collection(feature([[0, 0], [0.001, 0]], oneway=oneway))).arc_count == count


def test_a_table_with_both_directions_has_two_arcs(load, write):
    write("nodes.csv", NODES)
    assert arcs(load("links.csv", "from,to,oneway\na,b,no\nb,a,no\nb,c,no\n")) == ["a>b", "b>a", "b>c", "c>b"]


def test_an_undirected_graph_takes_direction_from_from_and_to(load):
    edges = [
        ("a", "b", {"from": "b", "to": "a", "oneway": True}),
        ("b", "c", {"from": "b", "to": "c", "oneway": False}),
    ]
    assert arcs(load("n.graphml", graphml(edges, undirected=True))) == ["b>a", "b>c", "c>b"]


def test_the_line_of_the_arc_back_is_turned_round(load):
    line = [[0, 0], [0.0002, 0.0005], [0.001, 0]]
    as_graph = graphml([(*ends, {"geometry": "LINESTRING (0 0, 0.0002 0.0005, 0.001 0)"}) for ends in ("ab", "ba")])
    as_map = collection(feature(line, u="a", v="b"), feature(line, u="b", v="a"))
    for network in (load("n.graphml", as_graph), load("n.geojson", as_map)):
        assert network.shapes.line(network.find_arc("b", "a")).tolist() == line[::-1]


def test_ids_are_kept_exactly(load, write):
    too_long_for_a_float = 2**53 + 1
    ids = ["ne", "007", "3.0", "NA", str(too_long_for_a_float)]
    write("nodes.csv", "id,x,y\n" + "".join(f"{name},{index / 1000},0\n" for index, name in enumerate(ids)))
    table = load("links.csv", "from,to\n" + "".join(f"ne,{name}\n" for name in ids[1:]))
    assert sorted(table.node_ids) == sorted(ids)
    street = feature([[0, 0], [0.001, 0]], u=too_long_for_a_float, v=7, oneway=1)
    assert arcs(load("n.geojson", collection(street))) == [f"{too_long_for_a_float}>7"]


@pytest.mark.parametrize(
    ("crs", "x", "unit_m"), [("EPSG:32618", 500_000, 1), ("EPSG:2263", 990_000, 0.3048)], ids=["metres", "feet"]
)
def test_projected_coordinates_are_converted_once_their_system_is_known(load, crs, x, unit_m):
    nodes = {"a": (x, 200_000), "b": (x + 1000, 200_000)}
    network = load("n.graphml", graphml([("a", "b", {})], nodes, crs=crs))
    assert network.length_m == pytest.approx([1000 * unit_m], rel=0.004)
    bare = graphml([("a", "b", {})], nodes, crs=None)
    with pytest.raises(engine.InputError, match=r"no coordinate system.*crs"):
        load("bare.graphml", bare)
    assert load("bare.graphml", bare, crs=crs).length_m == network.length_m


def test_a_zero_length_is_kept_and_gaps_are_filled(load):
    network = load("n.graphml", graphml([("a", "b", {"length": 0, "speed_kph": 30}), ("b", "c", {})]))
    # The second arc spans 0.001 degrees, and gets the speed of a road with no class.
    assert network.length_m == pytest.approx([0, 111.2], abs=0.05)
    assert network.free_flow_kmh.tolist() == [30, 40]


ROAD = feature([[0, 0], [0.001, 0], [0.002, 0]])


@pytest.mark.parametrize(
    ("other", "nodes"),
    [
        (feature([[0.001, -0.001], [0.001, 0], [0.001, 0.001]]), 5),
        (feature([[0.002, 0.0000004], [0.003, 0]]), 3),
        (feature([[0.0005, 0.001], [0.0005, 0.0000004]]), 4),
        (feature([[[0, 0], [0, 0.001]], [[0.002, 0], [0.002, 0.001]]], "MultiLineString"), 4),
        (feature([[0.002, 0, 15], [0.003, 0, 20]]), 3),
        (feature([[0.002, 0], [0.003, 0]], bridge="yes"), 3),
    ],
    ids=["inner vertex", "centimetres apart", "tee", "multi-line", "3D", "end of a bridge"],
)
def test_centrelines_are_joined(load, other, nodes):
    summary = load("n.geojson", collection(ROAD, other)).summary()
    assert summary["nodes"] == summary["main_component_nodes"] == nodes


@pytest.mark.parametrize("level", [{"bridge": "yes"}, {"tunnel": "T"}, {"layer": 1}])
def test_bridges_and_tunnels_do_not_join_what_they_cross(load, level):
    network = load("n.geojson", collection(ROAD, feature([[0.001, -0.001], [0.001, 0], [0.001, 0.001]], **level)))
    # Two separate streets, with two ends each.
    assert network.node_count == 4
    assert network.in_main_component.sum() == 2


def test_paths_private_roads_and_buildings_are_left_out_and_counted(load):
    line = [[0, 0], [0, 0.001]]
    house = feature([[*line, [0.001, 0.001], line[0]]], "Polygon", building="yes")
    others = [feature(line, highway="footway"), feature(line, highway="residential", access="private"), house]
    network = load("n.geojson", collection(ROAD, *others))
    assert network.arc_count == 2
    assert "Left out 3" in network.warnings[0]


def test_wrong_guesses_can_be_corrected(load):
    street = collection(feature([[0, 0], [0.001, 0]], speed=5, V85=30, EINBAHN="yes", label="Ring"))
    options = {"speed_column": "V85", "speed_unit": "mph", "direction_column": "EINBAHN", "name_column": "label"}
    network = load("n.geojson", street, **options)
    assert network.arc_count == 1
    assert network.name[0] == "Ring"
    assert network.free_flow_kmh[0] == pytest.approx(30 * MPH)
    with pytest.raises(engine.InputError, match='Did you mean "V85"'):
        load("n.geojson", street, speed_column="V58")


SPUR = [[0.002, 0], [0.002, 0.002]]


@pytest.mark.parametrize(
    "spur",
    [
        feature(SPUR, highway="motorway", oneway="no"),
        feature(SPUR, tunnel="yes"),
        feature(SPUR, oneway="yes"),
        feature([[0.002, 0.001], [0.002, 0.002]]),
    ],
    ids=["motorway", "tunnel", "one-way dead end", "island"],
)
def test_a_stop_snaps_to_an_ordinary_street_that_can_be_reached_and_left(load, spur):
    network = load("n.geojson", collection(ROAD, feature([[0, 0], [0, 0.001]]), spur))
    at_end_of_spur = {"lon": 0.002, "lat": 0.002}
    fleet = {"depots": [{"lon": 0, "lat": 0}], "vehicles": [{"capacity": 1}], "stops": [at_end_of_spur]}
    [stop] = engine.compare_plans(scenario_of(network, fleet=fleet), iterations=1).fixed.routes[0].stops
    end_of_road = (0.002, 0)
    assert np.allclose(network.node_lonlat[stop.node], end_of_road)
