"""Closures of a stretch, of a whole street and of both directions, on a town that is small enough to see at once."""

import pandas as pd
import pytest

import engine
from engine.errors import InputError
from engine.network.cleaning.pipeline import clean
from engine.network.roads import Roads
from engine.network.stretches import stretch_between
from tests.towns import scenario_of

# Metres east and north. Main Street is two-way from a to b, has two carriageways from b to e, and after a square goes
# on from f to g. Another Main Street, from y to z, lies far away. The Lane is a little shorter than Main Street.
PLACES = {
    "a": (0, 0),
    "b": (200, 0),
    "c": (400, -15),
    "d": (500, 15),
    "e": (800, 0),
    "f": (1000, 0),
    "g": (1200, 0),
    "y": (5000, 0),
    "z": (5200, 0),
}
STREETS = {"Main Street": "ab ba bc ce ed db fg gf yz zy", "Square": "ef fe", "Lane": "be", "": "gy yg"}


@pytest.fixture(scope="module")
def town():
    rows = [
        (tail, head, name, abs(PLACES[tail][0] - PLACES[head][0]) - (name == "Lane"), 50)
        for name, arcs in STREETS.items()
        for tail, head in arcs.split()
    ]
    links = pd.DataFrame(rows, columns=["from", "to", "name", "length_m", "speed"])
    nodes = pd.DataFrame(PLACES, index=["x", "y"]).T / 111_195
    return clean(Roads(links, nodes, directed=True))


def named(network, arcs):
    return ["".join(network.arc_ids(arc)[:2]) for arc in arcs]


def closed_at_eight(network, arc, **extent):
    closure = {"from": arc[0], "to": arc[1], "start": "07:00", "end": "10:00", **extent}
    speeds = scenario_of(network, traffic={"closures": [closure]}).speeds
    assert speeds.at(10 * 3600).all()
    return set(named(network, (speeds.at(8 * 3600) == 0).nonzero()[0]))


@pytest.mark.parametrize(
    ("arc", "extent", "expected"),
    [
        ("ab", {}, "ab"),
        ("ab", {"both_ways": True}, "ab ba"),
        ("bc", {"both_ways": True}, "bc db"),
        ("be", {"both_ways": True}, "be"),
        ("ab", {"as_far_as": "e"}, "ab bc ce"),
        ("ab", {"as_far_as": "f", "both_ways": True}, "ab bc ce ef fe ed db ba"),
        ("bc", {"whole_street": True}, "ab bc ce fg"),
        ("gf", {"whole_street": True}, "gf ed db ba"),
        ("bc", {"whole_street": True, "both_ways": True}, "ab ba bc ce ed db fg gf"),
    ],
)
def test_a_closure_covers_what_people_mean(town, arc, extent, expected):
    assert closed_at_eight(town, arc, **extent) == set(expected.split())


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [("ba", "gf", "ab bc ce ef fg"), ("fg", "ab", "gf fe ed db ba"), ("ab", "ba", "ab"), ("ab", "ed", "ab bc ce")],
)
def test_a_stretch_runs_from_the_first_block_whichever_sides_were_picked(town, one, other, expected):
    assert named(town, stretch_between(town, town.find_arc(*one), town.find_arc(*other))) == expected.split()


def test_a_stretch_of_a_one_way_street_follows_its_traffic():
    network = engine.load_network("manhattan")
    avenue = sorted((network.name == "9th Avenue").nonzero()[0], key=lambda arc: network.shapes.line(arc)[0, 1])
    # It runs south.
    assert stretch_between(network, avenue[22], avenue[24]) == [avenue[24], avenue[23], avenue[22]]


@pytest.mark.parametrize(
    ("arc", "extent", "message"),
    [
        ("gy", {"whole_street": True}, "closures.0: its road has no name"),
        ("ab", {"as_far_as": "q"}, 'closures.0: the network has no node "q"'),
        ("ab", {"as_far_as": "e", "whole_street": True}, "Keep one"),
    ],
)
def test_an_extent_that_makes_no_sense_is_refused(town, arc, extent, message):
    with pytest.raises(InputError, match=message):
        closed_at_eight(town, arc, **extent)


def test_a_closure_of_one_arc_is_written_as_it_always_was(town):
    closure = {"from": "a", "to": "b", "key": 0, "start": "07:00", "end": "10:00"}
    assert scenario_of(town, traffic={"closures": [closure]}).settings.traffic.closures[0].model_dump() == closure
