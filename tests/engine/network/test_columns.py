"""Columns, units, levels and encodings as people's files have them."""

import math
import struct

import geopandas as gpd
import pyarrow as pa
import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, MultiLineString

import engine
import greenlane
from tests.samples import NODES, arcs, collection, feature, graphml

MPH = 1.609344
STEP_M = 111.195
LINE = [[0, 0], [0.001, 0]]
NEXT_LINE = [[0.001, 0], [0.002, 0]]
BOSTON = (-71.1, 42.3)


@pytest.fixture
def load(write):
    """Read features as a network."""
    return lambda *features, **options: engine.load_network(write("n.geojson", collection(*features)), **options)


def street_at(lon, lat, **columns):
    return feature([[lon, lat], [lon + 0.001, lat]], **columns)


def said(network):
    return " ".join(network.warnings)


@pytest.mark.parametrize("name", ["speed_limi", "POSTED_SPEED_LIMIT", "roads_maxspeed", "link_speed", "SpeedLimit2"])
def test_a_cut_or_extended_name_is_recognised_and_reported(load, name):
    network = load(feature(LINE, **{name: 70}))
    assert network.free_flow_kmh[0] == 70
    assert f'Took the column "{name}"' in said(network)


@pytest.mark.parametrize(
    "columns",
    [
        {"school_speed_limit": 20},
        {"speed_category": 70},
        {"free_flow_": 70},
        {"oneway_bic": "yes"},
        {"oneway:bicycle": "yes"},
        {"from_street": "A", "to_street": "B"},
        {"a_maxspeed": 70, "b_maxspeed": 60},
        {"type": "Walk", "route": "L1234", "RAILWAY": "N"},
    ],
    ids=str,
)
def test_a_column_about_something_else_changes_nothing(load, columns):
    assert load(feature(LINE, **columns)).arc_table().equals(load(feature(LINE)).arc_table())


def test_a_table_may_prefix_all_its_names(write):
    write("nodes.csv", NODES)
    path = write("links.csv", "link_from_node,link_to_node,link_length_km,link_speed_mph\na,b,0.2,10\n")
    assert engine.load_network(path).arc_table().to_numpy().tolist() == [["a", "b", 0, 200, 10 * MPH]]


@pytest.mark.parametrize(
    ("name", "value", "kind"),
    [
        ("FLOW_DIR", "with", "direction"),
        ("ACCESS", "3", "access"),
        ("veh_modes", "7", "mode"),
        ("TEMPO", 30, "speed"),
    ],
)
def test_an_unused_column_that_may_matter_is_named(load, name, value, kind):
    assert f'looks like {kind} in "{name}"' in said(load(feature(LINE, **{name: value})))


def test_harmless_columns_are_not_named(load):
    assert "looks like" not in said(load(feature(LINE, PRE_DIR="W", bike_speed=15, speed_note=None)))


@pytest.mark.parametrize("spell", [str.upper, str.title])
@pytest.mark.parametrize(
    "columns",
    [{"access": "private"}, {"motor_vehicle": "no"}, {"highway": "motorway"}, {"railway": "rail"}, {"area": "yes"}],
    ids=str,
)
def test_letter_case_does_not_matter(load, columns, spell):
    as_written = load(feature(LINE), feature(NEXT_LINE, **columns))
    respelled = load(feature(LINE), feature(NEXT_LINE, **{spell(name): value for name, value in columns.items()}))
    assert arcs(respelled) == arcs(as_written)
    assert respelled.arc_count < 4


@pytest.mark.parametrize(
    ("road", "other"),
    [
        ({"facility_type": "local"}, {"facility_type": "BIKEWAY"}),
        ({"fclass": "primary"}, {"fclass": "light_rail"}),
        ({"class": "1"}, {"class": "1", "link_type_name": "railway"}),
        ({}, {"route": "ferry"}),
        ({"MTFCC": "S1400"}, {"MTFCC": "H3010"}),
        ({"modes": "car,ride"}, {"modes": "pt"}),
        ({}, {"modes": "bike,walk"}),
        ({"AR_AUTO": "Y"}, {"AR_AUTO": "N"}),
        ({"trafdir": "TW"}, {"trafdir": "NV"}),
        ({"highway": "primary"}, {"other_tags": '"man_made"=>"pier"'}),
    ],
    ids=str,
)
def test_other_ways_are_left_out_however_they_are_marked(load, road, other):
    network = load(feature(LINE, **road), feature(NEXT_LINE, **other))
    assert network.arc_count == 2
    assert "Left out 1 feature" in said(network)


def test_unknown_modes_are_kept_and_named(load):
    assert 'unknown modes in "modes"' in said(load(feature(LINE, modes="pkw")))


def test_osm_tags_count_by_direction(load):
    tags = '"maxspeed:type"=>"DE:rural","maxspeed:backward"=>"70","motorcar:forward"=>"destination"'
    network = load(feature(LINE, highway="primary", other_tags=tags))
    assert network.free_flow_kmh.tolist() == [100, 70]
    assert network.no_through.tolist() == [True, False]


@pytest.mark.parametrize(
    ("place", "kmh"),
    [
        pytest.param(BOSTON, 30 * MPH, id="Boston"),
        pytest.param((-83.07, 42.36), 30 * MPH, id="Detroit"),
        pytest.param((-157.85, 21.3), 30 * MPH, id="Honolulu"),
        pytest.param((-5.93, 54.6), 30 * MPH, id="Belfast"),
        pytest.param((1.3, 51.13), 30 * MPH, id="Dover"),
        pytest.param((-79.38, 43.65), 30, id="Toronto"),
        pytest.param((-117.02, 32.5), 30, id="Tijuana"),
        pytest.param((-6.26, 53.35), 30, id="Dublin"),
        pytest.param((1.85, 50.95), 30, id="Calais"),
    ],
)
def test_plain_speeds_are_in_the_unit_of_the_country(load, place, kmh):
    network = load(street_at(*place, speed_limit=30))
    assert network.free_flow_kmh[0] == pytest.approx(kmh)
    assert ("as km/h" if kmh == 30 else "as mph") in said(network)


def test_a_known_unit_beats_the_country(load, write):
    graph = graphml([("a", "b", {"maxspeed": 30})], {"a": BOSTON, "b": (-71.101, 42.3)})
    networks = [
        load(street_at(*BOSTON, speed_kph=30)),
        load(street_at(*BOSTON, speed="30 km/h")),
        load(street_at(*BOSTON, speed=30), speed_unit="kmh"),
        load(street_at(*BOSTON, fclass="primary", maxspeed=30)),
        engine.load_network(write("n.graphml", graph)),
    ]
    assert [network.free_flow_kmh[0] for network in networks] == [30] * 5
    assert not any("mph" in said(network) for network in networks)


def test_a_length_far_from_its_line_is_measured(load):
    network = load(feature(LINE, length_m=120, oneway=1), feature(NEXT_LINE, length_m=99999, oneway=1))
    assert network.length_m == pytest.approx([120, STEP_M], abs=0.01)
    assert "Ignored the length of 1 road" in said(network)


@pytest.mark.parametrize(("column", "value"), [("length", 0.001), ("length_m", 0.111), ("length", 1e7)])
def test_a_column_of_lengths_far_from_the_map_is_measured(write, column, value):
    write("nodes.csv", NODES)
    network = engine.load_network(write("links.csv", f"from,to,{column}\na,b,{value}\n"))
    assert network.length_m == pytest.approx([STEP_M], abs=0.01)
    assert f'"{column}"' in said(network)


@settings(max_examples=15, derandomize=True)
@given(st.permutations(range(5)), st.lists(st.booleans(), min_size=5, max_size=5))
def test_the_parts_of_a_line_may_come_in_any_order(order, turned):
    parts = [[(part / 1000, 0), ((part + 1) / 1000, 0)][:: -1 if turned[part] else 1] for part in order]
    network = greenlane.load_network(gpd.GeoDataFrame({"u": [1], "v": [2]}, geometry=[MultiLineString(parts)]))
    assert network.shapes.lengths_m() == pytest.approx([5 * STEP_M] * 2, abs=0.01)


@pytest.mark.filterwarnings("ignore:Registering non-standard")
def test_a_curve_is_read_as_a_line(tmp_path):
    # In well-known binary, type 8 is an arc of a circle through three points.
    half_circle = struct.pack("<BII6d", 1, 8, 3, 0, 0, 0.001, 0.001, 0.002, 0)
    table = pa.table({"geometry": [half_circle]})
    pyogrio.write_arrow(table, tmp_path / "n.gpkg", geometry_name="geometry", geometry_type="Unknown", crs="EPSG:4326")
    assert engine.load_network(tmp_path / "n.gpkg").length_m == pytest.approx([math.pi * STEP_M] * 2, rel=0.001)


CROSSING = [feature([[0.001, -0.001], [0.001, 0]]), feature([[0.001, 0], [0.001, 0.001]])]


@pytest.mark.parametrize(
    ("lines", "is_joined"),
    [
        ([feature(LINE, LAYER=1), feature(NEXT_LINE, LAYER=1), *CROSSING], False),
        ([feature(LINE, bridge="yes"), *CROSSING], True),
        ([feature(LINE, bridge="yes"), feature([[0, 0.0002], [0.001, 0]], bridge="yes"), *CROSSING], True),
        ([feature(LINE, bridge="yes"), feature([[0.001, -0.001], [0.001, 0.001]])], True),
        ([feature(LINE, F_ZLEV=0, T_ZLEV=1), feature(NEXT_LINE, F_ZLEV=1, T_ZLEV=0), CROSSING[0]], False),
        ([feature(LINE, F_ZLEV=1, T_ZLEV=0), feature(NEXT_LINE, F_ZLEV=0, T_ZLEV=1), *CROSSING], True),
    ],
    ids=["both go on", "comes down", "two halves come down", "comes down between points", "dead end below", "dip"],
)
def test_levels_join_only_where_a_bridge_comes_down(load, lines, is_joined):
    assert load(*lines).in_main_component.all() == is_joined


@pytest.mark.parametrize(
    "crs",
    [
        "{'init': 'epsg:32618', 'no_defs': True}",
        "{'datum': 'WGS84', 'ellps': 'WGS84', 'proj': 'utm', 'zone': 18, 'units': 'm'}",
        "+init=epsg:32618 +no_defs",
        "http://www.opengis.net/def/crs/EPSG/0/32618",
        "urn:ogc:def:crs:EPSG::32618",
    ],
)
def test_old_spellings_of_a_coordinate_system_are_read(write, crs):
    content = graphml([("a", "b", {})], {"a": (500_000, 0), "b": (500_100, 0)}, crs=crs)
    # Zone 18 has its middle at 75 degrees west.
    assert engine.load_network(write("n.graphml", content)).node_lonlat[0] == pytest.approx([-75, 0])


def test_an_old_spelling_cannot_name_a_file(write):
    with pytest.raises(engine.InputError, match="names a file"):
        engine.load_network(write("n.graphml", graphml([("a", "b", {})], crs="{'init': './grids:1'}")))


@pytest.mark.parametrize("declared", [None, "UTF-8"])
@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1252", "Rue de l’Église"), ("cp1251", "улица Мира"), ("utf-8", "Łąka")]
)
def test_a_shapefile_needs_no_true_code_page(tmp_path, encoding, name, declared):
    gpd.GeoDataFrame({"name": [name]}, geometry=[LineString(LINE)], crs=4326).to_file(
        tmp_path / "s.shp", encoding=encoding
    )
    (tmp_path / "s.cpg").unlink()
    if declared:
        (tmp_path / "s.cpg").write_text(declared)
    assert engine.load_network(tmp_path / "s.shp").name[0] == name
