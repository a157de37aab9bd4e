from itertools import product

import numpy as np
import pytest

import engine
from engine.paths.greenest import Query, search_labels
from engine.paths.methods.common import Task
from engine.paths.methods.gpa import potential_cost_g
from engine.paths.methods.integer_program import integer_program
from tests.towns import jam, scenario_of, trip


def small_grid(density, seed, method=None):
    """Corner to corner across 16 nodes, while a short jam comes and goes."""
    network = engine.load_network(f"grid:4:{density}:{seed}")
    jams = [jam(11, 12, "08:00 08:04 08:05 08:09", expansions=4, speed_decrease=0.4)]
    return scenario_of(network, jams, {"bin_minutes": 1}, trip=trip(1, 16, method=method))


@pytest.mark.slow
@pytest.mark.parametrize(("density", "seed"), list(product([1, 2, 3, 4], [1, 2])))
def test_the_exact_methods_agree_under_one_discretisation_and_each_bound_saves_labels(density, seed):
    def search(**method):
        same = {"step_seconds": 20, "interval_seconds": 20, "label_limit": 0, "horizon_minutes": 15}
        return engine.compare_paths(small_grid(density, seed, same | method)).search

    exact = search(name="ip")
    no_bound = search(name="heuristic2")
    one_bound = search(name="gpa", potential_bound=False)
    both_bounds = search(name="gpa")
    for report in (search(name="dot"), no_bound, one_bound, both_bounds):
        assert report.co2_g == pytest.approx(exact.co2_g)
    assert both_bounds.labels <= one_bound.labels <= no_bound.labels


@pytest.mark.slow
@pytest.mark.parametrize(("density", "seed"), list(product([1, 2, 4], [1, 2])))
def test_the_time_space_speed_search_equals_the_integer_program(density, seed):
    scenario = small_grid(density, seed)
    caps_kmh = np.array([90.0, 60, 40])
    origin = scenario.network.find_node("1")
    destination = scenario.network.find_node("16")
    task = Task(origin, destination, depart_s=8 * 3600.0, latest_s=8.25 * 3600, step_s=30.0)
    query = Query(
        **task._asdict(),
        to_go_g=potential_cost_g(scenario.conditions, destination),
        beat_g=np.inf,
        interval_s=task.step_s,
        caps_kmh=caps_kmh,
    )
    exact = integer_program(scenario.conditions, task, caps_kmh).way
    assert search_labels(scenario.conditions, query, 100_000).way.co2_g == pytest.approx(exact.co2_g)
    assert exact.caps_kmh.min() < 90


def test_no_node_keeps_more_labels_than_the_limit():
    scenario = small_grid(4, 1, {"name": "heuristic2", "label_limit": 2})
    assert engine.compare_paths(scenario).search.labels == 2 * 16


def test_a_method_refuses_a_network_that_is_too_large(greenlane):
    code, _, errors = greenlane("paths", "manhattan", "--method", "ip")
    assert code == 2
    assert "over the limit" in errors
