"""Turning a delivery job on roads into the search's problem: measuring the timetable, and setting the terms.

The timetable is only interpolated between its slots, so a plan that it finds just in time could be late as driven.
A *margin* guards against that, by moving every deadline a little earlier.
"""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.fleet.deliveries import Deliveries, Kind
from engine.fleet.problem import KindRow, Problem, StopRow, Terms, Window, kind
from engine.fleet.router import Router
from engine.fleet.timetable import Timetable
from engine.fleet.weighing import COST, FIGURES, METRES, NO_WAY, SECONDS, Weighing
from engine.paths.driving import Objective

# Measured slots, each (figures, from, to), kept while the roads, traffic and sites stay the same.
Slots = dict[Hashable, Floats]

_SLOT_LENGTHS_S = (60, 120, 300, 600)
# Slots are as short as keeps an hour of timetable under this many arc visits.
_CHEAP_ARC_VISITS = 1.5e6
_MOST_TABLE_BYTES = 5e8
_MOST_SLOTS = 1_500
# A slot is measured in up to so many tasks, each worth about so many arc visits.
_MOST_TASKS = 8
_ARC_VISITS_PER_TASK = 100_000
# The price of a second's lateness, in typical legs, so that lateness counts before anything else.
_LATE_LEGS = 1e3
# The allowance of dissatisfaction shrinks with the margin, and would be gone at this one.
_MARGIN_OF_NO_ALLOWANCE_S = 3_000


def departures_s(deliveries: Deliveries, arc_count: int, until_s: float) -> Floats:
    """The times of a timetable's slots, from the first start of a shift to past `until_s`.

    They lie on the clock's own grid, so that a change of vehicles or demands meets the same ones again.
    """
    first_s = min(vehicle.start_s for vehicle in deliveries.kinds)
    sites = len(deliveries.depots) + len(deliveries.stops)
    affordable = [length_s for length_s in _SLOT_LENGTHS_S if 3600 / length_s * sites * arc_count <= _CHEAP_ARC_VISITS]
    slot_s = min(affordable, default=max(_SLOT_LENGTHS_S))

    tables = len({(vehicle.model, vehicle.per_m, vehicle.per_s) for vehicle in deliveries.kinds})
    bytes_per_slot = np.dtype(float).itemsize * FIGURES * tables * sites**2
    most_slots = min(_MOST_SLOTS, _MOST_TABLE_BYTES / bytes_per_slot)
    while (until_s - first_s) / slot_s > most_slots:
        slot_s *= 2
    return np.arange(first_s // slot_s, until_s // slot_s + 2) * slot_s


@dataclass(frozen=True)
class Measurer:
    """Measures timetables on the roads, and never the same slot twice.

    Attributes:
        router: The conditions, the job and the goal.
        belief: A name for the router's conditions, which tells their slots from others in `known`.
        known: The slots measured so far. New ones are added.
        executor: The threads to use.
    """

    router: Router
    belief: str
    known: Slots
    executor: Executor

    def timetable(
        self, times_s: Floats, roads: Objective | None, report: Callable[[float], object]
    ) -> tuple[Timetable, list[int]]:
        """The timetable, and each kind's table in it.

        Args:
            times_s: The departures of the slots, evenly spaced.
            roads: DISTANCE or TIME for the shortest or the fastest roads, or None for the best for the router's goal.
            report: Is told the share done after each slot.
        """
        deliveries = self.router.deliveries
        weighings, tables = self._distinct_weighings()
        nodes = np.array([*deliveries.depots, *(stop.node for stop in deliveries.stops)], np.int32)
        # The last site is the end of open routes, whose legs stay at 0.
        sites = len(nodes) + 1
        figures = np.zeros((FIGURES, len(weighings), len(times_s), sites, sites))
        for table, weighing in enumerate(weighings):
            way = (self.belief, roads, weighing.key)
            for slot, time_s in enumerate(times_s.tolist()):
                if (way, time_s) not in self.known:
                    self.known[way, time_s] = self._measure_slot(weighing, nodes, time_s, roads)
                figures[:, table, slot, :-1, :-1] = self.known[way, time_s]
                slots_done = table * len(times_s) + slot + 1
                report(slots_done / len(weighings) / len(times_s))
        slot_s = float(times_s[1] - times_s[0]) if len(times_s) > 1 else 1.0
        return Timetable(figures[METRES], figures[SECONDS], figures[COST], float(times_s[0]), slot_s), tables

    def _distinct_weighings(self) -> tuple[list[Weighing], list[int]]:
        """One weighing for each table, and each kind's table."""
        by_key: dict[Hashable, Weighing] = {}
        tables = []
        for vehicle in self.router.deliveries.kinds:
            weighing = self.router.weighing(vehicle)
            by_key.setdefault(weighing.key, weighing)
            tables.append(list(by_key).index(weighing.key))
        return list(by_key.values()), tables

    def _measure_slot(self, weighing: Weighing, nodes: Ints, time_s: float, roads: Objective | None) -> Floats:
        """(figures, from, to) The legs between all nodes for one departure."""

        def measure_from(starts: Ints) -> Floats:
            return weighing.measure_legs(starts, nodes, time_s, roads)

        arc_visits = len(nodes) * len(self.router.conditions.length_m)
        tasks = min(_MOST_TASKS, 1 + arc_visits // _ARC_VISITS_PER_TASK)
        parts = self.executor.map(measure_from, np.array_split(nodes, tasks))
        return np.concatenate(list(parts), axis=1)


def road_problem(router: Router, timetable: Timetable, tables: list[int], *, strict: bool, margin_s: float) -> Problem:
    """The router's job as a problem for the search.

    Args:
        router: The job and the goal.
        timetable: The legs between its sites.
        tables: Each kind's table in the timetable.
        strict: Whether hard deadlines must be kept. Otherwise they may be missed at a high price.
        margin_s: How much earlier the hard deadlines are made.
    """
    deliveries = router.deliveries
    most_m = _longest_route_m(deliveries, timetable)
    kinds = [
        _kind_row(router, vehicle, table, most_m, margin_s)
        for vehicle, table in zip(deliveries.kinds, tables, strict=True)
    ]
    may_serve = np.array([[index in stop.kinds for stop in deliveries.stops] for index in range(len(kinds))])
    terms = _terms(router, timetable, strict, margin_s)
    return Problem.of(timetable, _stop_rows(deliveries, margin_s), kinds, terms, may_serve)


def outline(router: Router) -> Problem:
    """The problem with an empty timetable, which is enough to tell what it asks of a method."""
    deliveries = router.deliveries
    sites = len(deliveries.depots) + len(deliveries.stops) + 1
    empty = np.zeros((1, 1, sites, sites))
    tables = [0] * len(deliveries.kinds)
    return road_problem(router, Timetable(empty, empty, empty), tables, strict=True, margin_s=0)


def _longest_route_m(deliveries: Deliveries, timetable: Timetable) -> float:
    """A limit that rules out the legs that no roads serve, which open routes and turn restrictions can bring."""
    to_stops_m = timetable.metres[:, 0, :, len(deliveries.depots) :]
    return NO_WAY / 2 if (to_stops_m >= NO_WAY).any() else np.inf


def _kind_row(router: Router, vehicle: Kind, table: int, most_m: float, margin_s: float) -> KindRow:
    """A kind of vehicle, with its prices in the goal's unit."""
    deliveries = router.deliveries
    fixed = 0.0
    standing_price = 0.0
    if router.goal is Objective.COST:
        fixed = vehicle.fixed_price
        standing_price = vehicle.per_s
    elif router.goal is Objective.TIME:
        standing_price = 1.0
    open_end = len(deliveries.depots) + len(deliveries.stops)
    return kind(
        depot=vehicle.depot,
        end=vehicle.depot if vehicle.returns else open_end,
        count=vehicle.count,
        capacity=vehicle.capacity,
        table=table,
        start_s=vehicle.start_s,
        latest_start_s=vehicle.latest_start_s,
        shift_end_s=vehicle.shift_end_s - margin_s,
        most_m=min(vehicle.most_m, most_m),
        most_s=vehicle.most_s - margin_s,
        fixed=fixed,
        standing_price=standing_price,
        load_price=router.weighing(vehicle).cost_per_kg_m * deliveries.kg_per_unit,
    )


def _stop_rows(deliveries: Deliveries, margin_s: float) -> list[StopRow]:
    """The stops, whose windows close earlier by the margin unless they are soft."""
    earlier_s = 0.0 if deliveries.prices.soft_windows else margin_s
    return [
        (stop.demand, stop.service_s, [_closing_earlier(window, earlier_s) for window in stop.windows])
        for stop in deliveries.stops
    ]


def _closing_earlier(window: Window, earlier_s: float) -> Window:
    closes_s = max(window.opens_s, window.closes_s - earlier_s)
    return Window(*(min(corner_s, closes_s) for corner_s in window))


def _terms(router: Router, timetable: Timetable, strict: bool, margin_s: float) -> Terms:
    """What missing a time costs. The job's own prices count only if the goal is money."""
    deliveries = router.deliveries
    prices = deliveries.prices
    by_money = router.goal is Objective.COST
    deadline_price = np.inf if strict else _LATE_LEGS * _typical_leg(router, timetable)
    late_price = deadline_price
    if prices.soft_windows:
        late_price = prices.late if by_money else 0.0
    return Terms(
        early_price=prices.early if by_money else 0.0,
        late_price=late_price,
        overtime_price=deadline_price,
        dissatisfaction_allowed=_dissatisfaction_allowed(deliveries, margin_s),
    )


def _typical_leg(router: Router, timetable: Timetable) -> float:
    """The mean cost of a leg, with that of a vehicle to drive it. It is 1 where that would be 0."""
    first_slot = timetable.cost[:, 0]
    cost = float(first_slot[first_slot < NO_WAY].mean())
    if router.goal is Objective.COST:
        cost += max(vehicle.fixed_price for vehicle in router.deliveries.kinds)
    return cost or 1.0


def _dissatisfaction_allowed(deliveries: Deliveries, margin_s: float) -> float:
    """The job's least mean satisfaction, as an allowance for all stops together."""
    fuzzy_stops = sum(stop.fuzzy for stop in deliveries.stops)
    if not deliveries.min_satisfaction or not fuzzy_stops:
        return np.inf
    return fuzzy_stops * (1 - deliveries.min_satisfaction) * (1 - margin_s / _MARGIN_OF_NO_ALLOWANCE_S)
