"""Whole runs of the published methods, against the independent checker and brute force."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, permutations

import numpy as np
import pytest

import engine
from engine.fleet.instances.loading import solve_instance
from engine.fleet.methods import catalogue
from engine.fleet.methods.catalogue import METHODS, method_named
from engine.fleet.methods.shared.method import Run
from engine.fleet.search.solve import Budget
from engine.lab import examples
from engine.lab.arenas import InstanceArena, RoadArena
from engine.lab.paths import race_paths
from engine.lab.race import Race
from tests.checker import checked_plan_cost, random_fleet
from tests.reference import Town
from tests.towns import example, random_town

ONE_ROUND = ["frsa", "ga-replanning"]
ANY_FLEET = ["insertion", "tbas", "mathant", "gvnsb", "gvns", "vnsb", "vns"]
ONE_KIND = ["savings", "haga-els", "saga", "ega", "ito", "aco"]


def run(arena, name, iterations=5, workers=1, **settings):
    method = method_named(name, settings)
    with ThreadPoolExecutor(workers) as pool:
        one_run = Run(Budget(iterations, workers=workers), pool, lambda *_: False, method.settings)
        return arena.run(method, one_run), one_run.pictures


def test_every_method_is_tested():
    assert {"sisr", *ONE_ROUND, *ANY_FLEET, *ONE_KIND} == set(METHODS)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ANY_FLEET + ONE_KIND)
def test_a_plan_passes_the_checker(name, seed):
    fleet = random_fleet(seed, 9)
    if name in ONE_KIND:
        fleet["vehicles"], fleet["depots"] = [fleet["vehicles"][0] | {"count": 5}], fleet["depots"][:1]
        fleet["stops"] = [{key: value for key, value in stop.items() if key != "depots"} for stop in fleet["stops"]]
    scenario = random_town(seed, fleet=fleet)
    plans = engine.compare_plans(scenario, iterations=3, method=name)
    # A method may miss a stop or two that the default search fits in, but not a whole route's worth.
    assert len(plans.time_dependent.unserved) <= len(engine.compare_plans(scenario, iterations=300).fixed.unserved) + 1
    assert plans.to_dict()["time_dependent"]["cost"] == pytest.approx(
        checked_plan_cost(scenario, fleet, plans.time_dependent), rel=1e-5
    )


@pytest.mark.parametrize("name", ANY_FLEET + ONE_KIND)
def test_a_seed_repeats_on_any_number_of_workers_without_the_default_search(name, monkeypatch):
    monkeypatch.delattr(catalogue, "solve")
    instance, method = examples.with_windows(20), METHODS[name]
    one, other = (solve_instance(instance, iterations=4, seed=7, workers=count, method=method) for count in (1, 3))
    assert one == other
    assert sorted(stop for route in one["routes"] for stop in route) == list(range(1, 21))
    legs = [leg for route in one["routes"] for leg in pairwise(instance.points[[0, *route, 0]])]
    assert one["cost"] == pytest.approx(sum(np.linalg.norm(start - end) for start, end in legs))


@pytest.mark.parametrize("seed", range(12))
def test_the_ripples_equal_brute_force_over_orders_and_roads(seed):
    random = np.random.default_rng(seed)
    stops = [{"node": int(node), "service_minutes": 4 * (seed % 2)} for node in random.integers(6, size=4)]
    stops[0]["windows"] = [["08:25", "12:00"]] * (seed % 3 == 0)
    vehicle = {"capacity": 9, "returns": seed % 4 > 0}
    fleet = {"objective": "time", "depots": [{"node": 0}], "vehicles": [vehicle], "stops": stops}
    scenario = random_town(seed, 6, 7, fleet=fleet, traffic={"junction_delay": {"seed": seed}})
    town = Town(scenario)

    def end_s(order):
        here, time_s = 0, 8 * 3600
        for stop in [*order, *[{"node": 0}] * vehicle["returns"]]:
            time_s += min(town.drive(arcs, time_s)[1] for arcs in town.paths(here, stop["node"]))
            time_s = max(time_s, 8 * 3600 + 1500 * bool(stop.get("windows"))) + 60 * stop.get("service_minutes", 0)
            here = stop["node"]
        return time_s

    assert run(RoadArena(scenario), "frsa")[0].plan.routes[0].end_s == pytest.approx(
        min(map(end_s, permutations(stops)))
    )


def test_the_ripples_are_never_later_than_the_driver_who_plans_again():
    for seed in range(3):
        arena = RoadArena(examples.xu_li(36, 5, seed))
        ripples, baseline = (run(arena, name, 30)[0] for name in ONE_ROUND)
        assert (ripples.unserved, baseline.unserved) == (0, 0)
        assert ripples.cost <= baseline.cost == run(arena, "ga-replanning", 30)[0].cost


def test_without_roads_the_ripples_find_the_shortest_round():
    instance = examples.coloured(8, 1)
    lengths = (
        np.linalg.norm(np.diff(instance.points[[0, *order, 0]], axis=0), axis=1).sum()
        for order in permutations(range(1, 8))
    )
    assert solve_instance(instance, method=METHODS["frsa"])["cost"] == pytest.approx(min(lengths))


@pytest.mark.parametrize("name", ["gvnsb", "vns"])
def test_the_best_solution_keeps_to_the_colours_after_every_change(name):
    _, pictures = run(InstanceArena(examples.coloured(40)), name, 31, change_every=5, change_rate=0.4)
    assert len(pictures["changes"]) == 6
    for allowed, tours in pictures["changes"]:
        assert sorted(stop for tour in tours for stop in tour.stops) == list(range(39))
        assert len({tour.kind for tour in tours}) == len(tours)
        assert all(allowed[tour.kind, stop + 1] for tour in tours for stop in tour.stops)


def test_ito_beats_the_papers_plan_for_its_example():
    plan = run(RoadArena(engine.load_scenario("zheng")), "ito", 200)[0]
    assert plan.cost <= 1765.87
    assert plan.plan.satisfaction >= 0.82


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--method", "frsa"], "frsa plans a single round, and the demand of"),
        (["--method", "tbas", "--parameter", "layer=2"], 'Did you mean "layers"?'),
        (["--method", "tbas", "--parameter", "layers=2.5"], "Give a whole number from 1 to 8"),
        (["--parameter", "layers"], "Write it like layers=3"),
    ],
)
def test_a_method_that_cannot_run_says_so(greenlane, flags, cause):
    code, _, error = greenlane("fleet", "grid", *flags)
    assert (code, cause in error) == (2, True), error


def test_frsa_names_its_size_limit_and_its_objective(greenlane, write):
    document = example("manhattan")
    document["fleet"] |= {"vehicles": [{"capacity": 999}], "stops": document["fleet"]["stops"][:18]}
    assert (
        'Set the fleet\'s "objective" to "time"' in greenlane("fleet", write("s.json", document), "--method", "frsa")[2]
    )
    document["fleet"]["objective"] = "time"
    assert (
        "takes up to 13 stops on this network" in greenlane("fleet", write("s.json", document), "--method", "frsa")[2]
    )


def test_cities_and_their_colours_are_solved_from_two_files(greenlane, write):
    cities, colours = write("c.txt", "0 0\r\n3 4\r\n-3 4\r\n6 8\r\n\r\n"), write("k.txt", "2 1 1 2\n1 1 0 1\n1 0 1 1\n")
    result = json.loads(
        greenlane("solve", cities, "--colours", colours, "--method", "gvnsb", "--iterations", 5, "--json")[1]
    )
    assert (result["cost"], sorted(map(sorted, result["routes"]))) == (30, [[1, 3], [2]])
    assert "list of cities with their colours" in greenlane("solve", cities)[2]
    assert "colours are for 3" in greenlane("solve", cities, "--colours", write("k.txt", "1 1 1\n"))[2]


def test_a_race_ranks_its_methods_and_keeps_what_it_has_when_stopped():
    race = Race(InstanceArena(examples.with_windows(20)), [METHODS["insertion"], METHODS["sisr"]], 2, None)
    race.run(lambda: False)
    assert [(standing.method.name, len(standing.runs)) for standing in race.standings] == [
        ("sisr", 2),
        ("insertion", 2),
    ]
    assert all(run.curve[-1][1] == pytest.approx(run.outcome.cost) for run in race.runs)
    race = Race(race.arena, [METHODS["tbas"]], 3, 600)
    race.run(lambda: bool(race.runs[0].curve), at_once=1)
    assert [bool(run.outcome) for run in race.runs] == [True, False, False]


def test_bounds_save_labels_and_change_no_path():
    runs = race_paths(examples.thesis_grid(10), ["heuristic2", "gpa-actual", "gpa", "default"], {})
    assert [run.path.co2_g for run in runs] == pytest.approx([runs[0].path.co2_g] * 4)
    assert runs[0].labels > runs[1].labels > runs[2].labels == runs[2].labels_by_node.sum()
