import hashlib
import re
from pathlib import Path

import numpy as np
import osmium
import pytest

import engine
from engine.network.download import cache_folder, download, notes_on
from tests.mock_osm import elements_of, mock_osm
from tests.samples import graphml

CASES = Path(__file__).parents[2] / "cases"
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


def asked_outlines(osm):
    """The (corners, 2) latitudes and longitudes of each polygon in the only query."""
    [query] = osm.queries
    polygons = dict.fromkeys(re.findall(r"poly:'([^']*)'", query))
    return [np.array(corners.split(), float).reshape(-1, 2) for corners in polygons]


@pytest.mark.slow
def test_a_place_is_downloaded_once_by_a_named_client(osm):
    network = engine.load_network("osm:Smallville")
    assert network.warnings[0] == 'Found "Smallville, Kansas".'
    assert network.arc_count == ARC_COUNT
    assert network.free_flow_kmh[0] == pytest.approx(SPEED_KMH)
    assert network.source.from_osm
    asked = len(osm.agents)
    assert engine.load_network("osm: SMALLVILLE").warnings == network.warnings
    assert len(osm.agents) == asked
    assert all(agent.startswith("Greenlane") for agent in osm.agents)


@pytest.mark.slow
@pytest.mark.parametrize(("place", "found"), [("Hamlet", "Hamlet, Denmark"), ("Town Hall", "Town Hall, Smallville")])
def test_a_point_or_a_building_gives_the_square_round_the_best_hit(osm, place, found):
    assert engine.load_network(f"osm:{place}").warnings[0] == f'Found "{found}", and took a square of 5 km round it.'
    [corners] = asked_outlines(osm)
    assert np.abs(corners) == pytest.approx(2.5 / 111.195, rel=1e-3)


def test_the_sea_between_islands_is_not_asked_for(osm):
    download("Islands")
    outlines = asked_outlines(osm)
    assert sorted(round(corners[:, 1].mean()) for corners in outlines) == [0, 20]
    assert all(np.ptp(corners, axis=0).max() < 0.025 for corners in outlines)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["osm/merged_limits.osm", "osm/lollipop_loop.osm", "osm/tags_file_vs_download.osm", "osm/ferry.osm", "turn/n.osm"],
)
def test_a_download_gives_what_its_file_gives(osm, name):
    osm.elements = elements_of(CASES / name)[::-1]
    downloaded = engine.load_network(download(BOX))
    read = engine.load_network(CASES / name)
    assert downloaded.arc_table().equals(read.arc_table())
    assert downloaded.no_through.tolist() == read.no_through.tolist()
    assert downloaded.banned_turns == read.banned_turns
    assert downloaded.warnings[1:] == read.warnings


def test_water_and_its_relations_are_kept_in_the_file(osm):
    shore = {"type": "way", "id": 9, "nodes": [1, 2, 3, 1]}
    members = [{"type": "way", "ref": 9, "role": "outer"}]
    lake = {"type": "relation", "id": 1, "members": members, "tags": {"type": "multipolygon", "natural": "water"}}
    osm.elements = [lake, shore, *osm.elements]
    areas = [thing.tags["natural"] for thing in osmium.FileProcessor(download(BOX)).with_areas() if thing.is_area()]
    assert areas == ["water"]


# A lagoon inside an outline would be asked for too, so it counts.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "expected"),
    [("Atlantis", "knows no place"), ("Continent", "over the limit"), ("Atoll", "over the limit")],
)
def test_an_unknown_or_huge_place_is_refused_after_one_request(osm, place, expected):
    with pytest.raises(engine.InputError, match=expected):
        download(place)
    assert len(osm.agents) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (429, "limiting requests"),
        (504, "too long"),
        ("silent", "too long"),
        ("cut short", "too long"),
        (500, "status 500"),
        (503, "busy"),
        ("busy", "busy"),
        ("cut off", "cut off"),
        ("dropped", "cut off"),
        ("blank", "was empty"),
        ("empty", "no roads"),
        ("no map", "holds no map"),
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


def test_a_cut_answer_is_not_taken_for_an_unknown_place(osm):
    osm.fault = "place cut off"
    with pytest.raises(engine.InputError, match="cut off"):
        download("Smallville")


@pytest.mark.parametrize("share_left", [0, 0.5, 0.95])
def test_a_damaged_copy_is_fetched_again(osm, share_left):
    path = download(BOX)
    content = path.read_bytes()
    path.write_bytes(content[: int(share_left * len(content))])
    network = engine.load_network(download(BOX))
    assert network.arc_count == ARC_COUNT
    assert "was damaged" in network.warnings[0]


@pytest.mark.slow
def test_a_graph_that_an_earlier_version_kept_is_used_while_it_is_whole(osm):
    old = cache_folder() / f"{hashlib.sha256(repr('smallville').encode()).hexdigest()[:16]}.graphml"
    old.parent.mkdir()
    old.write_text(graphml([("a", "b", {})]))
    assert engine.load_network("osm:Smallville").arc_count == 1
    assert not osm.agents
    assert "old download" in notes_on(old)[0]

    old.write_text(old.read_text()[:-30])
    assert engine.load_network("osm:Smallville").arc_count == ARC_COUNT


def test_being_offline_is_explained(osm):
    osm.shutdown()
    osm.server_close()
    with pytest.raises(engine.InputError, match="cannot be reached"):
        download(BOX)
