import pytest

import engine
from engine.network.download import download
from tests.mock_osm import mock_osm

BOX = (-0.01, -0.01, 0.01, 0.01)


@pytest.fixture
def osm(tmp_path, monkeypatch):
    with mock_osm(tmp_path) as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.mark.parametrize("place", ["Smallville", "Hamlet"])
def test_a_place_is_downloaded_once_by_a_named_client(osm, place):
    network = engine.load_network(f"osm:{place}")
    assert (network.arc_count, round(network.free_flow_kmh[0], 2), network.source.from_osm) == (6, 48.28, True)
    asked = len(osm.agents)
    assert engine.load_network(f"osm: {place.upper()}").arc_count == 6
    assert len(osm.agents) == asked
    assert all(agent.startswith("Greenlane") for agent in osm.agents)


@pytest.mark.parametrize(("place", "expected"), [("Atlantis", "knows no place"), ("Continent", "over the limit")])
def test_unusable_places(osm, place, expected):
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
    osm.fault, stages = None, []
    assert engine.load_network(download(BOX, stages.append)).arc_count == 6
    assert "Downloading" in stages[-1]


def test_an_area_without_roads(osm):
    osm.fault = "empty"
    with pytest.raises(engine.InputError, match="no roads"):
        download(BOX)


def test_offline(osm):
    osm.shutdown()
    osm.server_close()
    with pytest.raises(engine.InputError, match="cannot be reached"):
        download(BOX)
