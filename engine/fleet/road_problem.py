"""Turning a delivery job on roads into the search's problem: measuring the timetable, and setting the terms."""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Floats, Ints
from engine.fleet.deliveries import Deliveries
from engine.fleet.problem import Problem, Terms, Window, kind
from engine.fleet.router import Router
from engine.fleet.timetable import Timetable
from engine.paths.dijkstra import search
from engine.paths.driving import Conditions, Objective

# Measured slots, each (metres, seconds, cost) by from and to, kept while the roads, traffic and sites stay the same.
Slots = dict[Hashable, Floats]

_SLOT_LENGTHS_S = (60, 120, 300, 600)
# Slots are as short as keeps an hour of timetable under this many arc visits.
_CHEAP_ARC_VISITS = 1.5e6
_MOST_TABLE_BYTES = 5e8
_MOST_SLOTS = 1_500
_NO_WAY = 1e9
# In mean legs for each second: lateness counts before anything else.
_LATE_LEGS = 1e3


def departures_s(deliveries: Deliveries, arc_count: int, until_s: float) -> Floats:
    """Slots on the clock's own grid, so that a change of vehicles or demands meets the same ones again."""
    first_s, sites = (
        min(vehicle.start_s for vehicle in deliveries.kinds),
        len(deliveries.depots) + len(deliveries.stops),
    )
    cheap = (length for length in _SLOT_LENGTHS_S if 3600 / length * sites * arc_count <= _CHEAP_ARC_VISITS)
    slot_s = next(cheap, _SLOT_LENGTHS_S[-1])
    tables = len({(vehicle.model, vehicle.per_m, vehicle.per_s) for vehicle in deliveries.kinds})
    while (until_s - first_s) / slot_s > min(_MOST_SLOTS, _MOST_TABLE_BYTES / (24 * tables * sites**2)):
        slot_s *= 2
    return np.arange(first_s // slot_s, until_s // slot_s + 2) * slot_s


@dataclass(frozen=True)
class Measurer:
    """`belief` names the router's conditions among the `known` slots."""

    router: Router
    belief: str
    known: Slots
    pool: Executor

    def timetable(
        self, times_s: Floats, roads: Objective | None, report: Callable[[float], object]
    ) -> tuple[Timetable, list[int]]:
        """The timetable, and each kind's table in it.

        Each leg takes the roads that are best for the router's goal, or with `roads` the fastest or the shortest.
        """
        deliveries, ways, tables = self.router.deliveries, dict[Hashable, tuple[Conditions, Objective]](), []
        for vehicle in deliveries.kinds:
            conditions, measure = self.router.weighing(vehicle)
            way = (
                self.belief,
                roads,
                measure,
                conditions.curve.g_per_s.tobytes() if measure is Objective.CO2 else None,
            )
            ways.setdefault(way, (conditions, measure))
            tables.append(list(ways).index(way))
        nodes = np.array([*deliveries.depots, *(stop.node for stop in deliveries.stops)], np.int32)
        figures = np.zeros((3, len(ways), len(times_s), len(nodes) + 1, len(nodes) + 1))
        for table, (key, (conditions, measure)) in enumerate(ways.items()):
            for slot, time_s in enumerate(times_s.tolist()):
                if (key, time_s) not in self.known:
                    fill = partial(_from_sites, conditions, measure if roads is None else roads, measure, nodes, time_s)
                    shares = np.array_split(nodes, min(8, 1 + len(nodes) * len(conditions.length_m) // 100_000))
                    self.known[key, time_s] = np.concatenate(list(self.pool.map(fill, shares)), axis=1)
                figures[:, table, slot, :-1, :-1] = self.known[key, time_s]
                report((table * len(times_s) + slot + 1) / len(ways) / len(times_s))
        slot_s = float(times_s[1] - times_s[0]) if len(times_s) > 1 else 1.0
        return Timetable(figures[0], figures[1], figures[2], float(times_s[0]), slot_s), tables


def _from_sites(
    conditions: Conditions, chosen_by: Objective, measure: Objective, nodes: Ints, time_s: float, starts: Ints
) -> Floats:
    rows = np.empty((3, len(starts), len(nodes)))
    for row, start in enumerate(starts.tolist()):
        tree = search(conditions, chosen_by, start, time_s, nodes)
        totals = np.where(tree.cost[nodes, None] < np.inf, tree.totals[nodes] - (0.0, time_s, 0.0), _NO_WAY)
        rows[:, row] = totals.T[[0, 1, measure]]
    return rows


def road_problem(router: Router, timetable: Timetable, tables: list[int], *, strict: bool, margin_s: float) -> Problem:
    """Unless `strict`, hard deadlines may be missed at a high price. The margin allows for the timetable's error."""
    deliveries, goal, prices = router.deliveries, router.goal, router.deliveries.prices
    by_money, open_end = goal is Objective.COST, timetable.cost.shape[-1] - 1
    # Only an open route can meet a leg that no road serves. A limit on its length rules those legs out.
    one_way_trips = not all(vehicle.returns for vehicle in deliveries.kinds)
    to_stops_m = timetable.metres[:, 0, :, len(deliveries.depots) :]
    most_m = _NO_WAY / 2 if one_way_trips and (to_stops_m >= _NO_WAY).any() else np.inf
    kinds = [
        kind(
            vehicle.depot,
            vehicle.depot if vehicle.returns else open_end,
            vehicle.count,
            vehicle.capacity,
            table,
            start_s=vehicle.start_s,
            latest_start_s=vehicle.latest_start_s,
            shift_end_s=vehicle.shift_end_s - margin_s,
            most_m=min(vehicle.most_m, most_m),
            most_s=vehicle.most_s - margin_s,
            fixed=vehicle.fixed_price * by_money,
            standing_price=vehicle.per_s if by_money else float(goal is Objective.TIME),
            load_price=router.weighing(vehicle)[0].curve.payload_g_per_kg_m
            * deliveries.kg_per_unit
            * (goal >= Objective.CO2),
        )
        for vehicle, table in zip(deliveries.kinds, tables, strict=True)
    ]
    first_slot = timetable.cost[:, 0]
    typical = (
        first_slot[first_slot < _NO_WAY].mean() + max(vehicle.fixed_price for vehicle in deliveries.kinds) * by_money
    )
    hard = np.inf if strict else _LATE_LEGS * (float(typical) or 1.0)
    fuzzy = sum(stop.fuzzy for stop in deliveries.stops) if deliveries.min_satisfaction else 0
    allowed = fuzzy * (1 - deliveries.min_satisfaction) * (1 - margin_s / 3_000) if fuzzy else np.inf
    terms = Terms(prices.early * by_money, prices.late * by_money if prices.soft_windows else hard, hard, allowed)
    early_s = 0.0 if prices.soft_windows else margin_s
    stops = [
        (
            stop.demand,
            stop.service_s,
            [Window(*np.minimum(window, max(window.opens_s, window.closes_s - early_s))) for window in stop.windows],
        )
        for stop in deliveries.stops
    ]
    may_serve = np.array([[index in stop.kinds for stop in deliveries.stops] for index in range(len(kinds))])
    return Problem.of(timetable, stops, kinds, terms, may_serve)


def outline(router: Router) -> Problem:
    """The problem with an empty timetable, which is enough to tell what it asks of a method."""
    deliveries = router.deliveries
    empty = np.zeros((1, 1, *[len(deliveries.depots) + len(deliveries.stops) + 1] * 2))
    return road_problem(router, Timetable(empty, empty, empty), [0] * len(deliveries.kinds), strict=True, margin_s=0)
