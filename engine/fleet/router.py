"""Choosing the roads between a route's stops, and driving them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

from engine.arrays import Ints
from engine.fleet.deliveries import Deliveries, Kind, Stop
from engine.fleet.plans import Route
from engine.fleet.problem import Tour
from engine.fleet.weighing import Weighing
from engine.paths.detours import round_closures, same_roads
from engine.paths.driving import Conditions, Drive, Objective, drive
from engine.traffic.field import SpeedField

# Gives a leg's arcs, from its place in the route, its two nodes, its departure time and its payload in kg.
RoadChoice = Callable[[int, int, int, float, float], Ints]


@dataclass(frozen=True)
class Router:
    """Someone who believes in `conditions` and wants the least `goal`.

    Where speeds never change, a leg's best roads are the same at any time. Then `known_roads` may be a dictionary,
    in which the router remembers them.
    """

    conditions: Conditions
    deliveries: Deliveries
    goal: Objective
    known_roads: dict[Hashable, Ints] | None = None

    def weighing(self, kind: Kind) -> Weighing:
        """How a kind of vehicle weighs the roads for the goal."""
        return Weighing(self.conditions, kind, self.goal, self.deliveries.prices.per_g)

    def tour(self, tour: Tour) -> Route:
        """One of the search's tours, on its best roads."""
        stops = [self.deliveries.stops[stop] for stop in tour.stops]
        return self.route(self.deliveries.kinds[tour.kind], stops, tour.depart_s)

    def route(self, kind: Kind, stops: Sequence[Stop], depart_s: float) -> Route:
        """The best roads for each leg, unless those would break a rule.

        A route that would be too long takes the shortest roads instead. One that would be late takes the fastest,
        on only those legs that need them.
        """
        best = self._with_measures(kind, stops, depart_s, {})
        over_m, late_s = best.breach
        pays_for_lateness = self.goal is Objective.COST and best.late_s > 0
        if not (over_m or late_s or pays_for_lateness):
            return best

        def rank(route: Route) -> tuple[float, ...]:
            return *route.breach, route.cost(self.goal)

        measures = dict.fromkeys(range(len(best.legs)), Objective.DISTANCE if over_m else Objective.TIME)
        repaired = self._with_measures(kind, stops, depart_s, measures)
        if over_m and not any(repaired.breach):
            return repaired
        # Give each leg in turn its best roads back, if the route can afford it.
        for leg in range(len(best.legs)):
            fewer = {other: measure for other, measure in measures.items() if other != leg}
            relaxed = self._with_measures(kind, stops, depart_s, fewer, repaired, leg)
            if rank(relaxed) <= rank(repaired):
                measures = fewer
                repaired = relaxed
        return min(best, repaired, key=rank)

    def follow(self, planned: Route) -> Route:
        """Someone else's roads and departure, driven in these conditions.

        At a closure that the plan did not foresee, the driver goes round if that arrives sooner, unless the route
        would then be longer than the vehicle may drive.
        """
        kind = planned.kind
        exactly = self.drive(kind, planned.stops, planned.depart_s, lambda leg, *_: planned.legs[leg].edges)
        if not exactly.waiting_s:
            return exactly

        def choose(leg: int, _: int, end: int, time_s: float, payload_kg: float) -> Ints:
            start = planned.legs[leg].origin

            def way_round(speeds: SpeedField) -> Ints | None:
                driver = replace(self, conditions=self.conditions._replace(speeds=speeds))
                return driver.weighing(kind).best_arcs(start, end, 0.0, payload_kg)

            intended = drive(self.conditions, start, planned.legs[leg].edges, time_s)
            return round_closures(self.conditions, intended, way_round, planned.legs[leg].closed_arcs).edges

        sensibly = self.drive(kind, planned.stops, planned.depart_s, choose)
        return exactly if sensibly.over_range_m > exactly.over_range_m else sensibly

    def drive(self, kind: Kind, stops: Sequence[Stop], time_s: float, choose: RoadChoice) -> Route:
        """Leave the depot at a time, and drive the roads that `choose` gives for each leg."""
        conditions = self.conditions._replace(curve=kind.curve)
        here = self.deliveries.depots[kind.depot]
        nodes = [stop.node for stop in stops]
        if kind.returns:
            nodes.append(here)
        # The way into a stop may restrict the ways out, and then the vehicle carries on from another node.
        onward = here
        legs: list[Drive] = []
        for leg, node in enumerate(nodes):
            payload_kg = sum(ahead.demand for ahead in stops[leg:]) * self.deliveries.kg_per_unit
            edges = choose(leg, here, node, time_s, payload_kg)
            if len(edges):
                edges = self._carrying_on(kind, onward, edges, time_s, payload_kg)
                here = int(conditions.graph.tail[edges[0]])
                onward = int(conditions.layout.onward[edges[-1]])
            legs.append(drive(conditions.carrying(payload_kg), here, edges, time_s))
            here = node
            if leg < len(stops):
                time_s = stops[leg].visit(legs[-1].arrive_s, kind.last_s).leave_s
        return Route(kind, tuple(stops), tuple(legs), self.deliveries.prices)

    def _carrying_on(self, kind: Kind, start: int, edges: Ints, time_s: float, payload_kg: float) -> Ints:
        """A leg that leaves from `start`: on the same roads if they are legal from there, and else on the best."""
        graph = self.conditions.graph
        if graph.tail[edges[0]] == start:
            return edges
        legal = same_roads(self.conditions, start, edges)
        if legal is None:
            legal = self.weighing(kind).best_arcs(start, int(graph.head[edges[-1]]), time_s, payload_kg)
        # A vehicle that would be trapped is taken to shunt round at its stop.
        return edges if legal is None else legal

    def _with_measures(
        self,
        kind: Kind,
        stops: Sequence[Stop],
        depart_s: float,
        measures: Mapping[int, Objective],
        known: Route | None = None,
        changed_leg: int = 0,
    ) -> Route:
        """Each leg takes its best roads by its own measure, or else by the goal.

        `known` is the same route with another measure on `changed_leg`. Legs that this cannot affect are copied.
        """
        weighing = self.weighing(kind)

        def search(leg: int, start: int, end: int, time_s: float, payload_kg: float) -> Ints:
            if leg in measures:
                arcs = weighing.arcs_by(measures[leg], start, end, time_s, payload_kg)
            else:
                arcs = weighing.best_arcs(start, end, time_s, payload_kg)
            assert arcs is not None, "the search joins only stops that roads join"
            return arcs

        def choose(leg: int, start: int, end: int, time_s: float, payload_kg: float) -> Ints:
            if known:
                leaves_as_before = time_s == known.legs[leg].depart_s
                if leg < changed_leg or (leg > changed_leg and leaves_as_before):
                    return known.legs[leg].edges
            if self.known_roads is None:
                return search(leg, start, end, time_s, payload_kg)
            key = (kind, measures.get(leg), start, end, weighing.payload_key(payload_kg))
            if key not in self.known_roads:
                self.known_roads[key] = search(leg, start, end, 0.0, payload_kg)
            return self.known_roads[key]

        return self.drive(kind, stops, depart_s, choose)
