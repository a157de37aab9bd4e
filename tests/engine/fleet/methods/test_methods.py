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


def run_method(arena, name, iterations=5, **settings):
    """The outcome and the pictures of one run on one thread."""
    method = method_named(name, settings)
    with ThreadPoolExecutor(1) as executor:
        run = Run(Budget(iterations, workers=1), executor, lambda *_: False, method.settings)
        return arena.run(method, run), run.pictures


def length_of(points, route):
    """The length of a round from the depot, which is point 0, through these points and back."""
    return sum(np.linalg.norm(start - end) for start, end in pairwise(points[[0, *route, 0]]))


def with_one_kind(fleet):
    """The fleet with five vehicles of its first kind, at its first depot."""
    stops = [{key: value for key, value in stop.items() if key != "depots"} for stop in fleet["stops"]]
    return fleet | {"vehicles": [fleet["vehicles"][0] | {"count": 5}], "depots": fleet["depots"][:1], "stops": stops}


def test_every_method_is_tested():
    assert {"sisr", *ONE_ROUND, *ANY_FLEET, *ONE_KIND} == set(METHODS)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ANY_FLEET + ONE_KIND)
def test_a_plan_passes_the_checker(name, seed):
    fleet = random_fleet(seed, 9)
    if name in ONE_KIND:
        fleet = with_one_kind(fleet)
    scenario = random_town(seed, fleet=fleet)
    plans = engine.compare_plans(scenario, iterations=3, method=name)
    default_plans = engine.compare_plans(scenario, iterations=300)
    # A method may miss one stop that the default search fits in.
    assert len(plans.time_dependent.unserved) <= len(default_plans.fixed.unserved) + 1
    checked_cost = checked_plan_cost(scenario, fleet, plans.time_dependent)
    assert plans.to_dict()["time_dependent"]["cost"] == pytest.approx(checked_cost, rel=1e-5)


@pytest.mark.parametrize("name", ANY_FLEET + ONE_KIND)
def test_a_seed_repeats_on_any_number_of_workers_without_the_default_search(name, monkeypatch):
    monkeypatch.delattr(catalogue, "solve")
    instance = examples.with_windows(20)
    on_one = solve_instance(instance, iterations=4, seed=7, workers=1, method=METHODS[name])
    on_three = solve_instance(instance, iterations=4, seed=7, workers=3, method=METHODS[name])
    assert on_one == on_three
    assert sorted(stop for route in on_one["routes"] for stop in route) == list(range(1, 21))
    assert on_one["cost"] == pytest.approx(sum(length_of(instance.points, route) for route in on_one["routes"]))


@pytest.mark.parametrize("seed", range(12))
def test_the_ripples_equal_brute_force_over_orders_and_roads(seed):
    # The seed also decides whether service takes time, whether a stop has a window, and whether the vehicle returns.
    service_minutes = 4 if seed % 2 else 0
    has_window = seed % 3 == 0
    returns = seed % 4 > 0
    random = np.random.default_rng(seed)
    stops = [{"node": int(node), "service_minutes": service_minutes} for node in random.integers(6, size=4)]
    stops[0]["windows"] = [["08:25", "12:00"]] if has_window else []
    depot = {"node": 0}
    fleet = {"objective": "time", "depots": [depot], "vehicles": [{"capacity": 9, "returns": returns}], "stops": stops}
    scenario = random_town(seed, 6, 7, fleet=fleet, traffic={"junction_delay": {"seed": seed}})
    town = Town(scenario)
    start_s = 8 * 3600
    opens_s = start_s + 25 * 60

    def quickest_s(start, end, time_s):
        return min(town.drive(arcs, time_s)[1] for arcs in town.paths(start["node"], end["node"]))

    def end_s(order):
        time_s = start_s
        for here, stop in pairwise([depot, *order]):
            time_s += quickest_s(here, stop, time_s)
            if stop.get("windows"):
                time_s = max(time_s, opens_s)
            time_s += 60 * service_minutes
        if returns:
            time_s += quickest_s(order[-1], depot, time_s)
        return time_s

    outcome, _ = run_method(RoadArena(scenario), "frsa")
    assert outcome.plan.routes[0].end_s == pytest.approx(min(end_s(order) for order in permutations(stops)))


@pytest.mark.parametrize("seed", range(3))
def test_the_ripples_are_never_later_than_the_driver_who_plans_again(seed):
    arena = RoadArena(examples.xu_li(36, 5, seed))
    ripples, _ = run_method(arena, "frsa", iterations=30)
    driver, _ = run_method(arena, "ga-replanning", iterations=30)
    assert ripples.unserved == driver.unserved == 0
    assert ripples.cost <= driver.cost
    same_driver, _ = run_method(arena, "ga-replanning", iterations=30)
    assert same_driver.cost == driver.cost


def test_without_roads_the_ripples_find_the_shortest_round():
    instance = examples.coloured(cities=8, salesmen=1)
    shortest = min(length_of(instance.points, order) for order in permutations(range(1, 8)))
    assert solve_instance(instance, method=METHODS["frsa"])["cost"] == pytest.approx(shortest)


@pytest.mark.parametrize("name", ["gvnsb", "vns"])
def test_the_best_solution_keeps_to_the_colours_after_every_change(name):
    # The first of the 40 cities is the depot, so stop i is city i + 1.
    arena = InstanceArena(examples.coloured(cities=40))
    _, pictures = run_method(arena, name, iterations=31, change_every=5, change_rate=0.4)
    # The colours change in the generations 5, 10 and so on up to 30.
    assert len(pictures["changes"]) == 6
    for allowed, tours in pictures["changes"]:
        assert sorted(stop for tour in tours for stop in tour.stops) == list(range(39))
        assert len({tour.kind for tour in tours}) == len(tours)
        assert all(allowed[tour.kind, stop + 1] for tour in tours for stop in tour.stops)


def test_ito_beats_the_papers_plan_for_its_example():
    outcome, _ = run_method(RoadArena(engine.load_scenario("zheng")), "ito", iterations=200)
    # Zheng 2020, Table 4.
    assert outcome.cost <= 1765.87
    assert outcome.plan.satisfaction >= 0.82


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
    assert code == 2, error
    assert cause in error


def test_frsa_names_its_size_limit_and_its_objective(greenlane, write):
    document = example("manhattan")
    document["fleet"] |= {"vehicles": [{"capacity": 999}], "stops": document["fleet"]["stops"][:18]}
    _, _, error = greenlane("fleet", write("s.json", document), "--method", "frsa")
    assert 'Set the fleet\'s "objective" to "time"' in error

    document["fleet"]["objective"] = "time"
    _, _, error = greenlane("fleet", write("s.json", document), "--method", "frsa")
    assert "takes up to 13 stops on this network" in error


FOUR_CITIES = "0 0\r\n3 4\r\n-3 4\r\n6 8\r\n\r\n"


def test_cities_and_their_colours_are_solved_from_two_files(greenlane, write):
    cities = write("c.txt", FOUR_CITIES)
    # The first row counts each city's colours, and each other row is a salesman's.
    colours = write("k.txt", "2 1 1 2\n1 1 0 1\n1 0 1 1\n")
    _, output, _ = greenlane("solve", cities, "--colours", colours, "--method", "gvnsb", "--iterations", 5, "--json")
    result = json.loads(output)
    # City 1 lies on the way to city 3, which is 10 away. City 2 is 5 away.
    assert sorted(map(sorted, result["routes"])) == [[1, 3], [2]]
    assert result["cost"] == 2 * 10 + 2 * 5


def test_cities_without_matching_colours_are_refused(greenlane, write):
    cities = write("c.txt", FOUR_CITIES)
    _, _, error = greenlane("solve", cities)
    assert "list of cities with their colours" in error
    _, _, error = greenlane("solve", cities, "--colours", write("k.txt", "1 1 1\n"))
    assert "colours are for 3" in error


def test_a_race_ranks_its_methods():
    race = Race(InstanceArena(examples.with_windows(20)), [METHODS["insertion"], METHODS["sisr"]], 2, None)
    race.run(lambda: False)
    assert [standing.method.name for standing in race.standings] == ["sisr", "insertion"]
    assert [len(standing.runs) for standing in race.standings] == [2, 2]
    for run in race.runs:
        last_cost = run.curve[-1][1]
        assert last_cost == pytest.approx(run.outcome.cost)


def test_a_race_keeps_what_it_has_when_stopped():
    race = Race(InstanceArena(examples.with_windows(20)), [METHODS["tbas"]], 3, 600)

    def first_run_has_a_solution():
        return bool(race.runs[0].curve)

    race.run(first_run_has_a_solution, at_once=1)
    assert [bool(run.outcome) for run in race.runs] == [True, False, False]


def test_bounds_save_labels_and_change_no_path():
    runs = race_paths(examples.thesis_grid(10), ["heuristic2", "gpa-actual", "gpa", "default"], {})
    heuristic2, gpa_actual, gpa, _ = runs
    assert [run.path.co2_g for run in runs] == pytest.approx([heuristic2.path.co2_g] * len(runs))
    assert heuristic2.labels > gpa_actual.labels > gpa.labels
    assert gpa.labels == gpa.labels_by_node.sum()
