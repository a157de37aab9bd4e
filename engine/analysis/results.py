"""Paths, plans and days of traffic as results that the judge can weigh."""

from collections.abc import Mapping, Sequence
from operator import attrgetter

from engine.analysis.verdict import Aspect, Figure, Measure, Result, Shortfall
from engine.fleet.deliveries import Deliveries
from engine.fleet.plans import Plan
from engine.fleet.search.archive import GOOD_WITHIN
from engine.paths.driving import PATH_MEASURES, Drive, Objective
from engine.traffic.summary import DaySummary

MEASURE_OF = {
    Objective.DISTANCE: Measure.DISTANCE,
    Objective.TIME: Measure.TIME,
    Objective.CO2: Measure.CO2,
    Objective.COST: Measure.COST,
}
TRAFFIC_MEASURES = (Measure.SLOWED_ROAD, Measure.SPEED_LOST)
# A heuristic search cannot tell plans apart that are closer than this share, however few good ones it met.
LEAST_NOISE = GOOD_WITHIN
# Fixed plans that lie further apart than this do so because one of them meets a bad jam, which is no search's luck.
MOST_NOISE = 0.04


def measures_for(objective: Objective) -> tuple[Measure, ...]:
    """What decides between two paths or plans: what they were chosen for, and always CO2 and time."""
    return tuple(dict.fromkeys([MEASURE_OF[objective], Measure.CO2, Measure.TIME]))


def path_result(path: Drive, deadline_s: float | None = None) -> Result:
    """A path. It falls short if it arrives after a deadline."""
    figures = {MEASURE_OF[objective]: Figure.exact(path.cost(objective)) for objective in PATH_MEASURES}
    is_late = deadline_s is not None and path.arrive_s > deadline_s + 1e-6
    return Result(figures, {Shortfall.LATE: int(is_late)})


def searched_figure(value: float, noise: float) -> Figure:
    """A figure of a plan that a search found. `noise` is the share by which its good fixed plans differ."""
    return Figure.give_or_take(value, min(max(noise, LEAST_NOISE), MOST_NOISE))


def plan_result(plan: Plan, deliveries: Deliveries, noise: Mapping[Measure, float] | None = None) -> Result:
    """A plan. `noise` is the share by which each figure differs between the good fixed plans of its scenario."""
    figures = {
        measure: searched_figure(plan.cost(objective), (noise or {}).get(measure, 0.0))
        for objective, measure in MEASURE_OF.items()
    }
    spots = [stop.spot for route in plan.routes for stop in route.stops]
    served = tuple(sorted(spots, key=attrgetter("node", "sides")))
    return Result(figures, shortfalls(plan, deliveries), {Aspect.STOPS_SERVED: served})


def baseline_result(plan: Plan, equally_good: Sequence[Plan], deliveries: Deliveries) -> Result:
    """A fixed plan, which might as well have been any of those that are equally good at free flow."""
    own = plan_result(plan, deliveries)
    figures = {}
    for objective, measure in MEASURE_OF.items():
        values = [other.cost(objective) for other in (plan, *equally_good)]
        least = min(values) * (1 - LEAST_NOISE / 2)
        most = max(values) * (1 + LEAST_NOISE / 2)
        figures[measure] = Figure(plan.cost(objective), least, most)
    return Result(figures, own.shortfalls, own.job)


def shortfalls(plan: Plan, deliveries: Deliveries) -> dict[Shortfall, float]:
    """All that a plan leaves undone."""
    *_, under_satisfaction = plan.breach(deliveries)
    return {
        Shortfall.UNSERVED: len(plan.unserved),
        Shortfall.LATE: len(plan.late_stops),
        Shortfall.LATENESS: plan.late_s,
        Shortfall.OVERTIME: plan.overtime_s,
        Shortfall.OVER_RANGE: plan.over_range_m,
        Shortfall.DISSATISFACTION: under_satisfaction,
    }


def day_result(day: DaySummary) -> Result:
    """A day of traffic: how much road is slowed at the peak, and how much speed is lost in all."""
    return Result(
        {Measure.SLOWED_ROAD: Figure.exact(1000 * day.peak_km), Measure.SPEED_LOST: Figure.exact(day.lost_km_h)}
    )
