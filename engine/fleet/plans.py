"""Plans as driven on the network. Every figure a user sees comes from here, not from the timetable.

Times of day are in seconds after midnight, and money is in the currency of the scenario's prices.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import mean

from engine.fleet.deliveries import TOLERANCE, Deliveries, Kind, Prices, Stop, Unserved, Visit
from engine.paths.driving import Drive, Objective
from engine.wording import counted, duration

COST_PARTS = ("vehicles", "distance", "time", "carbon", "earliness", "lateness")


@dataclass(frozen=True, repr=False)
class Route:
    """One vehicle's round, as driven through the traffic.

    Attributes:
        kind: The kind of vehicle.
        stops: Its stops, in the order of their visits.
        legs: The drive to each stop, and then the one back to the depot unless the route is open.
        prices: The job's prices of CO₂, earliness and lateness.
        number: Which of the plan's vehicles of that name it is, from 1.
    """

    kind: Kind
    stops: tuple[Stop, ...]
    legs: tuple[Drive, ...]
    prices: Prices
    number: int = 1

    def __repr__(self) -> str:
        facts = [counted(len(self.stops), "stop"), *_totals_in_words(self)]
        late_stops = sum(visit.late_s > 0 for visit in self.visits)
        if late_stops:
            facts.append(counted(late_stops, "late stop"))
        return f"<Route of {self.vehicle}: {', '.join(facts)}>"

    @property
    def vehicle(self) -> str:
        """The vehicle's name, such as "Van 2"."""
        return f"{self.kind.name} {self.number}"

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """The times, lateness and satisfaction at each stop."""
        arrivals = zip(self.stops, self.legs, strict=False)
        return tuple(stop.visit(leg.arrive_s, self.kind.last_s) for stop, leg in arrivals)

    @property
    def load(self) -> float:
        """What the vehicle sets out with, in the unit of the demands."""
        return sum(stop.demand for stop in self.stops)

    @property
    def depart_s(self) -> float:
        """When it leaves the depot, in seconds after midnight."""
        return self.legs[0].depart_s

    @cached_property
    def end_s(self) -> float:
        """When it is back, or on an open route has served its last stop, in seconds after midnight."""
        return max(self.legs[-1].arrive_s, self.visits[-1].leave_s)

    @cached_property
    def distance_m(self) -> float:
        """The metres driven."""
        return sum(leg.distance_m for leg in self.legs)

    @cached_property
    def duration_s(self) -> float:
        """The seconds from its departure to its end, with all service and waiting."""
        return self.end_s - self.depart_s

    @cached_property
    def co2_g(self) -> float:
        """The grams of CO₂ emitted."""
        return sum(leg.co2_g for leg in self.legs)

    @cached_property
    def waiting_s(self) -> float:
        """The seconds spent standing at closures. Waiting for a window is not counted."""
        return sum(leg.waiting_s for leg in self.legs)

    @cached_property
    def over_range_m(self) -> float:
        """How many metres longer the route is than the vehicle may drive, or 0."""
        return max(0.0, self.distance_m - self.kind.most_m - TOLERANCE)

    @cached_property
    def late_s(self) -> float:
        """The seconds of lateness at all its stops together."""
        return sum(visit.late_s for visit in self.visits)

    @cached_property
    def overtime_s(self) -> float:
        """The seconds past the end of the shift or past the longest duration, whichever is more, or 0."""
        past_shift_s = self.end_s - self.kind.shift_end_s - TOLERANCE
        past_longest_s = self.duration_s - self.kind.most_s - TOLERANCE
        return max(0.0, past_shift_s, past_longest_s)

    @property
    def breach(self) -> tuple[float, float]:
        """How far it breaks the rules: the metres over its range, and the seconds past hard windows and its hours."""
        hard_late_s = 0.0 if self.prices.soft_windows else self.late_s
        return self.over_range_m, self.overtime_s + hard_late_s

    @property
    def costs(self) -> dict[str, float]:
        """The money spent on each of vehicles, distance, time, carbon, earliness and lateness."""
        early_s = sum(visit.start_s - visit.arrive_s for visit in self.visits)
        return {
            "vehicles": self.kind.fixed_price,
            "distance": self.kind.per_m * self.distance_m,
            "time": self.kind.per_s * self.duration_s,
            "carbon": self.prices.per_g * self.co2_g,
            "earliness": self.prices.early * early_s,
            "lateness": self.prices.late * self.late_s,
        }

    def cost(self, objective: Objective) -> float:
        """Its metres, seconds, grams of CO₂ or money, whichever the objective counts."""
        if objective == Objective.DISTANCE:
            return self.distance_m
        if objective == Objective.TIME:
            return self.duration_s
        if objective == Objective.CO2:
            return self.co2_g
        return self._money

    @cached_property
    def _money(self) -> float:
        return sum(self.costs.values())


@dataclass(frozen=True, repr=False)
class Plan:
    """The work of a whole fleet, as driven through the traffic.

    Attributes:
        routes: One for each vehicle that goes out.
        unserved: The stops that are left out, each with its reason.
    """

    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...]

    @classmethod
    def numbered(cls, routes: Sequence[Route], unserved: Sequence[Unserved]) -> "Plan":
        """A plan in which the vehicles of each name are numbered from 1."""
        counts = Counter[str]()
        numbered = []
        for route in routes:
            counts[route.kind.name] += 1
            numbered.append(replace(route, number=counts[route.kind.name]))
        return cls(tuple(numbered), tuple(unserved))

    def __repr__(self) -> str:
        facts = [counted(len(self.routes), "route"), *_totals_in_words(self)]
        if self.unserved:
            facts.append(counted(len(self.unserved), "unserved stop"))
        if self.late_stops:
            facts.append(counted(len(self.late_stops), "late stop"))
        return f"<Plan: {', '.join(facts)}>"

    @cached_property
    def distance_m(self) -> float:
        """The metres that all vehicles drive."""
        return sum(route.distance_m for route in self.routes)

    @cached_property
    def duration_s(self) -> float:
        """The seconds of all routes added up, with their service and waiting."""
        return sum(route.duration_s for route in self.routes)

    @cached_property
    def co2_g(self) -> float:
        """The grams of CO₂ that all vehicles emit."""
        return sum(route.co2_g for route in self.routes)

    @cached_property
    def waiting_s(self) -> float:
        """The seconds that all vehicles together spend standing at closures."""
        return sum(route.waiting_s for route in self.routes)

    @cached_property
    def over_range_m(self) -> float:
        """How many metres further the vehicles drive than they may."""
        return sum(route.over_range_m for route in self.routes)

    @cached_property
    def late_s(self) -> float:
        """The seconds of lateness at all stops together."""
        return sum(route.late_s for route in self.routes)

    @cached_property
    def overtime_s(self) -> float:
        """The seconds that all vehicles together work past their hours."""
        return sum(route.overtime_s for route in self.routes)

    @property
    def visits(self) -> list[tuple[Stop, Visit]]:
        """Each served stop with its visit, route by route."""
        return [pair for route in self.routes for pair in zip(route.stops, route.visits, strict=True)]

    @property
    def late_stops(self) -> dict[str, float]:
        """The seconds of lateness at each stop that is reached late, by its name."""
        return {stop.name: visit.late_s for stop, visit in self.visits if visit.late_s}

    @property
    def satisfaction(self) -> float | None:
        """The mean, from 0 to 1, over the served stops that have fuzzy windows. None if there are none."""
        levels = [visit.satisfaction for stop, visit in self.visits if stop.fuzzy]
        return mean(levels) if levels else None

    @property
    def costs(self) -> dict[str, float]:
        """The money spent on each of vehicles, distance, time, carbon, earliness and lateness."""
        return {part: sum(route.costs[part] for route in self.routes) for part in COST_PARTS}

    def cost(self, objective: Objective) -> float:
        """Its metres, seconds, grams of CO₂ or money, whichever the objective counts."""
        return sum(route.cost(objective) for route in self.routes)

    def breach(self, deliveries: Deliveries) -> tuple[float, float, float]:
        """The metres and the seconds of its routes' breaches, and how far its satisfaction falls short."""
        breaches = [route.breach for route in self.routes]
        over_m = sum(metres for metres, _ in breaches)
        over_s = sum(seconds for _, seconds in breaches)
        satisfaction = self.satisfaction
        if satisfaction is None:
            satisfaction = 1.0
        return over_m, over_s, max(0.0, deliveries.min_satisfaction - satisfaction - 1e-9)

    def rank(self, deliveries: Deliveries) -> tuple[float, ...]:
        """Lower is better. Unserved stops count first, then broken rules, and then the job's objective."""
        return len(self.unserved), *self.breach(deliveries), self.cost(deliveries.objective)


def _totals_in_words(driven: Route | Plan) -> list[str]:
    return [f"{driven.distance_m / 1000:,.1f} km", duration(driven.duration_s), f"{driven.co2_g / 1000:,.2f} kg CO₂"]
