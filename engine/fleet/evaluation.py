"""The one evaluator: it prices every route, whichever method made it, and finds its best departure.

A route is given as `sites`: its depot, its `size` stops, and its end. Its `load` is the demand of all its stops.
Costs are in the unit of the problem's objective, and a route that breaks a rule costs infinity.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel, lean_kernel
from engine.fleet.problem import CLOSES, CORNERS, GOOD_FROM, GOOD_UNTIL, OPENS, Problem, Tour
from engine.fleet.rules import compiled_start_in_window
from engine.fleet.timetable import departure_for, look_up

# An arrival may sit exactly on a deadline, so rounding must not make it late.
SLACK_S = 5e-7
# Times or costs that are closer than this count as the same.
_TIE = 1e-9

# A *sample* is one departure, followed along the route. Its columns are when it left the depot, when it leaves the
# site that it has reached, and what it has cost so far.
_SAMPLE_COLUMNS = 3
_DEPART_S, _NOW_S, _COST = range(_SAMPLE_COLUMNS)
_MOST_SAMPLES = 96
# How many evenly spread departures stand in for the many kinks of a timetable with slots.
_EVEN_SAMPLES = 9


def departure_samples() -> Floats:
    """Scratch space for `best_departure`."""
    return np.empty((_MOST_SAMPLES, _SAMPLE_COLUMNS))


@inline_kernel
def can_carry(problem: Problem, kind: int, load: float) -> bool:
    """Whether a load fits a kind of vehicle."""
    fits: bool = load <= problem.kinds[kind]["capacity"]
    return fits


@inline_kernel
def can_take(problem: Problem, kind: int, load: float, site: int) -> bool:
    """Whether a vehicle that has this load already has room for a site's demand, and may serve it."""
    return can_carry(problem, kind, load + problem.demand[site]) and problem.allowed[kind, site]


@inline_kernel
def penalty(price: float, seconds: float) -> float:
    """The price of being so far over a limit. Within the limit it is 0, even if the price is infinite."""
    return price * seconds if seconds > SLACK_S else 0.0


@inline_kernel
def serve(problem: Problem, site: int, arrive_s: float) -> tuple[float, float, float]:
    """Arrive at a site, and use its first window that has not closed, or else its last.

    Returns:
        When service starts, the price of being early or late, and the dissatisfaction, from 0 to 1.
    """
    windows = problem.windows
    window = 0
    while window + 1 < windows.shape[1] and arrive_s > windows[site, window, CLOSES] + SLACK_S:
        window += 1
    closes_s = windows[site, window, CLOSES]
    start_s, _, lost, whole = compiled_start_in_window(
        arrive_s,
        windows[site, window, OPENS],
        windows[site, window, GOOD_FROM],
        windows[site, window, GOOD_UNTIL],
        closes_s,
    )
    dissatisfaction = min(1.0, lost / whole) if lost > 0 else 0.0
    earliness_cost = problem.terms.early_price * (start_s - arrive_s)
    lateness_cost = penalty(problem.terms.late_price, arrive_s - closes_s)
    return start_s, earliness_cost + lateness_cost, dissatisfaction


@inline_kernel
def step(
    problem: Problem, kind: int, start: int, end: int, depart_s: float, load: float
) -> tuple[float, float, float, float]:
    """Drive from one site to the next with a load on board, and serve it.

    Returns:
        The metres driven, the time of leaving `end`, the cost, and the dissatisfaction there.
    """
    vehicle = problem.kinds[kind]
    metres, seconds, leg_cost = look_up(problem.timetable, vehicle["table"], start, end, depart_s)
    start_s, window_cost, dissatisfaction = serve(problem, end, depart_s + seconds)
    leave_s = start_s + problem.service_s[end]
    driving_cost = vehicle["rate"] * leg_cost + vehicle["load_price"] * load * metres
    standing_cost = vehicle["standing_price"] * (leave_s - depart_s - seconds)
    return metres, leave_s, driving_cost + window_cost + standing_cost, dissatisfaction


@inline_kernel
def _overtime_cost(problem: Problem, kind: int, depart_s: float, return_s: float) -> float:
    """The price of coming back after the shift, or after the longest duration."""
    vehicle = problem.kinds[kind]
    due_s = min(vehicle["shift_end_s"], depart_s + vehicle["most_s"])
    return penalty(problem.terms.overtime_price, return_s - due_s)


@lean_kernel
def price_route(
    problem: Problem, kind: int, sites: Ints, size: int, load: float, depart_s: float
) -> tuple[float, float]:
    """A route's cost for one departure, and the dissatisfaction of all its stops together."""
    if not can_carry(problem, kind, load):
        return np.inf, 0.0
    vehicle = problem.kinds[kind]
    route_cost = vehicle["fixed"]
    route_dissatisfaction = 0.0
    route_m = 0.0
    time_s = depart_s
    for position in range(size + 1):
        site = sites[position + 1]
        if not problem.allowed[kind, site]:
            return np.inf, 0.0
        metres, time_s, cost, dissatisfaction = step(problem, kind, sites[position], site, time_s, load)
        route_cost += cost
        route_dissatisfaction += dissatisfaction
        route_m += metres
        load -= problem.demand[site]
    route_cost += _overtime_cost(problem, kind, depart_s, time_s)
    route_cost += penalty(np.inf, route_m - vehicle["most_m"])
    return route_cost, route_dissatisfaction


@lean_kernel
def _add_sample(samples: Floats, count: int, now_s: float) -> int:
    """Interpolate the departure that has got this far at `now_s`, and insert it in order. Returns the new count."""
    is_between = samples[0, _NOW_S] + _TIE < now_s < samples[count - 1, _NOW_S] - _TIE
    if count == len(samples) or not is_between:
        return count
    row = count
    while samples[row - 1, _NOW_S] > now_s:
        for column in range(_SAMPLE_COLUMNS):
            samples[row, column] = samples[row - 1, column]
        row -= 1
    share = (now_s - samples[row - 1, _NOW_S]) / (samples[row + 1, _NOW_S] - samples[row - 1, _NOW_S])
    for column in range(_SAMPLE_COLUMNS):
        before = samples[row - 1, column]
        samples[row, column] = before + share * (samples[row + 1, column] - before)
    return count + 1


@inline_kernel
def _add_kinks(
    problem: Problem, kind: int, here: int, site: int, is_last_leg: bool, samples: Floats, count: int
) -> int:
    """Add a sample for each kink in the next leg's time or cost. Returns the new count."""
    vehicle = problem.kinds[kind]
    timetable = problem.timetable
    table = vehicle["table"]
    first_leave_s = samples[0, _NOW_S]
    last_leave_s = samples[count - 1, _NOW_S]
    _, last_leg_s, _ = look_up(timetable, table, here, site, last_leave_s)
    last_arrive_s = last_leave_s + last_leg_s

    # Leaving, or arriving, just as the speeds change.
    for kink_s in timetable.zones.ends_s:
        if first_leave_s < kink_s < last_arrive_s:
            count = _add_sample(samples, count, kink_s)
            count = _add_sample(samples, count, departure_for(timetable, table, here, site, kink_s))

    # Arriving on a corner of a window, or back just as the shift ends.
    previous_s = -1.0
    for window in range(problem.windows.shape[1]):
        for corner in range(CORNERS):
            kink_s = vehicle["shift_end_s"] if is_last_leg else problem.windows[site, window, corner]
            if kink_s != previous_s and first_leave_s < kink_s < last_arrive_s:
                count = _add_sample(samples, count, departure_for(timetable, table, here, site, kink_s))
            previous_s = kink_s
    return count


@inline_kernel
def _advance_samples(
    problem: Problem,
    kind: int,
    here: int,
    site: int,
    load: float,
    dissatisfaction_price: float,
    samples: Floats,
    count: int,
) -> int:
    """Take every sample on to the next site, and drop those that are of no more use. Returns the new count."""
    kept = 0
    for row in range(count):
        _, leave_s, cost, dissatisfaction = step(problem, kind, here, site, samples[row, _NOW_S], load)
        cost += samples[row, _COST] + dissatisfaction_price * dissatisfaction
        if cost == np.inf:
            # It is too late, and so are all that follow.
            break
        # Of departures that end up waiting for the same moment, a dearer earlier one can never be the best.
        if kept > 0 and abs(leave_s - samples[kept - 1, _NOW_S]) < _TIE and cost < samples[kept - 1, _COST]:
            kept -= 1
        samples[kept, _DEPART_S] = samples[row, _DEPART_S]
        samples[kept, _NOW_S] = leave_s
        samples[kept, _COST] = cost
        kept += 1
    return kept


@lean_kernel
def best_departure(
    problem: Problem, kind: int, sites: Ints, size: int, load: float, dissatisfaction_price: float, samples: Floats
) -> float:
    """The cheapest time to leave the depot: the earliest of equals, and the earliest of all if none is feasible.

    Time and cost are piecewise linear in the departure, so the best one is at a kink. This carries all departures
    along the route at once, adding one at each kink. The kinks of a timetable with slots are only sampled.
    It overwrites `samples`, which comes from `departure_samples`.
    """
    vehicle = problem.kinds[kind]
    earliest_s: float = vehicle["start_s"]
    leeway_s = vehicle["latest_start_s"] - earliest_s
    if leeway_s <= 0:
        return earliest_s

    count = _EVEN_SAMPLES if problem.timetable.cost.shape[1] > 1 else 2
    for row in range(count):
        depart_s = earliest_s + leeway_s * row / (count - 1)
        samples[row, _DEPART_S] = depart_s
        samples[row, _NOW_S] = depart_s
        samples[row, _COST] = 0.0

    for position in range(size + 1):
        here = sites[position]
        site = sites[position + 1]
        count = _add_kinks(problem, kind, here, site, position == size, samples, count)
        count = _advance_samples(problem, kind, here, site, load, dissatisfaction_price, samples, count)
        if count == 0:
            return earliest_s
        load -= problem.demand[site]

    best_s = earliest_s
    best_cost = np.inf
    for row in range(count):
        cost = samples[row, _COST] + _overtime_cost(problem, kind, samples[row, _DEPART_S], samples[row, _NOW_S])
        if cost < best_cost - _TIE:
            best_cost = cost
            best_s = samples[row, _DEPART_S]
    return best_s


def price_tour(problem: Problem, tour: Tour) -> tuple[Tour, float]:
    """The tour with its best departure, and its cost then, which is infinite if it breaks a rule."""
    vehicle = problem.kinds[tour.kind]
    stops = np.array(tour.stops) + problem.first_stop
    sites = np.array([vehicle["depot"], *stops, vehicle["end"]], np.int32)
    load = float(problem.demand[stops].sum())
    depart_s = best_departure(problem, tour.kind, sites, len(stops), load, 0.0, departure_samples())
    cost, _ = price_route(problem, tour.kind, sites, len(stops), load, depart_s)
    return tour._replace(depart_s=depart_s), cost
