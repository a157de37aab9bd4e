"""Choosing the roads between a route's stops, and driving them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from engine.arrays import Ints
from engine.emissions import TABLE_KMH, EmissionCurve
from engine.fleet.deliveries import Deliveries, Kind, Stop
from engine.fleet.plans import Route
from engine.paths.compare import best_drive
from engine.paths.driving import Conditions, Drive, Objective, drive

# Gives a leg's arcs, from its place in the route, its two nodes, its departure time and its payload in kg.
RoadChoice = Callable[[int, int, int, float, float], Ints]


@lru_cache(maxsize=256)
def _money_curve(kind: Kind, per_g: float) -> EmissionCurve:
    """Money a second by speed. It has the form of an emission curve, so the greenest search finds the cheapest road."""
    per_s = kind.per_s + kind.per_m * TABLE_KMH / 3.6 + per_g * kind.curve.g_per_s
    return EmissionCurve.of(per_s + 1e-12, per_g * kind.curve.payload_g_per_kg_m)


@dataclass(frozen=True)
class Router:
    """Someone who believes in `conditions` and wants the least `goal`."""

    conditions: Conditions
    deliveries: Deliveries
    goal: Objective

    def weighing(self, kind: Kind) -> tuple[Conditions, Objective]:
        """The conditions and the measure under which a path search minimises the goal."""
        if self.goal is Objective.COST:
            return self.conditions._replace(curve=_money_curve(kind, self.deliveries.prices.per_g)), Objective.CO2
        return self.conditions._replace(curve=kind.curve), self.goal

    def route(self, kind: Kind, stops: Sequence[Stop], depart_s: float) -> Route:
        """The best roads for each leg. Where those would break a rule, the legs that must take other roads do."""
        best = self._with_measures(kind, stops, depart_s, {})
        over_m, late_s = best.breach
        soft_lateness = self.goal is Objective.COST and best.late_s
        if not (over_m or late_s or soft_lateness):
            return best

        def rank(route: Route) -> tuple[float, ...]:
            return *route.breach, route.cost(self.goal)

        measures = dict.fromkeys(range(len(best.legs)), Objective.DISTANCE if over_m else Objective.TIME)
        hurried = self._with_measures(kind, stops, depart_s, measures)
        for leg in range(len(best.legs)):
            fewer = {other: measure for other, measure in measures.items() if other != leg}
            if rank(relaxed := self._with_measures(kind, stops, depart_s, fewer, hurried, leg)) <= rank(hurried):
                measures, hurried = fewer, relaxed
        return min(best, hurried, key=rank)

    def _with_measures(
        self,
        kind: Kind,
        stops: Sequence[Stop],
        depart_s: float,
        measures: dict[int, Objective],
        known: Route | None = None,
        first: int = 0,
    ) -> Route:
        """Each leg takes its best roads by its own measure, or else by the goal. Legs before `first` are `known`."""
        conditions, usual = self.weighing(kind)

        def choose(leg: int, start: int, end: int, time_s: float, payload_kg: float) -> Ints:
            if known and (leg < first or (leg > first and time_s == known.legs[leg].depart_s)):
                return known.legs[leg].arcs
            found = best_drive(conditions.carrying(payload_kg), measures.get(leg, usual), start, end, time_s)
            assert found is not None
            return found.arcs

        return self.drive(kind, stops, depart_s, choose)

    def follow(self, planned: Route) -> Route:
        """Someone else's roads and departure, driven in these conditions."""
        return self.drive(planned.kind, planned.stops, planned.depart_s, lambda leg, *_: planned.legs[leg].arcs)

    def drive(self, kind: Kind, stops: Sequence[Stop], time_s: float, choose: RoadChoice) -> Route:
        conditions, here = self.conditions._replace(curve=kind.curve), self.deliveries.depots[kind.depot]
        legs: list[Drive] = []
        for leg, node in enumerate([*(stop.node for stop in stops), *[here] * kind.returns]):
            payload_kg = sum(ahead.demand for ahead in stops[leg:]) * self.deliveries.kg_per_unit
            legs.append(
                drive(conditions.carrying(payload_kg), here, choose(leg, here, node, time_s, payload_kg), time_s)
            )
            here, time_s = node, stops[leg].visit(legs[-1].arrive_s).leave_s if leg < len(stops) else time_s
        return Route(kind, tuple(stops), tuple(legs), self.deliveries.prices)
