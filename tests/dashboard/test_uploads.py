"""What uploaded files do to a session."""

import json

import geopandas as gpd
import pytest

import engine
from dashboard.session.edits import table_uploads, uploads
from dashboard.session.edits.fleet import edit_stops
from dashboard.session.session import Session
from engine.formats.rounds import address_of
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


def use_stops(session, name, content, beside=None, depot="present"):
    uploads.import_stops(session, name, content, beside)
    table_uploads.use_stops(session, depot)


def test_refused_stops_change_nothing(session):
    before = session.scenario
    uploads.import_stops(session, "stops.csv", b"lat,lon\n0,x\n")
    assert session.uploads.preview.error.startswith("line 2")
    uploads.import_stops(session, "stops.xlsx", b"no workbook")
    assert session.uploads.preview is None
    assert session.messages.errors["stops"].startswith("stops.xlsx")
    assert session.scenario is before


GERMAN = "Kunde;Breite;Länge;Telefon\nAnna;0,01;0,02;+49 30 1\nBert;0,02;0,03;030 2\n".encode()


def test_refused_stops_leave_their_columns_to_be_assigned(session):
    uploads.import_stops(session, "stops.csv", GERMAN)
    assert list(session.uploads.preview.first_rows) == ["Kunde", "Breite", "Länge", "Telefon"]
    for header, role in {"Breite": "lat", "Länge": "lon", "Kunde": "name"}.items():
        table_uploads.assign(session, header, role)
    table_uploads.use_stops(session, "present")
    first = session.settings.fleet.stops[0]
    assert (first.name, first.lat, first.extra) == ("Anna", 0.01, {"Telefon": "+49 30 1"})
    assert '"Telefon"' in session.messages.notes["stops"][0]


PARCELS = b"Address,Lat,Lon,Parcels,Where\n1 Mill Lane,0.01,0.01,70,Back door\n2 Low Road,0.02,0.03,80,Gate\n"
WITH_DEPOT = b"name,lat,lon,demand\nA,0.01,0.01,70\nWarehouse,0.04,0.04,\nB,0.03,0.03,80\n"


def test_a_preview_changes_nothing_and_can_be_dropped(session):
    before = session.scenario
    uploads.import_stops(session, "stops.csv", PARCELS)
    preview = table_uploads.waiting(session)
    assert preview.by_role == {"address": "Address", "lat": "Lat", "lon": "Lon", "demand": "Parcels"}
    assert [(stop.name, stop.demand) for stop in preview.stops] == [("1 Mill Lane", 70), ("2 Low Road", 80)]
    table_uploads.cancel(session)
    table_uploads.use_stops(session, "centre")
    assert session.scenario is before


def test_a_role_moves_to_the_column_that_is_chosen_and_the_other_is_kept(session):
    uploads.import_stops(session, "stops.csv", PARCELS)
    table_uploads.assign(session, "Where", "address")
    table_uploads.assign(session, "Parcels", "")
    first, _ = session.uploads.preview.stops
    assert (address_of(first), first.demand) == ("Back door", 1)
    assert set(first.extra.values()) == {"Back door", "1 Mill Lane", "70"}


def test_a_row_becomes_the_depot_in_the_same_undo_step(session):
    before = session.settings
    uploads.import_stops(session, "stops.csv", WITH_DEPOT)
    table_uploads.use_stops(session, table_uploads.depot_row(session.uploads.preview.stops))
    fleet = session.settings.fleet
    assert [(depot.lon, depot.lat) for depot in fleet.depots] == [(0.04, 0.04)]
    assert [stop.name for stop in fleet.stops] == ["A", "B"]
    assert "The depot is at Warehouse." in session.messages.notes["stops"][0]
    session.undo()
    assert session.settings == before


def test_the_depot_stays_unless_it_is_asked_to_move(session):
    depots = session.settings.fleet.depots
    use_stops(session, "stops.csv", WITH_DEPOT)
    assert session.settings.fleet.depots == depots


@pytest.mark.parametrize("depot", ["centre", "click"])
def test_a_depot_at_the_centre_of_the_stops_is_said(session, depot):
    session.change({"fleet": None})
    use_stops(session, "stops.csv", WITH_DEPOT, depot=depot)
    # The median of the three stops, moved to a street of the grid, whose blocks are about 0.005 degrees long.
    assert session.scenario.lonlat(session.settings.fleet.depots[0]) == pytest.approx([0.03, 0.03], abs=0.003)
    assert "depot is at the centre of the stops" in session.messages.notes["stops"][0]
    assert (session.selection.fleet_tool == "depot") == (depot == "click")


@pytest.mark.parametrize(
    ("content", "remedy"),
    [(b"lat,lon\n60.17,24.94\n", "own city"), (b"Address,Parcels\n1 Mill Lane,3\n", "does not look addresses up")],
)
def test_stops_that_cannot_be_put_on_this_map_say_what_to_do(session, content, remedy):
    uploads.import_stops(session, "stops.csv", content)
    assert remedy in session.uploads.preview.error


def test_a_preview_does_not_outlive_its_network(session):
    uploads.import_stops(session, "stops.csv", PARCELS)
    uploads.import_files(session, TABLES)
    assert table_uploads.waiting(session) is None


def test_other_columns_survive_edits_of_the_table_whatever_they_are_called(session):
    use_stops(session, "stops.csv", b"name,lat,lon,phone,mark,_index\nA,0,0,01,x,7\nB,0.01,0,02,y,8\n")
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
    for header, role in {"von": "from", "nach": "to", "zeit": "start", "tempo": "speed_mph"}.items():
        table_uploads.assign(session, header, role)
    table_uploads.use_observed(session)
    table_uploads.try_out(session, "observed", session.uploads.tables["observed"])
    table_uploads.assign(session, "von", "")
    table_uploads.use_observed(session)
    assert '"from"' in session.uploads.preview.error
    assert session.scenario.observed.speed_kmh == pytest.approx([16.09344])


def test_a_chosen_unit_beats_a_recognised_one_and_hours_are_told_from_unused_columns(session):
    uploads.import_observed(session, "v.csv", b"from,to,time,speed,other\n61,62,08:00,10,5\n")
    table_uploads.assign(session, "other", "speed_mps")
    assert session.uploads.preview.observed.speed_kmh == pytest.approx([18])
    uploads.import_observed(session, "v.csv", b"from,to,road,07:00,08:00\n61,62,High Street,25,12\n")
    assert session.uploads.preview.hours == ("07:00", "08:00")


def test_stops_come_as_the_parts_of_a_shapefile_or_as_one_of_several_layers(session, tmp_path):
    points = gpd.GeoDataFrame({"name": ["A"]}, geometry=gpd.points_from_xy([0.01], [0.02]), crs=4326)
    points.to_file(tmp_path / "p.shp")
    parts = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    use_stops(session, "p.shp", parts.pop("p.shp"), parts)
    assert [stop.name for stop in session.settings.fleet.stops] == ["A"]
    uploads.import_stops(session, "a.csv", GERMAN, {"b.csv": GERMAN})
    assert "one file of stops" in session.messages.errors["stops"]

    points.to_file(tmp_path / "p.gpkg", layer="depots")
    points.assign(name="B").to_file(tmp_path / "p.gpkg", layer="shops")
    uploads.import_stops(session, "p.gpkg", (tmp_path / "p.gpkg").read_bytes())
    assert session.uploads.preview.file.layers == ("depots", "shops")
    table_uploads.choose_layer(session, "shops")
    table_uploads.use_stops(session, "present")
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
