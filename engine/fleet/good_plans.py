"""The fixed plans that are as good as the best at free flow, and how each of them fares in the traffic.

A planner who ignores traffic has no reason to prefer one of these to another, yet traffic may favour one by several
percent. A saving is therefore measured against all of them, and not only against the one that the search ended on.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from engine.fleet.evaluation import price_tour
from engine.fleet.plans import Plan, Route
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.router import Router
from engine.fleet.search.archive import GOOD_WITHIN
from engine.paths.driving import Conditions

# Driving a plan costs time, so only so many legs are driven in all: a base, and more for each stop.
_LEGS_DRIVEN = 300
_LEGS_DRIVEN_PER_STOP = 8


@dataclass
class FixedRoutes:
    """Plans each tour's roads with `blind`, and has `real` follow them through the traffic. Each is done once."""

    blind: Router
    real: Router
    planned: dict[Tour, Route] = field(default_factory=dict)
    driven: dict[Tour, Route] = field(default_factory=dict)

    def route(self, tour: Tour) -> Route:
        """The tour as its driver meets the traffic."""
        if tour not in self.planned:
            self.planned[tour] = self.blind.tour(tour)
        if tour not in self.driven:
            self.driven[tour] = self.real.follow(self.planned[tour])
        return self.driven[tour]

    def in_traffic(self, conditions: Conditions) -> "FixedRoutes":
        """The same in other traffic. It knows the roads of the tours that were driven in this one."""
        planned = {tour: self.planned[tour] for tour in self.driven}
        return FixedRoutes(self.blind, replace(self.real, conditions=conditions), planned)


def nearer_end_first(problem: Problem, tours: Sequence[Tour]) -> list[Tour]:
    """Where a route and its reverse tie, start with the end that is nearer the depot, whatever the seed."""

    def oriented(tour: Tour) -> Tour:
        from_depot = problem.timetable.metres[0, 0, problem.kinds["depot"][tour.kind], problem.first_stop :]
        first, last = tour.stops[0], tour.stops[-1]
        if (from_depot[first], first) <= (from_depot[last], last):
            return tour
        backwards, extra_cost = _reversed(problem, tour)
        _, cost = price_tour(problem, tour)
        return backwards if extra_cost <= cost * 1e-7 else tour

    return sorted(map(oriented, tours))


def good_fixed_plans(
    problem: Problem, best: Solution, met: Iterable[Solution], routes: FixedRoutes, fixed: Plan
) -> tuple[Plan, ...]:
    """The fixed plan, then others that serve the same stops for at most GOOD_WITHIN more, all driven in traffic.

    Args:
        problem: The job at free flow.
        best: Its best solution, which `fixed` follows.
        met: Other solutions that the searches came across. Earlier ones are driven first.
        routes: Drives them.
        fixed: The fixed plan.
    """
    served = _served(best.tours)
    others = [
        solution.tours
        for solution in met
        if solution.cost <= best.cost * (1 + GOOD_WITHIN) and _served(solution.tours) == served
    ]
    own = tuple(nearer_end_first(problem, best.tours))
    legs_left = _LEGS_DRIVEN + _LEGS_DRIVEN_PER_STOP * len(served)
    plans = {own: fixed}
    for tours in (*_extreme_reversals(problem, own, best.cost * GOOD_WITHIN, routes), *others):
        new_legs = sum(len(tour.stops) + 1 for tour in tours if tour not in routes.driven)
        if tours not in plans and new_legs <= legs_left:
            legs_left -= new_legs
            plans[tours] = Plan(tuple(map(routes.route, tours)), fixed.unserved)
    return tuple(plans.values())


def _served(tours: Sequence[Tour]) -> set[int]:
    return {stop for tour in tours for stop in tour.stops}


def _reversed(problem: Problem, tour: Tour) -> tuple[Tour, float]:
    """The tour driven the other way, and how much more that costs at free flow."""
    # Satisfaction is bounded for the plan as a whole, so one route cannot be judged by itself.
    if problem.terms.dissatisfaction_allowed < float("inf"):
        return tour, float("inf")
    backwards, backwards_cost = price_tour(problem, tour._replace(stops=tour.stops[::-1]))
    _, cost = price_tour(problem, tour)
    return backwards, backwards_cost - cost


@dataclass(frozen=True, order=True)
class _Reversal:
    """What driving one of a plan's tours backwards adds, in the traffic and at free flow."""

    extra_in_traffic: float
    index: int
    backwards: Tour
    extra_at_free_flow: float


def _extreme_reversals(
    problem: Problem, tours: Sequence[Tour], slack: float, routes: FixedRoutes
) -> list[tuple[Tour, ...]]:
    """The luckiest and the unluckiest choice of routes to reverse, for at most `slack` more cost at free flow.

    On two-way streets a route and its reverse tie, and the search seldom meets more than a few of the combinations.
    """
    objective = routes.real.deliveries.objective
    reversals = []
    for index, tour in enumerate(tours):
        backwards, extra_cost = _reversed(problem, tour)
        if extra_cost <= slack:
            extra_in_traffic = routes.route(backwards).cost(objective) - routes.route(tour).cost(objective)
            reversals.append(_Reversal(extra_in_traffic, index, backwards, extra_cost))
    lucky = [reversal for reversal in sorted(reversals) if reversal.extra_in_traffic < 0]
    unlucky = [reversal for reversal in sorted(reversals, reverse=True) if reversal.extra_in_traffic > 0]

    extremes = []
    for chosen in (lucky, unlucky):
        plan = list(tours)
        slack_left = slack
        for reversal in chosen:
            if reversal.extra_at_free_flow <= slack_left:
                plan[reversal.index] = reversal.backwards
                slack_left -= reversal.extra_at_free_flow
        extremes.append(tuple(sorted(plan)))
    return extremes
