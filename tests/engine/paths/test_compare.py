import numpy as np
import pytest

import engine
from engine.paths.compare import three_paths
from engine.paths.dijkstra import best_path
from engine.paths.driving import PATH_MEASURES, Objective
from tests.reference import Town
from tests.towns import jam, network_of, random_town, scenario_of, trip


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(150))
def test_each_path_is_as_good_as_the_best_of_all_paths(seed):
    scenario = random_town(seed)
    depart_s = 7.6 * 3600 + 17 * seed
    paths = three_paths(scenario.conditions, 0, 4, depart_s)
    for objective, path in zip(PATH_MEASURES, (paths.shortest, paths.fastest, paths.greenest), strict=True):
        best = Town(scenario).best(0, 4, depart_s, objective)[objective]
        assert path.cost(objective) == pytest.approx(best, rel=1e-5)
    assert paths.proof.gap == 0


def test_the_greenest_path_can_start_with_a_dirtier_part():
    # Of three roads to b, only the middling one beats the jam without racing.
    to_b = [("a", "b", 3500, 25), ("a", "b", 5500, 65), ("a", "b", 6000, 130)]
    late_jam = jam("b", "c", "08:10 08:10 09:00 09:00", expansions=1, speed_decrease=0.9)
    scenario = scenario_of(network_of(*to_b, ("b", "c", 4500, 60)), [late_jam], trip=trip("a", "c"))
    a, b, c = map(scenario.network.find_node, "abc")
    to_b_greenest = three_paths(scenario.conditions, a, b, 8 * 3600).greenest
    one_label = best_path(scenario.conditions, Objective.CO2, a, c, 8 * 3600).path
    best = Town(scenario).best(a, c, 8 * 3600, Objective.CO2)
    paths = engine.compare_paths(scenario)
    assert paths.greenest.co2_g == pytest.approx(best.co2_g, rel=1e-5)
    assert paths.greenest.co2_g < min(one_label.co2_g, paths.shortest.co2_g, paths.fastest.co2_g)
    assert paths.greenest.arcs[0] != to_b_greenest.arcs[0]


def test_each_objective_takes_its_own_parallel_arc():
    network = network_of(("a", "b", 1000, 20), ("a", "b", 1200, 60), ("a", "b", 1500, 120), ("b", "c", 0, 50))
    paths = engine.compare_paths(scenario_of(network, trip=trip("a", "c")))
    # The van is cleanest near 60 km/h.
    lengths_m = {name: path.distance_m for name, path in paths.paths.items()}
    assert lengths_m == {"shortest": 1000, "fastest": 1500, "greenest": 1200}


def test_a_trip_to_where_it_starts_is_empty():
    result = engine.compare_paths(scenario_of(network_of(("a", "b", 10, 50)), trip=trip("a", "a"))).to_dict()
    nothing = dict.fromkeys(["distance_m", "duration_s", "co2_g", "waiting_s"], 0)
    at_a = {"lon": 0.002, "lat": 0, "moved_m": 0}
    assert result["shortest"] == {"nodes": ["a"], "depart": "08:00", "start": at_a, "end": at_a, **nothing}


@pytest.mark.parametrize("name", ["manhattan", "coquimbo"])
def test_each_path_wins_its_own_measure_in_a_real_city(name):
    scenario = engine.load_scenario(name)
    random = np.random.default_rng(0)
    for _ in range(60):
        ends = random.choice(scenario.network.kerbside_nodes, 2)
        found = three_paths(scenario.conditions, *ends, random.uniform(7, 10) * 3600)
        paths = (found.shortest, found.fastest, found.greenest)
        for objective, winner in zip(PATH_MEASURES, paths, strict=True):
            assert winner.cost(objective) <= min(path.cost(objective) for path in paths) + 1e-6
        assert found.proof.at_least_g <= found.greenest.co2_g
