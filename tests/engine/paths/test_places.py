"""Places along a street: where they land, and that only the part of an arc that is driven counts."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import engine
import greenlane as gl
from engine.network.cleaning.pipeline import clean
from engine.network.geometry import METRES_PER_DEGREE
from engine.network.roads import Roads
from tests.towns import scenario_of

CASES = Path(__file__).parents[2] / "cases"


def at(east_m, north_m=0.0):
    """A place so many metres from where the equator meets the prime meridian."""
    return {"lon": east_m / METRES_PER_DEGREE, "lat": north_m / METRES_PER_DEGREE}


def block(oneway="no", **columns):
    """A block of 1,000 by 500 m at 36 km/h. Its southern side, from a to b, lies on the equator."""
    corners = [at(0), at(1000), at(1000, 500), at(0, 500)]
    nodes = pd.DataFrame(corners, list("abcd")).set_axis(["x", "y"], axis=1)
    links = pd.DataFrame({"from": list("abcd"), "to": list("bcda"), "speed_kph": 36, "oneway": oneway, **columns})
    return clean(Roads(links, nodes))


def paths_between(network, origin, destination, traffic=None):
    scenario = scenario_of(network, traffic=traffic, trip={"origin": origin, "destination": destination})
    return gl.compare_paths(scenario)


@pytest.mark.parametrize(
    ("oneway", "from_m", "to_m", "metres", "nodes"),
    [
        ("no", 200, 700, 500, "ab"),
        ("no", 700, 200, 500, "ba"),
        ("yes", 200, 700, 500, "ab"),
        ("yes", 700, 200, 300 + 500 + 1000 + 500 + 200, "abcdab"),
    ],
)
def test_only_the_part_of_a_street_that_is_driven_counts(oneway, from_m, to_m, metres, nodes):
    found = paths_between(block(oneway), at(from_m, -30), at(to_m, 4)).to_dict()["greenest"]
    assert found["distance_m"] == pytest.approx(metres, abs=0.01)
    assert found["duration_s"] == pytest.approx(metres / 10, abs=0.01)
    assert found["nodes"] == list(nodes)
    assert found["start"] == pytest.approx(at(from_m) | {"moved_m": 30}, abs=1e-6)
    assert found["end"] == pytest.approx(at(to_m) | {"moved_m": 4}, abs=1e-6)


def test_the_line_and_the_track_begin_and_end_at_the_places():
    found = paths_between(block(), at(900), at(1000, 200))
    corners = np.array([list(place.values()) for place in (at(900), at(1000), at(1000, 200))])
    exported = found.to_geodataframe().geometry["shortest"]
    assert shapely.get_coordinates(exported) == pytest.approx(corners, abs=1e-9)
    assert found.shortest.track(found.scenario.network) == pytest.approx(
        np.column_stack([corners, 8 * 3600 + np.array([0, 10, 30])]), abs=1e-6
    )


def test_a_place_keeps_off_a_motorway_and_reports_its_real_move():
    network = block(highway=["motorway", "residential", "residential", "residential"])
    spot, moved_m = network.snap(**at(300, 10))
    assert (spot.lonlat, moved_m) == (pytest.approx(tuple(at(0, 10).values()), abs=1e-9), pytest.approx(300))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["helsinki", "coquimbo", "zheng"])
def test_a_place_goes_to_the_nearest_point_of_any_usable_street(name):
    network = engine.load_network(name)
    _, middle_lat = network.node_lonlat.mean(axis=0)
    metres = METRES_PER_DEGREE * np.array([np.cos(np.radians(middle_lat)), 1])
    streets = shapely.transform(network.shapes.take(network.kerbside_arcs).to_shapely(), lambda lonlat: lonlat * metres)
    corners = network.node_lonlat.min(axis=0), network.node_lonlat.max(axis=0)
    for lonlat in np.random.default_rng(0).uniform(*corners, (25, 2)):
        nearest_m = shapely.distance(streets, shapely.Point(lonlat * metres)).min()
        assert network.snap(*lonlat)[1] == pytest.approx(nearest_m, rel=2e-3, abs=0.25)


def test_a_stop_on_the_way_does_not_hold_a_vehicle_that_drives_past_it_as_the_street_closes():
    closures = [{"from": "a", "to": "b", "start": "08:05", "end": "12:00"}]
    fleet = {
        "objective": "time",
        "depots": [{"node": "a"}],
        "vehicles": [{"capacity": 1, "count": 2, "start": "08:04", "returns": False}],
        "stops": [{"name": "Near", **at(800)}, {"name": "Far", **at(900)}],
    }
    scenario = scenario_of(block("yes"), traffic={"closures": closures}, fleet=fleet)
    plan = engine.compare_plans(scenario, iterations=20).time_dependent
    assert sorted(route.duration_s for route in plan.routes) == pytest.approx([80, 90], abs=0.01)


def test_a_place_on_a_street_that_never_opens_says_so():
    closed = {"closures": [{"from": "a", "to": "b", "start": "00:00", "end": "24:00"}]}
    with pytest.raises(engine.InputError, match=r"trip\.destination: its street is closed all day"):
        paths_between(block("yes"), {"node": "c"}, at(500), closed)

    fleet = {"depots": [{"node": "c"}], "vehicles": [{"capacity": 1}], "stops": [at(500)]}
    plans = engine.compare_plans(scenario_of(block("yes"), traffic=closed, fleet=fleet), iterations=5)
    assert [entry.reason for entry in plans.fixed.unserved] == ["its street is closed all day"]


def test_a_trip_to_the_next_house_is_not_compared_with_the_same_trip_to_this_one():
    network = block()
    before, after = (
        scenario_of(network, trip={"origin": {"node": "d"}, "destination": at(east_m)}) for east_m in (200, 100)
    )
    assert gl.compare(before, after).to_dict()["trip"]["verdict"] == "not_comparable"


@pytest.mark.parametrize(("case", "metres"), [("long_road", 5004), ("wrong_street", 445), ("on_road_unserved", 10008)])
def test_a_stop_is_served_on_its_own_street(greenlane, case, metres):
    _, printed, _ = greenlane("fleet", CASES / case / "s.json", "--json", "--iterations", 20)
    plan = json.loads(printed)["time_dependent"]
    assert (plan["distance_m"], plan["unserved"]) == (pytest.approx(metres, abs=1), [])
