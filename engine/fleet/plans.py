"""Plans as driven on the network. Every figure a user sees comes from here, not from the timetable."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import mean

from engine.fleet.deliveries import Deliveries, Kind, Prices, Stop, Unserved, Visit
from engine.paths.driving import Drive, Objective

COST_PARTS = ("vehicles", "distance", "time", "carbon", "earliness", "lateness")


@dataclass(frozen=True)
class Route:
    """`legs` run depot, each stop, and depot again unless the route is open."""

    kind: Kind
    stops: tuple[Stop, ...]
    legs: tuple[Drive, ...]
    prices: Prices
    number: int = 1

    @property
    def vehicle(self) -> str:
        return f"{self.kind.name} {self.number}"

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        arrivals = zip(self.stops, self.legs, strict=False)
        return tuple(stop.visit(leg.arrive_s, self.kind.last_s) for stop, leg in arrivals)

    @property
    def load(self) -> float:
        return sum(stop.demand for stop in self.stops)

    @property
    def depart_s(self) -> float:
        return self.legs[0].depart_s

    @property
    def end_s(self) -> float:
        return max(self.legs[-1].arrive_s, self.visits[-1].leave_s)

    @cached_property
    def distance_m(self) -> float:
        return sum(leg.distance_m for leg in self.legs)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.depart_s

    @cached_property
    def co2_g(self) -> float:
        return sum(leg.co2_g for leg in self.legs)

    @property
    def waiting_s(self) -> float:
        """The time spent standing at closures."""
        return sum(leg.waiting_s for leg in self.legs)

    @property
    def over_range_m(self) -> float:
        """How much longer the route is than the vehicle may drive."""
        return max(0.0, self.distance_m - self.kind.most_m - 1e-6)

    @property
    def late_s(self) -> float:
        return sum(visit.late_s for visit in self.visits)

    @property
    def overtime_s(self) -> float:
        return max(0.0, self.end_s - self.kind.shift_end_s - 1e-6, self.duration_s - self.kind.most_s - 1e-6)

    @property
    def breach(self) -> tuple[float, float]:
        """Metres over the limit, and seconds past hard windows and the shift."""
        return self.over_range_m, self.overtime_s + (0.0 if self.prices.soft_windows else self.late_s)

    @property
    def costs(self) -> dict[str, float]:
        kind, prices, early_s = self.kind, self.prices, sum(visit.start_s - visit.arrive_s for visit in self.visits)
        running = (
            kind.fixed_price,
            kind.per_m * self.distance_m,
            kind.per_s * self.duration_s,
            prices.per_g * self.co2_g,
        )
        return dict(zip(COST_PARTS, (*running, prices.early * early_s, prices.late * self.late_s), strict=True))

    def cost(self, objective: Objective) -> float:
        if objective is Objective.COST:
            return sum(self.costs.values())
        return (self.distance_m, self.duration_s, self.co2_g)[objective]


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]

    @classmethod
    def numbered(cls, routes: Sequence[Route], unserved: Sequence[Unserved]) -> "Plan":
        numbers, named = Counter[str](), []
        for route in routes:
            numbers[route.kind.name] += 1
            named.append(replace(route, number=numbers[route.kind.name]))
        return cls(tuple(named), tuple(unserved))

    @property
    def distance_m(self) -> float:
        return sum(route.distance_m for route in self.routes)

    @property
    def duration_s(self) -> float:
        return sum(route.duration_s for route in self.routes)

    @property
    def co2_g(self) -> float:
        return sum(route.co2_g for route in self.routes)

    @property
    def waiting_s(self) -> float:
        """The time that all vehicles together spend standing at closures."""
        return sum(route.waiting_s for route in self.routes)

    @property
    def over_range_m(self) -> float:
        """How much further the vehicles drive than they may."""
        return sum(route.over_range_m for route in self.routes)

    @property
    def late_s(self) -> float:
        return sum(route.late_s for route in self.routes)

    @property
    def overtime_s(self) -> float:
        return sum(route.overtime_s for route in self.routes)

    @property
    def visits(self) -> list[tuple[Stop, Visit]]:
        return [pair for route in self.routes for pair in zip(route.stops, route.visits, strict=True)]

    @property
    def late_stops(self) -> dict[str, float]:
        return {stop.name: visit.late_s for stop, visit in self.visits if visit.late_s}

    @property
    def satisfaction(self) -> float | None:
        """The mean over the stops that have fuzzy windows, if any do."""
        levels = [visit.satisfaction for stop, visit in self.visits if stop.fuzzy]
        return mean(levels) if levels else None

    @property
    def costs(self) -> dict[str, float]:
        return {part: sum(route.costs[part] for route in self.routes) for part in COST_PARTS}

    def cost(self, objective: Objective) -> float:
        return sum(route.cost(objective) for route in self.routes)

    def breach(self, deliveries: Deliveries) -> tuple[float, float, float]:
        """As a route's, and how far satisfaction falls short."""
        level = 1.0 if self.satisfaction is None else self.satisfaction
        over_m, late_s = (sum(route.breach[part] for route in self.routes) for part in (0, 1))
        return over_m, late_s, max(0.0, deliveries.min_satisfaction - level - 1e-9)

    def rank(self, deliveries: Deliveries) -> tuple[float, ...]:
        return len(self.unserved), *self.breach(deliveries), self.cost(deliveries.objective)
