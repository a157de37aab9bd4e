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


class Problem(NamedTuple):
    """Demand and service are by site, capacity and start by vehicle.

    `prices` weighs metres, seconds and grams; `load_price` is per unit of demand and metre.
    """

    timetable: Timetable
    demand: Floats
    service_s: Floats
    capacity: Floats
    start_s: Floats
    prices: tuple[float, float, float]
    load_price: float

    @classmethod
    def of(
        cls, deliveries: Deliveries, timetable: Timetable, objective: Objective, payload_g_per_kg_m: float
    ) -> "Problem":
        per_m, per_s, per_g = (float(objective is measure) for measure in Objective)
        return cls(
            timetable,
            np.array([0.0, *(stop.demand for stop in deliveries.stops)]),
            np.array([0.0, *(stop.service_s for stop in deliveries.stops)]),
            np.array([vehicle.capacity * (1 + CAPACITY_SLACK) for vehicle in deliveries.vehicles]),
            np.array([vehicle.start_s for vehicle in deliveries.vehicles], float),
            (per_m, per_s, per_g),
            per_g * payload_g_per_kg_m * deliveries.kg_per_unit,
        )


@inline_kernel
def price_leg(problem: Problem, start: int, end: int, depart_s: float, load: float) -> tuple[float, float]:
    """Drive to a site and serve it: the cost, and the time of leaving it."""
    metres, seconds, grams = look_up(problem.timetable, start, end, depart_s)
    seconds += problem.service_s[end]
    per_m, per_s, per_g = problem.prices
    return (per_m + problem.load_price * load) * metres + per_s * seconds + per_g * grams, depart_s + seconds


@lean_kernel
def price_onward(
    problem: Problem, sites: Ints, first: int, last: int, here: int, time_s: float, load: float
) -> float:
    """The cost of leaving `here`, visiting sites[first:last] and returning to the depot."""
    total = 0.0
    for position in range(first, last):
        cost, time_s = price_leg(problem, here, sites[position], time_s, load)
        total += cost
        here = sites[position]
        load -= problem.demand[here]
    return total + price_leg(problem, here, 0, time_s, 0.0)[0]
