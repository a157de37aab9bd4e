"""Water and parks from small made-up extracts. Places are in thousandths of a degree, so areas can be done by hand."""

import json
from dataclasses import replace
from itertools import count

import numpy as np
import osmium
import pytest
import shapely

import engine
from engine.network import backdrop
from engine.network.backdrop import Area
from engine.network.readers.osm_backdrop import read_backdrop
from engine.network.writing import write_graphml

PARK = {"leisure": "park"}
WATER = {"natural": "water"}
COAST = {"natural": "coastline"}
# A point with this as its third number is missing from the file.
CUT = "cut"


def square(low, high):
    return [(low, low), (high, low), (high, high), (low, high), (low, low)]


@pytest.fixture
def read(write):
    """Reads ways, as (points, tags), and multipolygons, as ({position of a way: role}, tags), in a box of 10 by 10."""

    def tags_xml(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    def read(ways, relations=(), *, box=True, ways_first=False):
        ids = dict(zip(dict.fromkeys(point for points, _ in ways for point in points), count(1)))
        nodes = [f'<node id="{ids[at]}" lon="{at[0] / 1e3}" lat="{at[1] / 1e3}"/>' for at in ids if CUT not in at]
        rest = []
        for number, (points, tags) in enumerate(ways, start=1):
            refs = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
            rest.append(f'<way id="{number}">{refs}{tags_xml(tags)}</way>')
        for number, (roles, tags) in enumerate(relations, start=1):
            members = "".join(f'<member type="way" ref="{way + 1}" role="{role}"/>' for way, role in roles.items())
            rest.append(f'<relation id="{number}">{members}{tags_xml({"type": "multipolygon"} | tags)}</relation>')
        bounds = '<bounds minlat="0" minlon="0" maxlat="0.01" maxlon="0.01"/>' if box else ""
        body = "".join(rest + nodes if ways_first else nodes + rest)
        areas = read_backdrop(osmium.io.File(str(write("map.osm", f'<osm version="0.6">{bounds}{body}</osm>'))))
        return [(area.kind, area.name, round(area.shape.area * 1e6, 1)) for area in areas]

    return read


@pytest.mark.parametrize("ways_first", [False, True])
@pytest.mark.parametrize("box", [False, True])
def test_closed_ways_are_areas_and_other_ways_are_not(read, box, ways_first):
    ways = [
        (square(1, 4), PARK | {"name": "Töölö &lt;b&gt;"}),
        (square(5, 7), WATER),
        (square(7, 9), WATER | {"covered": "yes"}),
        (square(0, 9), {"building": "yes"}),
        (square(2, 8)[:-1], PARK),
        (square(9, 9.01), WATER),
    ]
    assert read(ways, box=box, ways_first=ways_first) == [("park", "Töölö <b>", 9), ("water", "", 4)]


def test_a_multipolygon_is_joined_from_ways_in_either_direction_with_holes_and_islands(read):
    halves = [[(1, 1), (9, 1), (9, 9)], [(1, 1), (1, 9), (9, 9)]]
    ways = [(points, {}) for points in (*halves, square(3, 7), square(4, 5))]
    lake = ({0: "outer", 1: "", 2: "inner", 3: "outer"}, WATER | {"name": "Lake"})
    assert read(ways, [lake]) == [("water", "Lake", 64 - 16 + 1)]


def test_what_the_border_cut_is_closed_along_it_unless_too_much_is_missing(read):
    park = [(10, 2), (6, 2), (6, 4), (10, 4), (12, 4, CUT), (12, 2, CUT), (10, 2)]
    banks = [[(0, 6), (10, 6)], [(0, 7), (10, 7)]]
    one_shore = [(0, 9), (5, 8), (10, 9)]
    ways = [(park, PARK), *((points, {}) for points in (*banks, one_shore))]
    relations = [({1: "outer", 2: "outer", 98: "outer"}, WATER), ({3: "outer", 99: "outer"}, WATER)]
    assert read(ways, relations) == [("water", "", 10), ("park", "", 8)]


@pytest.mark.parametrize(
    ("shores", "sea"),
    [
        pytest.param([[(-1, 3), (11, 3)]], 30, id="land to the north"),
        pytest.param([[(11, 3), (-1, 3)]], 70, id="land to the south"),
        pytest.param([[(5, 3), (11, 3)], [(-1, 3), (5, 3)]], 30, id="two ways"),
        pytest.param([[(-1, 3, CUT), (1, 3), (9, 3), (11, 3, CUT)]], 30, id="stops short"),
        pytest.param([square(4, 6)], 96, id="island"),
        pytest.param([[(-1, 8), (11, 8)], square(4, 6), [(11, 1), (-1, 1)]], 66, id="strait with an island"),
        pytest.param([[(20, 20), (30, 20)]], None, id="outside"),
    ],
)
def test_the_sea_lies_to_the_right_of_the_coast(read, shores, sea):
    assert read([(points, COAST) for points in shores]) == ([("water", "", sea)] if sea else [])


def test_a_file_that_cannot_be_read_has_no_backdrop(write):
    assert read_backdrop(osmium.io.File(str(write("map.osm", "<osm><way")))) == []


def test_random_tangles_never_cost_the_park_beside_them(read):
    random = np.random.default_rng(1)
    for _ in range(25):
        tangles = [[tuple(point) for point in random.integers(-1, 12, (6, 2)).tolist()] for _ in range(3)]
        ways = [(square(1, 4), PARK), ([*tangles[0], tangles[0][0]], WATER), (tangles[1], COAST), (tangles[2], {})]
        assert ("park", "", 9) in read(ways, [({1: "outer", 3: "inner"}, WATER)])


def test_detail_is_dropped_until_the_limit_is_kept(monkeypatch):
    monkeypatch.setattr(backdrop, "MOST_POINTS", 40)
    lake = shapely.Point(0, 0).buffer(0.1, quad_segs=500)
    [kept] = backdrop.simplified([Area("water", "", lake)], tolerance_m=1)
    assert shapely.get_num_coordinates(kept.shape) <= 40
    assert kept.shape.area == pytest.approx(np.pi * 0.01, rel=0.03)


@pytest.mark.parametrize("steps", ["text", [[]], [[[1, 2, 3]]], [[[10**30] * 8]], [[[1, 1] * 70_000]]])
def test_a_saved_backdrop_that_is_damaged_or_too_large_is_refused(tmp_path, steps):
    file = tmp_path / "n.graphml"
    write_graphml(replace(engine.load_network("grid:2:2:1"), backdrop=()), file)
    file.write_text(file.read_text().replace('"backdrop": []', f'"backdrop": {json.dumps([["park", "", steps]])}'))
    with pytest.raises(engine.InputError, match="Export it again"):
        engine.load_network(file)
