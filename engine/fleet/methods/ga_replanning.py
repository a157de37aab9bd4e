"""The baseline of Xu and Li 2020 (section 4.2): a driver who knows only the traffic of the moment.

The driver makes one round. At the depot, and again on leaving each stop:

1. Measure the driving times between the stops that are left, as if the speeds would stay as they are.
2. Order those stops by a genetic algorithm.
3. Drive to the first of them. On roads, the way there is planned again each minute.

Ordering the stops again at every stop is our reading of the paper. The genetic algorithm is a standard one: it keeps
its best order, picks each parent as the better of two, crosses them by PMX, and mutates by swapping two stops.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.errors import InputError
from engine.fleet.methods.shared.crossovers import pmx, swap_genes
from engine.fleet.methods.shared.draws import random_below, random_stretch
from engine.fleet.methods.shared.legs import leg_seconds
from engine.fleet.methods.shared.method import Method, Parameter, Run
from engine.fleet.methods.shared.needs import ONLY_KIND, at_most_stops, one_vehicle
from engine.fleet.methods.shared.windows import service_ends_s
from engine.fleet.methods.shared.working_solution import WorkingSolution
from engine.fleet.plans import Route
from engine.fleet.problem import CLOSES, Problem, Tour
from engine.fleet.road_problem import outline
from engine.fleet.router import Router
from engine.fleet.search.routes import uniform
from engine.paths.dijkstra import search
from engine.paths.driving import Conditions, Drive, Objective
from engine.paths.reacting import react

# What a leg counts for if no road is open for it. It is finite, so that orders can still be compared.
_CLOSED_S = 1e9
# The child that is a copy of the best parent.
_ELITE = 0


@lean_kernel
def _total_seconds(seconds: Floats, order: Ints) -> float:
    """The driving time from where the driver is, through the stops in this order, to the round's end."""
    driver = round_end = len(order)
    total = 0.0
    here = driver
    for stop in order:
        total += seconds[here, stop]
        here = stop
    return float(total + seconds[here, round_end])


@lean_kernel
def _better_of_two(working: WorkingSolution, totals: Floats) -> int:
    """Selection by tournament: of two random members, the one with the lower total."""
    one = random_below(working, len(totals))
    other = random_below(working, len(totals))
    return one if totals[one] < totals[other] else other


@lean_kernel
def evolve(
    working: WorkingSolution,
    seconds: Floats,
    orders: Ints,
    totals: Floats,
    index_in_donor: Ints,
    generations: int,
    mutation: float,
) -> int:
    """Breed orders of the stops that are left, and return the index of the best one in `orders[0]`.

    Args:
        working: Only its random numbers are used.
        seconds: (stops + 1, stops + 1) The driving times. The last row is from where the driver is, and the last
            column is to the round's end.
        orders: (2, members, stops) Two populations, which take turns as parents and as children. The first holds the
            orders to start from. Both are overwritten.
        totals: (members,) Scratch space for the parents' driving times.
        index_in_donor: (stops,) Scratch space for the crossover.
        generations: How many to breed. An odd number is rounded down, so that the last parents are in `orders[0]`.
        mutation: The chance that two of a child's stops are swapped.
    """
    _, size, length = orders.shape
    last_generation = generations - generations % 2
    best = 0
    for generation in range(last_generation + 1):
        parents = orders[generation % 2]
        children = orders[1 - generation % 2]
        best = 0
        for member in range(size):
            totals[member] = _total_seconds(seconds, parents[member])
            if totals[member] < totals[best]:
                best = member

        for member in range(size):
            if member == _ELITE:
                # Crossing an order with itself copies it.
                mother = father = best
            else:
                mother = _better_of_two(working, totals)
                father = _better_of_two(working, totals)
            child = children[member]
            first, last = random_stretch(working, length)
            pmx(parents[mother], parents[father], first, last, child, index_in_donor)
            if member != _ELITE and uniform(working.workspace) < mutation:
                one = random_below(working, length)
                other = random_below(working, length)
                swap_genes(child, one, other)
    return best


class _Driver:
    """Chooses each next stop. Its random numbers run on from one choice to the next."""

    def __init__(self, problem: Problem, run: Run) -> None:
        kernel_seed, numpy_seed = run.seeds(2)
        self.run = run
        self.working = WorkingSolution.of(problem, kernel_seed)
        self.random = np.random.default_rng(numpy_seed)

    def next_stop(self, seconds: Floats) -> int:
        """The index of the stop to drive to, among those that are left. `seconds` is as for `evolve`."""
        run = self.run
        size = run.settings["population"]
        stops = np.arange(len(seconds) - 1, dtype=np.int32)
        orders = self.random.permuted(np.tile(stops, (2, size, 1)), axis=2)
        run.report_progress()
        # A run that is stopped still finishes its round, with the best of the random orders.
        generations = 0 if run.stopped else run.budget.iterations
        totals = np.zeros(size)
        index_in_donor = np.zeros_like(stops)
        best = evolve(self.working, seconds, orders, totals, index_in_donor, generations, run.settings["mutation"])
        best_order = orders[0, best]
        return int(best_order[0])


def _on_timetable(problem: Problem, run: Run) -> None:
    driver = _Driver(problem, run)
    vehicle = problem.kinds[ONLY_KIND]
    table = int(vehicle["table"])
    here = int(vehicle["depot"])
    time_s = float(vehicle["start_s"])
    left = [problem.first_stop + stop for stop in range(problem.stop_count)]
    order = []
    while left:
        starts = [*left, here]
        ends = [*left, int(vehicle["end"])]
        seconds = [[leg_seconds(problem.timetable, table, start, end, time_s) for end in ends] for start in starts]
        site = left.pop(driver.next_stop(np.array(seconds)))
        order.append(site - problem.first_stop)
        arrive_s = time_s + leg_seconds(problem.timetable, table, here, site, time_s)
        time_s = service_ends_s(problem, site, arrive_s)
        here = site
    run.offer(problem, [Tour(ONLY_KIND, tuple(order), depart_s=0.0)])


def _seconds_as_seen(conditions: Conditions, time_s: float, starts: list[int], ends: list[int]) -> Floats:
    """The fastest driving times between nodes, as (starts, ends), if the speeds stayed as they are at a time."""
    frozen = conditions._replace(speeds=conditions.speeds.frozen_at(time_s))
    targets = np.array(ends, np.int32)
    seconds = np.array([search(frozen, Objective.TIME, start, 0.0, targets).cost[targets] for start in starts])
    return np.nan_to_num(seconds, posinf=_CLOSED_S)


def _on_roads(router: Router, run: Run) -> Route:
    driver = _Driver(outline(router), run)
    conditions = router.conditions
    kind = router.deliveries.kinds[ONLY_KIND]
    depot = router.deliveries.depots[kind.depot]
    here = depot
    time_s = kind.start_s
    left = list(router.deliveries.stops)
    order = []
    legs: list[Drive] = []
    while left:
        nodes = [stop.node for stop in left]
        seconds = _seconds_as_seen(conditions, time_s, starts=[*nodes, here], ends=[*nodes, depot])
        if not kind.returns:
            # The round ends at its last stop, so the way home is free.
            seconds[:, -1] = 0.0
        stop = left.pop(driver.next_stop(seconds))
        order.append(stop)
        legs.append(react(conditions, here, stop.node, time_s))
        time_s = stop.visit(legs[-1].arrive_s).leave_s
        here = stop.node
    round_end = depot if kind.returns else here
    legs.append(react(conditions, here, round_end, time_s))
    return router.drive(kind, order, kind.start_s, lambda leg, *_: legs[leg].edges)


def _no_windows(problem: Problem) -> None:
    if np.isfinite(problem.windows[:, :, CLOSES]).any():
        raise InputError("knows nothing of time windows.")


GA_REPLANNING = Method(
    name="ga-replanning",
    title="GA with re-planning",
    source="Xu and Li 2020",
    search=_on_timetable,
    iterations=100,
    parameters={
        "population": Parameter("Population", default=50, least=2, most=2_000),
        "mutation": Parameter("Mutation rate", default=0.2, least=0, most=1),
    },
    needs=[one_vehicle, _no_windows, at_most_stops(60)],
    on_roads=_on_roads,
)
