"""Each method's own operators, on cases small enough to work out by hand."""

import numpy as np
import pytest

from engine.fleet.instances.coloured import coloured_instance
from engine.fleet.methods import constructive, ga_replanning, gvnsb, haga_els, ito, mathant, tbas
from engine.fleet.methods.shared.population import Population, store
from engine.fleet.methods.shared.working_solution import value_of
from engine.fleet.problem import kind
from engine.fleet.search.pool import Effort, Pool, recombine, remember_all
from engine.fleet.search.solve import price
from tests.engine.fleet.methods.small_problems import (
    SEED,
    empty_solution,
    ints,
    on_a_line,
    routes_of,
    solution_with,
    tours,
)

AMPLE_EFFORT = Effort(considered=99, columns=99, seconds=None)


def pheromone_for(problem, layers, amount):
    site_count = len(problem.demand)
    return np.full((layers, site_count, site_count), amount)


def test_pheromone_lands_on_the_layer_of_each_legs_departure():
    problem = on_a_line(10, 20, 30)
    pheromone = pheromone_for(problem, layers=3, amount=0.0)
    tbas.deposit(problem, solution_with(problem, [0, 1, 2]), pheromone, span_s=(0.0, 45.0), weight=6.0)
    # Each layer lasts 15, and the legs start at 0, 10, 20 and 30. Each entry is a layer and the leg's two sites.
    assert np.argwhere(pheromone).tolist() == [[0, 0, 1], [0, 1, 2], [1, 2, 3], [2, 3, 0]]
    route_length = 60
    assert pheromone.max() == pytest.approx(6 / route_length)


@pytest.mark.parametrize(("last_s", "expected"), [(100.0, [0, 1, 2]), (15.0, [0, 2, 1])])
def test_an_ant_follows_the_layer_of_its_time(last_s, expected):
    problem = on_a_line(10, 11, 12)
    pheromone = pheromone_for(problem, layers=2, amount=1e-12)
    early, late = pheromone
    early[0, 1] = 1
    # The ant leaves site 1 at the time 10, which is early in a day of 100 and late in a day of 15.
    early[1, 2] = 1
    late[1, 3] = 1
    working = empty_solution(problem)
    tbas.construct(problem, working, pheromone, span_s=(0.0, last_s), list_size=25)
    assert routes_of(problem, working) == [expected]


def pool_of(problem, *solutions):
    pool = Pool.empty(problem, empty_solution(problem).routes)
    for routes in solutions:
        remember_all(pool, solution_with(problem, *routes).routes, 1.0)
    return pool


def test_the_pool_keeps_a_set_of_stops_once_and_combines_routes_of_different_solutions():
    problem = on_a_line(10, 11, -10, -11, capacity=2)
    pool = pool_of(problem, [[0, 1], [2], [3]], [[1, 0], [2], [3]], [[0], [1], [2, 3]])
    # Each of the four stops alone, and the two pairs.
    assert np.count_nonzero(pool.keys) == 4 + 2
    best = price(problem, tours([0, 1], [2], [3]))
    combined = recombine(problem, [pool], best, AMPLE_EFFORT)
    assert sorted(tour.stops for tour in combined) == [(0, 1), (2, 3)]


def test_covering_finds_what_partitioning_cannot_and_the_dearer_visit_goes():
    problem = on_a_line(10, 1, -10, capacity=2)
    # Every pooled route has stop 1, so no two of them make a partition.
    pool = pool_of(problem, [[1, 0]], [[1, 2]], [[1]], [[0, 1]])
    best = price(problem, tours([0]))
    assert recombine(problem, [pool], best, AMPLE_EFFORT) is None
    covering = recombine(problem, [pool], best, AMPLE_EFFORT, cover=True)
    # Stop 1 lies on the way to stop 0, and is a detour on the way to stop 2.
    assert sorted(tour.stops for tour in mathant.visited_once(problem, covering)) == [(1, 0), (2,)]


def test_a_sub_problem_has_one_kind_with_a_vehicle_for_each_stop():
    kinds = [kind(depot=0, end=0, count=1, capacity=capacity) for capacity in (5, 2)]
    problem = on_a_line(1, 2, 3, kinds=kinds)
    assert mathant.homogeneous(problem, kind=1).kinds["count"].tolist() == [0, 3]


def test_savings_joins_the_pairs_that_save_most():
    # Joining two stops on one side saves twice the nearer one's distance: 20 for the far pairs, and 2 with stop 0.
    joined = constructive.savings_tours(on_a_line(1, 10, -10, 11, -11, capacity=2), SEED)
    assert sorted(sorted(tour.stops) for tour in joined) == [[0], [1, 3], [2, 4]]


def test_rates_fall_only_for_the_fit_and_more_so_late():
    working = empty_solution(on_a_line(1))
    all_fitness = np.arange(100.0)

    def rate(fitness, generation):
        return haga_els.adaptive_rate(working, 0.5, fitness, all_fitness, generation)

    assert rate(fitness=10.0, generation=900) == 0.5
    assert rate(fitness=99.0, generation=0) == pytest.approx(0.5, abs=1e-3)
    # Here C1 is 1200 / 600 = 2, so the best fitness lies two widths from the mean, and the bell is at exp(-2² / 2).
    assert rate(fitness=99.0, generation=1199) == pytest.approx(0.5 * np.exp(-2), rel=1e-3)


def test_the_elite_search_untangles_two_routes():
    problem = on_a_line(10, 11, -10, -11, capacity=2)
    working = solution_with(problem, [0, 2], [3, 1])
    haga_els.elite_search(problem, working, tries=200)
    there_and_back = 2 * 11
    assert value_of(problem, working) == 2 * there_and_back


def test_ito_looks_ahead_to_the_nearest_other_stop():
    problem = on_a_line(1, 5, 7)
    working = empty_solution(problem)
    assert ito.look_ahead(problem, working, site=1) == 5 - 1
    assert ito.look_ahead(problem, working, site=2) == 7 - 5


def test_ito_weighs_a_leg_by_the_solutions_that_hold_it():
    wave = 0.1
    drift = 0.3
    own = ints(-1, 1, 2, 3, 0)
    best = ints(-1, 1, 3, 2, 0)
    weights = ito.path_weights(on_a_line(1, 5, 7), own, best, wave, drift, alpha=1.0)
    # The four cases of equation 18: in both solutions, in the best, in the particle's own, and in neither.
    assert weights[0, 1] == pytest.approx(2 - wave)
    assert weights[1, 3] == pytest.approx(1 + wave + drift)
    assert weights[1, 2] == pytest.approx(1 + drift)
    assert weights[3, 1] == pytest.approx(wave + drift)


def test_a_particle_moves_less_if_it_is_larger_or_colder():
    hot = 8000
    cold = 1
    assert ito.strength(0, hot) > ito.strength(0.5, hot) > ito.strength(0.5, cold) > ito.strength(1, hot)


def test_a_cauchy_mutation_moves_stops_unless_its_scale_is_tiny():
    order = np.arange(50, dtype=np.int32)
    random = np.random.default_rng(0)
    assert (ito.cauchy_mutation(order, 1e-6, random) == order).all()
    assert (ito.cauchy_mutation(order, 2, random) != order).any()


def two_salesmen():
    """The stop at 10 is the first salesman's, the one at -10 the second's, and the one at -4 either's."""
    points = np.array([(0, 0), (10, 0), (-10, 0), (-4, 0)], float)
    colours = np.array([[1, 1, 0, 1], [1, 0, 1, 1]], bool)
    return coloured_instance(points, colours).problem


def test_the_greedy_start_gives_a_shared_city_to_the_salesman_who_passes_it():
    problem = two_salesmen()
    working = empty_solution(problem)
    gvnsb.greedy_start(problem, working, gvnsb.Scratch.of(problem, working))
    assert sorted(map(sorted, routes_of(problem, working))) == [[0], [1, 2]]


def test_shaking_and_reinserting_keep_to_the_colours():
    problem = two_salesmen()
    working = empty_solution(problem)
    scratch = gvnsb.Scratch.of(problem, working)
    gvnsb.greedy_start(problem, working, scratch)
    for _ in range(20):
        gvnsb.shake(problem, working, scratch, moves=3)
        assert not any(0 in route and 1 in route for route in routes_of(problem, working))
    gvnsb.reinsert(problem, working, scratch)
    # Each salesman drives 20, and at worst the first makes a detour of 8 to the shared city.
    assert value_of(problem, working) <= 20 + 20 + 8


def test_immigrants_replace_the_worse_half_with_the_best_after_two_opt():
    problem = on_a_line(1, 2, 3, 4)
    population = Population.of(problem, 4)
    for member, route in enumerate([(0, 2, 1, 3), (3, 0, 2, 1), (2, 0, 3, 1), (1, 3, 0, 2)]):
        store(problem, solution_with(problem, route), population, member)
    assert population.values.tolist() == [10, 12, 12, 12]
    gvnsb.immigrate(problem, empty_solution(problem), population, ranking=ints(0, 1, 2, 3))
    # 2-opt straightens the best route into one drive to the farthest stop and back.
    assert population.values.tolist() == [10, 12, 2 * 4, 2 * 4]


def test_a_change_of_colours_only_adds_to_the_first_ones():
    first = np.eye(60, dtype=bool)
    random = np.random.default_rng(0)
    changed = gvnsb.changed_colours(first, 0.2, random)
    assert changed[first].all()
    assert changed[~first].mean() == pytest.approx(0.2, abs=0.02)
    assert gvnsb.changed_colours(first, 1.0, random).all()


def test_the_baselines_ga_finds_the_order_of_points_on_a_line():
    places = np.array([3.0, 1, 4, 2, 5])
    # The driver is at 0 and the round ends at 6, so the best order is from left to right.
    starts = np.append(places, 0)
    ends = np.append(places, 6)
    seconds = np.abs(starts[:, np.newaxis] - ends)
    members = 30
    stops = np.arange(len(places), dtype=np.int32)
    orders = np.random.default_rng(0).permuted(np.tile(stops, (2, members, 1)), axis=2)
    best = ga_replanning.evolve(
        empty_solution(on_a_line(*places)),
        seconds,
        orders,
        totals=np.zeros(members),
        index_in_donor=np.zeros_like(stops),
        generations=40,
        mutation=0.3,
    )
    assert places[orders[0, best]].tolist() == [1, 2, 3, 4, 5]
