"""What uploaded files do to a session."""

import json

import pytest

import engine
from dashboard.session.edits import uploads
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
