"""Xu and Li 2020's baseline (4.2): a driver who knows only the traffic of the moment.

On leaving each stop, a genetic algorithm orders those that are left, as if the speeds would stay as they are.
On the way, the road is planned again each minute.
"""

from collections.abc import Callable

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.errors import InputError
from engine.fleet.evaluation import step
from engine.fleet.methods.shared.crossovers import pmx
from engine.fleet.methods.shared.method import Method, Parameter, Run, at_most_stops, one_vehicle
from engine.fleet.methods.shared.working_solution import WorkingSolution, below
from engine.fleet.plans import Route
from engine.fleet.problem import Problem, Tour
from engine.fleet.road_problem import outline
from engine.fleet.router import Router
from engine.fleet.search.routes import uniform
from engine.fleet.timetable import look_up
from engine.paths.dijkstra import search
from engine.paths.driving import Drive, Objective
from engine.paths.reacting import react

_CLOSED_S = 1e9


@lean_kernel
def _seconds(seconds: Floats, order: Ints) -> float:
    """The last row and column are where the driver is, and where the round ends."""
    total, here = 0.0, len(order)
    for stop in order:
        total, here = total + seconds[here, stop], stop
    return float(total + seconds[here, len(order)])


@lean_kernel
def _fitter_of_two(working: WorkingSolution, totals: Floats) -> int:
    one, other = below(working, len(totals)), below(working, len(totals))
    return one if totals[one] < totals[other] else other


@lean_kernel
def evolve(
    working: WorkingSolution, seconds: Floats, orders: Ints, totals: Floats, generations: int, mutation: float
) -> int:
    """`orders` holds two generations. Returns the row of the best order in the first."""
    size, length, best = orders.shape[1], orders.shape[2], 0
    for generation in range(2 * (generations // 2) + 1):
        parents, children = orders[generation % 2], orders[1 - generation % 2]
        for member in range(size):
            totals[member] = _seconds(seconds, parents[member])
            best = member if member == 0 or totals[member] < totals[best] else best
        for member in range(size):
            mother, father = (
                (_fitter_of_two(working, totals), _fitter_of_two(working, totals)) if member else (best, best)
            )
            one, other, child = below(working, length), below(working, length), children[member]
            pmx(parents[mother], parents[father], min(one, other), max(one, other) + 1, child, working.tried)
            if member and uniform(working.workspace) < mutation:
                one, other = below(working, length), below(working, length)
                child[one], child[other] = child[other], child[one]
    return best


def _chooser(problem: Problem, run: Run) -> Callable[[Floats], int]:
    """From the seconds between the stops that are left, to the one that comes next."""
    seed, other_seed = run.seeds(2)
    working, random, size = (
        WorkingSolution.of(problem, seed),
        np.random.default_rng(other_seed),
        run.settings["population"],
    )

    def choose(seconds: Floats) -> int:
        orders = random.permuted(np.tile(np.arange(len(seconds) - 1, dtype=np.int32), (2, size, 1)), axis=2)
        run.going()
        generations = 0 if run.stopped else run.budget.iterations
        return int(
            orders[0, evolve(working, seconds, orders, np.zeros(size), generations, run.settings["mutation"]), 0]
        )

    return choose


def _run(problem: Problem, run: Run) -> None:
    vehicle, choose, order = problem.kinds[0], _chooser(problem, run), list[int]()
    here, time_s = int(vehicle["depot"]), float(vehicle["start_s"])
    left = list(range(problem.first_stop, len(problem.demand) - 1))
    while left:
        ends, table = [*left, int(vehicle["end"])], int(vehicle["table"])
        seconds = np.array([[look_up(problem.timetable, table, a, b, time_s)[1] for b in ends] for a in [*left, here]])
        site = left.pop(choose(seconds))
        here, time_s = site, step(problem, 0, here, site, time_s, 0.0)[1]
        order.append(site - problem.first_stop)
    run.offer(problem, [Tour(0, tuple(order), 0.0)])


def _on_roads(router: Router, run: Run) -> Route:
    deliveries, conditions, choose = router.deliveries, router.conditions, _chooser(outline(router), run)
    kind, left, order, legs = deliveries.kinds[0], list(deliveries.stops), [], list[Drive]()
    here = home = deliveries.depots[kind.depot]
    time_s = kind.start_s
    while left:
        as_seen = conditions._replace(speeds=conditions.speeds.frozen_at(time_s))
        ends = np.array([*(stop.node for stop in left), home], np.int32)
        seconds = np.array(
            [search(as_seen, Objective.TIME, start, 0.0, ends).cost[ends] for start in [*ends[:-1].tolist(), here]]
        )
        seconds[:, -1] *= kind.returns
        order.append(stop := left.pop(choose(np.nan_to_num(seconds, posinf=_CLOSED_S))))
        legs.append(react(conditions, here, stop.node, time_s))
        here, time_s = stop.node, stop.visit(legs[-1].arrive_s).leave_s
    legs.append(react(conditions, here, home if kind.returns else here, time_s))
    return router.drive(kind, order, kind.start_s, lambda leg, *_: legs[leg].arcs)


def _no_windows(problem: Problem) -> None:
    if np.isfinite(problem.windows[:, :, 3]).any():
        raise InputError("knows nothing of time windows.")


GA_REPLANNING = Method(
    "ga-replanning",
    "GA with re-planning",
    "Xu and Li 2020",
    _run,
    100,
    {"population": Parameter("Population", 50, 2, 2_000), "mutation": Parameter("Mutation rate", 0.2, 0, 1)},
    [one_vehicle, _no_windows, at_most_stops(60)],
    _on_roads,
)
