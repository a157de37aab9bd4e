import pytest

import engine
from engine.network.download import download
from tests.mock_osm import mock_osm

BOX = (-0.01, -0.01, 0.01, 0.01)
# The mock's town has three two-way streets, with a limit of 30 mph.
ARC_COUNT = 3 * 2
SPEED_KMH = 30 * 1.609344


@pytest.fixture
def osm(tmp_path, monkeypatch):
    with mock_osm(tmp_path) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.mark.parametrize("place", ["Smallville", "Hamlet"])
def test_a_place_is_downloaded_once_by_a_named_client(osm, place):
    network = engine.load_network(f"osm:{place}")
    assert network.arc_count == ARC_COUNT
    assert network.free_flow_kmh[0] == pytest.approx(SPEED_KMH)
    assert network.source.from_osm
    asked = len(osm.agents)
    assert engine.load_network(f"osm: {place.upper()}").arc_count == ARC_COUNT
    assert len(osm.agents) == asked
    assert all(agent.startswith("Greenlane") for agent in osm.agents)


@pytest.mark.parametrize(("place", "expected"), [("Atlantis", "knows no place"), ("Continent", "over the limit")])
def test_an_unknown_or_huge_place_is_refused_after_one_request(osm, place, expected):
    with pytest.raises(engine.InputError, match=expected):
        download(place)
    assert len(osm.agents) == 1


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (429, "limiting requests"),
        (504, "too long"),
        ("silent", "too long"),
        ("cut short", "too long"),
        (500, "status 500"),
    ],
)
def test_a_failure_is_explained_and_not_cached(osm, fault, expected):
    osm.fault = fault
    with pytest.raises(engine.InputError, match=expected):
        download(BOX)

    osm.fault = None
    stages = []
    assert engine.load_network(download(BOX, stages.append)).arc_count == ARC_COUNT
    assert "Downloading" in stages[-1]


def test_an_area_without_roads_is_refused(osm):
    osm.fault = "empty"
    with pytest.raises(engine.InputError, match="no roads"):
        download(BOX)


def test_being_offline_is_explained(osm):
    osm.shutdown()
    osm.server_close()
    with pytest.raises(engine.InputError, match="cannot be reached"):
        download(BOX)
