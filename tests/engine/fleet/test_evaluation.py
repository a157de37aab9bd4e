"""The evaluator on cases worked out by hand, and the search's fast paths against the evaluator on random ones."""

import numpy as np
import pytest

from engine.fleet.deliveries import Stop
from engine.fleet.evaluation import price_route, price_tour, serve
from engine.fleet.instances.instance import distances
from engine.fleet.problem import Problem, Terms, Tour, Window, kind
from engine.fleet.search.floating import cheapest_floating
from engine.fleet.search.recreate import _cheapest_plain
from engine.fleet.search.routes import NO_ROUTE, Routes, Workspace, refresh
from engine.fleet.timetable import Timetable
from engine.network.spots import Spot

STOPS = 12
SEEDS = range(12)
VARIANTS = ["no windows", "windows", "floating"]


def on_a_line(windows_by_stop, terms):
    """The depot is at 0 and the stops at 10, 20 and so on. Service takes no time."""
    points = np.array([(10.0 * site, 0.0) for site in range(len(windows_by_stop) + 1)])
    table = np.pad(distances(points), (0, 1))[None, None]
    stops = [(1.0, 0.0, windows) for windows in windows_by_stop]
    return Problem.of(Timetable(table, table, table), stops, [kind(0, 0, 1, 99)], terms)


def test_a_routes_dissatisfaction_is_the_sum_over_its_stops():
    # The first stop is reached at 10, a quarter up its slope. The second is reached at 20, half way down its own.
    problem = on_a_line([[Window(0, 40, 50, 60)], [Window(0, 0, 10, 30)]], Terms(dissatisfaction_allowed=2.0))
    cost, dissatisfaction = price_route(problem, 0, np.array([0, 1, 2, 0], np.int32), 2, 2.0, 0.0)
    assert cost == 10 + 10 + 20
    assert dissatisfaction == 0.75 + 0.5


@pytest.mark.parametrize("seed", SEEDS)
def test_a_visit_as_driven_agrees_with_the_evaluator(seed):
    random = np.random.default_rng(seed)
    corners_s = np.sort(random.uniform(100, 900, 12))
    windows = [Window(*corners) for corners in corners_s.reshape(3, 4).tolist()]
    # At this price, the cost of a visit is its lateness.
    problem = on_a_line([windows], Terms(late_price=1.0))
    stop = Stop("Shop", Spot(0, 0.0, 0.0), node=0, demand=1.0, service_s=0.0, windows=tuple(windows), kinds=(0,))
    for arrive_s in [*random.uniform(0, 1000, 50).tolist(), *corners_s.tolist()]:
        start_s, cost, dissatisfaction = serve(problem, problem.first_stop, arrive_s)
        visit = stop.visit(arrive_s)
        assert visit.start_s == start_s
        assert visit.late_s == cost
        assert visit.satisfaction == pytest.approx(1 - dissatisfaction)


def plain_problem(random, variant):
    """Two kinds of vehicle, one with an open route, on one-way legs, with every rule that a plain problem can have."""
    windows = variant != "no windows"
    depots = 2
    open_end = depots + STOPS
    # A detour is never shorter or quicker, as on roads. Climbing makes the two directions differ.
    points = random.uniform(0, 50, (open_end, 2))
    heights = random.uniform(0, 10, open_end)
    lengths = distances(points) + (heights - heights[:, None]).clip(0)
    metres = np.pad(lengths, (0, 1))[None, None].repeat(2, axis=0)
    seconds = metres * np.array([1.0, 0.7]).reshape(2, 1, 1, 1)
    cost = metres * random.uniform(0.8, 1.2, metres.shape)

    stops = []
    for _ in range(STOPS):
        opens_s = random.uniform(0, 150)
        own_windows = [Window.crisp(opens_s, opens_s + random.uniform(40, 200))] if windows else []
        stops.append((random.uniform(1, 5), random.uniform(0, 10), own_windows))

    # With windows, a price on standing would make the problem no longer plain.
    others = {} if windows else {"standing_price": 0.3, "most_s": 130.0}
    open_routes = {}
    if variant == "floating":
        others = {"latest_start_s": 90.0, "most_s": 120.0}
        open_routes = {"most_s": 140.0}
    kinds = [
        kind(0, 0, 3, 12, table=0, start_s=5.0, shift_end_s=230.0, fixed=20.0, **others),
        kind(1, open_end, 3, 9, table=1, most_m=60.0, rate=1.5, **open_routes),
    ]
    allowed = random.random((len(kinds), STOPS)) < 0.9
    problem = Problem.of(Timetable(metres, seconds, cost), stops, kinds, Terms(), allowed, plain_durations=True)
    assert problem.plain
    assert problem.floating == (variant == "floating")
    return problem


def random_tours(problem, random):
    """Four tours that their vehicles can take, but that may miss a window or a limit. Some stops are left over."""
    left = random.permutation(STOPS).tolist()
    tours = []
    for vehicle in (0, 1, 0, 1):
        stops = []
        for stop in left[: random.integers(1, 4)]:
            sites = np.array([*stops, stop]) + problem.first_stop
            fits = problem.demand[sites].sum() <= problem.kinds["capacity"][vehicle]
            if fits and problem.allowed[vehicle, sites].all():
                stops.append(stop)
                left.remove(stop)
        if stops:
            tours.append(Tour(vehicle, tuple(stops), 0.0))
    return tours


def refreshed(problem, tours):
    """The tours as the search holds them, and a workspace that never blinks."""
    routes = Routes.empty(problem)
    # With so few routes all are nearby, so the order of the neighbours does not matter.
    neighbours = np.tile(np.arange(STOPS, dtype=np.int32) + problem.first_stop, (STOPS, 1))
    workspace = Workspace.of(problem, routes, neighbours, np.random.SeedSequence(0), blink_rate=0.0)
    for route, tour in enumerate(tours):
        routes.summaries["kind"][route] = tour.kind
        routes.summaries["size"][route] = len(tour.stops)
        routes.sites[route, 1 : len(tour.stops) + 1] = np.array(tour.stops) + problem.first_stop
        refresh(problem, routes, workspace, route)
    return routes, workspace


def evaluated(problem, tour):
    _, cost = price_tour(problem, tour)
    return cost


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_plain_route_costs_what_the_evaluator_says(seed, variant):
    random = np.random.default_rng(seed)
    problem = plain_problem(random, variant)
    all_costs = []
    for _ in range(20):
        tours = random_tours(problem, random)
        routes, _ = refreshed(problem, tours)
        costs = [evaluated(problem, tour) for tour in tours]
        assert routes.summaries["cost"][: len(tours)].tolist() == pytest.approx(costs)
        all_costs += costs
    assert min(all_costs) < max(all_costs) == np.inf, "both feasible and infeasible routes are to be tried"


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_plain_insertion_is_the_cheapest_by_the_evaluator(seed, variant):
    random = np.random.default_rng(seed)
    problem = plain_problem(random, variant)
    for _ in range(4):
        tours = [tour for tour in random_tours(problem, random) if evaluated(problem, tour) < np.inf]
        routes, workspace = refreshed(problem, tours)
        served = {stop for tour in tours for stop in tour.stops}
        for stop in set(range(STOPS)) - served:
            insertions = [(np.inf, NO_ROUTE, 0)]
            for route, tour in enumerate(tours):
                for position in range(len(tour.stops) + 1):
                    longer = tour._replace(stops=(*tour.stops[:position], stop, *tour.stops[position:]))
                    insertions.append((evaluated(problem, longer) - evaluated(problem, tour), route, position))
            cheapest = cheapest_floating if problem.floating else _cheapest_plain
            found = cheapest(problem, routes, workspace, stop + problem.first_stop)
            assert found == pytest.approx(min(insertions))
