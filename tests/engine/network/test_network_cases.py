"""Small files as other tools write them, each of which was once misread or refused."""

from pathlib import Path

import pytest

import engine
from tests.samples import arcs

CASES = Path(__file__).parents[2] / "cases"
MPH = 1.609344
# A hundredth of a degree to the east, at 50 degrees north.
STEP_M = 714.75


def load(name):
    return engine.load_network(CASES / name)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("osmnx0_crs/n.graphml", ["1>2", "2>1"]),
        ("gmns_cut_headers/link.csv", ["1>2"]),
        ("gis/gmns_allowed_uses", ["1>2", "2>1", "3>2"]),
        ("matsim_freespeed/link.csv", ["1>2", "2>1"]),
        ("tntp_geojson/n.geojson", ["1>2", "2>3", "3>2"]),
        ("pg_reverse_cost/ways.csv", ["1>2", "2>1", "3>2", "3>4"]),
        ("gis/overture_segments.parquet", ["0>1"]),
    ],
)
def test_the_arcs_are_those_for_cars(name, expected):
    assert arcs(load(name)) == expected


@pytest.mark.parametrize(
    ("name", "kmh", "said"),
    [
        ("gis/gmns_speed_unit_spelled", [60 * MPH], ""),
        ("matsim_freespeed/link.csv", [50, 50], "as m/s"),
        ("us_speedlimit/n.geojson", [30 * MPH] * 2, "as mph"),
        ("overture/n.geojson", [50], ""),
        ("gis/overture_segments.parquet", [70], ""),
    ],
)
def test_speeds_are_in_the_right_unit(name, kmh, said):
    network = load(name)
    assert network.free_flow_kmh == pytest.approx(kmh, abs=0.01)
    assert said in " ".join(network.warnings)


@pytest.mark.parametrize(
    ("name", "length_m"),
    [
        ("gis/gmns_geometry_table", [4505]),
        ("gis/geojson_multiline_with_ids.geojson", [2 * STEP_M] * 2),
        ("gis/geojson_z_and_m.geojson", [STEP_M] * 8),
        ("gis/uuid_column.parquet", [STEP_M] * 2),
    ],
)
def test_lines_are_read_whole(name, length_m):
    network = load(name)
    assert network.length_m == pytest.approx(length_m, abs=0.5)
    assert network.shapes.lengths_m() == pytest.approx(length_m, abs=0.5)


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("gis/geofabrik_tracks", ["road east", "road west", "unknown east", "unknown west"]),
        ("gis/geofabrik_only_oneways", ["F east", "T west"]),
        ("gis/qgis_osm_lines_other_tags.gpkg", ["maxspeed 120 east", "oneway=-1 west", "roundabout east"]),
        ("gis/shp_cp1252_no_cpg", ["Königstraße east", "Königstraße west"]),
        ("gis/overture_segments.parquet", ["one-way 70 east"]),
    ],
)
def test_streets_have_their_names_and_directions(name, headings):
    network = load(name)
    goes_east = network.shapes.last[:, 0] > network.shapes.first[:, 0]
    found = [f"{street} {'east' if east else 'west'}" for street, east in zip(network.name, goes_east, strict=True)]
    assert sorted(found) == headings


def test_a_limit_among_other_tags_counts():
    assert load("gis/qgis_osm_lines_other_tags.gpkg").free_flow_kmh.max() == 120


@pytest.mark.parametrize(
    ("name", "length_m"), [("bridge_split", 445), ("bridge_zlevels", 445), ("roundabout_upper_case", 694)]
)
def test_the_shortest_path_keeps_to_its_level_and_its_direction(name, length_m):
    paths = engine.compare_paths(engine.load_scenario(CASES / name / "s.json"))
    assert paths.to_dict()["shortest"]["distance_m"] == pytest.approx(length_m, abs=1)
