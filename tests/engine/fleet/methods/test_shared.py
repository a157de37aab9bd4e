"""The moves, route building and crossovers that the methods share."""

from itertools import permutations

import numpy as np
import pytest

from engine.fleet.instances.instance import crisp, distances, static_problem
from engine.fleet.methods.shared import building, crossovers, moves
from engine.fleet.methods.shared.descent import Descent, move_and_exchange
from engine.fleet.methods.shared.moves import ANY_FEASIBLE, MUST_GAIN
from engine.fleet.methods.shared.working_solution import value_of
from engine.fleet.problem import kind
from engine.fleet.search.solve import price
from tests.engine.fleet.methods.small_problems import empty_solution, ints, on_a_line, routes_of, solution_with, tours


@pytest.mark.parametrize(
    ("move", "where", "expected"),
    [
        (moves.relocate, {"at": 2, "other": 1, "after": 0}, [[0, 2, 3], [1, 4, 5]]),
        (moves.relocate, {"at": 1, "other": 0, "after": 3}, [[1, 2, 0, 3], [4, 5]]),
        (moves.exchange, {"at": 1, "other": 1, "other_at": 2}, [[5, 1, 2, 3], [4, 0]]),
        (moves.exchange, {"at": 1, "other": 0, "other_at": 4}, [[3, 1, 2, 0], [4, 5]]),
        (moves.reverse, {"first": 2, "last": 4}, [[0, 3, 2, 1], [4, 5]]),
        (moves.swap_two_pairs, {"first": 1, "second": 3}, [[1, 0, 3, 2], [4, 5]]),
        (moves.swap_tails, {"kept": 1, "other": 1, "other_kept": 1}, [[0, 5], [4, 1, 2, 3]]),
    ],
)
def test_a_move_makes_the_routes_that_it_names(move, where, expected):
    problem = on_a_line(1, 2, 3, 4, 5, 6)
    working = solution_with(problem, [0, 1, 2, 3], [4, 5])
    assert move(problem, working, route=0, **where, leeway=ANY_FEASIBLE)
    assert routes_of(problem, working) == expected
    assert value_of(problem, working) == price(problem, tours(*expected)).cost


def test_a_move_that_overloads_a_vehicle_is_not_made():
    problem = on_a_line(1, 2, 3, 4, capacity=3)
    working = solution_with(problem, [0], [1, 2, 3])
    assert not moves.relocate(problem, working, route=0, at=1, other=1, after=0, leeway=ANY_FEASIBLE)
    assert routes_of(problem, working) == [[0], [1, 2, 3]]


def test_a_move_that_must_gain_and_does_not_is_not_made():
    problem = on_a_line(1, 2, 3, 4, capacity=3)
    working = solution_with(problem, [0], [1, 2, 3])
    # The routes cost 2 + 8. With the nearest and the farthest stop exchanged, they would cost 8 + 6.
    assert not moves.exchange(problem, working, route=0, at=1, other=1, other_at=3, leeway=MUST_GAIN)
    assert routes_of(problem, working) == [[0], [1, 2, 3]]


@pytest.mark.parametrize("seed", range(10))
def test_the_descent_leaves_no_move_or_exchange_that_gains(seed):
    random = np.random.default_rng(seed)
    stops = [(1.0, 1.0, crisp(opens, opens + 60)) for opens in random.uniform(0, 60, 12)]
    points = random.uniform(0, 20, (13, 2))
    problem = static_problem(distances(points), "none", stops, [kind(depot=0, end=0, count=12, capacity=6)])
    working = empty_solution(problem)
    building.decode(problem, working, random.permutation(12).astype(np.int32) + problem.first_stop)

    move_and_exchange(problem, working, Descent.of(problem, working))

    sizes = working.routes.summaries["size"].tolist()
    places = [(route, at) for route, size in enumerate(sizes) for at in range(1, size + 1)]
    for (route, at), (other, other_at) in permutations(places, 2):
        assert not moves.exchange(problem, working, route, at, other, other_at, MUST_GAIN)
        for after in (other_at - 1, other_at):
            assert not moves.relocate(problem, working, route, at, other, after, MUST_GAIN)


def test_candidates_are_the_nearest_stops_that_can_be_reached_in_time():
    # Site 2 is 2 away, and its window closes at 1.
    problem = on_a_line(1, 2, 3, 4, windows=[(0, 9), (0, 1), (0, 9), (0, 9)])
    working = empty_solution(problem)
    assert building.start_route(problem, working)
    count = building.list_candidates(problem, working, limit=2)
    assert working.candidates[:count].tolist() == [1, 3]


def test_decoding_starts_a_new_route_when_the_next_stop_does_not_fit():
    problem = on_a_line(1, 2, 3, 4, 5, capacity=2)
    working = empty_solution(problem)
    building.decode(problem, working, ints(4, 0, 2, 1, 3) + problem.first_stop)
    assert routes_of(problem, working) == [[4, 0], [2, 1], [3]]


ASCENDING = (1, 2, 3, 4, 5, 6, 7)
SHUFFLED = (5, 4, 6, 7, 2, 1, 3)


def crossed(crossover, parent, donor, **stretch):
    child = np.zeros(len(parent), np.int32)
    index_in_donor = np.zeros(max(parent) + 1, np.int32)
    crossover(ints(*parent), ints(*donor), **stretch, child=child, index_in_donor=index_in_donor)
    return child.tolist()


def test_pmx_replaces_each_doubled_gene_with_the_one_that_its_twin_displaced():
    # 6 7 2 1 displaces 3 4 5 6. So outside the stretch, 1 becomes 6 and then 3, 2 becomes 5, and 7 becomes 4.
    assert crossed(crossovers.pmx, ASCENDING, SHUFFLED, first=2, last=6) == [3, 5, 6, 7, 2, 1, 4]


def test_ox_puts_the_donors_stretch_at_one_end_and_keeps_the_order_of_the_rest():
    assert crossed(crossovers.ox, ASCENDING, SHUFFLED, first=2, last=4, in_front=True) == [6, 7, 1, 2, 3, 4, 5]
    assert crossed(crossovers.ox, SHUFFLED, ASCENDING, first=2, last=4, in_front=False) == [5, 6, 7, 2, 1, 3, 4]


def test_a_reversal_turns_only_its_stretch():
    order = ints(*ASCENDING)
    crossovers.reverse_genes(order, first=1, last=5)
    assert order.tolist() == [1, 5, 4, 3, 2, 6, 7]
