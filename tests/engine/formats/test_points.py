"""Stops from GPX, KML, GeoPackages and shapefiles."""

import json
from contextlib import suppress

import geopandas as gpd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import engine
from engine.formats.stops import read_stops
from tests.samples import collection, feature, zipped

GRID = engine.load_network("grid")
EXPECTED = [("Café", 0.04, 0.01, 3, {"phone": "+1 22"}), ("Mill", 0.05, 0.02, 1, None)]
GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:own="urn:own">
<metadata><name>Monday</name></metadata>
<wpt lat="0.01" lon="0.04"><ele>4</ele><time>2025-03-04T08:00:00Z</time><name>Café</name>
<extensions><own:stop><own:demand>3</own:demand><own:phone>+1 22</own:phone></own:stop></extensions></wpt>
<wpt lon="0.05" lat="0.02"><name>Mill</name></wpt>
<trk><trkseg><trkpt lat="0" lon="0"/></trkseg></trk></gpx>"""
KML = """<kml xmlns="http://earth.google.com/kml/2.1"><Document><Folder><name>Monday</name>
<Placemark><name><![CDATA[Café]]></name><phoneNumber>+1 22</phoneNumber>
<ExtendedData><Data name="demand"><displayName>Boxes</displayName><value>3</value></Data></ExtendedData>
<Point><coordinates> 0.04,0.01,0 </coordinates></Point></Placemark>
<Placemark><name>Way</name><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>
<Placemark><ExtendedData><SchemaData><SimpleData name="name">Mill</SimpleData></SchemaData></ExtendedData>
<MultiGeometry><Point><coordinates>0.05, 0.02</coordinates></Point></MultiGeometry></Placemark>
</Folder></Document></kml>"""


def read(path, **options):
    """The stops in the form of EXPECTED, and the account."""
    stops, notes = read_stops(path, GRID, **options)
    return [(stop.name, round(stop.lon, 6), round(stop.lat, 6), stop.demand, stop.extra) for stop in stops], " ".join(
        notes
    )


def layer(crs=32631):
    columns = {"name": ["Café", "Mill"], "demand": [3, None], "phone": ["+1 22", None]}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy([0.04, 0.05], [0.01, 0.02]), crs=4326).to_crs(crs)


@pytest.mark.parametrize(
    ("name", "content", "left_out"),
    [
        ("s.gpx", GPX, "1 track"),
        ("s.GPX", GPX.replace("UTF-8", "ISO-8859-1").encode("latin-1"), "1 track"),
        (
            "route.gpx",
            GPX.replace("wpt", "rtept").replace("</metadata>", "</metadata><rte>").replace("<trk>", "</rte><trk>"),
            "1 track",
        ),
        ("s.kml", KML, '1 feature without a point: "Way"'),
        ("s.kmz", zipped({"files/other.kml": "<kml/>", "doc.kml": KML}), 'only "doc.kml"'),
    ],
    ids=range(5),
)
def test_waypoints_and_placemarks_are_stops(write, name, content, left_out):
    stops, account = read(write(name, content))
    assert stops == EXPECTED
    assert left_out in account


@pytest.mark.parametrize("crs", [4326, 3857, 32631])
def test_a_geopackage_may_be_in_any_coordinate_system(tmp_path, crs):
    layer(crs).to_file(tmp_path / "s.gpkg", layer="shops")
    layer().buffer(5).to_file(tmp_path / "s.gpkg", layer="yards")
    assert read(tmp_path / "s.gpkg")[0] == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_may_be_zipped_and_name_no_encoding(tmp_path, write, encoding):
    layer().to_file(tmp_path / "s.shp", encoding=encoding)
    assert read(tmp_path / "s.shp")[0] == EXPECTED
    parts = {f"out/{file.name}": file.read_bytes() for file in tmp_path.iterdir() if file.suffix != ".cpg"}
    assert read(write("s.zip", zipped(parts)))[0] == EXPECTED
    (tmp_path / "s.prj").unlink()
    with pytest.raises(engine.InputError, match=r"its \.prj file"):
        read(tmp_path / "s.shp")


def test_one_of_several_layers_must_be_chosen(tmp_path):
    layer().head(1).to_file(tmp_path / "s.gpkg", layer="depots")
    layer().to_file(tmp_path / "s.gpkg", layer="shops")
    with pytest.raises(engine.InputError, match='"depots", "shops"'):
        read(tmp_path / "s.gpkg")
    assert read(tmp_path / "s.gpkg", layer="shops")[0] == EXPECTED


def test_the_geometry_wins_over_a_column_and_a_table_may_hold_both_coordinates_in_one(write):
    stops, _ = read(write("s.geojson", collection(feature(["0.04", 0.01, 5, 6], "Point", Lat=9))))
    assert stops == [("", 0.04, 0.01, 1, {"Lat (2)": "9"})]
    stops, _ = read(write("s.csv", 'name,coordinates\nA,POINT (0.04 0.01)\nB,"0.01, 0.04"'))
    assert [stop[1:3] for stop in stops] == [(0.04, 0.01)] * 2


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("s.kml", '<!DOCTYPE kml [<!ENTITY a "b">]>' + KML, "XML entities"),
        ("s.kml", "<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>", "not fetched"),
        ("s.kml", GPX, "not a KML file"),
        ("s.kml", KML.replace("0.05, 0.02", "0.05 0.02"), "feature 3"),
        ("s.gpx", "<gpx><trk/></gpx>", "not as a track"),
        ("s.gpx", "<gpx>" + '<wpt lat="0" lon="0"/>' * 2001 + "</gpx>", "limit of 2,000"),
        ("s.kmz", zipped({"doc.kml": " " * (31 << 20)}), "limit of 30 MB"),
        ("s.gpkg", "<OGRVRTDataSource/>", "not a readable GeoPackage"),
        ("s.zip", zipped({"s.vrt": "<OGRVRTDataSource/>"}), "no file of points"),
        ("s.geojson", json.dumps(collection(feature([[0, 0], [1, 1]]))), "none of its features is a point"),
        ("s.geojson", json.dumps(collection()), "lists no stops"),
        ("s.csv", "x,y\n385000,6672000", "not in degrees"),
    ],
    ids=range(12),
)
def test_what_holds_no_stops_is_refused_with_its_cause(write, name, content, cause):
    with pytest.raises(engine.InputError, match=cause):
        read(write(name, content))


@pytest.mark.parametrize(("name", "text"), [("s.gpx", GPX), ("s.kml", KML)], ids=["gpx", "kml"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(start=st.integers(0, 600), length=st.integers(0, 9), patch=st.sampled_from(["", "nan", "1e999", ",", " ", "<"]))
def test_a_damaged_file_is_read_or_refused(write, name, text, start, length, patch):
    with suppress(engine.InputError):
        read(write(name, text[:start] + patch + text[start + length :]))
