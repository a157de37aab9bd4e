"""The one evaluator: it prices every route, whichever method made it.

A route's `sites` are its depot, its `size` stops, and its end.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.problem import Problem, Tour
from engine.fleet.timetable import departure_for, look_up

# An arrival may sit exactly on a deadline.
SLACK_S = 5e-7
_MOST_SAMPLES = 96
_EVEN_SAMPLES = 9


def departure_samples() -> Floats:
    """Room for `best_departure`: rows of departure, the time now, and the cost so far."""
    return np.empty((_MOST_SAMPLES, 3))


@inline_kernel
def penalty(price: float, seconds: float) -> float:
    return price * seconds if seconds > SLACK_S else 0.0


@inline_kernel
def serve(problem: Problem, site: int, arrive_s: float) -> tuple[float, float, float]:
    """When service starts, the price of being early or late, and the dissatisfaction (Zheng 2020)."""
    windows, window = problem.windows, 0
    while window + 1 < windows.shape[1] and arrive_s > windows[site, window, 3] + SLACK_S:
        window += 1
    opens_s, closes_s = windows[site, window, 0], windows[site, window, 3]
    start_s, dissatisfaction = max(arrive_s, opens_s), 0.0
    if start_s < windows[site, window, 1]:
        dissatisfaction = (windows[site, window, 1] - start_s) / (windows[site, window, 1] - opens_s)
    elif start_s > windows[site, window, 2] < closes_s:
        dissatisfaction = min(1.0, (start_s - windows[site, window, 2]) / (closes_s - windows[site, window, 2]))
    terms = problem.terms
    return (
        start_s,
        terms.early_price * (start_s - arrive_s) + penalty(terms.late_price, arrive_s - closes_s),
        dissatisfaction,
    )


@inline_kernel
def step(
    problem: Problem, kind: int, start: int, end: int, depart_s: float, load: float
) -> tuple[float, float, float, float]:
    """Drive to a site and serve it: the metres, the time of leaving it, the cost and the dissatisfaction."""
    vehicle = problem.kinds[kind]
    metres, seconds, cost = look_up(problem.timetable, vehicle["table"], start, end, depart_s)
    start_s, missed, dissatisfaction = serve(problem, end, depart_s + seconds)
    leave_s = start_s + problem.service_s[end]
    cost = vehicle["rate"] * cost + vehicle["load_price"] * load * metres + missed
    return metres, leave_s, cost + vehicle["standing_price"] * (leave_s - depart_s - seconds), dissatisfaction


@inline_kernel
def _overtime(problem: Problem, kind: int, depart_s: float, return_s: float) -> float:
    vehicle = problem.kinds[kind]
    return penalty(problem.terms.overtime_price, return_s - min(vehicle["shift_end_s"], depart_s + vehicle["most_s"]))


@lean_kernel
def price_route(
    problem: Problem, kind: int, sites: Ints, size: int, load: float, depart_s: float
) -> tuple[float, float]:
    """The cost, infinite if the route breaks a rule, and the dissatisfaction."""
    vehicle = problem.kinds[kind]
    if load > vehicle["capacity"]:
        return np.inf, 0.0
    total, dissatisfaction, distance_m, time_s = vehicle["fixed"], 0.0, 0.0, depart_s
    for position in range(size + 1):
        site = sites[position + 1]
        if not problem.allowed[kind, site]:
            return np.inf, 0.0
        metres, time_s, cost, at_site = step(problem, kind, sites[position], site, time_s, load)
        total, dissatisfaction, distance_m = total + cost, dissatisfaction + at_site, distance_m + metres
        load -= problem.demand[site]
    return total + _overtime(problem, kind, depart_s, time_s) + penalty(
        np.inf, distance_m - vehicle["most_m"]
    ), dissatisfaction


@lean_kernel
def _split(samples: Floats, count: int, time_s: float) -> int:
    """Add the departure that has got this far at a given time, and return the new count."""
    if count == len(samples) or not samples[0, 1] + 1e-9 < time_s < samples[count - 1, 1] - 1e-9:
        return count
    row = count
    while samples[row - 1, 1] > time_s:
        for column in range(3):
            samples[row, column] = samples[row - 1, column]
        row -= 1
    share = (time_s - samples[row - 1, 1]) / (samples[row + 1, 1] - samples[row - 1, 1])
    for column in range(3):
        samples[row, column] = samples[row - 1, column] + share * (samples[row + 1, column] - samples[row - 1, column])
    return count + 1


@lean_kernel
def best_departure(
    problem: Problem, kind: int, sites: Ints, size: int, load: float, dissatisfaction_price: float, samples: Floats
) -> float:
    """Time and cost are piecewise linear in the departure, so the best one is at a kink. This carries all
    departures along the route at once, adding one at each kink. The kinks of a slotted timetable are only sampled."""
    vehicle, timetable = problem.kinds[kind], problem.timetable
    first_s: float = vehicle["start_s"]
    if vehicle["latest_start_s"] <= first_s:
        return first_s
    count = _EVEN_SAMPLES if timetable.cost.shape[1] > 1 else 2
    for row in range(count):
        samples[row, 0] = samples[row, 1] = first_s + (vehicle["latest_start_s"] - first_s) * row / (count - 1)
        samples[row, 2] = 0.0
    for position in range(size + 1):
        here, site, table = sites[position], sites[position + 1], vehicle["table"]
        soonest_s = samples[0, 1]
        last_s = samples[count - 1, 1] + look_up(timetable, table, here, site, samples[count - 1, 1])[1]
        for kink_s in timetable.zones.ends_s:
            if soonest_s < kink_s < last_s:
                count = _split(samples, count, kink_s)
                count = _split(samples, count, departure_for(timetable, table, here, site, kink_s))
        before_s = -1.0
        for window in range(problem.windows.shape[1]):
            for corner in range(4):
                kink_s = problem.windows[site, window, corner] if position < size else vehicle["shift_end_s"]
                if kink_s != before_s and soonest_s < kink_s < last_s:
                    count = _split(samples, count, departure_for(timetable, table, here, site, kink_s))
                before_s = kink_s
        kept = 0
        for row in range(count):
            _, time_s, cost, dissatisfaction = step(problem, kind, here, site, samples[row, 1], load)
            cost += samples[row, 2] + dissatisfaction_price * dissatisfaction
            if cost == np.inf:
                break
            # Of departures that end up waiting for the same moment, the dearer earlier ones are of no more use.
            if kept and abs(time_s - samples[kept - 1, 1]) < 1e-9 and cost < samples[kept - 1, 2]:
                kept -= 1
            samples[kept, 0], samples[kept, 1], samples[kept, 2] = samples[row, 0], time_s, cost
            kept += 1
        if kept == 0:
            return first_s
        count, load = kept, load - problem.demand[site]
    least = np.inf
    for row in range(count):
        cost = samples[row, 2] + _overtime(problem, kind, samples[row, 0], samples[row, 1])
        if cost < least - 1e-9:
            least, first_s = cost, samples[row, 0]
    return first_s


def price_tour(problem: Problem, tour: Tour) -> tuple[Tour, float]:
    """The tour with its best departure, and its cost then, which is infinite if it breaks a rule."""
    vehicle = problem.kinds[tour.kind]
    stops = np.array(tour.stops) + problem.first_stop
    sites = np.array([vehicle["depot"], *stops, vehicle["end"]], np.int32)
    load = float(problem.demand[stops].sum())
    depart_s = best_departure(problem, tour.kind, sites, len(stops), load, 0.0, departure_samples())
    cost, _ = price_route(problem, tour.kind, sites, len(stops), load, depart_s)
    return tour._replace(depart_s=depart_s), cost
