"""Fixed, rerouted and time-dependent plans for the same stops, all driven through the same traffic."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from math import ceil

import numpy as np

from engine.clock import DAY_S
from engine.fleet.deliveries import Deliveries, Orders
from engine.fleet.plans import Plan, drive_plan
from engine.fleet.problem import LATE_PRICE, Problem
from engine.fleet.search import Budget, price, solve
from engine.fleet.timetable import build_timetable
from engine.paths.compare import best_drive
from engine.paths.driving import Conditions, Drive, Objective, drive

# Receives what is being done, and the share of the whole job that is done.
Progress = Callable[[str, float], None]

_SLOT_RANGE_S = (60.0, 600.0)
# Slots shrink below the longest only while the timetable costs fewer arc visits than this.
_CHEAP_ARC_VISITS = 3e6
_MOST_TABLE_BYTES = 1e9


@dataclass(frozen=True)
class ThreePlans:
    fixed: Plan
    rerouted: Plan
    time_dependent: Plan


@dataclass(frozen=True)
class Planner:
    """`baseline` is what the fixed plan minimises at free flow."""

    conditions: Conditions
    deliveries: Deliveries
    baseline: Objective
    budget: Budget
    pool: Executor
    progress: Progress

    def three_plans(self) -> ThreePlans:
        objective = self.deliveries.objective
        static = self._problem(self._free_flow, self.baseline, (0.0, DAY_S, 1), ("Measuring the roads", 0.0, 0.05))
        nothing: Orders = ((),) * len(self.deliveries.vehicles)
        fixed_orders = self._solve(static, nothing, ("Planning the fixed routes", 0.05, 0.35))[0]
        fixed, rerouted = self._fixed_and_rerouted(fixed_orders)
        traffic_matters = self.conditions.speeds.profile.any()
        if not fixed.routes or (self.baseline is objective and not traffic_matters):
            return ThreePlans(fixed, rerouted, rerouted)

        timed = self._problem(self.conditions, objective, self._slots(fixed), ("Timing the roads", 0.35, 0.6))
        # A stop that the fixed plan could not fit in is not squeezed in at the price of being late.
        timed = timed._replace(refuses_late=bool(fixed.unserved))
        found = self._solve(timed, fixed_orders, ("Planning with the traffic", 0.6, 1.0))
        candidates = [rerouted]
        for orders in dict.fromkeys(orders for orders in found if orders != fixed_orders):
            as_fixed, as_rerouted = self._fixed_and_rerouted(orders)
            candidates.append(as_rerouted)
            # Extra search must not pass for a saving.
            unserved, cost = price(static, orders)
            if cost < LATE_PRICE and (unserved, cost * (1 + 1e-7)) < price(static, fixed_orders):
                fixed_orders, fixed, rerouted = orders, as_fixed, as_rerouted
        return ThreePlans(fixed, rerouted, min(candidates, key=lambda plan: plan.rank(objective)))

    @property
    def _free_flow(self) -> Conditions:
        return self.conditions._replace(speeds=self.conditions.speeds.without_traffic())

    def _report(self, stage: tuple[str, float, float], share: float) -> None:
        text, start, end = stage
        self.progress(text, start + share * (end - start))

    def _problem(
        self,
        conditions: Conditions,
        objective: Objective,
        slots: tuple[float, float, int],
        stage: tuple[str, float, float],
    ) -> Problem:
        nodes, report = self.deliveries.site_nodes, partial(self._report, stage)
        timetable = build_timetable(conditions, objective, nodes, slots, self.pool, report)
        return Problem.of(self.deliveries, timetable, objective, conditions.curve.payload_g_per_kg_m)

    def _solve(self, problem: Problem, start: Orders, stage: tuple[str, float, float]) -> list[Orders]:
        return solve(problem, self.budget, start, self.pool, partial(self._report, stage))

    def _slots(self, fixed: Plan) -> tuple[float, float, int]:
        """Cover the fixed plan's hours, and half as much again for routes that run longer."""
        starts_s = [vehicle.start_s for vehicle in self.deliveries.vehicles]
        span_s = max(starts_s) - min(starts_s) + 1.5 * max(route.duration_s for route in fixed.routes)
        sites = len(self.deliveries.stops) + 1
        slot_s = float(np.clip(span_s * sites * len(self.conditions.length_m) / _CHEAP_ARC_VISITS, *_SLOT_RANGE_S))
        slot_s = max(slot_s, span_s * sites**2 * 12 / _MOST_TABLE_BYTES, span_s / 2000)
        return min(starts_s), slot_s, ceil(span_s / slot_s) + 1

    def _fixed_and_rerouted(self, orders: Orders) -> tuple[Plan, Plan]:
        free_flow, objective = self._free_flow, self.deliveries.objective

        def keep_roads(start: int, end: int, depart_s: float, payload_kg: float) -> Drive:
            planned = best_drive(free_flow.carrying(payload_kg), self.baseline, start, end, 0.0)
            assert planned is not None
            return drive(self.conditions.carrying(payload_kg), start, planned.arcs, depart_s)

        def choose_roads(start: int, end: int, depart_s: float, payload_kg: float) -> Drive:
            chosen = best_drive(self.conditions.carrying(payload_kg), objective, start, end, depart_s)
            assert chosen is not None
            return chosen

        fixed, rerouted = self.pool.map(partial(drive_plan, self.deliveries, orders), (keep_roads, choose_roads))
        # The best roads for one leg can bring a vehicle into a worse hour for the next.
        pairs = zip(fixed.routes, rerouted.routes, strict=True)
        routes = tuple(
            new if (new.late_s, new.cost(objective) * (1 + 1e-9)) < (old.late_s, old.cost(objective)) else old
            for old, new in pairs
        )
        return fixed, Plan(routes, fixed.unserved)
