"""Each method's own operators, on cases small enough to work out by hand."""

from itertools import permutations

import numpy as np
import pytest

from engine.fleet.instances.coloured import coloured_instance
from engine.fleet.instances.instance import crisp, distances, static_problem
from engine.fleet.methods import constructive, ga_replanning, gvnsb, haga_els, ito, mathant, tbas
from engine.fleet.methods.shared import crossovers, descent, moves, walking
from engine.fleet.methods.shared.working_solution import Population, WorkingSolution, clear, put_away, take_out, value
from engine.fleet.problem import Tour, kind
from engine.fleet.search.pool import Effort, Pool, recombine, remember_all
from engine.fleet.search.solve import price

SEED = np.random.SeedSequence(0)


def on_a_line(*places, capacity=100, windows=None, kinds=None):
    """The depot is at 0, so stop i is site i + 1."""
    stops = [(1.0, 0.0, crisp(*windows[index]) if windows else ()) for index in range(len(places))]
    matrix = distances(np.array([(x, 0.0) for x in (0, *places)]))
    return static_problem(matrix, "none", stops, kinds or [kind(0, 0, len(places), capacity)])


def opened(problem, *routes, kinds=None):
    working, one = WorkingSolution.of(problem, SEED), Population.of(problem, 1)
    one.put(problem, 0, [Tour(kinds[index] if kinds else 0, tuple(stops), 0) for index, stops in enumerate(routes)])
    take_out(problem, working, one, 0)
    return working


def routes_of(problem, working):
    put_away(problem, working, one := Population.of(problem, 1), 0)
    return [list(tour.stops) for tour in one.tours(problem, 0)]


def genes(*values):
    return np.array(values, np.int32)


@pytest.mark.parametrize(
    ("move", "places", "expected"),
    [
        (moves.relocate, (0, 2, 1, 0), [[0, 2, 3], [1, 4, 5]]),
        (moves.relocate, (0, 1, 0, 3), [[1, 2, 0, 3], [4, 5]]),
        (moves.exchange, (0, 1, 1, 2), [[5, 1, 2, 3], [4, 0]]),
        (moves.exchange, (0, 1, 0, 4), [[3, 1, 2, 0], [4, 5]]),
        (moves.reverse, (0, 2, 4), [[0, 3, 2, 1], [4, 5]]),
        (moves.swap_two_pairs, (0, 1, 3), [[1, 0, 3, 2], [4, 5]]),
        (moves.swap_tails, (0, 1, 1, 1), [[0, 5], [4, 1, 2, 3]]),
    ],
)
def test_a_move_makes_the_routes_that_it_names(move, places, expected):
    problem = on_a_line(1, 2, 3, 4, 5, 6)
    working = opened(problem, [0, 1, 2, 3], [4, 5])
    assert move(problem, working, *places, np.inf)
    assert routes_of(problem, working) == expected
    assert value(problem, working) == price(problem, [Tour(0, tuple(stops), 0) for stops in expected]).cost


def test_a_move_that_loses_or_overloads_is_not_made():
    problem = on_a_line(1, 2, 3, 4, capacity=3)
    working = opened(problem, [0], [1, 2, 3])
    assert not moves.relocate(problem, working, 0, 1, 1, 0, np.inf)
    assert not moves.exchange(problem, working, 0, 1, 1, 3, 0.0)
    assert routes_of(problem, working) == [[0], [1, 2, 3]]


@pytest.mark.parametrize("seed", range(10))
def test_the_descent_leaves_no_move_or_exchange_that_gains(seed):
    random = np.random.default_rng(seed)
    stops = [(1.0, 1.0, crisp(opens, opens + 60)) for opens in random.uniform(0, 60, 12)]
    problem = static_problem(distances(random.uniform(0, 20, (13, 2))), "none", stops, [kind(0, 0, 12, 6)])
    working = WorkingSolution.of(problem, SEED)
    walking.decode(problem, working, random.permutation(12).astype(np.int32) + 1)
    descent.move_and_exchange(problem, working)
    places = [
        (route, at) for route, size in enumerate(working.routes.heads["size"].tolist()) for at in range(1, size + 1)
    ]
    for (route, at), (other, there) in permutations(places, 2):
        assert not moves.exchange(problem, working, route, at, other, there, 0.0)
        assert not any(moves.relocate(problem, working, route, at, other, after, 0.0) for after in (there - 1, there))


def test_candidates_are_the_nearest_stops_that_can_be_reached_in_time():
    problem = on_a_line(1, 2, 3, 4, windows=[(0, 9), (0, 1), (0, 9), (0, 9)])
    clear(working := WorkingSolution.of(problem, SEED))
    assert walking.set_out(problem, working)
    assert working.found[: walking.list_candidates(problem, working, 2)].tolist() == [1, 3]


def test_pheromone_lands_on_the_layer_of_each_legs_departure():
    problem, trails = on_a_line(10, 20, 30), np.zeros((3, 5, 5))
    tbas.deposit(problem, opened(problem, [0, 1, 2]), trails, (0.0, 45.0), 6.0)
    assert np.argwhere(trails).tolist() == [[0, 0, 1], [0, 1, 2], [1, 2, 3], [2, 3, 0]]
    assert trails.max() == pytest.approx(6 / 60)


def test_an_ant_follows_the_layer_of_its_time():
    problem, trails = on_a_line(10, 11, 12), np.full((2, 5, 5), 1e-12)
    trails[0, 0, 1] = trails[0, 1, 2] = trails[1, 1, 3] = 1
    for span_s, expected in (((0.0, 100.0), [0, 1, 2]), ((0.0, 15.0), [0, 2, 1])):
        tbas.construct(problem, working := WorkingSolution.of(problem, SEED), trails, span_s, 25)
        assert routes_of(problem, working) == [expected]


def test_the_pool_keeps_a_set_of_stops_once_and_combines_routes_of_different_solutions():
    problem = on_a_line(10, 11, -10, -11, capacity=2)
    pool = Pool.empty(problem, WorkingSolution.of(problem, SEED).routes)
    for routes in ([[0, 1], [2], [3]], [[1, 0], [2], [3]], [[0], [1], [2, 3]]):
        remember_all(pool, opened(problem, *routes).routes, 1.0)
    assert np.count_nonzero(pool.keys) == 6
    best = price(problem, [Tour(0, (0, 1), 0), Tour(0, (2,), 0), Tour(0, (3,), 0)])
    assert sorted(tour.stops for tour in recombine(problem, [pool], best, Effort(99, 99, None))) == [(0, 1), (2, 3)]


def test_covering_finds_what_partitioning_cannot_and_the_dearer_visit_goes():
    problem = on_a_line(10, 1, -10, capacity=2)
    pool, alone = (
        Pool.empty(problem, WorkingSolution.of(problem, SEED).routes),
        [Tour(0, (stop,), 0) for stop in range(3)],
    )
    for routes in ([[1, 0]], [[1, 2]], [[1]], [[0, 1]]):
        remember_all(pool, opened(problem, *routes).routes, 1.0)
    best = price(problem, alone[:1])
    assert recombine(problem, [pool], best, Effort(99, 99, None)) is None
    covering = recombine(problem, [pool], best, Effort(99, 99, None), cover=True)
    assert sorted(tour.stops for tour in mathant.visited_once(problem, covering)) == [(1, 0), (2,)]


def test_a_sub_problem_has_one_kind_without_limit():
    problem = on_a_line(1, 2, 3, kinds=[kind(0, 0, 1, 5), kind(0, 0, 1, 2)])
    assert mathant.homogeneous(problem, 1).kinds["count"].tolist() == [0, 3]


def test_savings_joins_the_pairs_that_save_most():
    tours = constructive.savings_tours(on_a_line(1, 10, -10, 11, -11, capacity=2), SEED)
    assert sorted(sorted(tour.stops) for tour in tours) == [[0], [1, 3], [2, 4]]


def test_a_chromosome_calls_a_new_vehicle_when_the_next_stop_does_not_fit():
    problem = on_a_line(1, 2, 3, 4, 5, capacity=2)
    walking.decode(problem, working := WorkingSolution.of(problem, SEED), genes(5, 1, 3, 2, 4))
    assert routes_of(problem, working) == [[4, 0], [2, 1], [3]]


def test_pmx_and_ox():
    parent, donor = genes(1, 2, 3, 4, 5, 6, 7), genes(5, 4, 6, 7, 2, 1, 3)
    child, places = np.zeros(7, np.int32), np.zeros(8, np.int32)
    crossovers.pmx(parent, donor, 2, 6, child, places)
    assert child.tolist() == [3, 5, 6, 7, 2, 1, 4]
    crossovers.ox(parent, donor, 2, 4, True, child, places)
    assert child.tolist() == [6, 7, 1, 2, 3, 4, 5]
    crossovers.ox(donor, parent, 2, 4, False, child, places)
    assert child.tolist() == [5, 6, 7, 2, 1, 3, 4]
    crossovers.reverse_genes(parent, 1, 5)
    assert parent.tolist() == [1, 5, 4, 3, 2, 6, 7]


def test_rates_fall_only_for_the_fit_and_more_so_late():
    working, everyone = WorkingSolution.of(on_a_line(1), SEED), np.arange(100.0)
    weak, early, late = (
        haga_els.adaptive_rate(working, 0.5, f, everyone, t) for f, t in ((10.0, 900), (99.0, 0), (99.0, 1199))
    )
    assert (weak, early) == (0.5, pytest.approx(0.5, abs=1e-3))
    assert late == pytest.approx(0.5 * np.exp(-2), rel=1e-3)


def test_the_elite_search_untangles_two_routes():
    problem = on_a_line(10, 11, -10, -11, capacity=2)
    haga_els.elite_search(problem, working := opened(problem, [0, 2], [3, 1]), 200)
    assert value(problem, working) == 44


def test_itos_look_ahead_weights_strength_and_mutation():
    problem = on_a_line(1, 5, 7)
    clear(working := WorkingSolution.of(problem, SEED))
    assert [ito.look_ahead(problem, working, site) for site in (1, 2)] == [4, 2]
    weights = ito.path_weights(problem, genes(-1, 1, 2, 3, 0), genes(-1, 1, 3, 2, 0), 0.1, 0.3, 1.0)
    assert weights[(0, 1, 1, 3), (1, 3, 2, 1)] == pytest.approx([1.9, 1.4, 1.3, 0.4])
    assert ito.strength(0, 8000) > ito.strength(0.5, 8000) > ito.strength(0.5, 1) > ito.strength(1, 8000)
    order, random = np.arange(50, dtype=np.int32), np.random.default_rng(0)
    moved = [np.count_nonzero(ito.cauchy_mutation(order, scale, random) != order) for scale in (1e-6, 2)]
    assert moved[0] == 0 < moved[1]


def test_the_greedy_start_gives_a_shared_city_to_the_salesman_who_passes_it():
    colours = np.array([[1, 1, 0, 1], [1, 0, 1, 1]], bool)
    problem = coloured_instance(np.array([(0, 0), (10, 0), (-10, 0), (-4, 0.0)]), colours).problem
    gvnsb.greedy_start(problem, working := WorkingSolution.of(problem, SEED), genes(1, 2, 3))
    assert sorted(map(sorted, routes_of(problem, working))) == [[0], [1, 2]]
    for _ in range(20):
        gvnsb.shake(problem, working, 3)
        assert all(not {0, 1} <= set(route) for route in routes_of(problem, working))
    gvnsb.reinsert(problem, working, genes(1, 2, 3))
    assert value(problem, working) <= 48


def test_immigrants_replace_the_worse_half_with_the_best_after_two_opt():
    problem = on_a_line(1, 2, 3, 4)
    population = Population.of(problem, 4)
    for member, order in enumerate([(0, 2, 1, 3), (3, 0, 2, 1), (2, 0, 3, 1), (1, 3, 0, 2)]):
        put_away(problem, opened(problem, order), population, member)
    gvnsb.immigrate(problem, WorkingSolution.of(problem, SEED), population, genes(0, 1, 2, 3))
    assert population.values.tolist() == [10, 12, 8, 8]


def test_a_change_of_colours_only_adds_to_the_first_ones():
    first, random = np.eye(60, dtype=bool), np.random.default_rng(0)
    changed = gvnsb.changed_colours(first, 0.2, random)
    assert changed[first].all()
    assert changed[~first].mean() == pytest.approx(0.2, abs=0.02)
    assert gvnsb.changed_colours(first, 1.0, random).all()


def test_the_baselines_ga_finds_the_order_of_points_on_a_line():
    places = np.array([3.0, 1, 4, 2, 5])
    seconds = np.abs(np.r_[places, 0][:, None] - np.r_[places, 6])
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(5, dtype=np.int32), (2, 30, 1)), axis=2)
    best = ga_replanning.evolve(WorkingSolution.of(on_a_line(*places), SEED), seconds, orders, np.zeros(30), 40, 0.3)
    assert places[orders[0, best]].tolist() == [1, 2, 3, 4, 5]
