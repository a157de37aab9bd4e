"""What uploaded files do to a session."""

import json

import geopandas as gpd
import pytest

import engine
from dashboard.session.edits import uploads
from dashboard.session.edits.fleet import edit_stops
from dashboard.session.session import Session
from engine.network.loading import SAMPLES
from tests.samples import NODES, zipped
from tests.towns import example, jam

# One two-way street. Its column "fast" holds speeds, but is not named so that the reader would guess it.
TABLES = {"links.csv": b"from,to,fast,highway\na,b,70,primary\nb,a,70,primary\n", "nodes.csv": NODES.encode()}


@pytest.fixture
def session():
    return Session(engine.load_scenario("grid"))


@pytest.mark.parametrize("network", [str(SAMPLES / "grid.parquet"), "../grid.parquet", "osm:Smallville"])
def test_an_uploaded_scenario_cannot_name_a_path_or_an_address(session, network):
    before = session.scenario
    content = json.dumps(example() | {"network": network}).encode()
    uploads.open_scenario(session, "s.json", content)
    assert "neither bundled" in session.messages.errors["open"]
    uploads.open_scenario(session, "s.zip", zipped({"scenario.json": content}))
    assert "no scenario bundle" in session.messages.errors["open"]
    assert session.scenario is before


def test_an_upload_stays_in_the_sessions_folder(session, tmp_path):
    uploads.import_files(session, {f"{tmp_path}/{name}": content for name, content in TABLES.items()})
    assert session.network.arc_count == 2
    assert not list(tmp_path.iterdir())


def test_corrections_keep_the_scenario_and_can_be_undone(session):
    uploads.import_files(session, TABLES)
    session.change({"traffic.congestion.0": jam("a", "b")})
    uploads.reread(session, {"class_speeds": {"primary": 61}})
    assert session.network.free_flow_kmh[0] == 61
    uploads.reread(session, {"speed_column": "fast"})
    assert session.network.free_flow_kmh[0] == 70
    assert len(session.scenario.jams) == 1
    session.undo()
    assert session.network.free_flow_kmh[0] == 61


def test_an_import_asks_for_a_missing_coordinate_system(session):
    uploads.import_files(session, TABLES | {"nodes.csv": b"id,x,y\na,0,0\nb,500,0\n"})
    assert session.uploads.question.missing.option == "crs"
    assert session.settings.network == "grid"
    uploads.answer(session, "crs", "local")
    assert session.network.length_m == pytest.approx([500, 500])


def test_refused_stops_change_nothing(session):
    before = session.scenario
    uploads.import_stops(session, "stops.csv", b"lat,lon\n0,x\n")
    assert session.scenario is before
    assert "stops.csv: line 2" in session.messages.errors["stops"]


GERMAN = "Kunde;Breite;Länge;Telefon\nAnna;0,01;0,02;+49 30 1\nBert;0,02;0,03;030 2\n".encode()


def test_refused_stops_leave_their_columns_to_be_assigned(session):
    uploads.import_stops(session, "stops.csv", GERMAN)
    assert session.uploads.tables["stops"].headers == ("Kunde", "Breite", "Länge", "Telefon")
    uploads.assign_columns(session, "stops", {"lat": "Breite", "lon": "Länge"})
    uploads.assign_columns(session, "stops", {"lat": "Breite", "lon": "Länge", "name": "Kunde"})
    first = session.settings.fleet.stops[0]
    assert (first.name, first.lat, first.extra) == ("Anna", 0.01, {"Telefon": "+49 30 1"})
    assert '"Telefon"' in session.messages.notes["stops"][0]


def test_other_columns_survive_edits_of_the_table_whatever_they_are_called(session):
    uploads.import_stops(session, "stops.csv", b"name,lat,lon,phone,mark,_index\nA,0,0,01,x,7\nB,0.01,0,02,y,8\n")
    session.change({"fleet.stops.1.extra": {"phone": "02", "time_window_start": "soon"}})
    edited = {0: {"phone": "099"}, 1: {"demand": 5, "name": "C"}}
    edit_stops(session, {"edited_rows": edited, "added_rows": [{"lat": 0.02, "lon": 0.02}], "deleted_rows": []})
    assert [stop.extra for stop in session.settings.fleet.stops] == [
        {"phone": "099", "mark (2)": "x", "_index (2)": "7"},
        {"phone": "02", "time_window_start": "soon"},
        None,
    ]


def test_a_slip_in_a_typed_time_is_not_taken_for_minutes(session):
    edit_stops(session, {"edited_rows": {0: {"window_end": "860"}}, "added_rows": [], "deleted_rows": []})
    assert 'row 1: "860" is not a time' in session.messages.errors["table"]


def test_observed_speeds_can_be_assigned_and_a_refusal_keeps_those_in_use(session):
    uploads.import_observed(session, "v.csv", b"von,nach,zeit,tempo\n61,62,08:00,10\n")
    assert session.scenario.observed is None
    uploads.assign_columns(session, "observed", {"from": "von", "to": "nach", "start": "zeit", "speed_mph": "tempo"})
    uploads.assign_columns(session, "observed", {"from": ""})
    assert "observed" in session.messages.errors
    assert session.scenario.observed.speed_kmh == pytest.approx([16.09344])


def test_stops_come_as_the_parts_of_a_shapefile_or_as_one_of_several_layers(session, tmp_path):
    points = gpd.GeoDataFrame({"name": ["A"]}, geometry=gpd.points_from_xy([0.01], [0.02]), crs=4326)
    points.to_file(tmp_path / "p.shp")
    parts = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    uploads.import_stops(session, "p.shp", parts.pop("p.shp"), parts)
    assert [stop.name for stop in session.settings.fleet.stops] == ["A"]
    uploads.import_stops(session, "a.csv", GERMAN, {"b.csv": GERMAN})
    assert "one file of stops" in session.messages.errors["stops"]

    points.to_file(tmp_path / "p.gpkg", layer="depots")
    points.assign(name="B").to_file(tmp_path / "p.gpkg", layer="shops")
    uploads.import_stops(session, "p.gpkg", (tmp_path / "p.gpkg").read_bytes())
    assert session.uploads.tables["stops"].layers == ("depots", "shops")
    uploads.choose_layer(session, "shops")
    assert [stop.name for stop in session.settings.fleet.stops] == ["B"]


def test_the_lab_takes_cities_with_their_colours_and_names_no_path_of_the_server(session):
    lab = session.background.lab
    cities = b"0 0\n3 4\n5 4\n6 8\n"
    # How many salesmen may serve each city, and then a row for each of the two.
    colours = b"2 1 1 2\n1 1 0 1\n1 0 1 1\n"
    uploads.import_instance(session, {"k.txt": colours, "c.txt": cities})
    assert lab.uploaded.name == "c.txt"
    assert len(lab.uploaded.instance.problem.kinds) == 2

    uploads.import_instance(session, {"notes.txt": b"hello"})
    assert session.messages.errors["lab"].startswith("notes.txt: its format is not known")
    assert lab.uploaded.name == "c.txt"
