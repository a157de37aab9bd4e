"""The routing problem as the search sees it, and the one evaluator that prices its routes."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.deliveries import Deliveries
from engine.fleet.timetable import Timetable, look_up
from engine.paths.driving import Objective

# Lets demands such as 0.1 + 0.2 fit a capacity of 0.3.
CAPACITY_SLACK = 1e-9
# For each second late: more than any route costs otherwise.
LATE_PRICE = 1e8


class Problem(NamedTuple):
    """Demand and service are by site, capacity and start by vehicle.

    `prices` weighs metres, seconds and grams; `load_price` is per unit of demand and metre.
    `windows_s` is (sites, windows, 2), padded by repeating the last.
    """

    timetable: Timetable
    demand: Floats
    service_s: Floats
    windows_s: Floats
    capacity: Floats
    start_s: Floats
    prices: tuple[float, float, float]
    load_price: float
    refuses_late: bool

    @classmethod
    def of(
        cls, deliveries: Deliveries, timetable: Timetable, objective: Objective, payload_g_per_kg_m: float
    ) -> "Problem":
        per_m, per_s, per_g = (float(objective is measure) for measure in Objective)
        windows = [stop.windows_s or ((0.0, np.inf),) for stop in deliveries.stops]
        most = max(map(len, windows), default=1)
        return cls(
            timetable,
            np.array([0.0, *(stop.demand for stop in deliveries.stops)]),
            np.array([0.0, *(stop.service_s for stop in deliveries.stops)]),
            np.array([(*own, *own[-1:] * (most - len(own))) for own in [((0.0, np.inf),), *windows]], float),
            np.array([vehicle.capacity * (1 + CAPACITY_SLACK) for vehicle in deliveries.vehicles]),
            np.array([vehicle.start_s for vehicle in deliveries.vehicles], float),
            (per_m, per_s, per_g),
            per_g * payload_g_per_kg_m * deliveries.kg_per_unit,
            refuses_late=True,
        )


@inline_kernel
def price_leg(problem: Problem, start: int, end: int, depart_s: float, load: float) -> tuple[float, float]:
    """Drive to a site and serve it: the cost, and the time of leaving it."""
    metres, seconds, grams = look_up(problem.timetable, start, end, depart_s)
    time_s, window = depart_s + seconds, 0
    while window + 1 < problem.windows_s.shape[1] and time_s > problem.windows_s[end, window, 1]:
        window += 1
    late_s = time_s - problem.windows_s[end, window, 1]
    time_s = max(time_s, problem.windows_s[end, window, 0]) + problem.service_s[end]
    per_m, per_s, per_g = problem.prices
    cost = (per_m + problem.load_price * load) * metres + per_s * (time_s - depart_s) + per_g * grams
    return cost + LATE_PRICE * (1 + late_s) if late_s > 0 else cost, time_s


@lean_kernel
def price_onward(problem: Problem, sites: Ints, first: int, last: int, here: int, time_s: float, load: float) -> float:
    """The cost of leaving `here`, visiting sites[first:last] and returning to the depot."""
    total = 0.0
    for position in range(first, last):
        cost, time_s = price_leg(problem, here, sites[position], time_s, load)
        total += cost
        here = sites[position]
        load -= problem.demand[here]
    return total + price_leg(problem, here, 0, time_s, 0.0)[0]
