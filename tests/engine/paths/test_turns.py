"""Turn restrictions and streets without through traffic, against brute force and cases worked out by hand."""

from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from engine.formats.scenario_files import load_network
from engine.network.cleaning.pipeline import clean
from engine.network.roads import Roads
from engine.network.turns import TurnRule
from engine.network.writing import write_geoparquet, write_graphml
from tests.raw_restrictions import broken_by, read_restrictions, stretches
from tests.reference import meet_van_g_per_s
from tests.towns import jam, network_of, scenario_of, trip
from tests.turns import RuledTown

CASES = Path(__file__).parents[2] / "cases"


def trips_in(town, count, **settings):
    """Random trips of a town, each as its two points and its scenario."""
    for _ in range(count):
        start, end = town.random_point(), town.random_point()
        if start != end and town.can_stop_at(start) and town.can_stop_at(end):
            ends = {"origin": town.place(start), "destination": town.place(end)}
            yield start, end, scenario_of(town.network, trip=ends | settings)


@pytest.mark.slow
@pytest.mark.parametrize("local_streets", [0, 3])
@pytest.mark.parametrize("seed", range(12))
def test_each_path_is_the_best_of_all_legal_walks(seed, local_streets):
    town = RuledTown(seed, bans=14, local_streets=local_streets)
    network = town.network
    seconds = network.length_m * 3.6 / network.free_flow_kmh
    grams = seconds * [meet_van_g_per_s(kmh) for kmh in network.free_flow_kmh]

    for start, end, scenario in trips_in(town, 12):
        shortest_m = town.least(start, end, network.length_m)
        if shortest_m == inf:
            with pytest.raises(engine.InputError, match="cannot be reached"):
                engine.compare_paths(scenario)
            continue
        found = engine.compare_paths(scenario)
        assert found.shortest.distance_m == pytest.approx(shortest_m)
        assert found.fastest.duration_s == pytest.approx(town.least(start, end, seconds))
        assert found.greenest.co2_g == pytest.approx(town.least(start, end, grams))
        assert all(town.is_legal(path.arcs.tolist()) for path in found.paths.values())


@pytest.mark.slow
@pytest.mark.parametrize(
    "question",
    [
        {"method": {"name": "gpa"}},
        {"method": {"name": "heuristic2"}},
        {"method": {"name": "dot", "step_seconds": 20}},
        {"method": {"name": "ip", "step_seconds": 60}},
        {"reactive": True, "extra_minutes": 1, "speed_advice": {}, "arrive_by": "09:00"},
    ],
    ids=["gpa", "heuristic2", "dot", "ip", "further questions"],
)
def test_every_method_and_question_keeps_to_the_rules_in_traffic(question):
    town = RuledTown(3, bans=14, local_streets=1)
    checked = 0
    for start, end, plain in trips_in(town, 8, **question):
        least_m = town.least(start, end, town.network.length_m)
        if least_m < inf:
            scenario = scenario_of(town.network, [jam("0", "1", expansions=3)], trip=plain.settings.trip.model_dump())
            for path in engine.compare_paths(scenario).asked.values():
                assert town.is_legal(path.arcs.tolist())
                assert path.distance_m >= least_m - 1e-6
                checked += 1
    assert checked >= 12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "seed"), [*(("sisr", seed) for seed in range(10)), ("frsa", 1), ("ga-replanning", 2), ("frsa", 4)]
)
def test_a_plan_makes_no_banned_turn_even_across_its_stops(method, seed):
    town = RuledTown(seed, bans=12)
    points = [point for point in (town.random_point() for _ in range(8)) if town.can_stop_at(point)]
    depot, *stops = map(town.place, points)
    fleet = {"objective": "time", "depots": [depot], "vehicles": [{"capacity": 99}], "stops": stops}
    scenario = scenario_of(town.network, [jam("0", "1", expansions=3)], fleet=fleet)

    for plan in engine.compare_plans(scenario, iterations=30, method=method).plans.values():
        [route] = plan.routes
        assert all(map(town.is_legal, stretches(town.network, route.legs)))


def crossroads(*rules, east_ends_m=100):
    """A crossroads x with arms of 100 m. The eastern one carries on in a straight line to a dead end 1,000 m away."""
    nodes = pd.DataFrame(
        {"x": [0, -100, 0, 0, east_ends_m, 1000], "y": [0, 0, 100, -2000, 0, 0]}, ["x", "w", "n", "s", "e", "far"]
    )
    links = pd.DataFrame({"from": ["w", "x", "x", "x", "e"], "to": ["x", "n", "s", "e", "far"], "oneway": "no"})
    return clean(Roads(links, nodes, crs="local", turns=list(rules)))


FROM_WEST = (0, True)
TO_NORTH = (1, True)
TO_SOUTH = (2, True)


def shortest(network, origin, destination):
    path = engine.compare_paths(scenario_of(network, trip=trip(origin, destination))).shortest
    return path.node_ids(network)


def test_a_ban_is_not_dodged_by_turning_round_in_the_middle_of_a_road():
    network = crossroads(TurnRule((FROM_WEST, TO_NORTH)))
    assert shortest(network, "w", "n") == ["w", "x", "e", "far", "e", "x", "n"]


def test_an_only_rule_bans_every_other_way_on():
    network = crossroads(TurnRule((FROM_WEST, TO_SOUTH), only=True))
    assert shortest(network, "w", "n") == ["w", "x", "s", "x", "n"]
    assert shortest(network, "n", "w") == ["n", "x", "w"]


def test_a_trip_may_end_at_the_junction_where_its_turn_would_be_banned():
    assert shortest(crossroads(TurnRule((FROM_WEST, TO_NORTH))), "w", "x") == ["w", "x"]


@pytest.mark.parametrize(("write", "name"), [(write_geoparquet, "n.parquet"), (write_graphml, "n.graphml")])
def test_the_rules_survive_saving(tmp_path, write, name):
    network = RuledTown(1, local_streets=2).network
    write(network, tmp_path / name)
    again = load_network(tmp_path / name)
    assert again.banned_turns == network.banned_turns
    assert again.no_through.tolist() == network.no_through.tolist()


def test_a_street_behind_one_without_through_traffic_is_still_served():
    both_ways = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "gate"), ("gate", "behind")]
    plain = network_of(*((*ends, 100, 30) for pair in both_ways for ends in (pair, pair[::-1])))
    gate_arcs = [plain.find_arc("c", "gate"), plain.find_arc("gate", "c")]
    network = replace(plain, no_through=np.isin(np.arange(plain.arc_count), gate_arcs))
    assert shortest(network, "a", "behind") == ["a", "c", "gate", "behind"]
    assert shortest(network, "behind", "b") == ["behind", "gate", "c", "b"]


@pytest.mark.parametrize(("case", "metres"), [("turn", 801), ("destination", 1201)])
def test_all_paths_take_the_legal_way_round(case, metres):
    found = engine.compare_paths(engine.load_scenario(CASES / case / "s.json"))
    assert [path.distance_m for path in found.paths.values()] == pytest.approx([metres] * 3, abs=1)


def test_a_place_on_a_street_without_through_traffic_is_reached_and_left():
    network = load_network(CASES / "destination" / "n.osm")
    house = {"lon": 0.0009, "lat": 0}
    for ends in ({"origin": {"node": "6"}, "destination": house}, {"origin": house, "destination": {"node": "6"}}):
        assert engine.compare_paths(scenario_of(network, trip=ends)).shortest.distance_m == pytest.approx(200, abs=1)


def test_the_check_from_raw_relations_tells_a_banned_turn_from_a_legal_path():
    network = load_network(CASES / "turn" / "n.osm")
    restrictions = read_restrictions(CASES / "turn" / "n.osm")
    for roads, broken in ((network, set()), (replace(network, banned_turns=()), {1})):
        path = engine.compare_paths(scenario_of(roads, trip=trip("1", "3"))).greenest
        assert broken_by(restrictions, path.line(roads)) == broken
